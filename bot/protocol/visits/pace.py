"""Whether someone who answers at a steady pace finishes in time, by the bot's own rules."""

from bisect import bisect_left
from dataclasses import replace
from typing import NamedTuple

from bot.protocol.addresses import Address
from bot.protocol.answers.screening import start_schedule
from bot.protocol.history import VisitKey
from bot.protocol.records import Account, NotOpened, Participant, Role, Seat, Wave
from bot.protocol.tasks import attempt_for, tasks_of
from bot.protocol.timeline import catch_up
from bot.protocol.turn import Turn
from bot.protocol.visits.carrying import LONGEST_SILENCE
from bot.protocol.visits.example import (
    Occasion,
    count_as_answered,
    example_joining,
    example_person,
    usual_fields,
)
from bot.protocol.visits.opening import record_visit
from bot.protocol.visits.outcomes import may_apply
from bot.protocol.visits.schedule import Window
from bot.protocol.visits.waves import close, note_answer
from bot.study.calendar import NOON, Span, later
from bot.study.model import Study


class Pace(NamedTuple):
    questions: int
    days: int  # From one sitting to the next.

    def __str__(self) -> str:
        return f"{self.questions} " + ("a day" if self.days == 1 else f"every {self.days} days")


def slowest_pace(study: Study, occasion: Occasion) -> Pace | None:
    """Find the slowest pace that finishes all of a day's forms. None means one sitting."""
    burst = study.file.pacing.bursts.very_low
    paces = [Pace(burst, days) for days in range(LONGEST_SILENCE.count - 1, 0, -1)]
    paces += [Pace(burst * times, 1) for times in (2, 4, 8, 16)]
    at = bisect_left(paces, True, key=lambda pace: not unfinished(study, occasion, pace))
    return paces[at] if at < len(paces) else None


def unfinished(study: Study, occasion: Occasion, pace: Pace) -> list[str]:
    """List the day's forms that close too soon, for someone who starts as they open.

    That person has finished all earlier visits. Later ones join the line as they come due.
    """
    return _Trial(study, occasion).run(pace)


class _Trial:
    def __init__(self, study: Study, occasion: Occasion) -> None:
        self._turn, person = example_person(study, example_joining(study), usual_fields(study))
        account = Account(0, Address(""), "en", person.timezone, NOON)
        role = person.roles["self"] = Role(0, "self", 0, self._turn.now, study.file.consent.version)
        self._turn.state.accounts[0], self._turn.state.participants[0] = account, person
        self._seat, self._turn.now = Seat(account, role, person), occasion.opens_at
        self._start = occasion.opens_at
        self._left = {
            key: study.instruments[key[0]].most_questions
            for key in occasion.waves
            if study.instruments[key[0]].respondent == "self"
        }
        self._wanted = list(self._left)
        if study.file.screening and not occasion.has_screening:
            start_schedule(replace(self._turn, now=person.joined_at), person)

    def run(self, pace: Pace) -> list[str]:
        turn, person = self._turn, self._seat.participant
        catch_up(turn, person, record=self._record)
        while any(self._is_open(key) for key in self._wanted):
            self._sit(pace.questions)
            turn.now = later(turn.now, Span(pace.days, "day"), person.timezone)
            catch_up(turn, person, record=self._record)
        closed = (key for key in self._wanted if isinstance(person.visits.get(key), Wave))
        return list(dict.fromkeys(key[0] for key in closed if self._left[key]))

    def _is_open(self, key: VisitKey) -> bool:
        record = self._seat.participant.visits.get(key)
        return record is not None and record.outcome == "open"

    def _sit(self, questions: int) -> None:
        turn, seat, person = self._turn, self._seat, self._seat.participant
        while questions and (tasks := tasks_of(turn, seat)):
            attempt = attempt_for(person, tasks[0])
            task, key = (
                replace(tasks[0], attempt=attempt),
                (attempt.instrument, attempt.visit or ""),
            )
            note_answer(turn, seat, task, attempt)
            left = self._left.get(key, task.instrument.most_questions)
            self._left[key], questions = max(0, left - questions), max(0, questions - left)
            if not self._left[key]:
                close(turn, person, task)
                if not person.started_at:  # That was the screening, which they pass.
                    start_schedule(turn, person)
                catch_up(turn, person, record=self._record)

    def _record(
        self, turn: Turn, person: Participant, window: Window, outcome: NotOpened | None
    ) -> None:
        key = window.visit.key
        if window.opens_at < self._start and key not in self._wanted:
            count_as_answered(person, window.visit, window.counts_from)
            return
        may_open = outcome == "not_applicable" and may_apply(turn, person, window)
        record_visit(turn, person, window, None if may_open else outcome)
