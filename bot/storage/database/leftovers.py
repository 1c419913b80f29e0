"""Partial copies of a study's data, which a killed command must not leave lying about.

Each is written in a scratch folder that its writer keeps locked. The system frees the lock when
the writer dies, and the next process to open the study removes the folder.
"""

import os
import shutil
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from tempfile import mkdtemp

from filelock import FileLock

from bot.files.whole import sync_folder
from bot.storage.database.folder import (
    backup_folder,
    database_path,
    incoming_path,
    rekeyed_path,
    rekeying_note,
    remove_with_sidecars,
)

SCRATCH, LOCK = ".pacebot-unfinished", "lock"
_PLACE = "place"


@contextmanager
def scratch_folder(parent: Path) -> Iterator[Path]:
    """Make a folder that only its owner can read, and remove it afterwards."""
    parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    scratch = Path(mkdtemp(prefix=f"{SCRATCH}-", dir=parent))
    try:
        with FileLock(scratch / LOCK, thread_local=False):
            yield scratch
    finally:
        shutil.rmtree(scratch, ignore_errors=True)


@contextmanager
def writing_elsewhere(folder: Path, place: Path) -> Iterator[None]:
    """Note in the study that scratch folders are made in `place`, so that they can be found."""
    with ExitStack() as stack:
        with suppress(OSError):  # The data of a full or read-only disk must still be rescued.
            note = stack.enter_context(scratch_folder(database_path(folder).parent))
            (note / _PLACE).write_bytes(bytes(place.resolve()))
        yield


def remove_leftovers(folder: Path) -> list[Path]:
    """Return where copies stay, as they are still being written or cannot be removed.

    The caller must hold one of the study's locks, so that no `restore` or `rekey` is at work.
    """
    own = (database_path(folder).parent, backup_folder(folder))
    # Version 0.2.0 wrote these in place of a scratch folder.
    unfinished = [path for place in own for path in place.glob(".*.db.unfinished*")]
    staying = [path for place in own for path in _remove_scratch_folders(place)]
    for path in (incoming_path(folder), rekeyed_path(folder), *unfinished):
        try:
            if path == rekeyed_path(folder) and path.exists():
                # The note goes first: without this file, it would say that the key has changed.
                rekeying_note(folder).unlink(missing_ok=True)
                sync_folder(path.parent)
            remove_with_sidecars(path)
        except OSError:
            staying.append(path)
    return staying


def _remove_scratch_folders(place: Path) -> list[Path]:
    staying = []
    for scratch in place.glob(f"{SCRATCH}*"):
        elsewhere = None
        try:
            # Until something is written there, its writer may not have taken the lock yet.
            if not (names := {path.name for path in scratch.iterdir()} - {LOCK}):
                continue
            if _PLACE in names and (noted := (scratch / _PLACE).read_bytes()):
                elsewhere = Path(os.fsdecode(noted))
            with FileLock(scratch / LOCK, timeout=0):
                pass  # Its writer is gone. Windows would not remove a lock file that is open.
            if elsewhere and (stuck := _remove_scratch_folders(elsewhere)):
                staying += stuck  # The note stays too, for the next try.
            else:
                shutil.rmtree(scratch)
        except FileNotFoundError:
            pass  # Its writer has finished, or another command has removed it.
        except OSError:  # This includes the lock's Timeout.
            staying.append(elsewhere or scratch)
    return staying
