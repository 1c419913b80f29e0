"""Shorter cards, last time's answer, confirming what one cannot do, and what changed most."""

import csv
import json

import pytest

from bot.exporters.export import export
from bot.protocol.staff.corrections import Correct
from tests.support.invented import EVERY_TYPE
from tests.support.protocols import entry
from tests.support.slow import bedbound, join, sit, template, until_next_visit, whole_visit
from tests.support.world import study_text

KEY = "I must limit other activities on the same day"
STEM = "What are the consequences"


def second_month(make_world, text, choose=bedbound, **files):
    world = make_world(text, instruments=files)
    phone = join(world)
    whole_visit(phone, choose, energy="Good")
    until_next_visit(world)
    return world, phone


def with_setting(*lines, instrument="funcap27", settings=""):
    return study_text(entry(*lines, instrument=instrument), settings)


def marks(world, attempt=2):
    query = """SELECT item, card, previous_shown, confirmed FROM answers WHERE attempt = ?
        ORDER BY answered_at, item"""
    return world.rows(query, attempt)


def test_shorter_cards_are_offered_after_a_whole_attempt_until_a_sitting_begins(make_world):
    world = make_world(template())
    phone = join(world)
    phone.send("/settings")
    assert not any("Shorter" in label for each in phone.messages for label in each.labels)
    whole_visit(phone, energy="Good")
    until_next_visit(world)
    assert "Shorter cards" in phone.card.labels
    sit(phone)
    world.wait(days=1)
    assert "Shorter cards" not in phone.card.labels
    assert {card for _item, card, *_ in marks(world)} == {"compact"}
    phone.send("/settings")
    phone.tap("Shorter cards: off", "Done", "Very low")
    assert phone.card.text.startswith("4 of 27\n")


@pytest.mark.parametrize("cards", ["compact", "full"])
def test_a_short_card_has_the_question_and_key_shows_the_rest(make_world, cards):
    world, phone = second_month(make_world, template().replace('= "compact"', f'= "{cards}"'))
    phone.tap("Shorter cards")
    assert STEM in phone.card.text, "the stem and the recall period come once an attempt"
    phone.tap("Very low")
    assert phone.card.text == "1 of 27\nUsing the toilet (not bedpan or bedside commode)"
    assert phone.card.labels == [*"0123456", "Back", "Skip", "Rest", "Key"]
    phone.tap("Key")
    assert KEY in phone.card.text
    assert STEM in phone.card.text
    assert phone.card.labels[-1] == "Help"
    phone.tap("4")
    assert phone.toast == f"Saved: {KEY}"
    assert phone.card.text == "2 of 27\nShowering standing up"
    assert marks(world) == [("a1", "short", 0, 0)]
    world.wait(days=1)
    assert STEM not in phone.card.text


def test_a_key_that_differs_from_the_one_before_stays_on_a_short_card(make_world):
    items = "".join(
        f'[[items]]\nid = "q{at}"\ntext = "Question?"\n'
        f'options = [{{ code = 0, label = "{label} that is too long for a button" }}]\n'
        for at, label in enumerate(["An answer", "An answer", "Another"])
    )
    text = with_setting(instrument="own", settings="[pacing]\nshort_cards = true")
    _world, phone = second_month(make_world, text, own=f'version = "1"\nname = "Own"\n{items}')
    phone.tap("Shorter cards", "Good")
    has_key = []
    for _ in range(3):
        has_key.append("too long" in phone.card.text)
        phone.tap("0")
    assert has_key == [False, False, True]


def test_a_form_that_is_new_to_the_person_keeps_its_whole_cards(make_world):
    text = template() + entry(
        'start_after = "1 month"', 'start_within = "2 days"', instrument="funcap55"
    )
    _world, phone = second_month(make_world, text)
    phone.tap("Shorter cards", "Very low", "Begin")
    assert "1 of 55" in phone.card.text
    assert KEY in phone.card.text


def test_a_study_that_names_no_setting_shows_none_of_it(make_world):
    world, phone = second_month(make_world, study_text())
    assert "Shorter cards" not in phone.card.labels
    ((who,),) = world.rows("SELECT id FROM participants")
    phone.tap_data("1|sc", phone.card.id)
    phone.tap_data(f"1|tr|{who}|list|0", phone.card.id)
    assert whole_visit(phone, lambda item: 3) == 9
    assert {tuple(rest) for _item, *rest in marks(world)} == {("full", 0, 0)}
    assert "Changed most" not in phone.last.text


