"""Judging a study's conditions for one participant."""

from collections.abc import Iterator
from heapq import merge
from operator import attrgetter

from bot.instruments.expressions.evaluation import Values
from bot.instruments.expressions.values import Result
from bot.instruments.routing import route
from bot.instruments.scoring import score
from bot.protocol.history import PastAttempt
from bot.protocol.records import Attempt, Participant, Wave
from bot.protocol.turn import Turn
from bot.study.baseline import Planned, baseline_visit
from bot.study.conditions import Reference
from bot.study.series import BASELINE


def holds(
    turn: Turn,
    participant: Participant,
    text: str | None,
    given: Values | None = None,
    attempt: Attempt | None = None,
) -> bool:
    """Evaluate a condition. Names come from `given`, the fields, or else the stored results.

    With `attempt`, previous() of its instrument looks back from that attempt.
    """
    if not text:
        return True
    condition, values = turn.study.condition(text), {**participant.fields, **(given or {})}
    for each in condition.references:
        if each.key not in values:
            candidates = _candidates(turn, participant, each, attempt)
            values[each.key] = _first_value(turn, each, candidates)
    return condition.holds(values)


def attempts_at(turn: Turn, participant: Participant, instrument: str) -> Iterator[PastAttempt]:
    """Go through a participant's attempts as they stand now, newest first."""
    loaded = {
        each.number: PastAttempt(
            each.started_at, each.number, each.version, each.status, each.answers, each.visit
        )
        for each in participant.attempts
        if each.instrument == instrument and each.started_at and "earlier" not in each.sources
    }
    stored = turn.state.history.attempts(participant.id, instrument)
    others = (each for each in stored if each.number not in loaded)
    by_age = attrgetter("started_at", "number")
    newest_first = sorted(loaded.values(), key=by_age, reverse=True)
    return merge(newest_first, others, key=by_age, reverse=True)


def _candidates(
    turn: Turn, participant: Participant, wanted: Reference, judged: Attempt | None
) -> Iterator[PastAttempt]:
    """Go through the attempts that may give the value, newest first."""
    attempts = attempts_at(turn, participant, wanted.instrument)
    if wanted.looks_back == "baseline":
        first = _baseline(turn, participant, wanted.instrument)
        return (each for each in attempts if first and each.visit == first)
    if not wanted.looks_back:
        return attempts
    # Both searches use up the attempts as far as the one to look back from.
    if judged and judged.instrument == wanted.instrument:
        next((each for each in attempts if each.number == judged.number), None)
    else:
        _first_value(turn, wanted, attempts)
    return (each for each in attempts if each.visit)


def _baseline(turn: Turn, participant: Participant, instrument: str) -> str | None:
    turn.state.history.load_visits(participant)
    visits = [
        Planned(each.visit, each.planned_on, isinstance(each, Wave))
        for each in participant.visits.values()
        if each and each.instrument == instrument
    ]
    if any(each.instrument == instrument for each in turn.study.file.series_with(BASELINE)):
        visits.append(Planned(BASELINE, None, has_opened=False))  # It may have no record yet.
    return baseline_visit(visits, participant.joined_on)


def _first_value(turn: Turn, wanted: Reference, attempts: Iterator[PastAttempt]) -> Result:
    """A skip or a missed wave leaves the earlier value standing. A branch not taken blanks it."""
    name = wanted.name
    for attempt in attempts:
        instrument = turn.study.versions[wanted.instrument, attempt.version]
        if name not in instrument.positions:
            scores = score(instrument, attempt.answers) if attempt.status != "open" else {}
            if name in scores and scores[name].value is not None:
                return scores[name].value
        elif any(item.id == name for item in route(instrument, attempt.answers).shown):
            if attempt.answers.get(name) is not None:
                return attempt.answers[name]
        elif attempt.status == "complete":
            return None
    return None
