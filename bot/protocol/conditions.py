"""Judging a study's conditions for one participant."""

from collections.abc import Iterator
from heapq import merge
from operator import attrgetter

from bot.instruments.expressions.evaluation import Values
from bot.instruments.expressions.values import Result
from bot.instruments.routing import route
from bot.instruments.scoring import score
from bot.protocol.history import PastAttempt
from bot.protocol.records import Participant
from bot.protocol.turn import Turn


def holds(
    turn: Turn, participant: Participant, text: str | None, given: Values | None = None
) -> bool:
    """Evaluate a condition. Names come from `given`, the fields, or else the latest results."""
    if not text:
        return True
    condition, values = turn.study.condition(text), {**participant.fields, **(given or {})}
    for instrument, name in condition.results:
        if f"{instrument}.{name}" not in values:
            values[f"{instrument}.{name}"] = _latest(turn, participant, instrument, name)
    return condition.holds(values)


def attempts_at(turn: Turn, participant: Participant, instrument: str) -> Iterator[PastAttempt]:
    """Go through a participant's attempts as they stand now, newest first."""
    loaded = {
        each.number: PastAttempt(
            each.started_at, each.number, each.version, each.status, each.answers
        )
        for each in participant.attempts
        if each.instrument == instrument and each.started_at
    }
    stored = turn.state.history.attempts(participant.id, instrument)
    others = (each for each in stored if each.number not in loaded)
    by_age = attrgetter("started_at", "number")
    newest_first = sorted(loaded.values(), key=by_age, reverse=True)
    return merge(newest_first, others, key=by_age, reverse=True)


def _latest(turn: Turn, participant: Participant, instrument_id: str, name: str) -> Result:
    """A skip or a missed wave leaves the earlier value standing. A branch not taken blanks it."""
    for attempt in attempts_at(turn, participant, instrument_id):
        instrument = turn.study.versions[instrument_id, attempt.version]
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
