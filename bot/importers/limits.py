"""Limits of importing. An instrument's own, in bot.files.limits, hold as well."""

from bot.errors import UserError

FIELDS_IN_FILE = 100_000
NESTING = 50
CONDITIONS_PER_ITEM = 500
# A group's text and conditions are copied to each item inside it, which multiplies them.
CHARACTERS_IN_ALL = 4_000_000
CONDITION_PARTS_IN_ALL = 200_000
LOGIC_CHARACTERS_IN_ALL = 2_000_000  # Parsing is the slow part of an import.
FHIRPATH_STEPS = 20_000  # Variables that name each other can make a short expression vast.


def refuse_over(count: int, limit: int, what: str) -> None:
    if count > limit:
        raise UserError(f"there may be at most {limit:,} {what}. Split it into smaller parts.")
