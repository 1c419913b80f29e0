"""What each role may see, change and start."""

from datetime import datetime

from bot.instruments.model import Instrument
from bot.protocol.answers.attempts import has_summary
from bot.protocol.answers.screening import may_screen_again
from bot.protocol.conditions import holds
from bot.protocol.records import CHANGES_ALLOWED_FOR, Account, Attempt, Role, Seat
from bot.protocol.tasks import all_tasks, awaits_participant, has_consented, may_answer, pinned
from bot.protocol.turn import Turn
from bot.study.model import Study


def scores_are_shown(study: Study, account: Account) -> bool:
    return study.file.show_scores and account.show_scores


def may_see_scores(role: Role, instrument: Instrument, started_at: datetime) -> bool:
    """A carer sees their own ratings, and the participant's scores only with permission."""
    if instrument.respondent == "proxy":
        return role.kind == "carer" and started_at >= role.since
    return (role.kind == "self" or role.sees_scores) and not instrument.is_for_staff


def could_show_scores(study: Study, seat: Seat) -> bool:
    """Say whether there are scores that a sole carer would see, on declaring that they may."""
    scored = (each.instrument for each in seat.participant.tracks.values() if each.result_attempt)
    asked = filter(None, map(study.instruments.get, scored))
    is_theirs_to_show = seat.is_carer and seat.decides and not seat.role.sees_scores
    return (
        is_theirs_to_show
        and scores_are_shown(study, seat.account)
        and any(each.respondent == "self" for each in asked)
    )


def may_read_attempt(seat: Seat, instrument: Instrument, started_at: datetime) -> bool:
    """In the files that they ask for, a participant also gets their carer's and staff's forms."""
    if instrument.is_for_staff and seat.is_carer:
        return seat.decides and seat.role.sees_scores
    return not seat.is_carer or may_see_scores(seat.role, instrument, started_at)


def may_read_answers(seat: Seat, instrument: Instrument) -> bool:
    """Permission to see someone's scores is not permission to read their answers."""
    return seat.decides or instrument.respondent == "proxy"


def gets_summary(turn: Turn, seat: Seat, attempt: Attempt) -> bool:
    instrument = pinned(turn, attempt)
    return (
        scores_are_shown(turn.study, seat.account)
        and attempt.started_at is not None
        and may_see_scores(seat.role, instrument, attempt.started_at)
        and has_summary(instrument, attempt)
    )


def had_a_part_in(seat: Seat, instrument: Instrument, attempt: Attempt) -> bool:
    """Say whether the answers count as this role's own, so it may hear of them and see them."""
    if not (attempt.last_answer_at and may_answer(seat, instrument)):
        return False
    if not seat.is_carer:
        return True
    return attempt.last_answer_at >= seat.role.since and attempt.respondents != ["self"]


def may_change(turn: Turn, seat: Seat, attempt: Attempt) -> bool:
    return (
        attempt.closed_at is not None
        and "chat" in attempt.sources
        and abs(turn.now - attempt.closed_at) < CHANGES_ALLOWED_FOR
        and had_a_part_in(seat, pinned(turn, attempt), attempt)
        and has_consented(turn, seat)
        and not awaits_participant(turn, seat)
    )


def on_offer(turn: Turn, seat: Seat) -> list[Instrument]:
    """List a wave to help with, an extra attempt, a form on request, or the screening again."""
    participant, study = seat.participant, turn.study
    if participant.status == "withdrawn" or awaits_participant(turn, seat):
        return []
    offers = {task.instrument.id: task.instrument for task in all_tasks(turn, participant)}
    names = [each.id for each in on_request(turn, seat)]
    is_running = participant.status == "active" and not turn.has_ended(participant)
    if study.file.extra_attempts and is_running and participant.started_at:
        had = [name for name, track in participant.tracks.items() if track.waves]
        names += [plan.instrument for plan in study.file.schedule if plan.instrument in had]
    if study.file.screening and may_screen_again(turn, participant):
        names.append(study.file.screening.instrument)
    for name in names:
        offers.setdefault(name, study.instruments[name])
    return [instrument for instrument in offers.values() if may_answer(seat, instrument)]


def on_request(turn: Turn, seat: Seat) -> list[Instrument]:
    """List the forms on request. They outlast the last visit, as a side effect can come late."""
    participant = seat.participant
    is_over = participant.status == "withdrawn" or turn.has_ended(participant)
    if is_over or not participant.started_at:
        return []
    names = dict.fromkeys(
        plan.instrument
        for plan in turn.study.file.schedule
        if plan.is_on_request and holds(turn, participant, plan.only_if)
    )
    instruments = (turn.study.instruments[name] for name in names)
    return [instrument for instrument in instruments if may_answer(seat, instrument)]
