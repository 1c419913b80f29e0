"""When staff are alerted: by an answer, or by words of distress."""

from datetime import timedelta

from bot.instruments.expressions.values import Result
from bot.instruments.model import Instrument
from bot.instruments.program import program
from bot.instruments.routing import Answers, route
from bot.instruments.scoring import score
from bot.protocol.answers.progress import progress_of
from bot.protocol.conditions import holds
from bot.protocol.facts import AlertRaised
from bot.protocol.history import PastAlert
from bot.protocol.records import Account, Attempt, Participant
from bot.protocol.tasks import has_consented, pinned
from bot.protocol.turn import Turn
from bot.study.model import CARER_DISTRESS, DISTRESS, Alert

_ONE_EPISODE = timedelta(hours=1)  # Distress after this long raises a new alert.


def judge_alerts(turn: Turn, participant: Participant, attempt: Attempt) -> None:
    """Raise each alert once per attempt, and again only if it turned false and then true."""
    for alert in turn.study.file.alerts if "earlier" not in attempt.sources else ():
        raised = AlertRaised(participant.id, alert.id, attempt.number)
        if raised in turn.facts or not _holds(turn, participant, attempt, alert, attempt.answers):
            continue
        if earlier := _earlier(turn, participant, alert.id, attempt.number):
            if any(each.is_waiting for each in earlier):
                continue
            stored = turn.state.history.attempts(participant.id, attempt.instrument)
            before = next((each.answers for each in stored if each.number == attempt.number), {})
            if _holds(turn, participant, attempt, alert, before):
                continue
        turn.record(raised)


def alert_of_distress(turn: Turn, account: Account) -> bool:
    """Say whether staff will see an alert. Someone who has not agreed to that raises none."""
    seats = [each for each in turn.state.seats_of(account) if has_consented(turn, each)]
    if not (turn.study.file.safety.alert_staff and seats):
        return False
    for seat in [each for each in seats if not each.is_carer] or seats:
        name = CARER_DISTRESS if seat.is_carer else DISTRESS
        waiting = (each for each in _earlier(turn, seat.participant, name) if each.is_waiting)
        if not any(abs(turn.now - each.raised_at) < _ONE_EPISODE for each in waiting):
            turn.record(AlertRaised(seat.participant.id, name))
    return True


def _earlier(
    turn: Turn, participant: Participant, name: str, attempt: int | None = None
) -> list[PastAlert]:
    theirs = turn.state.history.alerts(participant.id, attempt)
    return [each for each in theirs if (each.alert, each.attempt) == (name, attempt)]


def _holds(
    turn: Turn, participant: Participant, attempt: Attempt, alert: Alert, answers: Answers
) -> bool:
    """Take this instrument's values from this attempt alone, so that old answers raise no alert."""
    named = turn.study.condition(alert.when).results
    names = [name for of, name in named if of == attempt.instrument]
    if not names:
        return False
    instrument = pinned(turn, attempt)
    hidden = route(instrument, answers).abandoned
    reached: dict[str, Result] = {
        name: answers[name] for name in names if name in answers and name not in hidden
    }
    if any(name not in instrument.positions for name in names):
        scores, early = score(instrument, answers), _unfinished_estimates(instrument, attempt)
        reached |= {
            name: each.value
            for name, each in scores.items()
            if each.value is not None and name not in early
        }
    given = {f"{instrument.id}.{name}": reached.get(name) for name in names}
    is_reached = any(name in reached for name in names)
    return is_reached and holds(turn, participant, alert.when, given, attempt)


def _unfinished_estimates(instrument: Instrument, attempt: Attempt) -> set[str]:
    """An estimate of theta is judged once no question is left, or the attempt has closed."""
    estimated = program(instrument).estimated
    is_early = estimated and attempt.status == "open" and progress_of(instrument, attempt).unasked
    return estimated if is_early else set()
