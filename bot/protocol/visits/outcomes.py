"""Every rule that gives a visit its outcome. A visit has exactly one at any time.

    before its time     `before_its_time`   upcoming, waiting
    when its time comes `at_opening`        open, not_applicable, not_asked, after_withdrawal
    when it closes      `at_closing`        complete, partial, withdrawn, no_carer, unreachable,
                                            resting, no_consent, paused, missed
    after that          `after_a_change`    complete, partial
                        `reopen`            open
    when a field is set `comes_back`        what it had, if it has no answers and still fits

A visit is stored once its time has come. Until then its outcome is worked out when asked for.
"""

from dataclasses import replace
from datetime import datetime, timedelta

from bot.protocol.conditions import holds
from bot.protocol.records import Attempt, NotOpened, Outcome, Participant, Wave
from bot.protocol.tasks import Task, awaits_participant, has_consented, reminded, responsible
from bot.protocol.turn import Turn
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
from bot.study.calendar import local

# Completion is counted against the visits that have any other outcome.
NOT_DUE: tuple[Outcome, ...] = ("upcoming", "waiting", "not_applicable", "not_asked")


def before_its_time(turn: Turn, participant: Participant, visit: Visit) -> Outcome:
    """Judge a visit that is not stored. Nothing is stored for someone while they have left."""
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
    """Give the window that a visit opens with, and the outcome instead if it does not open.

    Several entries may plan one visit, and the first that applies gives its window. With `late`,
    nothing could have opened before now, and that is the outcome of what is over by now.
    """
    applying = next((each for each in windows if applies(turn, participant, each.visit)), None)
    window = applying or windows[0]
    if was_planned_too_late(turn, participant, window):
        return window, "not_asked"
    opening = _as_it_can_open(turn, participant, window, is_late=late is not None)
    if applying is None and (opening or late):
        return window, "not_applicable"
    return (opening, None) if opening else (window, late or "not_asked")


def _as_it_can_open(
    turn: Turn, participant: Participant, window: Window, *, is_late: bool
) -> Window | None:
    series = window.visit.series
    earliest = participant.started_at or participant.joined_at
    amended = amended_at(turn, participant, series)
    possible_from = turn.now if is_late else max(earliest, amended or earliest)
    if window.opens_at >= possible_from:
        return replace(window, opens_at=min(window.opens_at, turn.now))
    if is_never_too_late(series):
        return replace(window, opens_at=possible_from, counts_from=possible_from)
    if _can_open_late(turn, participant, window, possible_from):
        return replace(window, opens_at=possible_from)
    return None


def _can_open_late(turn: Turn, participant: Participant, window: Window, moment: datetime) -> bool:
    zone = participant.timezone
    if window.visit.series.counts_waves:  # Someone who returns starts afresh, with no backlog.
        return window.planned_on >= local(moment, zone).date()
    return moment < min(
        filter(None, (window.start_by(zone), following_at(turn, participant, window)))
    )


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
    role = reminded(turn, participant, task.instrument)
    if role is None:
        return "no_carer"
    account = turn.state.accounts[role.account_id]
    came_back_late = account.unblocked_at and account.unblocked_at > wave.opened_at
    if account.blocked or (came_back_late and not wave.reminders):
        return "unreachable"
    if _explains(account.resting_until, wave):
        return "resting"
    seat = turn.state.seat(responsible(participant, task.instrument) or role)
    if not has_consented(turn, seat) or awaits_participant(turn, seat):
        return "no_consent"
    return "paused" if _explains(participant.paused_until, wave) else "missed"


def _explains(quiet_until: datetime | None, wave: Wave) -> bool:
    """A rest or a pause explains a wave, unless a reminder reached the person after it."""
    return quiet_until is not None and quiet_until > (wave.last_reminded_at or wave.opened_at)


def after_a_change(wave: Wave, attempt: Attempt) -> Outcome:
    """A changed answer can bring out further questions, or hide those that were left."""
    return attempt.status if wave.outcome in ("complete", "partial") else wave.outcome


def comes_back(
    turn: Turn, participant: Participant, wave: Wave, window: Window, end: datetime
) -> bool:
    """Say whether a wave that was set aside is the visit's, now that this is its window.

    Nobody has missed a visit that was open to them for less than half of its window. That one
    is `not_asked`.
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


def reopen(wave: Wave) -> None:
    wave.outcome, wave.closed_at, wave.scorable = "open", None, False
