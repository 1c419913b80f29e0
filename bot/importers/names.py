"""Ids from the names that other systems use."""

import re
import unicodedata
from collections.abc import Iterable

from bot.files import limits

_SPELLED_OUT = str.maketrans({"æ": "ae", "ø": "o", "ß": "ss", "ð": "d", "þ": "th", "ł": "l"})
_SUFFIX_ROOM = 7


def slug(name: str, longest: int, prefix: str = "q") -> str:
    """Keep a valid id as it is. Reduce anything else to a-z, 0-9 and _, with a letter first."""
    name = name.strip().lower()
    if not re.fullmatch(r"[a-z][a-z0-9_]*", name):
        letters = unicodedata.normalize("NFKD", name.translate(_SPELLED_OUT))
        bare = "".join(letter for letter in letters if not unicodedata.combining(letter))
        name = "_".join(re.findall(r"[a-z0-9]+", bare))
        name = name if name[:1].isalpha() else prefix + name
    if len(name) <= longest:
        return name
    whole_words = name[: longest + 1].rpartition("_")[0]
    return (whole_words if len(whole_words) > longest // 2 else name[:longest]).rstrip("_")


class Names:
    """Hands out each id once. A source name that is a valid id is never taken by another."""

    def __init__(self, sources: Iterable[str] = ()) -> None:
        self._reserved = {source.lower() for source in sources}
        self._taken: set[str] = set()
        self._last_suffix: dict[str, int] = {}

    def keep(self, source: str) -> str:
        """Give a field its own name, if that can be an id."""
        name = slug(source, limits.ITEM_ID_CHARACTERS)
        if name != source.lower() or name in self._taken:
            return self.invent(source)
        self._taken.add(name)
        return name

    def invent(self, wanted: str) -> str:
        name = base = slug(wanted, limits.ITEM_ID_CHARACTERS - _SUFFIX_ROOM)
        while name in self._taken or name in self._reserved:
            self._last_suffix[base] = self._last_suffix.get(base, 1) + 1
            name = f"{base}_{self._last_suffix[base]}"
        self._taken.add(name)
        return name