def test_last_times_answer_is_text_and_no_button_is_marked(make_world):
    world, phone = second_month(make_world, with_setting("show_previous = true"))
    phone.tap("Good", "3")
    assert "Last time: 0, I cannot do this" in phone.card.text
    assert not any("✓" in label for label in phone.card.labels)
    assert marks(world) == [("a1", "full", 1, 0)]
    assert {shown for _item, _card, shown, _ in marks(world, 1)} == {0}


def test_last_time_follows_corrections_skips_and_unfinished_attempts(make_world):
    world, phone = second_month(make_world, with_setting("show_previous = true"))
    phone.tap("Good", "5", "Skip")
    world.wait(days=15)
    world.staff(Correct, "P1", 2, {"a1": 6}, "a wrong tap")
    until_next_visit(world)
    phone.tap("Good")
    seen = []
    for _ in range(3):
        seen.append([line for line in phone.card.text.splitlines() if "Last time" in line])
        phone.tap("1")
    assert seen == [
        ["Last time: 6, Unproblematic – does not affect other activities"],
        [],
        ["Last time: 0, I cannot do this"],
    ]


def test_free_text_and_reworded_questions_are_not_shown_again(make_world):
    text = with_setting("show_previous = true", instrument="mixed")
    world = make_world(text, instruments={"mixed": EVERY_TYPE})
    phone = join(world)
    phone.tap("Good", "No")
    for typed in ("2.5", "2020-03-25", "a private remark"):
        phone.send(typed)
    reworded = EVERY_TYPE.replace('"1"', '"2"').replace("bag weigh", "coat weigh")
    world.restart(instruments={"mixed": reworded})
    until_next_visit(world)
    phone.tap("Good")
    seen = []
    for typed in ("No", "3", "2020-03-25", "none"):
        seen += [line for line in phone.card.text.splitlines() if "Last time" in line]
        phone.send(typed)
    assert seen == ["Last time: No", "Last time: 25 March 2020"]


def test_a_carer_who_helps_is_shown_only_the_answers_that_they_entered(make_world):
    world, phone = second_month(make_world, template("personal"))
    phone.send("/carer")
    carer = world.phone(2).join(energy=None, link=phone.last.text.split("start=")[1].split()[0])
    phone.send("/carer")
    phone.tap_data(next(b.data for b in phone.card.buttons if "assist_on" in b.data), phone.card.id)
    for sittings in (9, 5):
        carer.send("/start")
        carer.tap("Help with FUNCAP27")
        assert whole_visit(carer, bedbound) == sittings
        until_next_visit(world)
    assert {shown for _item, _card, shown, _ in marks(world, 2)} == {0}
    assert {shown for _item, _card, shown, _ in marks(world, 3)} == {1}


@pytest.fixture
def confirming(make_world):
    world, phone = second_month(make_world, with_setting("confirm_cannot = true"))
    phone.tap("Very low", "2")
    return world, phone


def test_one_card_confirms_a_domain_and_counts_as_one_question(confirming):
    world, phone = confirming
    assert phone.card.text.endswith(
        "• Showering standing up\n• Getting dressed in regular clothes\n\n"
        "Last time: I cannot do this"
    )
    phone.tap("Still so")
    assert phone.toast == "2 answers saved."
    phone.tap("2")
    assert phone.card.text.startswith("4 of 27 saved.")
    assert marks(world)[1:3] == [("a2", "full", 1, 1), ("a3", "full", 1, 1)]
    assert world.answers(2) == {"a1": 2, "a2": 0, "a3": 0, "b4": 2}


def test_ask_me_each_asks_each_and_costs_nothing_of_the_burst(confirming):
    world, phone = confirming
    phone.tap("Ask me each", "1", "0")
    assert phone.card.text.startswith("3 of 27 saved.")
    assert [confirmed for *_, confirmed in marks(world)] == [0, 0, 0]


