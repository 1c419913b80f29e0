"""Compare place names the way people type them."""

import re
import unicodedata

# Letters that Unicode does not take apart into a base letter and an accent.
_PLAIN_LETTERS = str.maketrans(
    {"ø": "o", "æ": "ae", "œ": "oe", "ð": "d", "đ": "d", "þ": "th", "ł": "l", "ı": "i", "ħ": "h"}
)
_SAINT = re.compile(r"\b(?:saint|sankt)\b")
# Nearly every shorter word is one slip away from some town.
SHORTEST_WITH_TYPO = 5


def fold(name: str) -> str:
    """Keep only letters and digits, without case or accents: "St. John’s" gives "stjohns"."""
    decomposed = unicodedata.normalize("NFKD", name).casefold().translate(_PLAIN_LETTERS)
    return "".join(filter(str.isalnum, _SAINT.sub("st", decomposed)))


def swaps(typed: str) -> set[str]:
    """Swap neighbouring letters, the one slip allowed in a short name: "olso" gives "oslo"."""
    # The first letter is seldom the one misplaced.
    return {typed[:i] + typed[i + 1] + typed[i] + typed[i + 2 :] for i in range(1, len(typed) - 1)}


def is_typo_of(typed: str, name: str) -> bool:
    """Tell whether one wrong, missing, extra or swapped letter is all that differs."""
    if len(typed) < SHORTEST_WITH_TYPO or abs(len(typed) - len(name)) > 1:
        return False
    same = 0
    while same < min(len(typed), len(name)) and typed[same] == name[same]:
        same += 1
    typed, name = typed[same:], name[same:]
    swapped = typed[1:2] + typed[:1] + typed[2:]
    return typed[1:] in (name, name[1:]) or name[1:] == typed or name == swapped
