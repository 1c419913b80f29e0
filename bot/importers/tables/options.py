"""What a researcher says about a table of answers."""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal

DateOrder = Literal["dmy", "mdy"]


@dataclass(frozen=True)
class TableOptions:
    encoding: str | None = None
    missing: tuple[str, ...] = ()  # Cells that stand for no answer.
    renames: tuple[tuple[str, str], ...] = ()  # Their heading, and our name for the column.
    rename_from: Path | None = None
    sheet: str | None = None
    dates: DateOrder | None = None
