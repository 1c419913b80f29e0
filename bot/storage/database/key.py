"""The database key, which never lives in the study folder."""

import os
import re
import secrets
from dataclasses import dataclass, field
from pathlib import Path

from platformdirs import user_config_path

from bot.environment import saved_settings, setting
from bot.errors import UserError
from bot.files.text import read_text
from bot.files.whole import sync_folder
from bot.storage.database.folder import rekeyed_path, rekeying_note

_KEY = re.compile(r"[0-9a-fA-F]{64}")


@dataclass(frozen=True)
class Key:
    digits: str = field(repr=False)
    origin: str  # Where it came from, for messages.

    @classmethod
    def random(cls, origin: str) -> "Key":
        return cls(secrets.token_hex(32), origin)


def find_key(folder: Path) -> Key:
    if key := key_of_unfinished_rekey(folder):
        return key
    if digits := os.environ.get("PACEBOT_KEY", "").strip():
        return _checked(digits, "PACEBOT_KEY")
    path = key_path(folder)
    if not path.is_file():
        raise UserError(
            f"No database key at {path}. Put your copy of the key there, or set PACEBOT_KEY or "
            "PACEBOT_KEY_FILE. For a study with no data yet, `pacebot init` makes a key."
        )
    return read_key(path)


def read_key(path: Path) -> Key:
    """Read a bare key, or the file that the set-up saves, which has the key on its last line."""
    return _checked(read_text(path).strip().rpartition("\n")[2].strip(), str(path))


def key_of_unfinished_rekey(folder: Path) -> Key | None:
    """Give the new key, if `rekey` was interrupted after the database got it."""
    note = rekeying_note(folder)
    if rekeyed_path(folder).exists() or not note.exists():
        return None
    return read_key(Path(note.read_text(encoding="utf-8")))


def has_key(folder: Path) -> bool:
    return bool(os.environ.get("PACEBOT_KEY", "").strip()) or key_path(folder).exists()


def make_key(folder: Path) -> Key:
    return write_new_key(key_path(folder))


def write_new_key(path: Path, key: Key | None = None) -> Key:
    """Write a key file that only its owner can read. An existing one is never replaced."""
    key = key or Key.random(str(path))
    path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    with open(path, "x", opener=lambda name, flags: os.open(name, flags, 0o600)) as file:
        file.write(f"{key.digits}\n")
        file.flush()
        os.fsync(file.fileno())
    sync_folder(path.parent)
    return key


def key_path(folder: Path) -> Path:
    if saved_settings(folder).get("PACEBOT_KEY"):
        raise UserError(
            f"{folder / '.env'}: PACEBOT_KEY must not lie beside the data that it protects. "
            "Move it to the environment, or to a file elsewhere named by PACEBOT_KEY_FILE."
        )
    named = setting("PACEBOT_KEY_FILE", folder)
    path = Path(named).expanduser() if named else user_config_path("pacebot", False) / "key"
    refuse_beside_the_data(path, folder)
    return path


def refuse_beside_the_data(path: Path, folder: Path) -> None:
    if path.resolve().is_relative_to(folder.resolve()):
        raise UserError(
            f"{path}: the key must not lie inside the study folder, beside the data that it "
            "protects. Give the study a folder of its own, or name a file elsewhere in "
            "PACEBOT_KEY_FILE."
        )


def looks_like_a_key(text: str) -> bool:
    return bool(_KEY.fullmatch(text))


def _checked(digits: str, origin: str) -> Key:
    if not looks_like_a_key(digits):
        raise UserError(f"{origin}: a key is exactly 64 hex digits. Copy the whole key again.")
    return Key(digits, origin)
