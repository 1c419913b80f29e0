"""More time for a visit: a later deadline, or a wave that is opened again."""

from dataclasses import dataclass, replace
from datetime import datetime

from bot.errors import UserError, suggest
from bot.protocol.answers.attempts import go_back_to_earlier_result
from bot.protocol.facts import WaveReopened
from bot.protocol.records import Attempt, Participant, Wave
from bot.protocol.staff.actions import StaffAction, plain_text, refuse_if_withdrawn
from bot.protocol.tasks import deadline_of, pinned
from bot.protocol.timeline import catch_up
from bot.protocol.turn import Turn
from bot.protocol.visits import outcomes
from bot.protocol.visits.opening import adopt_extra_attempt, announce_wave
from bot.protocol.visits.schedule import upcoming
from bot.study.calendar import DAY, Span, later, local

MOST_DAYS = 365


@dataclass(frozen=True)
class Extend(StaffAction):
    days: int
    reason: str
    visit: str | None = None

    def apply(self, turn: Turn, participant: Participant) -> None:
        refuse_if_withdrawn(participant)
        if not 0 < abs(self.days) <= MOST_DAYS:
            raise UserError(
                f"Extend by 1 to {MOST_DAYS} days, or take days back with a minus sign."
            )
        reason, span = plain_text(self.reason, "reason"), Span(self.days, "day")
        detail = ", ".join(filter(None, (str(span), self.visit)))
        if self.is_repeat(turn, "extension", detail, reason):
            turn.remarks.append("That was done a moment ago. To do it twice, give another reason.")
            return
        turn.state.history.load_visits(participant)
        judge, move = (_obstacle, _extend) if self.days > 0 else (_never_extended, _shorten)
        obstacles = {wave: judge(turn, participant, wave) for wave in self._waves(participant)}
        if all(obstacles.values()):
            raise UserError(f"Nothing was extended. {' '.join(obstacles.values())}")
        for wave, obstacle in obstacles.items():
            turn.remarks.append(obstacle or move(turn, participant, wave, span))
        self.log(turn, "extension", detail, reason)
        catch_up(turn, participant)

    def _waves(self, participant: Participant) -> list[Wave]:
        waves = sorted(participant.waves, key=lambda each: (each.instrument, each.number))
        if self.visit:
            names = list(dict.fromkeys(each.visit for each in waves if each.visit))
            if self.visit not in names:
                hint = suggest(self.visit, names) or f" They have had {', '.join(names) or 'none'}."
                raise UserError(f'No visit "{self.visit}" has opened for {participant.code}.{hint}')
            return [each for each in waves if each.visit == self.visit]
        if not waves:
            raise UserError(f"No visit has opened for {participant.code} yet.")
        last = max(waves, key=lambda each: (each.closed_at or each.opened_at, each.opened_at))
        return [each for each in waves if each.outcome == "open"] or [
            each for each in waves if each is last or (each.visit and each.visit == last.visit)
        ]


def note_late_answer(participant: Participant, attempt: Attempt) -> None:
    """Mark a wave whose answers came in time only through an extension."""
    for wave in participant.waves:
        if wave.extended_to and wave.attempt == attempt.number:
            first, last = attempt.started_at, attempt.last_answer_at
            if (first and first > wave.start_by) or (last and last > attempt.finish_by):
                wave.in_window = False


def _name(wave: Wave) -> str:
    return " ".join(wave.key)


def _next_opening(turn: Turn, participant: Participant, wave: Wave) -> datetime | None:
    for window in upcoming(turn, participant):
        plan = window.visit.series.plan
        if plan.instrument == wave.instrument and not plan.only_if:
            return window.opens_at
    return None


def _latest_end(turn: Turn, participant: Participant, wave: Wave) -> datetime | None:
    """An unanswered wave ends when the next opens, so that nobody is asked the same twice."""
    attempt = turn.state.history.attempt(participant, wave.attempt)
    return None if attempt and attempt.started_at else _next_opening(turn, participant, wave)


def _obstacle(turn: Turn, participant: Participant, wave: Wave) -> str:
    attempt = turn.state.history.attempt(participant, wave.attempt)
    if wave.outcome == "complete" and attempt and _has_a_value(attempt):
        return f"{_name(wave)} is complete."
    is_open, end = wave.outcome == "open", _latest_end(turn, participant, wave)
    theirs = (each for each in participant.waves if each.instrument == wave.instrument)
    if not is_open and any(each.opened_at > wave.opened_at for each in theirs):
        return f"{_name(wave)} cannot be reopened, as the next has opened."
    if is_open and end and end <= deadline_of(wave, attempt):
        return f"{_name(wave)} has no answer yet, and lasts until the next opens."
    return ""


def _extend(turn: Turn, participant: Participant, wave: Wave, span: Span) -> str:
    attempt, zone = turn.state.history.attempt(participant, wave.attempt), participant.timezone
    was_open = wave.outcome == "open"
    wanted = later(deadline_of(wave, attempt) if was_open else turn.now, span, zone)
    wave.extended_to = min(wanted, _latest_end(turn, participant, wave) or wanted)
    if not was_open:
        _reopen(turn, participant, wave, attempt)
    reminders = [role.reminders for role in participant.roles.values()]
    if not was_open or not any(each.next_at or each.snoozed for each in reminders):
        announce_wave(turn, participant, pinned(turn, wave), turn.now)
    until = _until(turn, participant, wave)
    said = f"{_name(wave)} is open{'' if was_open else ' again,'} until {until}"
    if wave.extended_to != wanted:
        return f"{said}, when the next opens."
    overlaps = (_next_opening(turn, participant, wave) or wanted) < wanted
    return f"{said}." + " The next opens before then, and is asked after it." * overlaps


def _never_extended(_turn: Turn, _participant: Participant, wave: Wave) -> str:
    is_extended = wave.outcome == "open" and wave.extended_to
    return "" if is_extended else f"{_name(wave)} has no extension to shorten."


def _shorten(turn: Turn, participant: Participant, wave: Wave, span: Span) -> str:
    """Shorten an extension. The person keeps the planned time, and at least a day to finish."""
    zone, given = participant.timezone, wave.extended_to or turn.now
    wave.extended_to = min(given, max(later(given, span, zone), turn.now + DAY))
    return f"{_name(wave)} is open until {_until(turn, participant, wave)}."


def _until(turn: Turn, participant: Participant, wave: Wave) -> str:
    deadline = deadline_of(wave, turn.state.history.attempt(participant, wave.attempt))
    return f"{local(deadline, participant.timezone):%Y-%m-%d %H:%M %Z}"


def _has_a_value(attempt: Attempt) -> bool:
    return any(value is not None for value in attempt.answers.values())


def _reopen(turn: Turn, participant: Participant, wave: Wave, attempt: Attempt | None) -> None:
    turn.record(WaveReopened(replace(wave), participant.ended_at, participant.end_reason))
    outcomes.reopen(wave)
    if attempt is None:
        adopt_extra_attempt(participant, wave)
        return
    attempt.status, attempt.closed_at, attempt.stopped_at = "open", None, None
    attempt.follow_ups, attempt.was_changed, attempt.finished_at = [], False, None
    if not _has_a_value(attempt):
        attempt.reviewed = []  # So that every skipped question is asked again.
    attempt.move_to(None)
    go_back_to_earlier_result(turn, participant, attempt)
    for role in participant.roles.values():
        if attempt.number in role.reminders.unreported:
            role.reminders.unreported.remove(attempt.number)
