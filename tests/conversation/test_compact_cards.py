import pytest

from bot.exporters.tables import ANSWERS, page
from bot.storage.queries.export_rows import Slice
from tests.support.invented import short_form
from tests.support.world import COMPACT, MONTHLY_FUNCAP, schedule_of, study_text

STEM = "What are the consequences for you"
RECALL = "Base your response on an average day"


@pytest.fixture
def world(make_world):
    return make_world(study_text(settings=COMPACT))


def test_the_key_comes_first_and_the_question_last(world):
    phone = world.phone().join()
    phone.answer("3", 6)
    assert phone.card.text.startswith("0  I cannot do this\n")
    assert phone.card.text.endswith(
        "other activities\n\nBeing upright · 7 of 27\nSitting in bed for approx. 1/2 hour"
    )
    assert phone.card.card.lines[-1].style == "bold"


def test_the_stem_comes_once_a_sitting_and_stays_under_help(world):
    phone, seen = world.phone().join(energy=None), []
    for label in ("Very low", "Begin", "3", "3", "3", "Continue", "3", "Rest"):
        seen.append(phone.card.text)
        phone.tap(label)
    assert [(STEM in text, RECALL in text) for text in seen].count((True, True)) == 1
    assert [STEM in text for text in seen] == [False, True, *[False] * 6]
    world.wait(days=1, hours=1)
    assert STEM in phone.reminders[0].text
    assert RECALL in phone.reminders[0].text
    phone.tap("Very low")
    assert phone.card.text.startswith("0  I cannot do this\n")
    assert STEM not in phone.card.text
    phone.tap("Help")
    assert STEM in phone.card.text


def test_a_questionnaire_that_starts_in_mid_sitting_gets_its_stem(make_world):
    study = study_text(schedule_of("short", "funcap27"), COMPACT)
    world = make_world(study, instruments={"short": short_form()})
    phone = world.phone().join()
    phone.tap("Often", "Often", "Often", "Begin", *["3"] * 27)
    world.wait(days=28, hours=1)
    phone.tap("Good", "Often", "Often", "Often")
    assert STEM in phone.card.text
    phone.tap("Begin")
    assert "1 of 27" in phone.card.text


@pytest.mark.parametrize(
    ("stem", "first"),
    [
        ("Are you able to…", "Walk?"),
        ("Are you able to...", "Walk?"),
        ("How much difficulty did you have in:", "Walking?"),
        ("Are you able to", "Walk?"),
        ("Think of last week. Could you?", "… walk"),
    ],
)
def test_a_stem_that_is_part_of_the_sentence_stays(make_world, stem, first):
    forms = {"short": short_form(first=first, extra=f'stem = "{stem}"')}
    phone = make_world(study_text(schedule_of("short"), COMPACT), instruments=forms).phone().join()
    phone.tap("Often", "Back")
    assert phone.card.text.endswith(f"{stem}\n{first}")


def test_another_stem_is_shown_whichever_way_it_is_reached(make_world):
    form = "version = 1\n" + "".join(
        f'[[items]]\nid = "q{number}"\ntype = "integer"\nminimum = 0\nmaximum = 3\n'
        f'text = "Pain"\nstem = "{stem}"\n'
        for number, stem in enumerate(["How often?"] * 2 + ["How bad?"] * 3)
    )
    phone = make_world(study_text(schedule_of("two"), COMPACT), instruments={"two": form}).phone()
    phone.join()
    stems = []
    for label in ("1", "1", "1", "Back", "Back"):
        phone.tap(label)
        stems.append(" ".join(line for line in phone.card.text.splitlines() if "How" in line))
    assert stems == ["", "How bad?", "", "", "How often?"]


def test_each_answer_is_exported_with_the_card_that_was_on_screen(make_world):
    world = make_world()
    phone = world.phone().join()
    phone.tap("3")
    world.restart(study_text(MONTHLY_FUNCAP, COMPACT))
    phone.tap("3", "3")
    rows, _next = page(world.db, ANSWERS, world.now, Slice())
    assert [row[ANSWERS.header.index("card")] for row in rows] == [
        "full",
        "full",
        "compact",
    ]
