"""A trembling finger taps twice, and the second tap lands on whatever has just appeared."""

import random
import re
from datetime import timedelta

import pytest

from bot.channels.telegram.updates import TappedMessage, Update
from bot.conversation.buttons import Verb, read_action
from bot.storage.database.connection import DatabaseError
from tests.support.invented import EVERY_TYPE, short_form
from tests.support.slow import bedbound, join, template, until_next_visit, whole_visit
from tests.support.world import schedule_of, study_text

FORMS = {"mixed": EVERY_TYPE, "rating": short_form("rating", extra='respondent = "proxy"')}
SCHEDULE = schedule_of("funcap27", "mixed", "rating")


def everything(world):
    tables = world.rows("SELECT name FROM sqlite_schema WHERE type = 'table'")
    kept = {name for (name,) in tables} - {"seen_updates", "sqlite_sequence"}
    return {name: world.rows(f"SELECT * FROM {name}") for name in kept}


class Trembling:
    """After each thing that it does, it also hits every button on screen, far too soon."""

    def __init__(self, phone, chance, tried):
        self.phone, self.chance, self.tried = phone, chance, tried

    def do(self, *steps):
        for step in steps:
            if step.startswith(("/", "> ")):
                self.phone.send(step.removeprefix("> "))
                self.tap_by_accident()
                continue
            newest_first = reversed(self.phone.messages)
            card = next(each for each in newest_first if any(step in one for one in each.labels))
            data = card.data(step)
            self.phone.tap_data(data, card.id)
            assert "ignored" not in self.phone.toast
            self.tap_by_accident((data, card.id))

    def tap_by_accident(self, *first):
        phone, world = self.phone, self.phone.world
        world.sweep()  # Or else a tap would do what has fallen due.
        appeared, before = world.now, everything(world)
        on_screen = [(one.data, each.id) for each in phone.messages[-3:] for one in each.buttons]
        for data, message_id in [*first, *on_screen]:
            if read_action(data).verb is Verb.NEED_HELP:
                continue
            world.now = appeared
            phone.tap_data(data, message_id, after=self.chance.uniform(0.05, 0.4))
            self.tried.add(read_action(data).verb)
        assert everything(world) == before


def test_no_second_tap_on_any_card_stores_agrees_or_deletes(make_world):
    world, chance, tried = (
        make_world(study_text(SCHEDULE), instruments=FORMS),
        random.Random(1),
        set(),
    )
    patient, carer = (Trembling(world.phone(number), chance, tried) for number in (1, 2))
    patient.do("/start", "Read more", "Norsk", "English", "No thanks", "/privacy", "Continue")
    patient.do("I agree", "Not today", "Remind me", "Tomorrow", "Continue", "Very low", "Begin")
    patient.do("4", "Back", "Keep", "Help", "Continue", "Skip", "2", "> hello", "> I have crashed")
    patient.do("1 week", "I am back", "Good", *["3"] * 24, "See it again", "5")
    patient.do("Yes", "Cat", "Done", "3", "> 1,200", "Neither", "Skip", "Skip", "Continue")
    patient.do("> Back", "Save")
    patient.do("Finish", "Invite a carer")
    link = re.search(r"start=(\S+)", patient.phone.last.text)[1]
    carer.do(f"/start {link}", "I agree", "Friend", "Good", "Often", "Often", "Never")
    patient.do("What my carer may do", "Let them enter", "Let them see", "Done", "/results")
    patient.do("FUNCAP27", "Change an answer", "Being upright", "Back", "Last question", "6")
    patient.do("/settings", "Reminder sound", "Reminder time", "10:00")
    patient.do("Time zone", "> Oslo", "Yes")
    world.restart(study_text('[consent]\nversion = "2"\n' + SCHEDULE))
    world.wait(days=29)
    patient.do("/start", "No thanks", "/start", "I agree")
    carer.do("/start", "I agree", "/carer", "Help with FUNCAP27", "Low", "Theirs", "Begin", "1")
    carer.do("/carer", "Stop being", "Yes, end it")
    patient.do("/leave", "Stop, keep", "/leave", "Delete everything", "Yes, delete")
    assert world.rows("SELECT * FROM participants") == []
    world = make_world(template("personal"))
    patient = Trembling(join(world), chance, tried)
    whole_visit(patient.phone, bedbound, energy="Good")
    until_next_visit(world)
    patient.do("Shorter cards", "Low", "Key", "2", "Still so", "2", "Ask me each")
    patient.do("> I take something new", "Note a treatment", "> Inventol", "Started", "Remove")
    after_a_failure = {Verb.DISCARD_DRAFT, Verb.MY_DATA}
    assert tried == set(Verb) - {Verb.NEED_HELP, Verb.EMAIL, *after_a_failure}


@pytest.mark.parametrize("first", ["Good", "Continue"])
def test_a_double_tap_answers_no_question_unread(world, first):
    phone = world.phone().join("Very low")
    phone.answer("3", 3)
    if first == "Good":
        world.wait(days=1, hours=1)
    phone.tap(first)
    phone.tap("5", after=0.3)
    assert len(world.answers()) == 3
    assert "4 of 27" in phone.card.text


def test_the_guard_runs_from_when_a_slow_card_arrives(world):
    phone = world.phone().join()
    tap = Update(
        10_000, 1, TappedMessage(phone.address, phone.card.data("4"), message_id=phone.card.id)
    )
    world.now += timedelta(seconds=5)
    parcels = world.channel.process(world.db, world.turns, updates=[(tap, world.now)]).parcels
    world.now += timedelta(seconds=3)
    world.deliver(parcels)
    phone.tap("4", after=0.2)
    assert world.answers() == {"a1": 4}


def test_a_tap_that_is_tried_again_after_a_full_disk_is_not_too_soon(world):
    phone, other = world.phone(1).join(), world.phone(2).join()
    world.now += timedelta(seconds=5)
    batch = [
        (
            Update(
                10_000 + each.chat_id,
                1,
                TappedMessage(each.address, each.card.data("4"), message_id=1),
            ),
            world.now,
        )
        for each in (phone, other)
    ]
    # Malformed JSON is an OperationalError, as a full disk is.
    world.db.execute(
        """CREATE TEMP TRIGGER full BEFORE INSERT ON answers
        WHEN EXISTS (SELECT 1 FROM answers) BEGIN SELECT json('{'); END"""
    )
    with pytest.raises(DatabaseError):
        world.channel.process(world.db, world.turns, updates=batch)
    world.db.execute("DROP TRIGGER full")
    world.channel.process(world.db, world.turns, updates=batch)
    assert world.rows("SELECT value FROM answers") == [("4",), ("4",)]


def test_help_is_never_held_back(world):
    phone = world.phone().join()
    phone.send("hello")
    phone.tap("I need help", after=0.1)
    assert "findahelpline.com" in phone.last.text


def test_a_clock_that_is_set_back_holds_no_tap_back(world):
    phone = world.phone().join()
    phone.tap("4", after=-600)
    assert world.answers() == {"a1": 4}
