"""The running bot reports its faults in a file, because the database may be what has failed."""

import json
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from bot.storage.database.folder import database_path

_UNWRITTEN = {"database": "The bot cannot write to the study's disk. Check its free space."}


def write(folder: Path, troubles: Mapping[Any, str]) -> None:
    path = _path(folder)
    draft = path.with_suffix(".new")
    with suppress(OSError):  # The heartbeat stops too, and that shows.
        if not troubles:
            path.unlink(missing_ok=True)
            return
        with suppress(OSError):  # A full disk leaves the file empty.
            draft.write_text(json.dumps(troubles), encoding="utf-8")
        draft.replace(path)


def read(folder: Path) -> dict[str, str]:
    try:
        return dict(json.loads(_path(folder).read_bytes()))
    except FileNotFoundError:
        return {}
    except ValueError:
        return _UNWRITTEN


def _path(folder: Path) -> Path:
    return database_path(folder).with_name("troubles.json")