def test_back_after_a_mistaken_still_so_brings_each_item_again(confirming):
    world, phone = confirming
    phone.tap("Still so", "Back", "3", "4")
    assert world.answers(2) == {"a1": 2, "a2": 3, "a3": 4}
    assert "4 of 27" in phone.card.text
    assert [confirmed for *_, confirmed in marks(world)] == [0, 1, 1, 0, 0]


def test_a_repeated_or_outdated_confirmation_stores_nothing(confirming):
    world, phone = confirming
    card = phone.card
    data = card.data("Still so")
    phone.tap_data(data.rpartition("|")[0] + "|1", card.id)
    assert (phone.toast, len(marks(world))) == ("Not saved.", 1)
    for _ in range(2):
        phone.tap_data(data, card.id)
    assert len(marks(world)) == 3


def test_still_so_can_be_typed_and_a_number_is_not_taken(confirming):
    world, phone = confirming
    phone.send("0")
    assert len(marks(world)) == 1
    phone.send("still so")
    assert len(marks(world)) == 3


def test_after_two_rounds_of_confirming_the_third_asks_each(make_world):
    world, phone = second_month(make_world, template("personal"))
    sittings = []
    for _ in range(4):
        sittings.append(whole_visit(phone, bedbound))
        until_next_visit(world)
    assert sittings == [5, 5, 9, 5]
    totals = world.rows("SELECT DISTINCT value FROM scores WHERE score = 'total'")
    assert len(totals) == 1


def test_a_summary_names_the_three_answers_that_changed_most(make_world):
    _world, phone = second_month(make_world, template(), lambda item: 2)
    moved = {"a2": 6, "b4": 1, "c7": 0, "h27": 5}
    whole_visit(phone, lambda item: moved.get(item.id, 2), energy="Good")
    was = "I can do little else on the same day and for one to two days afterwards"
    blocks = [
        each.splitlines() for each in phone.last.text.split("Changed most\n")[1].split("\n\n")
    ]
    assert blocks[0] == [
        "• Showering standing up",
        f"Last time: {was}",
        "Now: Unproblematic – does not affect other activities",
    ]
    assert [each[0][:20] for each in blocks[1:]] == ["• Managing a full wo", "• Sitting in bed for"]


def test_a_carer_who_may_see_scores_is_not_shown_the_answers(make_world):
    world, phone = second_month(make_world, template())
    whole_visit(phone, lambda item: 4, energy="Good")
    assert "Changed most" in phone.last.text
    phone.send("/carer")
    carer = world.phone(2).join(energy=None, link=phone.last.text.split("start=")[1].split()[0])
    phone.send("/carer")
    phone.tap_data(next(b.data for b in phone.card.buttons if "scores_on" in b.data), phone.card.id)
    carer.send("/results")
    assert "Total" in carer.last.text
    assert "Changed most" not in carer.last.text


def test_every_export_marks_what_was_used(make_world, tmp_path):
    world, phone = second_month(make_world, template("personal"))
    whole_visit(phone, bedbound, days_between=9, short=True)

    def exported(kind, name):
        export(world.db, world.folder, tmp_path / kind, kind, actor="test", now=world.now)
        with (tmp_path / kind / name).open(encoding="utf-8") as file:
            return json.load(file) if kind == "fhir" else list(csv.DictReader(file))

    names = ["carried", "short_cards", "previous_shown", "confirmed"]
    for name in ("wide_funcap27", "visits", "analysis"):
        rows = [row for row in exported("csv", f"{name}.csv") if row["attempt"]]
        assert list(rows[0])[-4:] == names
        assert {(row["attempt"], *map(row.get, names)) for row in rows} == {
            tuple("10000"),
            tuple("21111"),
        }
    answers = exported("csv", "answers.csv")
    assert list(answers[0])[-3:-1] == ["previous_shown", "confirmed"]
    assert sum(row["confirmed"] == "1" for row in answers) == 21
    assert sum(row["card"] == "short" for row in answers) == 27
    last = exported("redcap", "redcap_records.csv")[-1]
    assert [last[f"funcap27_{name}"] for name in names] == ["1"] * 4
    bundle = json.dumps(exported("fhir", "fhir_bundle.json"))
    assert bundle.count('{"url": "confirmed", "valueBoolean": true}') == 1 + 21
    assert bundle.count('{"url": "carried", "valueBoolean": true}') == 1
