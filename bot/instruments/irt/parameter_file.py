"""A table of item parameters, as catR, mirt, TestDesign, Firestar or a spreadsheet wrote it."""

import re
from collections.abc import Mapping, Set
from itertools import pairwise
from pathlib import Path

from bot.errors import UserError
from bot.files.headers import column_key
from bot.files.notes import listed, quoted
from bot.files.tables import Table, open_table
from bot.instruments.model import ItemParameters

_IDS = ("item", "item_id", "item id", "itemid", "id")
_ROW_NAMES = ("", "x", "...1", "unnamed: 0", "name")  # As R and pandas head the first column.
_SLOPES = ("a", "a1", "alphaj", "alpha", "slope")
_THRESHOLD = re.compile(r"(?:b|betaj|beta|cb|threshold)[ _]?([0-9]{0,4})")
_INTERCEPT = re.compile(r"d[ _]?([0-9]{0,4})")
_BY_POSITION = re.compile(r"par[ _]?([0-9]{1,4})")  # The model says what each column holds.
_MODEL = re.compile(r"((item|irt)[ _.]?)?modell?([ _.]?(type|name))?")
_TYPE = re.compile(r"((item|irt)[ _.]?)?type")  # This may hold a model, or a word such as "Likert".
_NUMBERED_MODELS = {"1": "1PL", "2": "2PL", "3": "3PL", "4": "PC", "5": "GPC", "6": "GR"}
_GRADED = re.compile(r"s?grm?|(samejimas?)?graded(response)?(model)?|samejima")
_OTHER_MODEL = re.compile(r"[1-4]plm?|rasch|g?pcm?(irt)?|.*partialcredit.*|g?rsm|nrm|nominal.*")
_UNWRITTEN_HEADINGS = ("ID", "MODEL", *(f"PAR{number}" for number in range(1, 101)))
# Further slopes and the asymptotes belong to other models, unless they have these values.
_NEUTRAL = {"a2": 0, "a3": 0, "c": 0, "g": 0, "u": 1}
_BLANKS = ("", "na", "n/a", "#n/a", "nan", ".", "-")
_AS_TYPED = str.maketrans(",−–", ".--")
_NUMBER = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]{1,2})?")
_LARGEST = 50  # Beyond this, a decimal point was lost.
_MOST_PROBLEMS = 10


def read_parameters(
    path: Path, categories: Mapping[str, int], others: Set[str], row_ids: Mapping[str, str]
) -> dict[str, ItemParameters]:
    """Read the rows of the items in `categories`, and refuse one for any of `others`.

    The rest are passed over, as a short form is scored from its whole bank's file. `row_ids` has
    the file's id for each item whose id differs there.
    """
    wanted = {name: column_key(row_ids.get(name, name)) for name in categories}
    items = {key: name for name, key in wanted.items()}
    if shared := [name for name, key in wanted.items() if items[key] != name]:
        name = shared[0]
        raise UserError(
            f"irt.rows: {name} and {items[wanted[name]]} have one row. Give each its own."
        )
    found: dict[str, ItemParameters] = {}
    rows: dict[str, int] = {}
    unused: list[str] = []
    problems: list[str] = []
    with open_table(path, _is_known, headings=_unwritten_headings(path)) as table:
        layout = _Layout(table)
        for row in table:
            key = column_key(row.cells[layout.id])
            try:
                if key in rows:
                    raise UserError(f"row {rows[key]} is for this item too. Remove one.")
                if key in items:
                    rows[key] = row.number
                    found[items[key]] = layout.read(row.cells, categories[items[key]])
                elif key in others:
                    raise UserError("only a choice item can have parameters. Remove the row.")
                else:
                    unused.append(row.cells[layout.id])
            except UserError as error:
                problems.append(f'{path}: row {row.number}, item "{key}": {error}')
    if problems:
        raise UserError("\n".join(problems[:_MOST_PROBLEMS]))
    if lacking := {name: key for name, key in wanted.items() if name not in found}:
        raise UserError(f"{path}: {_explain_lacking(lacking, unused)}")
    return {name: found[name] for name in categories}


