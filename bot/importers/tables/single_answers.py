"""Answers that staff give one by one, read as the cells of a table are."""

from collections.abc import Iterable
from datetime import date

from bot.errors import UserError, suggest
from bot.importers.tables.cells import CellReader, Habits
from bot.instruments.model import Instrument, Value


def read_values(
    instrument: Instrument, given: Iterable[tuple[str, str]], today: date
) -> dict[str, Value | None]:
    """Read pairs of an item's id and a text. An empty text gives None."""
    items = {item.id: item for item in instrument.questions}
    values: dict[str, Value | None] = {}
    for typed, text in given:
        name = typed.strip().lower()
        if name not in items:
            advice = suggest(name, items) or f" `pacebot instruments {instrument.id}` lists them."
            raise UserError(f'{instrument.id} has no item "{typed}".{advice}')
        if name in values:
            raise UserError(f"{name}: it is given twice. Keep one.")
        reader = CellReader(items[name], today, Habits(is_literal=True))
        try:
            values[name] = reader.read(text.strip())
        except UserError as error:
            raise UserError(f"{name}: {error}") from None
    return values
