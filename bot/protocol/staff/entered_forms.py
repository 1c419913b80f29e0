"""The forms that staff enter: their own, and those from paper, a call or before joining."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, datetime

from bot.errors import UserError, first_few, suggest
from bot.instruments.model import Instrument, Value
from bot.instruments.routing import route
from bot.instruments.scoring import score
from bot.protocol.answers.attempts import score_attempt
from bot.protocol.answers.screening import screening_remarks
from bot.protocol.facts import StaffEntry
from bot.protocol.people.reminders import recall_reminders
from bot.protocol.records import Attempt, FormSource, Participant, Wave
from bot.protocol.staff.actions import StaffAction, plain_text
from bot.protocol.staff.corrections import by_staff, refuse_broken_rules, tell_of_entry
from bot.protocol.tasks import Task, all_tasks, attempt_for, decider_has_consented
from bot.protocol.timeline import catch_up
from bot.protocol.turn import Turn
from bot.protocol.visits.opening import new_wave
from bot.protocol.visits.outcomes import opens_for_a_form
from bot.protocol.visits.planned import planned_visits
from bot.protocol.visits.schedule import Visit, Window, stored_visits
from bot.protocol.visits.waves import close
from bot.study.calendar import DAY, NOON, at_minute, local

_LONGEST_BEFORE = 180 * DAY  # A date further before its visit is taken to be a mistake.
_OLDEST_RESULT = 50 * 365.25 * DAY
STAFFS_OWN_REASON = "Filled in by staff"
_NO_ANSWER = "There is no answer to enter."


@dataclass(frozen=True)
class EnterForm(StaffAction):
    instrument: Instrument  # The version that the answers were read by.
    visit: str  # Empty for a form on request.
    day: date
    values: Mapping[str, Value]
    source: FormSource
    reason: str

    def apply(self, turn: Turn, participant: Participant) -> None:
        reason = plain_text(self.reason, "reason")
        at = min(at_minute(self.day, NOON, participant.timezone), turn.now)
        if self.source == "staff" and not self.instrument.is_for_staff:
            raise UserError(f"Say whether {self.instrument.id} was answered on paper or by phone.")
        entry = StaffEntry(self.source, self.actor, reason, at)
        if not self.visit:
            self._on_request(turn, participant, entry)
            return
        wave = _wave_for(turn, participant, self.instrument.id, self.visit)
        earlier = turn.state.history.attempt(participant, wave.attempt)
        task = Task(self.instrument, wave, earlier, wave.start_by)
        attempt = attempt_for(participant, task)
        self._check_date(turn, participant)
        self._check_visit(turn, participant, wave)
        self._check_values(attempt)
        self._place(participant, wave, attempt, at)
        _store_answers(turn, participant, attempt, self.instrument, self.values, entry)
        self._close(turn, participant, wave, attempt)
        which = f"{self.instrument.id} {self.visit}"
        self.log(turn, "form_entered", f"{which}, {self.source}", reason)
        notes = [
            wave.outcome,
            *["outside its window"] * (not wave.in_window),
            *["dated before they joined"] * (self.day < participant.joined_on),
            *(f"{item} does not count, as other answers hide it" for item in attempt.abandoned),
        ]
        turn.remarks.append(f"Entered {which} for {participant.code}: {', '.join(notes)}.")
        tell_of_entry(turn, participant, attempt)
        screened = participant.screening
        catch_up(turn, participant)
        turn.remarks += screening_remarks(turn, participant, self.instrument.id, screened)

    def _on_request(self, turn: Turn, participant: Participant, entry: StaffEntry) -> None:
        name, code = self.instrument.id, participant.code
        if not turn.study.is_on_request(name):
            raise UserError(f"Fill in the visit, as {name} is not a form on request.")
        self._check_date(turn, participant)
        if self.day < participant.joined_on:
            raise UserError(f"{code} joined on {participant.joined_on}, after {self.day}.")
        for each in turn.state.history.attempts(participant.id, name):
            given = {item: value for item, value in each.answers.items() if value is not None}
            if given == self.values and participant.day_of(each.started_at) == self.day:
                raise UserError(f"{code} has this very form for {self.day} already.")
        attempt = _outside_a_visit(turn, participant, self.instrument, self.values, entry)
        which = f"{name} attempt:{attempt.number}"
        self.log(turn, "form_entered", f"{which}, {self.source}", entry.reason)
        turn.remarks.append(f"Entered {which} for {code}: {attempt.status}.")
        participant.schedule_due_at = turn.now  # A later visit may depend on it.

    def _check_date(self, turn: Turn, participant: Participant) -> None:
        zones = participant.timezone, turn.study.file.timezone
        if self.day > max(local(turn.now, each).date() for each in zones):
            raise UserError(f"{self.day} is in the future. Give the day that it was answered.")
        left_at = participant.ended_at if participant.status == "withdrawn" else None
        if left_at and self.day > (left_on := participant.day_of(left_at)):
            raise UserError(f"{participant.code} left the study on {left_on}, before {self.day}.")

    def _check_visit(self, turn: Turn, participant: Participant, wave: Wave) -> None:
        if wave.planned_on and self.day < wave.planned_on - _LONGEST_BEFORE:
            raise UserError(
                f"{self.day} is long before the visit, on {wave.planned_on}. Check both."
            )
        if wave.outcome == "no_consent" and not decider_has_consented(turn, participant):
            raise UserError(f"{participant.code} has not agreed to the present consent text.")

    def _check_values(self, attempt: Attempt) -> None:
        if not self.values:
            raise UserError(_NO_ANSWER)
        if attempt.started_at and attempt.version != self.instrument.version:
            raise UserError(
                f"It was begun under version {attempt.version}. Add to it with `pacebot correct`."
            )
        if taken := [item for item in self.values if attempt.answers.get(item) is not None]:
            listed = first_few(taken, 5)
            raise UserError(
                f"{self.visit} already has answers to {listed}. Leave those empty, or change them "
                "with `pacebot correct`."
            )
        refuse_broken_rules(self.instrument, {**attempt.answers, **self.values}, self.values)

    def _place(self, participant: Participant, wave: Wave, attempt: Attempt, at: datetime) -> None:
        day, end = participant.day_of, attempt.finish_by if attempt.started_at else wave.start_by
        wave.in_window &= day(wave.opened_at) <= self.day <= day(end)
        if not attempt.started_at:
            attempt.version, attempt.sources = self.instrument.version, []
        attempt.note_respondent(self.instrument.respondent)
        attempt.started_at = first = min(at, attempt.started_at or at)
        attempt.last_answer_at = last = max(at, attempt.last_answer_at or at)
        attempt.sittings += 1
        attempt.days_spanned = (day(last) - day(first)).days + 1

    def _close(self, turn: Turn, participant: Participant, wave: Wave, attempt: Attempt) -> None:
        closed_at, had_left = wave.closed_at, wave.outcome == "withdrawn"
        changeable_since = attempt.closed_at
        attempt.move_to(None)
        attempt.was_changed = False
        task = Task(self.instrument, wave, attempt, attempt.finish_by)
        close(turn, participant, task, has_left=had_left)
        wave.closed_at = closed_at or wave.closed_at  # Later visits may count from it.
        attempt.closed_at = changeable_since or attempt.closed_at
        if not all_tasks(turn, participant):
            recall_reminders(turn, participant)


@dataclass(frozen=True)
class EnterEarlier(StaffAction):
    """A result from before joining. It belongs to no visit, and raises no alert."""

    instrument: Instrument
    day: date
    values: Mapping[str, Value]
    reason: str

    def apply(self, turn: Turn, participant: Participant) -> None:
        instrument, reason = self.instrument, plain_text(self.reason, "reason")
        self._check(turn, participant)
        at = min(at_minute(self.day, NOON, participant.timezone), participant.joined_at)
        entry = StaffEntry("earlier", self.actor, reason, at)
        attempt = _outside_a_visit(turn, participant, instrument, self.values, entry)
        self.log(turn, "form_entered", f"{instrument.id} attempt:{attempt.number}, earlier", reason)
        turn.remarks.append(
            f"Entered {instrument.id} of {self.day} for {participant.code}: {attempt.status}, "
            "from before joining."
        )

    def _check(self, turn: Turn, participant: Participant) -> None:
        if self.day > participant.joined_on:
            raise UserError(
                f"{participant.code} joined on {participant.joined_on}, so {self.day} is not "
                "earlier. Enter it for its visit."
            )
        if self.day < participant.joined_on - _OLDEST_RESULT:
            raise UserError(f"{self.day} is more than 50 years before joining. Check the year.")
        known = turn.state.history.earlier_results(participant.id, self.instrument.id)
        if self.day in map(participant.day_of, known):
            raise UserError(
                f"{participant.code} has a result from {self.day} already. Leave it out, or "
                "correct the one that is there."
            )


def _outside_a_visit(
    turn: Turn,
    participant: Participant,
    instrument: Instrument,
    values: Mapping[str, Value],
    entry: StaffEntry,
) -> Attempt:
    if not values:
        raise UserError(_NO_ANSWER)
    refuse_broken_rules(instrument, values, values)
    attempt = attempt_for(participant, Task(instrument, None, None, entry.answered_at))
    attempt.started_at = attempt.last_answer_at = attempt.closed_at = entry.answered_at
    attempt.sittings, attempt.days_spanned, attempt.sources = 1, 1, [entry.source]
    attempt.note_respondent(instrument.respondent)
    _store_answers(turn, participant, attempt, instrument, values, entry)
    score_attempt(turn, participant, attempt)
    return attempt


def _store_answers(
    turn: Turn,
    participant: Participant,
    attempt: Attempt,
    instrument: Instrument,
    values: Mapping[str, Value],
    entry: StaffEntry,
) -> None:
    """A gap before the last answer is a skip, unless an adaptive form left the item out."""
    answers, positions = {**attempt.answers, **values}, instrument.positions
    last = max(positions[item] for item in values)
    gaps = [
        item.id
        for item in route(instrument, answers).shown
        if item.is_question and item.id not in answers and positions[item.id] < last
        if item.id not in instrument.adaptive_items
    ]
    for item, value in {**dict.fromkeys(gaps), **values}.items():
        attempt.answers[item] = value
        turn.record(by_staff(participant, attempt, item, value, instrument.respondent, entry))
    if instrument.adaptive and score(instrument, attempt.answers)["theta"].value is not None:
        # Whoever asked has chosen the items, and when to stop.
        attempt.status, attempt.stopped_at = "complete", None


def _wave_for(turn: Turn, participant: Participant, instrument: str, visit: str) -> Wave:
    found = turn.state.history.visit(participant, (instrument, visit))
    if isinstance(found, Wave):
        return found
    theirs = [each for each in turn.study.file.series_with(visit) if each.instrument == instrument]
    if not (theirs and found and opens_for_a_form(found.outcome) and found.planned_on):
        outcomes = {each.key: how for each, how in planned_visits(turn, participant)}
        outcomes |= {key: each.outcome for key, each in stored_visits(turn, participant).items()}
        names = [name for of, name in outcomes if of == instrument]
        if not theirs:
            hint = suggest(visit, names) or f" Theirs are {', '.join(names[:12]) or 'none'}."
            raise UserError(f'{instrument} has no visit "{visit}".{hint}')
        outcome = outcomes.get((instrument, visit), "upcoming")
        raise UserError(f"{visit} has not opened for {participant.code}: it is {outcome}.")
    # Its time was over before it could be planned, which is when paper is most needed.
    day, series = found.planned_on, theirs[0]
    opens_at, counts_from = (
        at_minute(each, participant.reminder_minute, participant.timezone)
        for each in ((series.plan.opens_early * -1).after(day), day)
    )
    window = Window(Visit(series, 0, visit, None), day, opens_at, counts_from)
    wave = new_wave(turn, participant, window)
    wave.closed_at = min(wave.start_by, turn.now)
    return wave
