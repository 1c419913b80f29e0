"""Planning a participant's visits again after staff change a field, such as the date of a dose.

Say that week4 falls four weeks after `dosed`, and staff type a date that is a month too early.
Then week4 opens at once, and baseline closes unanswered to make way for it. When staff correct
the date, week4 must be upcoming again and baseline open again, as if nothing had happened.

The bot cannot tell a mistake from a correction, so it treats every change alike:

1. Remove the unanswered visits that depend on the field. A visit with answers is never removed.
   It gets its new date, and is marked if the answers lie outside its new window.
2. If the fields have had these same values before, restore the waves from the copies that step 6
   saved when those values were replaced.
3. Give time back to open waves that were cut short by a visit which now comes later.
4. Record the visits that are due by the new values. Where a removed wave fits its visit's new
   window, reuse it, so that its reminders, extension and outcome are kept.
5. Delete the empty attempts of waves that are gone, and renumber the unanswered waves.
6. Save a copy of each wave that was open or unanswered before the change, labelled with the old
   values of the fields. That label is called the copy's basis.

A wave is a visit that has opened. The rules that give a visit its outcome are in outcomes.py.
"""

import json
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import fields
from datetime import date, datetime
from operator import attrgetter
from typing import Any

from bot.protocol.history import VisitKey
from bot.protocol.people.reminders import recall_reminders
from bot.protocol.records import NotOpened, Participant, VisitRecord, Wave, WaveSetAside
from bot.protocol.tasks import deadline_of, pinned
from bot.protocol.timeline import catch_up
from bot.protocol.turn import Turn
from bot.protocol.visits import outcomes
from bot.protocol.visits.affected_visits import (
    next_opening,
    series_depending_on,
    series_of_record,
    window_now,
)
from bot.protocol.visits.earlier_plans import reminders_kept
from bot.protocol.visits.opening import (
    adopt_extra_attempt,
    announce_wave,
    record_visit,
    release_extra_attempt,
)
from bot.protocol.visits.schedule import Window, following_at, stored_visits
from bot.protocol.visits.waves import finish_deadline
from bot.study.calendar import Span
from bot.study.fields import FieldValue

_WAVE_FIELDS = [each.name for each in fields(Wave)]


def replan(turn: Turn, participant: Participant, before: Mapping[str, FieldValue]) -> None:
    after = participant.fields
    changed = [name for name in {*before, *after} if before.get(name) != after.get(name)]
    with reminders_kept(participant):
        if series_depending_on(turn.study, changed):
            _Replanning(turn, participant, changed).run(before)
        else:
            catch_up(turn, participant, late=outcomes.OVER_WHEN_A_FIELD_IS_SET)


def _values(wave: Wave) -> dict[str, Any]:
    return {name: getattr(wave, name) for name in _WAVE_FIELDS}


