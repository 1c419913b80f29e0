"""The one rule for variable names, strict enough for SPSS, Stata, REDCap and R."""

import re
import zlib
from collections.abc import Iterable

LONGEST = 32
_SPSS = "all and by eq ge gt le lt ne not or to with"
_STATA = "byte double float if in int long strl using"
_R = "break else for function next repeat while"
_RESERVED = re.compile("|".join(f"{_SPSS} {_STATA} {_R} str[0-9]+".split()))


def plain(text: str) -> str:
    """Turn a code into part of a name: -1 gives _1, as in REDCap's checkbox columns."""
    return re.sub(r"[^a-z0-9]", "_", text.lower())


def fitted(name: str, longest: int = LONGEST) -> str:
    """Shorten a name. The checksum keeps it apart from others that start alike."""
    if len(name) <= longest:
        return name
    return f"{name[: longest - 5].rstrip('_')}_{zlib.crc32(name.encode()) & 0xFFFF:04x}"


class Names:
    """Hands out each name once."""

    def __init__(self, taken: Iterable[str] = (), longest: int = LONGEST) -> None:
        self._taken, self._longest = set(taken), longest

    def is_taken(self, name: str) -> bool:
        return name in self._taken

    def is_free(self, name: str) -> bool:
        return not self.is_taken(name) and not _RESERVED.fullmatch(name)

    def take(self, wanted: str, role: str = "") -> str:
        """Give `wanted`, or else add its role ("item", "score"), and then a number."""
        longer = f"{wanted}_{role}" if role else wanted
        name = fitted(wanted, self._longest)
        if not self.is_free(name):
            name = fitted(longer, self._longest)
        number = 1
        while not self.is_free(name):
            number += 1
            name = fitted(f"{longer}_{number}", self._longest)
        self._taken.add(name)
        return name
