"""pacebot invite"""

import asyncio
import csv
import re
import sys
from pathlib import Path

import click

from bot.cli.options import study_option
from bot.cli.output import name_ignored_columns, warn_of_closed_enrolment
from bot.clock import system_clock
from bot.environment import bot_access, setting
from bot.errors import UserError
from bot.importers.participant_ids import read_roster
from bot.protocol.records import RoleKind
from bot.service.fields import replacements
from bot.storage.database import audit, meta
from bot.storage.database.opening import study_database
from bot.storage.turns import definitions, invitations
from bot.study.loader import load_study_file

_ASK_SECONDS = 15
_USERNAME = re.compile(r"(?:@|(?:https?://)?t\.me/)?([A-Za-z]\w{0,31})/?", re.ASCII)


@click.command("invite")
@study_option
@click.option(
    "--count", type=click.IntRange(1, 100_000), metavar="N", help="How many links. Default: 1."
)
@click.option(
    "--from",
    "table",
    type=click.Path(path_type=Path),
    metavar="FILE",
    help="A table of your own participant ids, and of any fields.",
)
@click.option("--column", metavar="NAME", help="With --from: the column that holds the ids.")
@click.option("--encoding", help="With --from: the file's encoding, if it is not detected.")
@click.option("--carer", is_flag=True, help="Links for carers of people who cannot use a phone.")
@click.option(
    "--move",
    "moved",
    metavar="PARTICIPANT",
    help="A link to a new Telegram account, or with --carer a new carer.",
)
@click.option(
    "--bot", "username", metavar="NAME", help="The bot's username, if it has not run yet."
)
def command(
    folder: Path,
    count: int | None,
    table: Path | None,
    column: str | None,
    encoding: str | None,
    carer: bool,
    moved: str | None,
    username: str | None,
) -> None:
    """Make single-use links, as CSV. They are shown only this once."""
    if sum(given is not None for given in (count, table, moved)) > 1:
        raise UserError("--count, --from and --move exclude each other. Give one of them.")
    kind: RoleKind = "carer" if carer else "self"
    now = system_clock()
    with study_database(folder) as db:
        if table:
            roster = read_roster(table, column, encoding, load_study_file(folder).fields)
            name_ignored_columns(roster.ignored)
            fields = roster.fields
        else:
            fields = {invitations.new_code(): {} for _ in range(count or 1)}
        bot = _plain_username(username) or meta.bot_username(db) or _ask_telegram(folder)
        if moved is not None:
            made = [(moved, invitations.invite_again(db, moved, kind, audit.COMMAND_LINE, now))]
        else:
            earlier = {code: invitations.fields_of(db, code) or {} for code in fields if table}
            made = invitations.invite_new(db, [*fields], kind, audit.COMMAND_LINE, now, fields)
            for code in earlier:
                for remark in replacements(
                    code, earlier[code], fields[code], load_study_file(folder).fields
                ):
                    click.echo(remark, err=True)
            warn_of_closed_enrolment(definitions.adopted_study(db, folder).file, now)
    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerow(("participant", "link"))
    writer.writerows((code, invitations.link(bot, secret)) for code, secret in made)


def _plain_username(given: str | None) -> str | None:
    if given is None:
        return None
    if match := _USERNAME.fullmatch(given.strip()):
        return match[1]
    raise UserError(f'--bot: "{given}" is no username. Copy it from @BotFather, like my_study_bot.')


def _ask_telegram(folder: Path) -> str:
    mend = "Give its username with --bot NAME, or run `pacebot run` once."
    if not setting("TELEGRAM_BOT_TOKEN", folder):
        raise UserError(f"A link needs the bot's name, and no TELEGRAM_BOT_TOKEN is set. {mend}")
    from bot.service.running import ask_username
    from bot.telegram.api import Api
    from bot.telegram.transport import AiohttpRequest

    async def ask() -> str:
        async with AiohttpRequest() as transport, asyncio.timeout(_ASK_SECONDS):
            return await ask_username(Api(bot_access(folder), transport))

    try:
        return asyncio.run(ask())
    except TimeoutError:
        raise UserError(
            f"A link needs the bot's name, and Telegram did not answer. {mend}"
        ) from None
