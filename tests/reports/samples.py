"""Invented results to report on, and awkward instruments."""

import random
from dataclasses import replace
from datetime import date, timedelta

from bot.instruments.model import Instrument, ReferenceGroup, Score
from bot.instruments.results import Answer, Crash, Occasion, Results, ScoreValue
from bot.reports.pdf import document

START = date(2026, 1, 15)
TODAY = date(2028, 3, 1)
LONG_NAME = "Difficulty with looking after the household on days after an appointment " * 4


def invented_score(score_id, name=None, **changes):
    usual = {"minimum": 0, "maximum": 6, "direction": "higher_is_better"}
    name = {"en": name or score_id.title()}
    return Score(id=score_id, name=name, formula="0", **(usual | changes))


def instrument(*scores, **changes):
    usual = {"id": "daily", "version": "1", "name": {"en": "Daily"}, "languages": ("en",)}
    return Instrument(items=(), scores=scores, **(usual | changes))


def occasion(month, /, **values):
    """The occasion of wave `month`, with plain numbers or ScoreValues."""
    day = START + timedelta(days=31 * (month - 1))
    scores = {
        score_id: value if isinstance(value, ScoreValue) else ScoreValue(value)
        for score_id, value in values.items()
    }
    return Occasion(day, day, month, True, ("self",), scores)


def history(instrument, waves, level="mixed"):
    """Scores that are "lowest", "highest", "mixed", or "patchy": with all that can be amiss."""
    chance = random.Random(waves)
    is_patchy = level == "patchy"
    occasions = []
    for wave in range(1, waves + 1):
        if is_patchy and wave in (7, 8, 15):
            continue
        scores = {}
        for index, score in enumerate(instrument.scores):
            low = score.minimum or 0
            high = low + 900 if score.maximum is None else score.maximum
            part = {"lowest": 0, "highest": 1}.get(level, 0.3 + 0.3 * chance.random())
            is_missing = is_patchy and index == 1 and wave in (12, waves)
            scores[score.id] = ScoreValue(
                None if is_missing else low + part * (high - low),
                imputed=is_patchy and index == 0 and wave in (3, waves),
                se=2.1 if is_patchy and index == 0 else None,
            )
        day = START + timedelta(days=30 * wave + chance.randrange(9))
        first_day = day - timedelta(days=4 * is_patchy)
        who = ("self", "assisted", "proxy") if is_patchy and wave == waves else ("self",)
        is_complete = not (is_patchy and wave == waves)
        occasions.append(Occasion(first_day, day, wave, is_complete, who, scores))
    answers = {item.id: _answer(item, level) for item in instrument.questions}
    occasions[-2:] = [replace(each, answers=answers) for each in occasions[-2:]]
    if not is_patchy:
        return Results(instrument, tuple(occasions))
    last = occasions[-1].day
    crashes = Crash(START, START + timedelta(45)), Crash(last, last + timedelta(9), False, "carer")
    return Results(instrument, tuple(occasions), "Mum", crashes)


def _answer(item, level):
    if item.options:
        is_gravest = level != "highest" and item.listed
        return Answer((item.listed if is_gravest else [item.options[-1].code])[0])
    return Answer(LONG_NAME * 30 if item.type == "text" else 15, "proxy", "correction")


def doctor_pdf(results, words):
    return document([results], TODAY, words)


def _with_groups(scores, count):
    means = {score.id: 2.5 for score in scores}
    groups = (ReferenceGroup(name={"en": LONG_NAME}, size=100, means=means),) * count
    wordy = {"name": {"en": LONG_NAME}, "title": {"en": LONG_NAME * 2}}
    return instrument(*scores, reference_groups=groups, source=LONG_NAME * 9, **wordy)


_UNBOUNDED = {"minimum": None, "maximum": None, "direction": None}
AWKWARD = {
    "no scores": instrument(),
    "one bare score": instrument(invented_score("steps", **_UNBOUNDED)),
    "40 scores": instrument(*(invented_score(f"s{n}", f"Area {n + 1}") for n in range(40))),
    "200 long names": _with_groups([invented_score(f"s{n}", LONG_NAME) for n in range(200)], 5),
    "mixed scales": _with_groups(
        [
            invented_score("a", "W" * 150, minimum=-1000, maximum=123456789, decimals=3),
            invented_score("b", "<b>Pain</b> & {x}\nnights", direction="higher_is_worse"),
            invented_score("c", **_UNBOUNDED),
            invented_score("d", minimum=3, maximum=3),
            invented_score("total", LONG_NAME, kind="total", maximum=None),
        ],
        3,
    ),
}
