"""Makes one download. It reads its order from stdin, and reports in lines of JSON on stdout."""

import json
import logging
import signal
import sys
import zipfile
from collections.abc import Callable
from contextlib import closing
from datetime import datetime
from pathlib import Path
from typing import Any

from bot.errors import UserError
from bot.exporters.export import export
from bot.operations.long_jobs import finish_interrupted_job
from bot.operations.status import INVENTED_FILE, INVENTED_NOTICE
from bot.runtime.logs import start_logging
from bot.storage.database.key import Key
from bot.storage.database.locks import in_use
from bot.storage.database.meta import is_invented
from bot.storage.database.opening import explained_failures, open_database
from bot.storage.staff import sites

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
        files = export(
            db,
            folder,
            scratch / "files",
            order["format"],
            history=order["history"],
            unblind=order["unblind"],
            reason=order["reason"],
            actor=order["actor"],
            now=datetime.fromisoformat(order["now"]),
            progress=_progress(),
        )
        invented = is_invented(db)
    if len(files) == 1 and files[0].suffix == ".xlsx":  # It is a zip already.
        return files[0].rename(scratch / f"{order['stem']}.xlsx")
    packed = scratch / f"{order['stem']}-{order['format']}.zip"
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        if invented:
            archive.writestr(INVENTED_FILE, f"{INVENTED_NOTICE}\n")
        for file in files:
            archive.write(file, file.name)
            file.unlink()
    return packed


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
