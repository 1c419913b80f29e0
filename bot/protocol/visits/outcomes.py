"""Every rule that gives a visit its outcome. A visit has exactly one at any time.

    while it is not stored   `before_its_time`     upcoming, waiting, or why it will never open
    when its time comes      `at_opening`          open, not_applicable, not_asked,
                                                   after_withdrawal, still_answering
    when it closes           `at_closing`          complete, partial, withdrawn, no_carer,
                                                   unreachable, resting, no_consent, paused,
                                                   not_reached, missed
    when an answer changes   `after_a_change`      complete, partial
    when staff extend it     `reopen`              open
    when staff enter a form  `opens_for_a_form`    not_asked becomes a wave, which then closes
    when a field changes     `is_judged_again`     a visit that never opened goes to `at_opening`
                             `comes_back`          an unanswered wave keeps its outcome,
                             `is_open_on_return`   or reopens
                             `if_none_comes_back`  not_asked, or as `at_opening` says
    in `check --calendar`    `in_an_example`       not_asked, not_applicable

A visit is stored once its time has come. Until then its outcome is worked out when asked for.
A visit that has opened is called a wave.
"""

from dataclasses import replace
from datetime import datetime, timedelta

from bot.protocol.conditions import holds
from bot.protocol.records import Attempt, NotOpened, Outcome, Participant, VisitRecord, Wave
from bot.protocol.tasks import (
    Task,
    all_tasks,
    awaits_participant,
    has_consented,
    reminded,
    responsible,
)
from bot.protocol.turn import Turn
from bot.protocol.visits.carrying import holds_back, was_busy_with_others
from bot.protocol.visits.schedule import (
    Visit,
    Window,
    amended_at,
    following_at,
    is_never_too_late,
    is_past_the_end,
    was_planned_too_late,
    window_of,
)

# Completion is counted against the visits that have any other outcome.
NOT_DUE: tuple[Outcome, ...] = ("upcoming", "waiting", "not_applicable", "not_asked")

# The outcome of a visit that is already over when a field is set, or when someone rejoins.
OVER_WHEN_A_FIELD_IS_SET: NotOpened = "not_asked"
OVER_WHEN_THEY_REJOIN: NotOpened = "after_withdrawal"


def before_its_time(
    turn: Turn, participant: Participant, visits: list[Visit]
) -> tuple[Visit, Outcome]:
    """Judge a visit that is not stored. Of the entries that plan it, the first to apply counts."""
    for visit in visits:
        if (outcome := _while_not_stored(turn, participant, visit)) != "not_applicable":
            break
    return visit, outcome


def _while_not_stored(turn: Turn, participant: Participant, visit: Visit) -> Outcome:
    """No visit is stored for someone who has withdrawn, even after its time has come."""
    if participant.screening in ("ineligible", "unfinished"):
        return "not_applicable"
    if visit.origin and is_past_the_end(turn, participant, visit):
        return "not_asked"
    if participant.status != "withdrawn":
        return "upcoming" if visit.origin else "waiting"
    window, left_at = window_of(turn, participant, visit), participant.ended_at or turn.now
    if window and (
        was_planned_too_late(turn, participant, window)
        or window.start_by(participant.timezone) <= left_at  # Its date was entered afterwards.
    ):
        return "not_asked"
    return "after_withdrawal" if applies(turn, participant, visit) else "not_applicable"


def applies(turn: Turn, participant: Participant, visit: Visit) -> bool:
    return holds(turn, participant, visit.series.plan.only_if)


def at_opening(
    turn: Turn, participant: Participant, windows: list[Window], late: NotOpened | None
) -> tuple[Window, NotOpened | None]:
    """Return the visit's window, and None if the visit opens or else its outcome.

    Several entries may plan one visit, and the first that applies gives its window. `late` is set
    when no visit could have opened before now. It is the outcome of a visit that is already over.
    """
    applying = next((each for each in windows if applies(turn, participant, each.visit)), None)
    window = applying or windows[0]
    if was_planned_too_late(turn, participant, window):
        return window, "not_asked"
    opening = _window_to_open(turn, participant, window, is_late=late is not None)
    if applying is None and (opening or late):
        return window, "not_applicable"
    if opening is None:
        return window, late or "not_asked"
    name = window.visit.series.instrument
    earlier = (task for task in all_tasks(turn, participant) if task.instrument.id == name)
    is_held_back = any(holds_back(task, opening.opens_at) for task in earlier)
    return opening, "still_answering" if is_held_back else None


def _window_to_open(
    turn: Turn, participant: Participant, window: Window, *, is_late: bool
) -> Window | None:
    """Delay the opening to when it became possible. Return None if that was too late."""
    series = window.visit.series
    earliest = participant.started_at or participant.joined_at
    lock = turn.state.lock
    later = amended_at(turn, participant, series), lock.unlocked_at if lock else None
    possible_from = turn.now if is_late else max([earliest, *filter(None, later)])
    if window.opens_at >= possible_from:
        return replace(window, opens_at=min(window.opens_at, turn.now))
    if is_never_too_late(series):
        return replace(window, opens_at=possible_from, counts_from=possible_from)
    if _can_open_late(turn, participant, window, possible_from):
        return replace(window, opens_at=possible_from)
    return None


