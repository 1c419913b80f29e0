"""A table with one row per answer, read as if it had one column per item."""

from collections.abc import Callable, Iterator

from bot.errors import UserError
from bot.files.headers import column_key
from bot.files.notes import listed, quoted
from bot.files.tables import Row, Table
from bot.files.text import log

# The first of each is the Visible app's.
_QUESTIONS = ("tracker_name", "item", "item_id", "question", "variable")
_ANSWERS = ("observation_value", "value", "answer", "response")
_ABOUT_THE_QUESTION = ("tracker_category", "category", "section", "domain", "unit")
LONG_HEADINGS = (*_QUESTIONS, *_ANSWERS)


def is_long(table: Table) -> bool:
    return all(any(key in names for key in table.keys) for names in (_QUESTIONS, _ANSWERS))


class GatheredTable(Table):
    """Rows that agree in all their other columns, such as person and date, become one row."""

    def __init__(self, source: Table, is_item: Callable[[str], object]) -> None:
        self.name, self.header_row = source.name, source.header_row
        self.short_rows, self.joined_rows = source.short_rows, source.joined_rows
        self._source = source
        self._question, self._answer = (
            next(source.keys.index(name) for name in names if name in source.keys)
            for names in (_QUESTIONS, _ANSWERS)
        )
        not_shared = (*LONG_HEADINGS, *_ABOUT_THE_QUESTION)
        self._shared = [at for at, key in enumerate(source.keys) if key not in not_shared]
        self._items: dict[str, str] = {}  # Each item's name as first written, by its key.
        self._forms: dict[tuple[str, ...], dict[str, tuple[int, str]]] = {}
        self._row_numbers: dict[int, dict[str, tuple[int, str]]] = {}
        others = self._gather(is_item)
        shared = [source.header[at] for at in self._shared]
        self.header = (*shared, *self._items.values())
        self.keys = tuple(map(column_key, self.header))
        self.captions = [""] * len(self.header)
        log.warning(
            "%s: there is one row per answer, so each name under %s counts as a column. %s%s",
            self.name,
            source.header[self._question],
            f"Rows with the same {listed(shared)} are one form." if shared else "It is one form.",
            f" These are not items, and were passed over: {listed(others)}." if others else "",
        )

    def _gather(self, is_item: Callable[[str], object]) -> list[str]:
        """Read the source, and return the names in it that are not items."""
        others: dict[str, str] = {}
        for number, cells in self._source:
            name, value = cells[self._question], cells[self._answer]
            key = column_key(name)
            if key not in self._items and (key in others or not is_item(key)):
                others.setdefault(key, quoted(name))
                continue
            self._items.setdefault(key, name)
            form = self._forms.setdefault(tuple(cells[at] for at in self._shared), {})
            if not form:
                self._row_numbers[number] = form
            earlier, earlier_value = form.setdefault(key, (number, value))
            if earlier_value != value:
                raise UserError(
                    f"{self.name}: rows {earlier} and {number} give different answers to "
                    f"{quoted(name)}. Remove one, or add a column that tells their forms apart."
                )
        if len(self._items) > 1 and all(len(form) == 1 for form in self._forms.values()):
            shared = listed([self._source.header[at] for at in self._shared])
            raise UserError(
                f"{self.name}: there is one row per answer, but no two rows agree in all of "
                f"{shared}. Keep only the columns that name the form, such as person and date."
            )
        return [*others.values()]

    def position(self, index: int) -> int:
        is_shared = index < len(self._shared)
        return self._source.position(self._shared[index] if is_shared else self._question)

    def row_of(self, row: Row, column: int) -> int:
        return self._row_numbers[row.number].get(self.keys[column], (row.number, ""))[0]

    def twice(self, columns: list[int], what: str) -> UserError:
        first, second = (quoted(self.header[at]) for at in columns[:2])
        return UserError(f"{self.name}: {first} and {second} are both {what}. Keep one name.")

    def progress(self) -> float:
        return 1.0  # The file has been read to its end.

    def __iter__(self) -> Iterator[Row]:
        for number, (shared, form) in zip(self._row_numbers, self._forms.items(), strict=True):
            answers = (form[key][1] if key in form else "" for key in self._items)
            yield Row(number, [*shared, *answers])
