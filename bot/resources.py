"""Where the shipped data folders are."""

from pathlib import Path
from typing import Literal

_PACKAGE = Path(__file__).parent


def shipped(folder: Literal["instruments", "locales", "migrations"]) -> Path:
    """Find a data folder inside the installed package, or at the top of a checkout."""
    installed = _PACKAGE / "data" / folder
    return installed if installed.is_dir() else _PACKAGE.parent / folder
