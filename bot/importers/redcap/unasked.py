"""The fields that a chat does not ask."""

import re

from bot.importers.redcap.fields import Field
from bot.importers.redcap.questions import ASKABLE
from bot.importers.score_roles import UNCALCULATED, is_bare_score
from bot.importers.wording import plain_text, shortened

HIDDEN = {"HIDDEN", "HIDDEN-SURVEY"}
_READ_ONLY = {"READONLY", "READONLY-SURVEY"}
_FILLED_IN = re.compile(r"(NOW|TODAY)(-\w+)?|(APP)?USERNAME(-APP)?|LATITUDE|LONGITUDE|CALCDATE")
_UNASKABLE = {
    "file": "a chat takes no uploads or signatures",
    "sql": "its choices come from an SQL query",
    "": "it has no field type",
}
_RECORD_ID = re.compile(
    r"(id|nr|no)\b|record|subj|participant|patient|study|ident|code|pseudonym|mrn", re.IGNORECASE
)


def why_not_asked(field: Field, *, is_first: bool, is_used: bool) -> str | None:
    """`is_first` in its project, and `is_used` by some field's logic."""
    if is_first and field.type == "text" and _RECORD_ID.search(f"{field.name} {field.label}"):
        return "it is REDCap's record id, and participants have pseudonyms here"
    if HIDDEN & field.tags.keys():
        return "it is hidden (@HIDDEN)"
    if field.type == "descriptive":
        return None
    if _READ_ONLY & field.tags.keys():
        return "it is read-only (@READONLY)"
    if tag := next(filter(_FILLED_IN.fullmatch, field.tags), None):
        return f"REDCap fills it in (@{tag})"
    # One that names its scale is likely copied from elsewhere, so it is asked.
    if field.type == "text" and not is_used and is_bare_score(plain_text(field.label)):
        return UNCALCULATED
    if field.type in ASKABLE:
        return None
    return _UNASKABLE.get(field.type, f'"{shortened(field.type)}" is not a REDCap field type')