class _Replanning:
    def __init__(self, turn: Turn, participant: Participant, changed: list[str]) -> None:
        self._turn, self._person, self._changed = turn, participant, changed
        self._moved_series = series_depending_on(turn.study, changed)
        self._instruments = {each.instrument for each in self._moved_series}
        self._records = [
            each
            for each in stored_visits(turn, participant).values()
            if each.instrument in self._instruments and series_of_record(turn.study, each)
        ]
        self._before = {each.key: _values(each) for each in self._records if isinstance(each, Wave)}
        self._openings = {(key[0], each["opened_at"]) for key, each in self._before.items()}
        self._candidates: dict[VisitKey, list[Wave]] = defaultdict(list)  # Step 4 may reuse these.
        self._staying: list[Wave] = []  # The waves that step 1 keeps.

    def run(self, fields_before: Mapping[str, FieldValue]) -> None:
        turn, person = self._turn, self._person
        was_open = {each.key for each in person.open_waves()}
        for record in self._records:
            self._remove_or_keep(record)  # Step 1.
        person.visits_behind = {}
        restored = self._restore_copies()  # Step 2.
        for wave in self._staying:
            if wave.outcome == "open" and wave.key not in restored:
                self._give_back_time(wave)  # Step 3.
        catch_up(turn, person, outcomes.OVER_WHEN_A_FIELD_IS_SET, self._record_visit)  # Step 4.
        self._renumber()  # Step 5.
        self._save_copies(self._basis(fields_before))  # Step 6.
        if not was_open <= {each.key for each in person.open_waves()}:
            recall_reminders(turn, person)

    def _remove_or_keep(self, record: VisitRecord) -> None:
        person, series = self._person, series_of_record(self._turn.study, record)
        has_moved = any(each in self._moved_series for each in series)
        if not isinstance(record, Wave):
            window = window_now(self._turn, person, record) if has_moved else None
            if outcomes.is_judged_again(self._turn, record, window, has_moved=has_moved):
                person.visits[record.key] = None
            return
        is_removable = "withdrawn" not in (person.status, record.outcome)
        if is_removable and has_moved and record.outcome == "open":
            release_extra_attempt(record, person.open_attempt(record.attempt))
        if self._has_answers(record):
            if any(each.plan.anchor in self._changed for each in series):
                self._redate(record)
        elif is_removable and (has_moved or self._was_closed_early(record)):
            record.closed_at = record.closed_at or self._turn.now
            person.visits[record.key] = None
            self._candidates[record.key].append(record)
            return
        self._staying.append(record)

    def _was_closed_early(self, wave: Wave) -> bool:
        """Say whether the instrument's next visit closed this wave, perhaps by mistake."""
        gave_way = (
            wave.start_by == wave.next_at or (wave.instrument, wave.start_by) in self._openings
        )
        return gave_way and wave.outcome != "open"

    def _redate(self, wave: Wave) -> None:
        """Answers stay with their visit, and are marked if they lie outside its new window."""
        window = window_now(self._turn, self._person, wave)
        if window is None or window.planned_on == wave.planned_on:
            return
        attempt = self._turn.state.history.attempt(self._person, wave.attempt)
        if attempt and attempt.started_at and attempt.last_answer_at:
            zone, first, day = self._person.timezone, attempt.started_at, self._person.day_of
            within = Span.parse(wave.finish_within)
            finish_by = finish_deadline(first, within, zone, window.closes_at(zone))
            wave.planned_on = window.planned_on
            wave.in_window = (
                wave.adopted_at_step is None
                and day(window.opens_at) <= day(first) <= day(window.start_by(zone))
                and day(attempt.last_answer_at) <= day(finish_by)
            )

    def _restore_copies(self) -> set[VisitKey]:
        """Restore the copies whose basis is the new values. Step 4 may reuse the other copies."""
        person, basis, restored = self._person, self._basis(self._person.fields), set()
        self._turn.state.history.load_waves_set_aside(person)
        for key, copy in list(person.waves_set_aside.items()):
            wave, present = Wave(**_values(copy)), person.visits.get(copy.key)
            if wave.instrument not in self._instruments or person.status == "withdrawn":
                continue
            if copy.basis != basis or self._is_outdated(wave, present):
                self._candidates[copy.key].append(wave)
                continue
            del person.waves_set_aside[key]
            restored.add(copy.key)
            if not (isinstance(present, Wave) and self._has_answers(present)):
                self._update_copy(wave)
                self._put_on_record(wave, is_open=wave.outcome == "open")
            elif present.outcome == wave.outcome == "open":
                present.start_by, present.next_at = wave.start_by, wave.next_at
                self._set_deadline_of_attempt(present)
        return restored

    def _is_outdated(self, copy: Wave, present: VisitRecord | None) -> bool:
        """Say whether the wave's time ran out, or staff extended it, after the copy was saved."""
        if copy.outcome == "open":
            return self._deadline(present, copy) <= self._turn.now
        return self._before.get(copy.key, {}).get("extended_to") not in (None, copy.extended_to)

    def _deadline(self, present: VisitRecord | None, copy: Wave) -> datetime:
        attempt = self._person.open_attempt(present.attempt) if isinstance(present, Wave) else None
        if attempt and attempt.started_at:
            within, ends = Span.parse(copy.finish_within), (copy.next_at, copy.closes_at)
            return finish_deadline(attempt.started_at, within, self._person.timezone, *ends)
        return deadline_of(copy, None)

    def _update_copy(self, copy: Wave) -> None:
        """Add any extension and reminders that the wave got after the copy was saved."""
        latest = self._before.get(copy.key)
        if latest and latest["opened_at"] == copy.opened_at:
            copy.extended_to = latest["extended_to"] or copy.extended_to
            copy.was_shown |= latest["was_shown"]
            if latest["reminders"] > copy.reminders:
                for name in ("reminders", "reminded_at", "last_reminded_at"):
                    setattr(copy, name, latest[name])

    def _record_visit(
        self, turn: Turn, person: Participant, window: Window, outcome: NotOpened | None
    ) -> None:
        """Reuse a removed wave that fits this window, or else record the visit as usual."""
        if candidates := self._candidates.get(window.visit.key):
            for wave in candidates:
                end, _next_at = self._end_of(wave, window)
                if outcomes.comes_back(turn, person, wave, window, end):
                    self._reuse(wave, window, end)
                    return
            outcome = outcomes.if_none_comes_back(turn, outcome, end)
        record_visit(turn, person, window, outcome)

    def _reuse(self, wave: Wave, window: Window, end: datetime) -> None:
        is_open = outcomes.is_open_on_return(self._turn, wave, end)
        if is_open and wave.planned_on != window.planned_on:
            wave.start_by, wave.next_at = end, following_at(self._turn, self._person, window)
            wave.closes_at = window.closes_at(self._person.timezone)
        wave.planned_on = window.planned_on
        self._put_on_record(wave, is_open=is_open)
        if is_open:
            self._give_back_time(wave)

    def _put_on_record(self, wave: Wave, *, is_open: bool) -> None:
        turn, person, latest = self._turn, self._person, self._before.get(wave.key, {})
        person.visits[wave.key], wave.attempt = wave, None
        if not is_open:
            return
        outcomes.reopen(wave)
        shown = person.open_attempt(latest.get("attempt"))
        if shown and not shown.started_at:  # Its first question may be on their screen.
            shown.join_wave(wave)
            shown.finish_by = wave.start_by
        adopt_extra_attempt(person, wave)
        if latest.get("outcome") != "open":
            announce_wave(turn, person, pinned(turn, wave), turn.now)

    def _give_back_time(self, wave: Wave) -> None:
        """Move a wave's deadlines later if the visit that cut it short now comes later."""
        window = window_now(self._turn, self._person, wave)
        if window is None:
            return
        end, next_at = self._end_of(wave, window)
        deadlines, day = (wave.start_by, wave.next_at), self._person.day_of
        # Whole days are compared, as the person may have changed their reminder hour.
        if day(end) > day(wave.start_by) and not self._has_answers(wave):
            wave.start_by = end
        if wave.next_at and (next_at is None or day(next_at) > day(wave.next_at)):
            wave.next_at = next_at
        if (wave.start_by, wave.next_at) != deadlines:
            self._set_deadline_of_attempt(wave)

    def _set_deadline_of_attempt(self, wave: Wave) -> None:
        attempt = self._person.open_attempt(wave.attempt)
        if attempt and wave.adopted_at_step is None:
            attempt.finish_by = self._deadline(wave, wave) if attempt.started_at else wave.start_by

    def _end_of(self, wave: Wave, window: Window) -> tuple[datetime, datetime | None]:
        """Give the last moment to start a visit, and when the instrument next opens."""
        next_at = next_opening(self._turn, self._person, window, self._staying)
        ends = [window.start_by(self._person.timezone), next_at]
        if window.visit.series not in self._moved_series:  # A late wave can also end it.
            ends += [
                each.opened_at
                for each in self._person.waves
                if each.instrument == wave.instrument and each.opened_at > wave.opened_at
                if (each.planned_on or date.max) <= window.planned_on
            ]
        return min(filter(None, ends)), next_at

    def _renumber(self) -> None:
        """Drop the empty attempts of waves that have gone, and close the gaps in their numbers."""
        person = self._person
        wave_of = {each.attempt: each for each in person.open_waves()}
        for attempt in person.open_attempts():
            if attempt.wave and attempt.number not in wave_of:
                person.attempts.remove(attempt)
        for instrument in self._instruments & person.tracks.keys():
            waves = [each for each in person.waves if each.instrument == instrument]
            # Answers are exported under their wave's number, so those numbers never change.
            fixed = [each for each in waves if self._has_answers(each) or not each.visit]
            taken = {each.number for each in fixed}
            last = last_fixed = max(taken, default=0)
            for wave in sorted({*waves} - {*fixed}, key=attrgetter("opened_at", "number", "visit")):
                if wave.number > last_fixed or wave.number in taken:
                    wave.number = last = last + 1
                taken.add(wave.number)
                if shown := person.open_attempt(wave.attempt):
                    shown.wave = wave.number
            person.tracks[instrument].waves = last

    def _save_copies(self, basis: str) -> None:
        for key, values in self._before.items():
            if values["outcome"] == "open" or not values["attempt"]:
                copy = WaveSetAside(**values, basis=basis)
                copy.closed_at = copy.closed_at or self._turn.now
                copy.attempt = copy.adopted_at_step = None
                self._person.waves_set_aside[*key, basis] = copy

    def _basis(self, values: Mapping[str, FieldValue]) -> str:
        """Return, as JSON, the values of the fields that any visit depends on."""
        names = sorted(name for name in values if series_depending_on(self._turn.study, [name]))
        return json.dumps({name: values[name] for name in names})

    def _has_answers(self, wave: Wave) -> bool:
        attempt = self._person.open_attempt(wave.attempt)
        return bool(attempt.started_at if attempt else wave.attempt)