def _can_open_late(turn: Turn, participant: Participant, window: Window, moment: datetime) -> bool:
    if window.visit.series.counts_waves:  # Someone who returns starts afresh, with no backlog.
        return window.planned_on >= participant.day_of(moment)
    ends = window.start_by(participant.timezone), following_at(turn, participant, window)
    return moment < min(filter(None, ends))


def at_closing(
    turn: Turn, participant: Participant, task: Task, wave: Wave, *, has_left: bool
) -> Outcome:
    """Judge a wave whose attempt, if it has answers, has just been scored."""
    answered = task.attempt.status if task.attempt and task.attempt.started_at else None
    if has_left and answered != "complete":
        return "withdrawn"
    return answered or _why_unanswered(turn, participant, task, wave)


def _why_unanswered(turn: Turn, participant: Participant, task: Task, wave: Wave) -> Outcome:
    """The first reason that holds is the outcome."""
    lock, role = turn.state.lock, reminded(turn, participant, task.instrument)
    if lock and lock.unlocked_at and lock.locked_at < task.deadline <= lock.unlocked_at:
        return "paused"
    if role is None:
        return "missed" if task.instrument.is_for_staff else "no_carer"
    account = turn.state.accounts[role.account_id]
    came_back_late = account.unblocked_at and account.unblocked_at > wave.opened_at
    if account.blocked or (came_back_late and not wave.reminders):
        return "unreachable"
    if _explains(account.resting_until, wave):
        return "resting"
    seat = turn.state.seat(responsible(participant, task.instrument) or role)
    if not has_consented(turn, seat) or awaits_participant(turn, seat):
        return "no_consent"
    if _explains(participant.paused_until, wave):
        return "paused"
    was_in_line = not wave.was_shown and was_busy_with_others(turn, participant, task)
    return "not_reached" if was_in_line else "missed"


def _explains(quiet_until: datetime | None, wave: Wave) -> bool:
    """A rest or a pause explains a missing answer, unless a reminder was sent after it ended."""
    return quiet_until is not None and quiet_until > (wave.last_reminded_at or wave.opened_at)


def after_a_change(wave: Wave, attempt: Attempt) -> Outcome:
    """A changed answer can reveal further questions, or hide the unanswered ones."""
    return attempt.status if wave.outcome in ("complete", "partial") else wave.outcome


def opens_for_a_form(outcome: str) -> bool:
    """Staff may enter a form for a visit that was over before the bot could ask it."""
    return outcome == "not_asked"


def is_judged_again(
    turn: Turn, record: VisitRecord, new_window: Window | None, *, has_moved: bool
) -> bool:
    """Say whether a changed field discards the outcome of a visit that never opened."""
    if record.outcome == "after_withdrawal":
        return new_window is not None and new_window.opens_at > turn.now
    return has_moved or record.outcome == "not_asked"


def comes_back(
    turn: Turn, participant: Participant, wave: Wave, window: Window, end: datetime
) -> bool:
    """Say whether an unanswered wave still counts for its visit, whose window now ends at `end`.

    If the new window is over, the wave must have been open for at least half of it. Otherwise it
    would be unfair to say that the person missed the visit.
    """
    only_if, is_same_day = window.visit.series.plan.only_if, wave.planned_on == window.planned_on
    # A condition on answers alone held when the wave opened, and no field can change that.
    if only_if and turn.study.condition(only_if).fields and not holds(turn, participant, only_if):
        return False
    start = wave.opened_at if is_same_day else window.opens_at
    offered = min(wave.closed_at or end, end) - max(wave.opened_at, start)
    if max(end, wave.extended_to or end) > turn.now:
        return is_same_day or offered >= timedelta()
    return 2 * offered >= end - start


def is_open_on_return(turn: Turn, wave: Wave, end: datetime) -> bool:
    """A wave that comes back reopens if its new window has time left."""
    return wave.outcome == "open" or end > turn.now


def if_none_comes_back(turn: Turn, usual: NotOpened | None, end: datetime) -> NotOpened | None:
    """Judge a visit whose earlier waves do not fit. `usual` is what `at_opening` returned."""
    return usual or (OVER_WHEN_A_FIELD_IS_SET if end <= turn.now else None)


def reopen(wave: Wave) -> None:
    wave.outcome, wave.closed_at, wave.scorable = "open", None, False


def in_an_example(
    turn: Turn, person: Participant, window: Window, start_by: datetime
) -> NotOpened | None:
    """Predict why a visit will not open for an example person, or return None if it will."""
    if start_by <= person.joined_at:
        return "not_asked"
    return None if may_apply(turn, person, window) else "not_applicable"


def may_apply(turn: Turn, person: Participant, window: Window) -> bool:
    """Assume that only_if holds, unless every value that it names is known."""
    text = window.visit.series.plan.only_if
    condition = turn.study.condition(text) if text else None
    if condition is None or condition.references or not person.fields.keys() >= {*condition.fields}:
        return True
    return condition.holds(person.fields)
