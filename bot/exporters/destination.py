"""The folder of an export: it holds one whole export, and other people's files stay as they are."""

import hashlib
import json
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import datetime
from pathlib import Path

from filelock import FileLock, Timeout

from bot.errors import UserError
from bot.storage.database.leftovers import LOCK, SCRATCH

MANIFEST = ".pacebot-export.json"
_OWNER_ONLY = 0o600


class Destination:
    """Files are written to a scratch folder, and moved into place once all are complete."""

    def __init__(self, out: Path, scratch: Path) -> None:
        self.scratch = scratch  # Also for a library's temporary files, which hold answers too.
        self._out = out
        self._names: list[str] = []
        self.earlier = self._earlier_files()  # These files will be replaced.

    def claim(self, name: str) -> Path:
        """Return where to write a file. Claim early, so that a refusal comes before the work."""
        self._refuse_foreign(name)
        self._names.append(name)
        path = self.scratch / name
        path.touch(_OWNER_ONLY)
        return path

    def publish(self, format_name: str, now: datetime) -> list[Path]:
        about = {"format": format_name, "exported_at": now.isoformat(timespec="seconds")}
        digests = {name: _seal(self.scratch / name) for name in self._names}
        manifest = self.scratch / MANIFEST
        manifest.write_text(json.dumps({**about, "sha256": digests}, indent=2), encoding="utf-8")
        _seal(manifest)
        earlier = self._earlier_files()
        for name in set(self._names) - earlier:
            self._refuse_foreign(name)
        # In this order, a crash leaves files of one export only, all listed in the manifest.
        for name in earlier:
            (self._out / name).unlink()
        for name in (MANIFEST, *self._names):
            (self.scratch / name).replace(self._out / name)
        return [self._out / name for name in self._names]

    def _listed(self) -> dict[str, str]:
        try:
            return dict(json.loads((self._out / MANIFEST).read_bytes())["sha256"])
        except (FileNotFoundError, ValueError, KeyError, TypeError):
            return {}

    def _earlier_files(self) -> set[str]:
        """Find what the last export left here. A file that someone has edited is theirs now."""
        listed = self._listed()
        found = [path for path in self._out.iterdir() if path.name in listed]
        for path in found:
            if path.is_symlink() or not path.is_file() or _digest(path) != listed[path.name]:
                raise UserError(
                    f"{path}: this file has changed since it was exported, so nothing was "
                    "replaced. Move or rename it, or export to another folder."
                )
        return {path.name for path in found}

    def _refuse_foreign(self, name: str) -> None:
        if os.path.lexists(self._out / name) and name not in self._listed():
            raise UserError(
                f"{self._out / name}: this file is not from an earlier export, so nothing was "
                "replaced. Move or rename it, or export to another folder."
            )


@contextmanager
def destination(out: Path) -> Iterator[Destination]:
    if out.exists() and not out.is_dir():
        raise UserError(f"{out}: this is a file. Name a folder to export to.")
    out.mkdir(mode=0o700, parents=True, exist_ok=True)
    unfinished = out / SCRATCH  # Under this name, `remove_leftovers` finds it after a kill.
    unfinished.mkdir(mode=0o700, exist_ok=True)
    lock = FileLock(unfinished / LOCK)
    try:
        lock.acquire(timeout=0)
    except Timeout:
        raise UserError(
            f"{out}: another export is writing here. Wait for it, or name another folder."
        ) from None
    scratch = unfinished / "files"
    try:
        shutil.rmtree(scratch, ignore_errors=True)  # Left by an export that was killed.
        scratch.mkdir(mode=0o700)
        yield Destination(out, scratch)
    finally:
        shutil.rmtree(scratch, ignore_errors=True)
        lock.release()
        with suppress(OSError):  # The next export may have moved in already.
            (unfinished / LOCK).unlink(missing_ok=True)
            unfinished.rmdir()


def _seal(path: Path) -> str:
    path.chmod(_OWNER_ONLY)
    with path.open("rb+") as file:
        os.fsync(file.fileno())
    return _digest(path)


def _digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
