"""Looking after a study: its first steps, the doctor's checks, and a backup to take away."""

import asyncio
import zipfile
from contextlib import ExitStack
from pathlib import Path

from aiohttp import web

from bot.dashboard.context import Context
from bot.dashboard.pages.downloads import stream
from bot.dashboard.pages.invitations import bot_name
from bot.doctor.examining import examine
from bot.storage.database.backups import write_backup
from bot.storage.database.connection import Connection
from bot.storage.database.folder import backup_folder, decisions_path
from bot.storage.database.leftovers import scratch_folder
from bot.study.calendar import local
from bot.study.loader import STUDY_FILE

_HOW_TO_RESTORE = """This is a backup of a pacebot study. The answers in it are encrypted.

To restore it, unpack it into a new folder, and run this there:

    pacebot restore backups/{name}

On a new computer, the command says where it expects the key. Copy the file that you saved at
set-up, pacebot-key.txt, to that place and name, and run the command again.

The Telegram token and the mail password are not in it. Enter them again under Settings.
"""


def first_steps(db: Connection, context: Context) -> web.Response:
    return context.render(
        "settings/start.html",
        bot=bot_name(db, context),
        web=context.served.study.web,
        is_on_a_server=context.served.behind_https,
    )


async def show_doctor(context: Context) -> web.Response:
    """Only a form runs the checks, as they send a test mail."""
    is_asked = context.request.method == "POST"
    findings = [each async for each in examine(context.served.folder)] if is_asked else []
    return context.render("settings/doctor.html", findings=findings)


async def send_backup(context: Context) -> web.StreamResponse:
    with ExitStack() as stack:
        scratch = stack.enter_context(scratch_folder(backup_folder(context.served.folder)))
        packed = await context.served.run(_pack, context, scratch)
        response, _is_whole = await stream(context.request, packed)
        await asyncio.to_thread(stack.close)
    return response


def _pack(db: Connection, context: Context, scratch: Path) -> Path:
    """Lay the files out as a study folder, with all that a restore needs but the secrets."""
    served, now = context.served, context.served.clock()
    folder, stem = (
        served.folder,
        f"pacebot-backup-{local(now, served.study.timezone):%Y-%m-%d-%H%M}",
    )
    copy, packed = scratch / f"{stem}.db", scratch / f"{stem}.zip"
    write_backup(db, copy, served.key)
    own = [*(folder / "instruments").rglob("*"), *(folder / "locales").rglob("*")]
    with zipfile.ZipFile(packed, "w", strict_timestamps=False) as archive:
        archive.writestr("README.txt", _HOW_TO_RESTORE.format(name=copy.name))
        archive.write(copy, backup_folder(Path()) / copy.name)
        for path in filter(Path.is_file, [folder / STUDY_FILE, decisions_path(folder), *own]):
            archive.write(path, path.relative_to(folder))
    context.caller(db).log("backup")
    return packed
