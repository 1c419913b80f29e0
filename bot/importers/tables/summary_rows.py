"""Rows such as "Total" that people add under a table, and that do not stand for a person."""

import re

from bot.files.headers import column_key

_WORD = r"((grand |sub)?total[st]?|sum|count|mean|average|median|antall|gjennomsnitt|i alt)"


def is_summary(cell: str) -> bool:
    return bool(re.fullmatch(rf"{_WORD}( scores?)?:?( ?\(.*\))?", column_key(cell)))


def starts_as_summary(cell: str) -> bool:
    """A looser test, only for ids: in another column it would match "Total knee replacement"."""
    return bool(re.fullmatch(rf"{_WORD}( .*|:.*)?", column_key(cell)))
