"""A workaround for the names that pyreadstat gives to Stata's sets of value labels.

It adds a count to the variable's name. That can pass Stata's 32 characters, or give q1 and q12 the
same set. So variables are written under stand-ins, and renamed in the finished file.
"""

import struct
from collections.abc import Sequence
from pathlib import Path

# From format 118, which Stata 14 writes.
_MAP, _OPENING = b"<map>", b"<varnames>"
_MAP_START = struct.Struct("<4Q")  # Where the first sections are. The fourth holds the names.
_NAME_BYTES = 129


def stand_in(index: int) -> str:
    return f"V{index}_"


def rename_variables(path: Path, names: Sequence[str]) -> None:
    with path.open("r+b") as file:
        head = file.read(1024)
        *_, start = _MAP_START.unpack_from(head, head.index(_MAP) + len(_MAP))
        file.seek(start + len(_OPENING))
        file.writelines(name.encode().ljust(_NAME_BYTES, b"\0") for name in names)
