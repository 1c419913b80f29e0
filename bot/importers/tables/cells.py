"""What a cell in a table of answers means."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import lru_cache

from bot.calendars import wrong_year
from bot.errors import UserError
from bot.files import limits
from bot.files.notes import quoted
from bot.files.spreadsheet import as_text
from bot.files.text import log
from bot.importers.tables.dates import DateColumn
from bot.instruments.description import expected
from bot.instruments.expressions.values import as_code
from bot.instruments.model import Code, Item, Option, Value
from bot.typed.answers import Ambiguous, Understood, label_key, read_typed
from bot.typed.numbers import plain

_MISSING = {"", "na", "n/a", "nan", "null", ".", "#n/a", "#null!", "<na>"}
_TICKED = {"1", "checked", "y", "yes", "ja", "true", "x"}
_UNTICKED = {"0", "unchecked", "n", "no", "nei", "false", "not selected"}
_LIMESURVEY_LETTERS = {"y": "yes", "n": "no"}
_NUMBER = re.compile(r"[+-]?[0-9]{1,15}([.,][0-9]+)?([eE][+-]?[0-9]{1,2})?")
_DAY_NUMBER = re.compile(r"[1-5][0-9]{4}([.,][0-9]+)?")
_LIKE_A_CODE = re.compile(r"-(99+|88+|77+)|999+")
_MARKS_IN_DOUBT = re.compile(r"[+-]?(?:[1-9][0-9]{0,2}(\.)[0-9]{3}|[0-9.]*(,)[0-9]+)")
_BRACKETED_CODE = r"[(\[] ?(?P<code>-?\w+) ?[)\]]"
_CODE_AND_LABEL = tuple(
    map(
        re.compile,
        (
            r"(?P<code>-?\w+) ?[-,=:.) ] ?(?P<label>.+)",
            r"(?P<code>-?\w+) ?\((?P<label>.+)\)",
            rf"{_BRACKETED_CODE}[-:. ]*(?P<label>.*)",
            rf"(?P<label>.+){_BRACKETED_CODE}",
        ),
    )
)
_BETWEEN_WORDS = re.compile(r"( +)")
_BETWEEN_CHOICES = re.compile(r"([,;|]|(?<=[0-9]) +(?=[0-9]))")
_REMEMBERED_CELLS = 256  # A column of choices holds few different cells, so each is read once.


@dataclass(frozen=True)
class Habits:
    """What is known of the way that a column was written."""

    missing: frozenset[str] = frozenset()  # As `missing_keys` gives them.
    is_export: bool = False  # pacebot wrote it, so "NA" is what someone typed.
    is_labelled: bool = False  # The headings are wording, so the cells are likely to be, too.
    is_literal: bool = False  # Staff gave this one value, so the text "NA" is meant as it stands.


def missing_keys(codes: Iterable[str]) -> frozenset[str]:
    return frozenset(map(_key, codes))


class CellReader:
    """Reads one item's column. Its errors say what is wrong; the caller adds the place."""

    def __init__(
        self, item: Item, today: date, habits: Habits | None = None, dates: DateColumn | None = None
    ) -> None:
        self.item, self._today = item, today
        self._habits, self._dates = habits or Habits(), dates or DateColumn()
        self._exact = {str(option.code): option.code for option in item.options}
        self._codes = {label_key(text): code for text, code in self._exact.items()}
        self._labels: dict[str, set[Code]] = {}
        for option in item.options:
            for label in option.label.values():
                self._labels.setdefault(label_key(label), set()).add(option.code)
        self.has_read_codes = False  # Some cell was a code, and not an option's text.
        self.doubt = ""  # A note on a number that may be a code for a missing answer.
        self._by_mark: dict[str, str] = {}
        self.read = lru_cache(_REMEMBERED_CELLS)(self._read)

    def _read(self, cell: str) -> Value | None:
        if not cell or (self._habits.missing and _key(cell) in self._habits.missing):
            return None
        if self._habits.is_export and as_text(cell[1:]) == cell:
            cell = cell[1:]
        if self.item.type == "text":
            return self._text(cell)
        found = self._options(cell) if self.item.options else set()
        if not found and cell.lower() in _MISSING:
            return None
        match self.item.type:
            case "choice":
                return self._only(cell, found)
            case "multi":
                # "2,0" is the number 2, unless 0 is an option.
                is_one = found and not ("0" in self._codes and re.fullmatch(r"[0-9]+,0", cell))
                parts = [cell] if is_one else self._choices(cell.removesuffix(";") or cell)
                chosen = {self._only(part, self._options(part)) for part in parts}
                return [option.code for option in self.item.options if option.code in chosen]
            case _:
                return self._number_or_date(cell)

    def _text(self, cell: str) -> str | None:
        try:
            size = len(cell.encode())
        except UnicodeEncodeError as error:  # Python keeps a command's invalid bytes as surrogates.
            raise UserError(
                f"character {error.start + 1} is not UTF-8. Set the terminal to UTF-8, "
                "and type the text again."
            ) from None
        if size > limits.TEXT_ANSWER_BYTES:
            raise UserError(
                f"the text is too long, at {len(cell):,} characters. An answer holds "
                f"{limits.TEXT_ANSWER_BYTES:,} bytes, and a letter such as å takes two. Cut it."
            )
        is_as_typed = self._habits.is_export or self._habits.is_literal
        return cell if is_as_typed or cell.lower() not in _MISSING else None

    def _choices(self, cell: str) -> Iterator[str]:
        for part in self._split(cell, _BETWEEN_CHOICES):
            # KoboToolbox and ODK put only a space between the codes, or between the texts.
            words = [] if self._options(part) else [*self._split(part.strip(), _BETWEEN_WORDS)]
            keys = {*map(label_key, words)}
            is_list = words and (keys <= self._codes.keys() or keys <= self._labels.keys())
            yield from words if is_list else [part]

    def _split(self, cell: str, between: re.Pattern[str]) -> Iterator[str]:
        """Split a list, but not inside an option whose own text has the separator."""
        pieces, start = between.split(cell), 0
        longest = max(len(between.split(label)) for label in (*self._labels, ""))
        while start < len(pieces):
            ends = range(min(start + longest, len(pieces)), start, -2)
            fits = (end for end in ends if label_key("".join(pieces[start:end])) in self._labels)
            end = next(fits, start + 1)
            yield "".join(pieces[start:end])
            start = end + 1

    def _options(self, cell: str) -> set[Code]:
        key = label_key(cell)
        code = self._exact.get(cell, self._codes.get(key, self._codes.get(_whole(key))))
        labelled = self._labels.get(key, set())
        if code is None:
            letter = self._labels.get(_LIMESURVEY_LETTERS.get(key, key))
            return labelled or letter or self._with_stated_code(key)
        if labelled - {code} and not self._habits.is_export:
            log.warning(
                "Column %s: \"%s\" is one option's code and another's text. It was read as the %s.",
                *(self.item.id, cell, "text" if self._habits.is_labelled else "code"),
            )
        if labelled and self._habits.is_labelled:
            return labelled
        self.has_read_codes |= code not in labelled
        return {code}

    def _with_stated_code(self, key: str) -> set[Code]:
        """Read "3 - Often", "Often (3)" or "(3)". A code and a text must name the same option."""
        for form in _CODE_AND_LABEL:
            if not (found := form.fullmatch(key)):
                continue
            code, label = self._codes.get(found["code"], as_code(found["code"])), found["label"]
            if code in self._labels.get(label.rstrip(". "), ()):
                return {code}
            # A spreadsheet may show -2 as (2).
            if not label and code in self._exact.values() and f"-{code}" not in self._exact:
                self.has_read_codes = True
                return {code}
        return set()

    def _only(self, cell: str, codes: set[Code]) -> Code:
        if len(codes) > 1:
            raise UserError(f"{quoted(cell)} is the text of several options. Write the code.")
        if codes:
            return min(codes)
        known = [str(option.code) for option in self.item.options]
        listed = ", ".join(known[:12]) + (", …" if known[12:] else "")
        advice = self.item.miscoded.get(_key(cell)) or (
            f"Write one of {listed} or an option's text, or leave the cell empty."
        )
        raise _impossible(cell, advice)

    def _number_or_date(self, cell: str) -> Value:
        reading = read_typed(self.item, self._spelt_out(cell), "en", self._today)
        if isinstance(reading, Understood):
            if not self._habits.is_export:
                self._look_for_doubt(cell)
            return reading.value
        if isinstance(reading, Ambiguous):
            meanings = " or ".join(map(str, reading.values))
            option = ", or give --dates" if self._dates.is_undecided else ""
            raise UserError(
                f"{quoted(cell)} can mean {meanings}. Write it as one of those{option}."
            )
        advice = f"Write {expected(self.item)}."
        if self.item.type == "date" and (about_year := wrong_year(cell)):
            advice = f"{about_year}."
        if self.item.type == "date" and _DAY_NUMBER.fullmatch(cell):
            advice += " If it is a spreadsheet's number for a day, format the column as dates."
        raise _impossible(cell, advice)

    def _look_for_doubt(self, cell: str) -> None:
        if _LIKE_A_CODE.fullmatch(key := _key(cell)):
            self.doubt = f"{key} was read as an amount. If it means no answer, add --missing {key}."
        if self.item.type == "decimal" and (found := _MARKS_IN_DOUBT.fullmatch(plain(cell))):
            self._by_mark.setdefault(found[1] or found[2], cell)
            if len(self._by_mark) > 1:
                dotted, other = map(quoted, (self._by_mark.pop("."), self._by_mark[","]))
                raise UserError(
                    f"the column has both {other} and {dotted}, whose point may mark thousands. "
                    "Write its numbers with one decimal mark, and none for thousands."
                )

    def _spelt_out(self, cell: str) -> str:
        """Rewrite numbers as programs save them ("4E+00", "1.250") so that they are unambiguous."""
        cell = cell if cell.isascii() else plain(cell)
        if self.item.type == "date":
            return self._dates.spelt_out(cell)
        is_decimal = self.item.type == "decimal" and "." in cell
        if _NUMBER.fullmatch(cell) and (is_decimal or "e" in cell.lower()):
            return f"{Decimal(cell.replace(',', '.')):.20f}"
        return cell


