"""The four tables. A row's fields are the columns of its CSV file, and None is an empty cell."""

import statistics
from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

from bot.errors import UserError
from bot.instruments.expressions.values import as_number
from bot.instruments.model import Instrument, Score
from bot.instruments.program import program
from bot.psychometrics import estimates
from bot.psychometrics.estimates import Numbers, UndefinedError, is_same
from bot.psychometrics.keying import KeyedItem, Keying, keyed_items
from bot.psychometrics.sample import Form, Request, Sample

_Figures = tuple[float | None, float | None, float | None, float | None]


class ItemRow(NamedTuple):
    visit: str
    item: str
    n: int
    missing: int
    mean: float | None
    sd: float | None
    floor: float | None
    ceiling: float | None
    missing_share: float | None
    not_asked: int
    left_out: int
    group: str
    note: str


class ScoreRow(NamedTuple):
    visit: str
    score: str
    n: int
    mean: float | None
    sd: float | None
    floor: float | None
    ceiling: float | None
    alpha: float | None
    alpha_n: int | None
    group: str
    note: str


class CorrelationRow(NamedTuple):
    visit: str
    score: str
    other: str
    n: int
    r: float | None
    group: str
    note: str


class RetestRow(NamedTuple):
    score: str
    n: int
    icc: float | None
    lower: float | None
    upper: float | None
    sem: float | None
    days_median: float | None
    days_min: int | None
    days_max: int | None
    first_visit: str
    second_visit: str
    group: str
    note: str


class Part(NamedTuple):
    """The tables of one group at one visit."""

    visit: str
    group: str
    forms: list[Form]
    items: list[ItemRow]
    scores: list[ScoreRow]
    correlations: list[CorrelationRow]


def check_possible(instrument: Instrument, request: Request) -> None:
    if not (instrument.scores or keyed_items(instrument)):
        raise UserError(f"{instrument.id} has no scores, and no item whose answer is a number.")
    if request.retest and not instrument.scores:
        raise UserError(f"{instrument.id} has no scores, so there is nothing to retest.")
    if request.retest:
        estimates.require_scipy()


def parts(sample: Sample) -> Iterator[Part]:
    instrument, items = sample.instrument, keyed_items(sample.instrument)
    pairs = list(combinations([each.id for each in instrument.scores], 2))
    for (visit, group), forms in sample.forms.items():
        yield Part(
            visit,
            group,
            forms,
            [_item_row(each, forms, visit, group) for each in items],
            [_score_row(instrument, each, forms, visit, group) for each in instrument.scores],
            [_correlation_row(*pair, forms, visit, group) for pair in pairs],
        )


def values_of(score: Score, forms: list[Form]) -> list[float]:
    return [form.scores[score.id] for form in forms if score.id in form.scores]


def ends_of(instrument: Instrument, score: Score) -> tuple[float, float] | None:
    """Give the lowest and the highest score that a person can get, if they are known."""
    if values := [row.value for row in score.table]:
        return min(values), max(values)
    if score.id in program(instrument).estimated or score.minimum is None or score.maximum is None:
        return None
    return score.minimum, score.maximum


def _described(values: Numbers, ends: tuple[float, float] | None, notes: list[str]) -> _Figures:
    """Give the mean, the SD, and the shares at floor and ceiling. Note any that is lacking."""
    if not values:
        notes.append("Nobody has a value.")
        return None, None, None, None
    if not values[1:]:
        notes.append("No SD: only one person has a value.")
    mean, sd = statistics.fmean(values), statistics.stdev(values) if values[1:] else None
    if not ends:
        notes.append("No floor or ceiling: the lowest and highest possible values are not known.")
        return mean, sd, None, None
    floor, ceiling = (sum(is_same(each, end) for each in values) / len(values) for end in ends)
    return mean, sd, floor, ceiling


def _item_row(keyed: KeyedItem, forms: list[Form], visit: str, group: str) -> ItemRow:
    name, notes = keyed.item.id, [keyed.note] if keyed.note else []
    numbers = (as_number(keyed.number(form.values)) for form in forms if name in form.values)
    values = [each for each in numbers if each is not None]
    not_asked = sum(name in form.not_asked for form in forms)
    left_out = sum(name in form.left_out for form in forms)
    missing = len(forms) - not_asked - left_out - len(values)
    figures = _described(values, keyed.ends, notes)
    share = missing / (missing + len(values)) if missing or values else None
    n, note = len(values), " ".join(notes)
    return ItemRow(visit, name, n, missing, *figures, share, not_asked, left_out, group, note)


def _score_row(
    instrument: Instrument, score: Score, forms: list[Form], visit: str, group: str
) -> ScoreRow:
    values, notes = values_of(score, forms), list[str]()
    figures = _described(values, ends_of(instrument, score), notes)
    alpha = complete = None
    try:
        keying = Keying(instrument, score)
        rows = [row for form in forms if (row := keying.row(form.values))]
        complete = len(rows)
        alpha = estimates.alpha(rows)
        columns = zip(keying.terms, zip(*rows, strict=True), strict=True)
        if alike := [name for name, column in columns if not estimates.varies(column)]:
            notes.append(f"Alpha leaves out what has no variance: {', '.join(alike)}.")
    except UndefinedError as error:
        notes.append(str(error))
    return ScoreRow(visit, score.id, len(values), *figures, alpha, complete, group, " ".join(notes))


def _correlation_row(
    score: str, other: str, forms: list[Form], visit: str, group: str
) -> CorrelationRow:
    both = [form.scores for form in forms if score in form.scores and other in form.scores]
    r, note = None, ""
    try:
        r = estimates.pearson([each[score] for each in both], [each[other] for each in both])
    except UndefinedError as error:
        note = str(error)
    return CorrelationRow(visit, score, other, len(both), r, group, note)


def retest_rows(sample: Sample) -> Iterator[RetestRow]:
    """A person is in the group that they had at the first of the two visits."""
    if not sample.request.retest:
        return
    first, second = map(sample.visit, sample.request.retest)
    later = {
        form.participant: form
        for (visit, _group), forms in sample.forms.items()
        for form in forms
        if visit == second and form.participant
    }
    for (visit, group), forms in sample.forms.items():
        if visit == first:
            pairs = [(form, later[form.participant]) for form in forms if form.participant in later]
            for score in sample.instrument.scores:
                yield _retest_row(score.id, pairs, (first, second, group))


def _retest_row(name: str, pairs: list[tuple[Form, Form]], at: tuple[str, str, str]) -> RetestRow:
    pairs = [(a, b) for a, b in pairs if name in a.scores and name in b.scores]
    figures: _Figures = (None, None, None, None)
    try:
        icc, interval, sem = estimates.agreement(
            [(a.scores[name], b.scores[name]) for a, b in pairs]
        )
        lower, upper = interval or (None, None)
        figures = icc, lower, upper, sem
        notes = [] if interval else ["No interval: the scores vary too little."]
    except UndefinedError as error:
        notes = [str(error)]
    days = sorted(abs((b.day - a.day).days) for a, b in pairs if a.day and b.day)
    if undated := len(pairs) - len(days):
        notes.append(f'People without a "date" at both visits: {undated:,}.')
    median = float(statistics.median(days)) if days else None
    between = median, min(days, default=None), max(days, default=None)
    return RetestRow(name, len(pairs), *figures, *between, *at, " ".join(notes))
