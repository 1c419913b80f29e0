"""Makes one download. It reads its order from stdin, and reports in lines of JSON on stdout."""

import json
import logging
import signal
import sys
import zipfile
from collections.abc import Callable
from contextlib import closing
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import Any

from bot.archive import FORMAT as ARCHIVE
from bot.archive.packing import export_archive
from bot.errors import UserError
from bot.exporters.export import export
from bot.exporters.source import Source
from bot.operations.long_jobs import finish_interrupted_job
from bot.operations.status import INVENTED_FILE, INVENTED_NOTICE
from bot.psychometrics import FORMAT as PSYCHOMETRICS
from bot.psychometrics.sample import Request
from bot.runtime.logs import start_logging
from bot.storage.database.connection import Connection
from bot.storage.database.key import Key
from bot.storage.database.locks import in_use
from bot.storage.database.meta import is_invented
from bot.storage.database.opening import explained_failures, open_database
from bot.storage.staff import sites
from bot.storage.turns.definitions import readable_study_file

log = logging.getLogger("bot.dashboard.export_worker")

_SHARE_BEFORE_PACKING = 90


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The dashboard stops this process on Ctrl-C.
    start_logging("warning")
    try:
        _report(file=str(_make(json.load(sys.stdin))))
    except UserError as error:
        _report(error=str(error))
    except OSError as error:
        _report(error=f"The export could not be written: {error.strerror}.")
    except Exception:
        log.exception("An export failed.")


def _make(order: dict[str, Any]) -> Path:
    folder, scratch, key = Path(order["folder"]), Path(order["scratch"]), Key(*order["key"])
    with explained_failures(folder), in_use(folder), closing(open_database(folder, key)) as db:
        finish_interrupted_job(db, folder, wait=True)  # Never export a half-entered file.
        sites.limit_to(db, order["site"])
        write = _psychometrics if order["format"] == PSYCHOMETRICS else _export
        files = write(db, folder, scratch / "files", order)
        invented = is_invented(db)
    if len(files) == 1 and files[0].suffix in (".xlsx", ".zip"):  # It is a zip already.
        ending = "-archive.zip" if order["format"] == ARCHIVE else ".xlsx"
        return files[0].rename(scratch / f"{order['stem']}{ending}")
    packed = scratch / f"{order['stem']}-{order['format']}.zip"
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        if invented and INVENTED_FILE not in (each.name for each in files):
            archive.writestr(INVENTED_FILE, f"{INVENTED_NOTICE}\n")
        for file in files:
            archive.write(file, file.name)
            file.unlink()
    return packed


def _export(db: Connection, folder: Path, out: Path, order: dict[str, Any]) -> list[Path]:
    write = partial(export, format=order["format"], history=order["history"])
    if order["format"] == ARCHIVE:
        write = partial(export_archive)
    return write(
        db,
        folder,
        out,
        unblind=order["unblind"],
        reason=order["reason"],
        actor=order["actor"],
        now=datetime.fromisoformat(order["now"]),
        progress=_progress(),
    )


def _psychometrics(db: Connection, folder: Path, out: Path, order: dict[str, Any]) -> list[Path]:
    from bot.psychometrics.writing import write_of_study  # No other download needs the PDF code.

    now, retest = datetime.fromisoformat(order["now"]), tuple(order["retest"]) or None
    return write_of_study(
        Source(db, readable_study_file(db, folder), now, progress=_progress()),
        order["instrument"],
        Request(retest, order["by"], frozenset(order["include"])),
        out,
        actor=order["actor"],
        site=order["site"],
    ).paths


def _progress() -> Callable[[int, int], None]:
    reported = 0

    def note(done: int, total: int) -> None:
        nonlocal reported
        if (percent := _SHARE_BEFORE_PACKING * done // max(1, total)) > reported:
            reported = percent
            _report(percent=percent)

    return note


def _report(**fields: object) -> None:
    sys.stdout.write(f"{json.dumps(fields)}\n")
    sys.stdout.flush()


if __name__ == "__main__":
    main()
