"""Typed answers that may have been sent before their question was on screen. All are invented."""

from datetime import timedelta

import pytest

from bot.conversation.events import Wrote
from tests.support.world import schedule_of, study_text

WEIGHT = 'type = "integer"\ntext = "Your weight?"'
PULSE = 'type = "integer"\ntext = "Your pulse?"'
TEXT = 'type = "text"\ntext = "Anything else?"'
OPTIONS = 'text = "Which?"\noptions = [{code = 1, label = "Red"}, {code = 2, label = "Blue"}]'
ASKS = "Is this your answer to this question?"


@pytest.fixture
def asked(make_world):
    def join(*items):
        form = "".join(f'[[items]]\nid = "q{n}"\n{item}\n' for n, item in enumerate(items, 1))
        study = study_text(schedule_of("form"))
        world = make_world(study, instruments={"form": f"version = 1\n{form}"})
        return world, world.phone().join()

    return join


def during_an_outage(phone, *texts, after=4):
    world = phone.world
    world.can_deliver = False
    for text in texts:
        phone.send(text, after=after)
    world.can_deliver = True
    world.restart()


@pytest.mark.parametrize("after", [0, 1, 40])
@pytest.mark.parametrize("between", [(), ("hello?",), ("70", "70")])
def test_a_repeated_answer_does_not_land_on_the_next_item(asked, after, between):
    world, phone = asked(WEIGHT, PULSE)
    during_an_outage(phone, "70", *between, "70", after=after)
    assert world.answers() == {"q1": 70}
    assert phone.card.text.endswith(f"Your pulse?\n\n{ASKS}\n70")
    phone.tap("Not that")
    phone.send("60")
    assert world.answers() == {"q1": 70, "q2": 60}


@pytest.mark.parametrize(
    ("item", "typed", "stored"),
    [
        (PULSE, ["60"], 60),
        (OPTIONS, ["blue"], 2),
        (f'type = "multi"\n{OPTIONS}', ["red and blue"], [1, 2]),
        ('type = "date"\ntext = "When?"', ["3 May 2020"], "2020-05-03"),
        (TEXT, ["A quiet week"], "A quiet week"),
        (TEXT, ["x" * 3000], "x" * 3000),
        (TEXT, ["x" * 4096, "y" * 4096, "z"], "x" * 4096 + "y" * 4096 + "z"),
    ],
    ids=["number", "choice", "several", "date", "text", "long text", "text in pieces"],
)
def test_one_tap_confirms_an_answer_to_a_card_not_known_to_have_arrived(asked, item, typed, stored):
    world, phone = asked(WEIGHT, item)
    during_an_outage(phone, "70", *typed)
    assert world.answers() == {"q1": 70}
    assert phone.card.labels == ["I need help", "Save that as my answer", "Not that"]
    phone.tap("Save that")
    assert world.answers() == {"q1": 70, "q2": stored}


def test_a_refused_reading_leaves_no_box_ticked(asked):
    _world, phone = asked(OPTIONS, f'type = "multi"\n{OPTIONS}')
    during_an_outage(phone, "red", "red")
    phone.tap("Not that")
    assert phone.card.labels[:3] == ["Red", "Blue", "None of these"]


def test_a_repeated_skip_skips_one_item(asked):
    world, phone = asked(WEIGHT, PULSE)
    during_an_outage(phone, "skip", "skip")
    assert world.answers() == {"q1": None}


def test_an_answer_counts_if_only_a_second_copy_of_its_card_is_held_up(asked):
    world, phone = asked(WEIGHT, PULSE)
    during_an_outage(phone, "hello?", "70")
    assert world.answers() == {"q1": 70}


def test_text_that_stands_above_the_card_is_no_answer_to_it(asked):
    world, phone = asked(WEIGHT, PULSE)
    phone.send("70")
    world.receive(Wrote(phone.address, "71", world.now), message_id=phone.card.id - 1)
    assert world.answers() == {"q1": 70}


def test_text_that_was_sent_before_a_tap_was_handled_is_no_answer_to_the_next_item(asked):
    world, phone = asked(OPTIONS, OPTIONS)
    phone.tap("Red", after=60)
    world.receive(Wrote(phone.address, "red", world.now - timedelta(seconds=30)))
    assert world.answers() == {"q1": 1}


@pytest.mark.parametrize(
    ("waited", "text", "after", "is_stored"),
    [(60, "70", 1, False), (60, "60", 1, True), (60, "70", 8, True), (0, "70", 1, True)],
)
def test_the_same_text_just_after_a_late_card_is_asked_about(asked, waited, text, after, is_stored):
    world, phone = asked(WEIGHT, PULSE)
    sent_at, world.now = world.now, world.now + timedelta(seconds=waited)
    world.receive(Wrote(phone.address, "70", sent_at))
    world.restart()
    phone.send(text, after=after)
    assert ("q2" in world.answers(), ASKS in phone.card.text) == (is_stored, not is_stored)


def test_the_same_text_after_a_tap_is_no_repeat(asked):
    world, phone = asked(WEIGHT, OPTIONS, PULSE)
    phone.send("70")
    phone.tap("Red", after=20)
    phone.send("70", after=1)
    assert world.answers() == {"q1": 70, "q2": 1, "q3": 70}
