"""One invented attempt, answered in bursts over one or more days."""

import json
from dataclasses import dataclass
from datetime import datetime
from random import Random

from bot.instruments.model import Item, Value
from bot.protocol.records import SITTING_GAP, Attempt, Respondent
from bot.storage.database.times import from_ms, to_ms
from bot.storage.invented.values import Answerer
from bot.storage.turns.records import Row
from bot.study.calendar import local
from bot.study.model import Bursts

_HOUR_MS = 3_600_000
_ENERGIES = ("very_low", "low", "okay", "good")
_SKIP_CHANCE = 0.006
_CORRECTION_CHANCE = 0.015


@dataclass(frozen=True)
class Manner:
    """How one person goes about one attempt."""

    level: float
    pace_ms: float
    respondent: Respondent
    language: str
    timezone: str
    thorough: bool  # Skips nothing, and goes on in one sitting when time is short.
    gives_up: float  # The chance of not coming back after a burst.


class Sittings:
    def __init__(
        self, attempt: Attempt, answerer: Answerer, manner: Manner, bursts: Bursts, random: Random
    ) -> None:
        self.rows: list[Row] = []
        self._attempt, self._answerer = attempt, answerer
        self._manner, self._random = manner, random
        self._sizes = (bursts.very_low, bursts.low, bursts.okay, len(answerer.instrument.items))
        self._at = self._last_answer = 0
        self._energy = ""
        self._revisions: dict[str, int] = {}

    def answer(self, start: datetime, stop: datetime) -> Item | None:
        """Answer from `start` until just before `stop` at most. Return the item that is next."""
        attempt, manner, random = self._attempt, self._manner, self._random
        self._at, end = to_ms(start), to_ms(stop - SITTING_GAP)
        item = self._answerer.next_item(attempt.answers)
        burst_left = self._sit_down()
        while item and self._at < end:
            self._ask(item)
            item, burst_left = self._answerer.next_item(attempt.answers), burst_left - 1
            if item and burst_left == 0:
                back_at = self._at + int(random.choice((3, 23, 24, 25, 48)) * _HOUR_MS)
                if random.random() < manner.gives_up:
                    break
                if not (manner.thorough and back_at > end - 2 * _HOUR_MS):
                    self._at = back_at
                    burst_left = self._sit_down() if back_at < end else 0
        if item is None:
            self._review()
        if self.rows:
            self._note_times()
        return item

    def _sit_down(self) -> int:
        energy = min(3, max(0, round(2.1 + 3 * self._manner.level + self._random.gauss(0, 0.7))))
        self._energy = _ENERGIES[energy]
        self._attempt.sittings += 1
        self._attempt.sitting_at = from_ms(self._at)
        return self._sizes[energy]

    def _ask(self, item: Item) -> None:
        manner, random, answers = self._manner, self._random, self._attempt.answers
        value = self._answerer.value(item, answers, manner.level, random)
        if not manner.thorough:
            luck = random.random()
            # Some items are skipped far more than others.
            if luck < _SKIP_CHANCE * (6 if len(answers) % 11 == 9 else 0.5):
                value = None
            elif luck > 1 - _CORRECTION_CHANCE:
                slip = self._answerer.value(item, answers, manner.level + 0.2, random)
                if slip != value:
                    self._store(item.id, slip)
        self._store(item.id, value)

    def _review(self) -> None:
        attempt, answerer = self._attempt, self._answerer
        skipped = [name for name, value in attempt.answers.items() if value is None]
        attempt.reviewed = skipped or None
        for name in skipped:
            if not answerer.branches and self._random.random() < 0.4:
                item = answerer.instrument.item(name)
                value = answerer.value(item, attempt.answers, self._manner.level, self._random)
                if value is not None:
                    self._store(name, value)

    def _store(self, item: str, value: Value | None) -> None:
        attempt, manner = self._attempt, self._manner
        took = int(manner.pace_ms * (0.4 + 1.2 * self._random.random()))
        shown_at, self._at = self._at, self._at + took
        revision = self._revisions[item] = self._revisions.get(item, -1) + 1
        attempt.answers[item] = value
        attempt.active_ms += took
        attempt.step += 1
        self._last_answer = self._at
        stored = str(value) if type(value) is int else json.dumps(value, ensure_ascii=False)
        self.rows.append(
            (
                attempt.participant_id,
                attempt.number,
                item,
                revision,
                None if value is None else stored,
                manner.respondent,
                manner.language,
                attempt.sittings,
                self._energy,
                shown_at,
                self._at,
            )
        )

    def _note_times(self) -> None:
        attempt, zone = self._attempt, self._manner.timezone
        attempt.started_at = first = from_ms(self.rows[0][-1])
        attempt.last_answer_at = last = from_ms(self._last_answer)
        attempt.days_spanned = (local(last, zone).date() - local(first, zone).date()).days + 1
        attempt.respondents = [self._manner.respondent]
