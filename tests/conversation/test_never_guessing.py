"""Typed answers and settings that could be misread. All wording is invented."""

import json

import pytest

from bot.channels.telegram.rendering import message_parts
from bot.conversation.cards import Button, Card, Line
from tests.support.world import schedule_of, study_text

WEIGHT = 'type = "decimal"\nmaximum = 300\ntext = "Your weight in kilograms?"'
DOSE = 'type = "integer"\ntext = "Your dose?"\nunit = { en = "tablets", nb = "tabletter" }'
TEXT = 'type = "text"\ntext = "Anything else?"'
SPANS = 'text = "How long?"\noptions = [{code = 1, label = "0-1 h"}, {code = 2, label = "2-4 h"}]'
SEVERAL = f'type = "multi"\n{SPANS}'
HEAD = "It was a long week. " * 150 + "The end."


@pytest.fixture
def asked(make_world):
    def join(*items):
        form = "".join(f'[[items]]\nid = "q{n}"\n{item}\n' for n, item in enumerate(items, 1))
        world = make_world(
            study_text(schedule_of("form")), instruments={"form": f"version = 1\n{form}"}
        )
        return world, world.phone().join()

    return join


@pytest.mark.parametrize(
    ("item", "typed", "hint"),
    [
        (WEIGHT, "150 lb", "Type one number, in kilograms."),
        (WEIGHT, "7O", "Type one number, in kilograms."),
        (WEIGHT, "700", "Type a number up to 300."),
        (DOSE, "20 mg", "Type one number, in tablets."),
        (TEXT, "\u200b", "That message is empty."),
    ],
)
def test_a_refusal_gives_its_reason_and_offers_help(asked, item, typed, hint):
    world, phone = asked(item)
    phone.send(typed)
    assert world.answers() == {}
    assert phone.card.text.endswith(f"Not saved. Nobody reads this chat. {hint}")
    assert phone.card.labels[0] == "I need help"


def test_a_declared_unit_is_shown_with_the_question_and_the_answer(asked):
    world, phone = asked(DOSE, TEXT)
    assert "Unit: tablets" in phone.card.text
    phone.send("2 tabletter")
    assert world.answers() == {"q1": 2}
    assert phone.card.text.endswith("Previous answer: 2 tablets")


def test_a_number_inside_a_label_is_confirmed(asked):
    world, phone = asked(SPANS)
    phone.send("3")
    assert phone.card.labels == ["I need help", "2-4 h", "Not that"]
    phone.tap("2-4")
    assert world.answers() == {"q1": 2}


@pytest.mark.parametrize("then", [(), (TEXT,), (WEIGHT,), (SEVERAL,)])
@pytest.mark.parametrize(
    ("pieces", "gap"),
    [
        (["x" * 4096, "3"], ""),
        ([HEAD, HEAD, "y" * 1500], " "),
    ],
    ids=["in a word", "at breaks"],
)
def test_a_long_answer_in_pieces_is_one_answer(asked, pieces, gap, then):
    world, phone = asked(TEXT, *then)
    for piece in pieces:
        phone.send(piece, after=1)
        world.restart()
    assert world.answers() == {"q1": gap.join(pieces)}
    assert world.rows("SELECT status, was_changed FROM attempts") == [
        ("open" if then else "complete", 0)
    ]
    assert len(world.rows("SELECT DISTINCT shown_at FROM answers")) == 1
    assert phone.card.text.endswith("Your whole answer is saved.")
    assert "Done" not in phone.card.labels


@pytest.mark.parametrize(
    ("first", "second", "after"),
    [(HEAD, "No", 0), ("No", "x" * 4096, 0), ("x" * 4096, "No", 5)],
    ids=["both fit", "after a short one", "late"],
)
def test_the_next_answer_is_no_piece(asked, first, second, after):
    world, phone = asked(TEXT, TEXT)
    phone.send(first)
    phone.send(second, after=after)
    assert world.answers() == {"q1": first, "q2": second}


