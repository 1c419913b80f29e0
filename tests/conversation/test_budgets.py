"""Every word, tap and notification costs the person energy, so each has a budget."""

import re

import pytest

from bot.instruments.library import Library
from tests.support.slow import bedbound, join, template, until_next_visit, whole_visit
from tests.support.web_world import WebWorld
from tests.support.world import World, schedule_of, study_text

SHIPPED = [name for name in Library().ids() if not Library().get(name).is_for_staff]


@pytest.fixture(params=[World, WebWorld], ids=["telegram", "web"])
def world_type(request):
    return request.param


@pytest.fixture(params=["full", "compact"])
def cards(request):
    return f'[pacing]\ncards = "{request.param}"'


@pytest.fixture
def world(make_world, cards):
    return make_world(study_text(settings=cards))


def test_three_taps_from_the_link_to_the_first_question(world):
    phone = world.phone().join()
    assert "1 of 27" in phone.card.text
    assert phone.taps == 3


def test_one_tap_per_item_and_few_silent_messages(world):
    phone = world.phone().join()
    phone.answer("4", 27)
    assert world.outcomes() == ["complete"]
    assert phone.taps == 3 + 27
    assert len(phone.messages) == 2
    world.wait(days=45)
    assert len(phone.reminders) == 3
    assert not any(message.sound for message in phone.messages)


def test_one_tap_from_the_monthly_reminder_to_the_first_question(world):
    phone = world.phone().join()
    phone.answer("4", 27)
    world.wait(days=28)
    phone.tap("Low", on=phone.reminders[0])
    assert "1 of 27" in phone.card.text


def test_no_tap_is_needed_to_stop(world):
    phone = world.phone().join()
    phone.answer("4", 5)
    card = phone.card
    world.wait(hours=20)
    assert phone.messages == [card]
    world.wait(days=5)
    phone.tap("2", on=card)
    assert world.answers()["b6"] == 2
    assert "How is your energy now?" in phone.card.text


@pytest.mark.parametrize("sentence", ["hello there", "sorry, tired today", "I have crashed"])
def test_one_tap_from_a_typed_sentence_to_the_help_text(world, sentence):
    phone = world.phone().join()
    phone.send(sentence)
    phone.tap("I need help")
    assert "findahelpline.com" in phone.last.text


@pytest.mark.parametrize("labels", [(), ("Not today",), ("Very low", "Begin", "3", "3", "3")])
def test_one_tap_from_an_energy_or_rest_card_to_silence(world, labels):
    phone = world.phone().join(energy=None)
    phone.tap(*labels, "Quiet until I'm back")
    world.wait(days=70)
    assert len(phone.messages) == 1


@pytest.mark.parametrize("number", [1, 3, 27])
def test_three_taps_to_correct_the_answer_just_given(world, number):
    phone = world.phone().join("Very low" if number == 3 else "Good")
    phone.answer("4", number)
    taps = phone.taps
    phone.tap("Change an answer" if number == 27 else "Back", on=phone.last)
    phone.tap(*["Last question"] * (number == 27), "1")
    assert list(world.answers().values()) == [4] * (number - 1) + [1]
    assert phone.taps - taps <= 3


def later_month(make_world, name):
    world = make_world(template(name))
    phone = join(world)
    whole_visit(phone, bedbound, energy="Good")
    until_next_visit(world)
    return phone


@pytest.mark.parametrize("name", ["simple", "personal"])
def test_a_later_month_with_shorter_cards_shows_at_most_1000_words(make_world, name):
    phone = later_month(make_world, name)
    phone.words_shown = len(phone.last.text.split())
    # Every answer differs from last time's, so that the summary is at its longest.
    whole_visit(phone, lambda item: 3, short=True)
    assert "Changed most" in phone.last.text
    assert 270 < phone.words_shown <= 1000


def test_someone_who_cannot_do_21_items_needs_at_most_five_sittings(make_world):
    assert whole_visit(later_month(make_world, "personal"), bedbound, short=True) <= 5


def own_words(card, instrument):
    own = card.text
    for wording in [*_wording(instrument), "Partner"]:
        own = own.replace(wording, " ")
    return re.findall(r"\w+", re.sub(r"(?m)^\d+  ", "", own))  # Less the options' numbers.


@pytest.mark.parametrize(("text", "words"), [("what?", 19), ("4", 12)])
def test_a_notice_stands_next_to_the_buttons_within_the_words(world, text, words):
    phone = world.phone().join(link=world.invite("P1", "carer"))
    phone.send(text)
    assert phone.card.card.lines[-1].text.startswith(("Not saved", "Previous answer"))
    assert len(own_words(phone.card, world.study.instruments["funcap27"])) <= words


def _wording(instrument):
    texts = [instrument.name, instrument.recall]
    for item in instrument.items:
        texts += [item.text, item.stem, item.section, item.hint]
        texts += [option.label for option in item.options]
    return sorted({each for text in texts for each in text.values()}, key=len, reverse=True)


def assert_buttons_fit(message):
    for row in message.card.rows:
        assert all(len(button.label) <= (32 if len(row) == 1 else 12) for button in row), row


@pytest.mark.parametrize("language", ["en", "nb"])
@pytest.mark.parametrize("name", SHIPPED)
def test_words_and_buttons_on_every_card_of_every_instrument(make_world, cards, name, language):
    world = make_world(study_text(schedule_of(name), cards))
    instrument, phone = world.study.instruments[name], world.phone(language=language)
    phone.send("/start " + world.invite("P1", "carer").rpartition("=")[2])
    questions = 0
    while world.outcomes(name) != ["complete"]:
        assert phone.taps < 200
        card = phone.card
        assert_buttons_fit(card)
        by_verb = {each.data.split("|")[1]: each for each in card.buttons}
        skip = None if "a" in by_verb or "v" in by_verb else by_verb.get("n")
        if card.buttons[-1].label in ("Help", "Hjelp"):
            questions += 1
            # A question with no options needs a line that says what to type.
            assert len(own_words(card, instrument)) <= (14 if skip else 12), card.text
        tapped = skip or by_verb.get("z") or card.buttons[0]  # "z" finishes with skips.
        phone.tap_data(tapped.data, card.id)
    fewest = instrument.irt.min_items if instrument.adaptive else len(instrument.questions) - 1
    assert questions >= fewest
    assert_buttons_fit(phone.last)


@pytest.mark.parametrize("language", ["en", "nb"])
def test_buttons_fit_on_every_menu(world, language):
    patient, carer = world.phone(1).join(), world.phone(2)
    patient.send("/carer")
    carer.join(energy=None, link=re.search(r"https\S+", patient.last.text)[0])
    seen = 0
    for phone in (patient, carer):
        phone.send("/settings")
        phone.tap("Language", "English" if language == "en" else "Norsk")
        for command in ("/settings", "/carer", "/leave", "/rest", "/crash"):
            phone.send(command)
            for index in range(len(phone.card.buttons)):
                phone.send(command)
                card = phone.card
                assert_buttons_fit(card)
                cut = [label for label in card.labels if label.endswith("…")]
                assert set(cut) <= {"Remind me…", "Minn meg på det …"}
                if "|l|stop" not in card.buttons[index].data:
                    phone.tap_data(card.buttons[index].data, card.id)
                    assert_buttons_fit(phone.card)
                    seen += 1
    assert seen > 30