def _explain_lacking(lacking: Mapping[str, str], unused: list[str]) -> str:
    """Offer only an id that differs in revision or punctuation: PFA17 is no match for PFA16."""
    by_stem = {_stem(each): each for each in unused}
    near = {name: by_stem[_stem(key)] for name, key in lacking.items() if _stem(key) in by_stem}
    sentences = [f"there is no row for {listed([*lacking.values()])}."]
    if near:
        pairs = ", ".join(f'{name} = "{theirs}"' for name, theirs in near.items())
        sentences.append(
            f"The file has {listed([*near.values()])}. A revised item can have other wording or "
            f"options, so compare them. If they are the same, add under [irt]: rows = {{ {pairs} }}"
        )
    if rest := [name for name in lacking if name not in near]:
        sentences.append(
            f"Add a row for {listed(rest)}, or give the file's id under [irt], as rows = "
            f'{{ {rest[0]} = "THEIRS" }}. An item that is not part of the scale goes there as '
            'uncalibrated = ["ID"].'
        )
    return "\n".join(sentences)


def _stem(name: str) -> str:
    return re.sub(r"(?<=[0-9])[\W_]?r[0-9]*$|[\W_]|(?<![0-9])0+(?=[0-9])", "", name.lower())


def _unwritten_headings(path: Path) -> tuple[str, ...]:
    """Firestar's file has no headings. Each row is an id, a model and that model's parameters."""
    with open_table(path, _is_known) as table:
        _, model, first, *_ = (*table.header, "", "")
        name = _model_name(model)
        if (_GRADED.fullmatch(name) or _OTHER_MODEL.fullmatch(name)) and _is_number(first):
            return ("",) * (table.position(0) - 1) + _UNWRITTEN_HEADINGS
    return ()


def _model_name(cell: str) -> str:
    return re.sub(r"[\W_]", "", _NUMBERED_MODELS.get(re.sub(r"[.,]0+$", "", cell), cell).lower())


def _is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell.translate(_AS_TYPED)))


def _plain(key: str) -> str:
    return key.removeprefix("items.")  # From write.csv(coef(fit, simplify = TRUE)).


def _is_known(key: str) -> int:
    key = _plain(key)
    patterns = (_THRESHOLD, _INTERCEPT, _BY_POSITION, _MODEL)
    return key in (*_IDS, *_SLOPES) or any(each.fullmatch(key) for each in patterns)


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
        self._models = [at for at, key in enumerate(keys) if _MODEL.fullmatch(key)]
        self._types = [at for at, key in enumerate(keys) if _TYPE.fullmatch(key)]
        self._is_by_position = bool(self._models) and not (slopes or thresholds or intercepts)
        if self._is_by_position:
            columns = self._numbered(_BY_POSITION)
            slopes, thresholds = columns[:1], columns[1:]
        if slopes[1:]:
            raise table.twice(slopes, "the slope")
        if not (slopes and (thresholds or intercepts)) or "d0" in keys:
            raise self._refusal(
                "these are not the columns of a graded response model. Head them "
                "item,a,b1,b2,… for thresholds, item,a1,d1,d2,… for mirt's intercepts, "
                "or ID,MODEL,PAR1,PAR2,… as TestDesign does."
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

    def _check_model(self, cells: list[str], categories: int) -> None:
        for at in (*self._models, *self._types):
            name = _model_name(cells[at])
            is_unstated = cells[at].lower() in _BLANKS and not self._is_by_position
            is_no_model = at in self._types and not _OTHER_MODEL.fullmatch(name)
            if is_unstated or is_no_model or _GRADED.fullmatch(name):
                continue
            if categories == 2 and self._equals_graded_with_two_categories(name):
                continue
            meaning = f" ({_NUMBERED_MODELS[cells[at]]})" if cells[at] in _NUMBERED_MODELS else ""
            raise UserError(
                f"its model is {quoted(cells[at])}{meaning}. Only the graded response model (GR) "
                "can be scored: another model's parameters, such as those of partial credit, "
                "would give wrong scores. Use parameters that were fitted as graded."
            )

    def _equals_graded_with_two_categories(self, model: str) -> bool:
        if self._is_by_position:  # The other models have no slope in the first column.
            return model in ("2pl", "gpc")
        if model.startswith(("3pl", "4pl")):  # Its guessing parameter must be there to be checked.
            return "c" in self._keys or "g" in self._keys
        return bool(_OTHER_MODEL.fullmatch(model))

    def read(self, cells: list[str], categories: int) -> ItemParameters:
        self._check_model(cells, categories)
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
        if not _is_number(cells[at]):
            raise UserError(f"{self._table.header[at]}: {quoted(cells[at])} is not a number.")
        return float(cells[at].translate(_AS_TYPED))
