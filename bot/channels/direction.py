"""Laying out Arabic and Hebrew script from right to left.

Apps take a line's direction from its first letter, which may belong to a Latin name such as FUNCAP.
"""

import re

_LINE_START = re.compile("^\u200f?(?=.)", re.MULTILINE)
_RIGHT_TO_LEFT_WORD = re.compile("[\u0590-\u08ff\ufb1d-\ufdff\ufe70-\ufefc]+")
_LATIN_WORD = re.compile("[A-Za-z]+")


def with_direction(texts: list[str]) -> list[str]:
    """Mark all parts of a message that is mostly in such a script, or else the parts that are."""
    whole = "\n".join(texts)
    if not _RIGHT_TO_LEFT_WORD.search(whole):
        return texts
    marks_all = _runs_right_to_left(whole)
    return [
        _LINE_START.sub("\u200f", text) if marks_all or _runs_right_to_left(text) else text
        for text in texts
    ]


def _runs_right_to_left(text: str) -> bool:
    return len(_RIGHT_TO_LEFT_WORD.findall(text)) > len(_LATIN_WORD.findall(text))