class BoxReader:
    """Reads the column of one option of a "multi" item, as whether it is ticked."""

    def __init__(self, option: Option, habits: Habits) -> None:
        self._labels = set(map(label_key, option.label.values()))
        self._code, self._missing = _key(str(option.code)), habits.missing
        self.read = lru_cache(_REMEMBERED_CELLS)(self._read)

    def _read(self, cell: str) -> bool | None:
        key = _key(cell)
        is_own_text = key in self._labels and key != "0"
        if not cell or key in self._missing or (not is_own_text and cell.lower() in _MISSING):
            return None
        if key in _UNTICKED and not is_own_text:
            return False
        if key not in _UNTICKED and (is_own_text or key in _TICKED or key == self._code):
            return True
        raise _impossible(cell, "Write 1 for a ticked box, and 0 for one that is not.")


def _impossible(cell: str, advice: str) -> UserError:
    if re.fullmatch(r"-[0-9]+|([789])\1+", _key(cell)):
        advice += f" If it means no answer, add --missing {_key(cell)}."
    elif re.fullmatch(r"AO?[0-9]+", cell):
        advice += " From LimeSurvey, export the full answers in place of their codes."
    return UserError(f"{quoted(cell)} is not a possible answer. {advice}")


def _key(cell: str) -> str:
    return _whole(label_key(cell))


def _whole(key: str) -> str:
    """Make "4.0", "4,00", "4e0" and "04" into "4"."""
    if _NUMBER.fullmatch(key) and (number := float(key.replace(",", "."))).is_integer():
        return str(int(number))
    return key
