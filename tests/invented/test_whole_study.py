"""Invented people live through a study with downtime, and every turn is checked."""

import json
import random
from collections import Counter, defaultdict
from contextlib import closing
from datetime import timedelta

from bot.channels.telegram.messages import RemoveButtons, RemoveMessage, address_of
from bot.conversation.effects import SendReminder
from bot.conversation.events import ReachChanged
from bot.invented.household import Household, invented_chat_id
from bot.invented.simulation import Simulation
from bot.invented.ways_of_life import WAYS_OF_LIFE
from bot.storage.database.opening import open_in_memory
from bot.storage.database.times import to_ms
from bot.storage.turns.definitions import adopt
from bot.study.calendar import minute_of_day
from bot.study.loader import load_study
from tests.support.invented import EVERY_TYPE, short_form
from tests.support.world import COMPACT, START, schedule_of, study_text

PEOPLE, NUDGES = 40, 2
FORMS = {
    "short": short_form(items=5),
    "rating": short_form("rating", items=2, extra='respondent = "proxy"'),
    "mixed": EVERY_TYPE,
}
SCHEDULE = (
    schedule_of("short")
    + 'times = 23\nstart_within = "7 days"\nfinish_within = "2 days"\n'
    + schedule_of("rating")
    + 'every = "3 months"\ntimes = 8\n'
    + schedule_of("mixed")
    + 'every = "6 months"\nstart_after = "10 days"\ntimes = 4'
)


class Invariants:
    def __init__(self, simulation, households):
        self.simulation, self.turns = simulation, 0
        self.households = {
            address_of(invented_chat_id(index, kind)): each
            for index, each in enumerate(households)
            for kind in ("self", "carer")
        }
        self.outcomes, self.reminder_keys = {}, set()
        self.reminded, self.unanswered = {}, defaultdict(Counter)

    def rows(self, query, *values):
        return self.simulation.db.execute(query, values).fetchall()

    def after_a_turn(self, cause, parcels):
        self.turns += 1
        if cause:
            self.unanswered[self.households[cause.address]].clear()
        for envelope in (each.envelope for each in parcels):
            is_reply = cause and cause.address == envelope.address
            if not is_reply or isinstance(cause, ReachChanged):
                self.nobody_resting_is_written_to(envelope)
            if isinstance(envelope.message, SendReminder):
                self.a_reminder_comes_once_and_at_their_hour(envelope)
        chats = {each.envelope.address for each in parcels}
        for household in {self.households[each] for each in chats}:
            self.each_wave_has_one_outcome(household)
            self.what_is_stored_is_what_was_last_chosen(household)

    def what_is_stored_is_what_was_last_chosen(self, household):
        rows = self.rows(
            """SELECT attempt, item, value FROM answers JOIN participants ON id = participant_id
            WHERE code = ? AND attempt > ? ORDER BY revision""",
            household.code,
            since := max(household.subject.chosen, default=0) - 3,
        )
        assert {(attempt, item): value and json.loads(value) for attempt, item, value in rows} == {
            (attempt, item): value
            for attempt, answers in household.subject.chosen.items()
            for item, value in answers.items()
            if attempt > since
        }

    def each_wave_has_one_outcome(self, household):
        waves = self.rows(
            """SELECT waves.instrument, waves.number, outcome, waves.closed_at, attempts.status
            FROM participants JOIN waves ON id = waves.participant_id
            LEFT JOIN attempts ON attempts.participant_id = id AND attempts.number = attempt
            WHERE code = ?""",
            household.code,
        )
        for instrument, number, outcome, closed_at, status in waves:
            assert (outcome == "open") == (closed_at is None)
            if outcome in ("complete", "partial"):
                assert status == outcome
                outcome = "answered"  # A change of an answer can turn the one into the other.
            if outcome != "open":
                key = (household.code, instrument, number)
                assert self.outcomes.setdefault(key, outcome) == outcome

    def nobody_resting_is_written_to(self, envelope):
        if not isinstance(envelope.message, RemoveButtons | RemoveMessage):
            query = "SELECT 1 FROM accounts WHERE address = ? AND resting_until > ?"
            assert self.rows(query, envelope.address, to_ms(self.simulation.now)) == []

    def a_reminder_comes_once_and_at_their_hour(self, envelope):
        reminder, address, now = envelope.message, envelope.address, self.simulation.now
        assert reminder.key not in self.reminder_keys
        self.reminder_keys.add(reminder.key)
        assert now - self.reminded.get(address, START - timedelta(1)) > timedelta(hours=12)
        self.reminded[address] = now
        query = "SELECT reminder_minute, timezone FROM accounts WHERE address = ?"
        ((minute, zone),) = self.rows(query, address)
        assert (minute_of_day(now, zone) - minute) % (24 * 60) <= 4 * 60, "in their night"
        unanswered = self.unanswered[self.households[address]]
        unanswered[address, reminder.waves] += 1
        assert unanswered[address, reminder.waves] <= 1 + NUDGES


def with_downtime(simulation):
    chance = random.Random(2027)
    while True:
        yield timedelta(days=chance.uniform(0, 30))
        simulation.restart(simulation.study, timedelta(hours=chance.choice([0, 1, 5, 30, 100])))


def test_two_years(tmp_path):
    (tmp_path / "instruments").mkdir()
    (tmp_path / "study.toml").write_text(study_text(SCHEDULE, COMPACT))
    for name, text in FORMS.items():
        (tmp_path / "instruments" / f"{name}.toml").write_text(text)
    with closing(open_in_memory()) as db:
        simulation = Simulation(db, adopt(db, load_study(tmp_path), START), START, "seed")
        households = [
            Household(simulation, index, WAYS_OF_LIFE[index % 4], 1) for index in range(PEOPLE)
        ]
        checks = Invariants(simulation, households)
        simulation.watcher = checks.after_a_turn
        for each in households:
            simulation.begin(each.live(timedelta(days=8)))
        simulation.begin(with_downtime(simulation))
        simulation.run_until(START + timedelta(days=760))

        outcomes = {outcome for (outcome,) in checks.rows("SELECT outcome FROM waves")}
        assert outcomes - {"withdrawn"} == {
            "complete", "partial", "missed", "resting", "unreachable", "no_carer",
        }  # fmt: skip
        assert set(checks.rows(
            """SELECT status, count(*) = 23 + 8 + 4 FROM participants
            JOIN waves ON id = participant_id GROUP BY id"""
        )) - {("withdrawn", 1)} == {("finished", 1), ("withdrawn", 0)}  # fmt: skip
        assert checks.rows("SELECT DISTINCT respondent FROM answers ORDER BY 1") == [
            ("assisted",), ("proxy",), ("self",),
        ]  # fmt: skip
        assert checks.rows("SELECT max(revision) > 0, max(value IS NULL) FROM answers") == [(1, 1)]
        assert checks.rows("SELECT max(was_changed) FROM attempts") == [(1,)]
        assert checks.rows("SELECT * FROM outbox") == []
        assert checks.turns > 8000
