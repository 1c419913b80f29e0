"""A table of item parameters, as catR, mirt or a spreadsheet wrote it."""

import re
from collections.abc import Mapping, Set
from itertools import pairwise
from pathlib import Path

from bot.errors import UserError
from bot.files.headers import column_key
from bot.files.notes import quoted
from bot.files.tables import Table, open_table
from bot.instruments.model import ItemParameters

_IDS = ("item", "item_id", "item id", "itemid", "id")
_ROW_NAMES = ("", "x", "...1", "unnamed: 0", "name")  # As R and pandas head the first column.
_SLOPES = ("a", "a1", "alphaj", "alpha", "slope")
_THRESHOLD = re.compile(r"(?:b|betaj|beta|cb|threshold)[ _]?([0-9]{0,4})")
_INTERCEPT = re.compile(r"d[ _]?([0-9]{0,4})")
# Further slopes and the asymptotes belong to other models, unless they have these values.
_NEUTRAL = {"a2": 0, "a3": 0, "c": 0, "g": 0, "u": 1}
_BLANKS = ("", "na", "n/a", "#n/a", "nan", ".", "-")
_AS_TYPED = str.maketrans(",−–", ".--")
_NUMBER = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]{1,2})?")
_LARGEST = 50  # Beyond this, a decimal point was lost.
_MOST_PROBLEMS = 10


def read_parameters(
    path: Path, categories: Mapping[str, int], others: Set[str]
) -> dict[str, ItemParameters]:
    """Read the rows of the items in `categories`, and refuse one for any of `others`.

    The rest are passed over, as a short form is scored from its whole bank's file.
    """
    found: dict[str, ItemParameters] = {}
    rows: dict[str, int] = {}
    problems: list[str] = []
    with open_table(path, _is_known) as table:
        layout = _Layout(table)
        for row in table:
            name = column_key(row.cells[layout.id])
            try:
                if name in others:
                    raise UserError("only a choice item can have parameters. Remove the row.")
                if name in rows:
                    raise UserError(f"row {rows[name]} is for this item too. Remove one.")
                if name in categories:
                    rows[name] = row.number
                    found[name] = layout.read(row.cells, categories[name])
            except UserError as error:
                problems.append(f'{path}: row {row.number}, item "{name}": {error}')
    if problems:
        raise UserError("\n".join(problems[:_MOST_PROBLEMS]))
    return found


def _plain(key: str) -> str:
    return key.removeprefix("items.")  # From write.csv(coef(fit, simplify = TRUE)).


def _is_known(key: str) -> int:
    key = _plain(key)
    return bool(key in (*_IDS, *_SLOPES) or _THRESHOLD.fullmatch(key) or _INTERCEPT.fullmatch(key))


class _Layout:
    def __init__(self, table: Table) -> None:
        self._table, self._keys = table, [_plain(key) for key in table.keys]
        keys = self._keys
        ids = [at for at in map(table.column, _IDS) if at is not None]
        slopes = [at for at, key in enumerate(keys) if key in _SLOPES]
        self._neutral = dict(_NEUTRAL)
        if {"b", "c", "d"} <= set(keys):  # In catR's two-category items, d is an asymptote.
            self._neutral["d"] = 1
        thresholds, intercepts = self._numbered(_THRESHOLD), self._numbered(_INTERCEPT)
        if slopes[1:]:
            raise table.twice(slopes, "the slope")
        if not (slopes and (thresholds or intercepts)) or "d0" in keys:
            raise self._refusal(
                "these are not the columns of a graded response model. Head them "
                "item,a,b1,b2,… for thresholds, or item,a1,d1,d2,… for mirt's intercepts."
            )
        if thresholds and intercepts:
            raise self._refusal("there are both thresholds (b) and intercepts (d). Keep one kind.")
        if not ids and keys[0] not in _ROW_NAMES:
            raise self._refusal('there is no column "item". Add one with each item\'s id.')
        self.id, self._slope = ids[0] if ids else 0, slopes[0]
        self._steps, self._has_intercepts = thresholds or intercepts, bool(intercepts)

    def _refusal(self, problem: str) -> UserError:
        return UserError(f"{self._table.name}: row {self._table.header_row}: {problem}")

    def _numbered(self, kind: re.Pattern[str]) -> list[int]:
        """List columns by their number. mirt's "b", for two categories, stands beside its "b1"."""
        found: dict[int, int] = {}
        for at, key in enumerate(self._keys):
            if key not in self._neutral and (match := kind.fullmatch(key)):
                first = found.setdefault(int(match[1] or -1), at)
                if first != at:
                    raise self._table.twice([first, at], f'"{key}"')
        return [found[number] for number in sorted(found)]

    def read(self, cells: list[str], categories: int) -> ItemParameters:
        for at, key in enumerate(self._keys):
            if key in self._neutral and self._number(cells, at) not in (None, self._neutral[key]):
                raise UserError(
                    f"{key} is {cells[at]}, so this is another model. "
                    "Only the graded response model with one dimension can be scored."
                )
        slope = self._number(cells, self._slope)
        if slope is None or not 0 < slope <= _LARGEST:
            raise UserError(
                f"the slope must be above 0 and at most {_LARGEST}, "
                f"not {quoted(cells[self._slope])}."
                + " Reverse the item with weights, and fit it again."
                * ((slope or 0) < 0)
            )
        steps = [each for at in self._steps if (each := self._number(cells, at)) is not None]
        kind, way = ("intercept", "fall") if self._has_intercepts else ("threshold", "rise")
        if len(steps) != categories - 1:
            raise UserError(
                f"it has {categories} categories, so it needs {categories - 1} {kind}"
                f"{'s' * (categories > 2)}, not {len(steps)}. "
                "Where options were merged, give them the same weight."
            )
        thresholds = [-each / slope for each in steps] if self._has_intercepts else steps
        written = ", ".join(f"{each:g}" for each in steps)
        if any(lower >= upper for lower, upper in pairwise(thresholds)):
            raise UserError(f"the {kind}s {written} are out of order. They must {way}.")
        if max(map(abs, thresholds)) > _LARGEST:
            raise UserError(f"the {kind}s {written} are far off the scale. Check the decimals.")
        return ItemParameters(slope=slope, thresholds=tuple(thresholds))

    def _number(self, cells: list[str], at: int) -> float | None:
        if cells[at].lower() in _BLANKS:
            return None
        text = cells[at].translate(_AS_TYPED)
        if not _NUMBER.fullmatch(text):
            raise UserError(f"{self._table.header[at]}: {quoted(cells[at])} is not a number.")
        return float(text)