@pytest.mark.parametrize("is_closed", [False, True])
def test_a_corrected_answer_can_come_in_pieces(asked, is_closed):
    world, phone = asked(TEXT, TEXT, TEXT)
    phone.send("One")
    phone.send("Two")
    if is_closed:
        phone.tap("Skip", "Finish")
        ((who,),) = world.rows("SELECT id FROM participants")
        phone.tap_data(f"1|ci|{who}|1|0", phone.card.id)
    else:
        phone.tap("Back", "Back")
    phone.send(HEAD)
    phone.send(HEAD, after=0)
    assert world.answers().items() >= {"q1": f"{HEAD} {HEAD}", "q2": "Two"}.items()
    assert world.answers().get("q3") is None


def test_a_cut_just_after_a_space_keeps_the_words_apart(asked):
    world, phone = asked(TEXT)
    phone.send("x" * 4095 + " ")
    phone.send("end", after=0)
    assert world.answers() == {"q1": "x" * 4095 + " end"}


def test_distress_across_a_cut_is_met_and_no_question_follows(asked):
    world, phone = asked(TEXT, WEIGHT)
    pieces = [f"{HEAD} I want to", f"die. {HEAD}", HEAD]
    phone.send(pieces[0])
    phone.send(pieces[1], after=0)
    assert "findahelpline.com" in phone.last.text
    phone.send(pieces[2], after=0)
    assert phone.last.labels == ["I need help", "Continue"]
    assert world.answers() == {"q1": " ".join(pieces)}


def test_what_is_too_long_for_an_export_is_cut_off_aloud(asked):
    world, phone = asked(TEXT, TEXT)
    for piece in ["x" * 4096] * 9 + ["x"]:
        phone.send(piece, after=0)
    assert world.answers() == {"q1": "x" * 4096 * 7}
    assert phone.card.text.endswith("The last part of that message was not saved.")


def in_settings(world, page):
    phone = world.phone().join(energy=None)
    phone.send("/settings")
    phone.tap(page)
    return phone


def test_a_time_that_can_mean_two_is_asked_about(world):
    phone = in_settings(world, "Reminder time")
    phone.send("half past 3")
    assert phone.card.labels == ["I need help", "03:30", "15:30", "Neither"]
    phone.tap("15:30")
    assert "Reminder time: 15:30" in phone.card.labels


@pytest.mark.parametrize(
    ("place", "meanwhile"), [("Sydney, Australia", "15:00"), ("New York, NY", "09:00")]
)
def test_a_far_zone_asks_for_an_hour(world, place, meanwhile):
    phone = in_settings(world, "Time zone")
    phone.send(place)
    phone.tap("Yes")
    assert phone.card.text.startswith("When shall reminders come?")
    assert phone.card.text.endswith(f"reminders come at {meanwhile}.")
    phone.send("evening 8")
    assert "Reminder time: 20:00" in phone.card.labels


def test_no_typed_place_changes_the_zone_unasked(world):
    phone = in_settings(world, "Time zone")
    for typed in ("not Spain", "Tokyo maybe", "Lima, I think", "AEDT", "UTC+3"):
        phone.send(typed)
        assert world.rows("SELECT timezone FROM accounts") == [("Europe/Oslo",)]
    phone.tap("Yes")
    assert "Time zone: UTC+3" in phone.card.labels


def test_cards_are_sent_in_a_form_that_telegram_keeps():
    text = "ga\u030a\u2028ut"
    (part,) = message_parts(Card((Line(text),), ((Button(text, "1|c"),),)))
    assert part["text"] == "gå\nut"
    assert json.loads(part["reply_markup"])["inline_keyboard"][0][0]["text"] == "gå ut"


@pytest.mark.parametrize(
    ("lines", "marked"),
    [
        (["FUNCAP27", "", "كيف طاقتك الآن؟\nPDF"], [True, False, True, True]),
        (["About: أحمد", "How is your energy now?"], [False, False]),
        (["Are you able to go up and down stairs?", "PROMIS · שאלה 1 מתוך 4"], [False, True]),
    ],
)
def test_a_card_in_arabic_or_hebrew_script_runs_from_right_to_left(lines, marked):
    (part,) = message_parts(Card(tuple(map(Line, lines))))
    assert [each.startswith("\u200f") for each in part["text"].split("\n")] == marked
