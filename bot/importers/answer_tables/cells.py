"""What a cell in a table of answers means."""

import re
from datetime import date
from decimal import Decimal
from functools import lru_cache

from bot.errors import UserError
from bot.files.text import log
from bot.instruments.description import expected
from bot.instruments.expressions.values import as_code
from bot.instruments.model import Code, Item, Value
from bot.typed.answers import Ambiguous, Understood, label_key, read_typed

_MISSING = {"", "na", "n/a", "nan", "null", ".", "#n/a", "#null!", "<na>"}
_NUMBER = re.compile(r"[+-]?[0-9]{1,15}([.,][0-9]+)?([eE][+-]?[0-9]{1,2})?")
_CODE_AND_LABEL = re.compile(r"(-?\w+) ?[-,=:.) ] ?(.+)")
_REMEMBERED_CELLS = 256  # A column of choices holds few different cells, so each is read once.


class CellReader:
    """Reads one item's column. Its errors say what is wrong; the caller adds the place."""

    def __init__(self, item: Item, today: date) -> None:
        self.item = item
        self._today = today
        self._codes = {label_key(str(option.code)): option.code for option in item.options}
        self._labels: dict[str, set[Code]] = {}
        for option in item.options:
            for label in option.label.values():
                self._labels.setdefault(label_key(label), set()).add(option.code)
        self.read = lru_cache(_REMEMBERED_CELLS)(self._read)

    def _read(self, cell: str) -> Value | None:
        found = self._options(cell) if self.item.options else set()
        if not found and cell.lower() in _MISSING:
            return None
        match self.item.type:
            case "text":
                return cell
            case "choice":
                return self._only(cell, found)
            case "multi":
                parts = [cell] if found else re.split(r"[,;|]|(?<=[0-9]) +(?=[0-9])", cell)
                chosen = {self._only(part, self._options(part)) for part in parts}
                return [option.code for option in self.item.options if option.code in chosen]
            case _:
                return self._number_or_date(cell)

    def _options(self, cell: str) -> set[Code]:
        key = label_key(cell)
        code = self._codes.get(key, self._codes.get(_whole(key)))
        labelled = self._labels.get(key, set())
        if code is not None:
            if labelled - {code}:
                log.warning(
                    "Column %s: \"%s\" is one option's code and another's text. "
                    "It was read as the code.",
                    self.item.id,
                    cell,
                )
            return {code}
        if not labelled and (both := _CODE_AND_LABEL.fullmatch(key)):
            return self._labels.get(both[2], set()) & {self._codes.get(both[1], as_code(both[1]))}
        return labelled

    def _only(self, cell: str, codes: set[Code]) -> Code:
        if len(codes) > 1:
            raise UserError(f"{_quoted(cell)} is the text of several options. Write the code.")
        if codes:
            return min(codes)
        known = [str(option.code) for option in self.item.options]
        listed = ", ".join(known[:12]) + (", …" if known[12:] else "")
        mend = self.item.miscoded.get(_whole(label_key(cell))) or (
            f"Write one of {listed} or an option's text, or leave the cell empty."
        )
        raise UserError(f"{_quoted(cell)} is not a possible answer. {mend}")

    def _number_or_date(self, cell: str) -> Value:
        reading = read_typed(self.item, self._spelt_out(cell), "en", self._today)
        if isinstance(reading, Understood):
            return reading.value
        if isinstance(reading, Ambiguous):
            meanings = " or ".join(map(str, reading.values))
            raise UserError(f"{_quoted(cell)} can mean {meanings}. Write it as one of those.")
        raise UserError(f"{_quoted(cell)} is not a possible answer. Write {expected(self.item)}.")

    def _spelt_out(self, cell: str) -> str:
        """Rewrite what programs mean plainly: "4E+00", and "1.250" in a column of decimals."""
        is_decimal = self.item.type == "decimal" and "." in cell
        if _NUMBER.fullmatch(cell) and (is_decimal or "e" in cell.lower()):
            return f"{Decimal(cell.replace(',', '.')):.20f}"
        return cell


def _whole(key: str) -> str:
    """Make "4.0", "4,00", "4e0" and "04" into "4"."""
    if _NUMBER.fullmatch(key) and (number := float(key.replace(",", "."))).is_integer():
        return str(int(number))
    return key


def _quoted(cell: str) -> str:
    return f'"{" ".join(cell.split())[:80]}"'
