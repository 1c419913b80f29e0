"""Whether a column's dates have the day or the month first."""

import re
from collections.abc import Callable, Iterable

from bot.errors import UserError
from bot.files.notes import quoted
from bot.files.text import log
from bot.importers.tables.options import DateOrder

_NUMERIC = re.compile(r"([0-9]{1,2}) ?[./-] ?([0-9]{1,2}) ?[./-] ?([0-9]{2}|[0-9]{4})")
_TIME_OF_DAY = re.compile(
    r"(,? |T)[0-9]{1,2}:[0-9]{2}(:[0-9]{2}(\.[0-9]+)?)?( ?[AP]M)?"
    r" ?(Z|(GMT|UTC)?([+-][0-9:]{1,5})?|[A-Z]{2,3}T)$",
    re.IGNORECASE,
)
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_FIRST = {"dmy": "day", "mdy": "month"}


class DateColumn:
    """Finds a column's date order. `later` gives the cells below, and is called only if needed."""

    def __init__(
        self, stated: DateOrder | None = None, later: Callable[[], Iterable[str]] | None = None
    ) -> None:
        self._stated, self._later = stated, later
        self._examples: dict[DateOrder, str] = {}  # A cell that can only be read in that order.
        self._has_looked_ahead = False
        self._note = ""  # Set once a date has been read by the example of another.

    @property
    def is_undecided(self) -> bool:
        """Whether the whole column was searched, and no date in it showed the order."""
        return self._has_looked_ahead and not self._examples

    def spelt_out(self, cell: str) -> str:
        """Drop any time of day, and name the month if the order is known."""
        text = _TIME_OF_DAY.sub("", cell)
        parts = _NUMERIC.fullmatch(text)
        if not parts or int(parts[1]) == int(parts[2]):
            return text
        shown = self._learn_from(text)
        if self._stated and shown and shown != self._stated:
            raise UserError(f"{quoted(cell)} does not fit --dates {self._stated}. Correct either.")
        order = self._stated or shown or self._order_of_column()
        if self._note and len(self._examples) > 1:
            self._note = ""
            raise UserError(
                f"the column has both {' and '.join(map(quoted, self._examples.values()))}. "
                "Write its dates in one order."
            )
        day, month = (parts[1], parts[2]) if order == "dmy" else (parts[2], parts[1])
        if order is None or not 1 <= int(month) <= len(_MONTHS):
            return text
        return f"{day} {_MONTHS[int(month) - 1]} {parts[3]}"

    def report(self, name: str, heading: str) -> None:
        if self._note:
            log.warning("%s: column %s: %s", name, heading, self._note)

    def _learn_from(self, text: str) -> DateOrder | None:
        if not (parts := _NUMERIC.fullmatch(text)):
            return None
        first, second = int(parts[1]), int(parts[2])
        if not 1 <= min(first, second) <= len(_MONTHS) < max(first, second) <= 31:
            return None
        order: DateOrder = "dmy" if first > second else "mdy"
        self._examples.setdefault(order, text)
        return order

    def _order_of_column(self) -> DateOrder | None:
        if self._later and not self._examples and not self._has_looked_ahead:
            self._has_looked_ahead = True
            any(self._learn_from(_TIME_OF_DAY.sub("", cell)) for cell in self._later())
        if len(self._examples) != 1:
            return None
        ((order, example),) = self._examples.items()
        self._note = f"dates were read with the {_FIRST[order]} first, as {quoted(example)} shows."
        return order
