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

_KEY = re.compile(r"[0-9a-fA-F]{64}")


@dataclass(frozen=True)
class Key:
    digits: str = field(repr=False)
    origin: str  # Where it came from, for messages.

    @classmethod
    def random(cls, origin: str) -> "Key":
        return cls(secrets.token_hex(32), origin)


def find_key(folder: Path) -> Key:
    if digits := os.environ.get("PACEBOT_KEY", "").strip():
        return _checked(digits, "PACEBOT_KEY")
    path = key_path(folder)
    if not path.is_file():
        raise UserError(
            f"No database key at {path}. Put your copy of the key there, or set PACEBOT_KEY or "
            "PACEBOT_KEY_FILE. For a study with no data yet, `pacebot init` makes a key."
        )
    return _checked(read_text(path).strip(), str(path))


def has_key(folder: Path) -> bool:
    return bool(os.environ.get("PACEBOT_KEY", "").strip()) or key_path(folder).exists()


def make_key(folder: Path) -> Key:
    """Write a new key file that only its owner can read. An existing one is never replaced."""
    path = key_path(folder)
    key = Key.random(str(path))
    path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    with open(path, "x", opener=lambda name, flags: os.open(name, flags, 0o600)) as file:
        file.write(f"{key.digits}\n")
        file.flush()
        os.fsync(file.fileno())
    return key


def key_path(folder: Path) -> Path:
    if saved_settings(folder).get("PACEBOT_KEY"):
        raise UserError(
            f"{folder / '.env'}: PACEBOT_KEY must not lie beside the data that it protects. "
            "Move it to the environment, or to a file elsewhere named by PACEBOT_KEY_FILE."
        )
    named = setting("PACEBOT_KEY_FILE", folder)
    path = Path(named).expanduser() if named else user_config_path("pacebot", False) / "key"
    if path.resolve().is_relative_to(folder.resolve()):
        raise UserError(
            f"{path}: the key must not lie inside the study folder, beside the data that it "
            "protects. Give the study a folder of its own, or name a file elsewhere in "
            "PACEBOT_KEY_FILE."
        )
    return path


def _checked(digits: str, origin: str) -> Key:
    if not _KEY.fullmatch(digits):
        raise UserError(f"{origin}: a key is exactly 64 hex digits. Copy the whole key again.")
    return Key(digits, origin)
