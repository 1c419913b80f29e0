"""The PDF, as a member of a committee reads it."""

import re
from datetime import timedelta

import pytest

from bot.instruments.library import Library
from bot.instruments.model import pick
from bot.printout import printout
from bot.printout.conditions import item_condition
from bot.printout.edition import checksum, edition_of
from bot.storage.turns.definitions import adopted_study
from tests.printout.studies import (
    EVERYTHING,
    FORMS,
    needs_pdftotext,
    pages_of,
    study_in,
    text_of,
)
from tests.support.invented import short_form
from tests.support.world import START, schedule_of, study_text

pytestmark = needs_pdftotext


def printed(folder, text, language="en", instruments=FORMS):
    return text_of(printout(study_in(folder, text, instruments), language, START, has_bot=True))


def squeezed(text):
    """Drop all spacing, as a line may end anywhere."""
    return "".join(text.split())


@pytest.mark.parametrize("language", ["en", "nb"])
def test_it_has_each_line_and_button_that_a_real_participant_sees(make_world, language):
    world = make_world(study_text(settings='contact = "team@example.org"'))
    text, phone = (
        squeezed(text_of(printout(world.study, language, START))),
        world.phone(1, language),
    )
    phone.send("/start")
    agree, good_energy, first_answer = 0, 3, 0
    for choice in (agree, good_energy, *[first_answer] * 27):
        card = phone.card
        shown = [*(line.text for line in card.card.lines), *card.labels]
        assert [each for each in shown if squeezed(each) not in text] == []
        phone.tap(card.labels[choice])
    assert len(world.answers()) >= 26


@pytest.mark.parametrize("language", ["en", "nb"])
def test_every_shipped_instrument_is_printed_whole_with_its_rights(tmp_path, language):
    study = study_in(tmp_path, study_text(schedule_of(*Library(tmp_path).ids())), {})
    text = squeezed(text_of(printout(study, language, START)))
    for instrument in study.instruments.values():
        wordings = [each.text for each in instrument.items]
        wordings += [option.label for each in instrument.items for option in each.options]
        wanted = [instrument.rights, *(pick(each, language) for each in wordings)]
        assert [each for each in wanted if squeezed(each) not in text] == []


def test_branches_conditions_and_the_burden_are_in_words(tmp_path):
    text = printed(tmp_path, EVERYTHING)
    for sentence in (
        "Question kinds, only if the answer to pet (“Do you keep a pet?”) is “Yes” (code 1).",
        "A person is eligible if the score “Total” in Short is at least 1, or the answer to q1",
        "Mixed: Every month, 6 times. The first is on passing the screening.",
        "Once, 10 days after passing the screening. Only if the field “arm” is “drug”.",
        "At most 51 planned questions for the participant and 4 for a carer, in visits on 7 days.",
        "At once, on answering “No” to pet in Mixed. Invented helpline: 000",
        "in Mixed at the visit before is “Yes” (code 1).",
    ):
        assert sentence in text


@pytest.mark.parametrize(
    ("condition", "words"),
    [
        ("has(kinds, 'cat')", "KINDS includes “Cat” (code cat)"),
        ("not answered(walks)", "it is not so that WALKS is not blank"),
        ("(walks + 1) * 2 >= 4", "[WALKS plus 1] times 2 is at least 4"),
        (
            "walks > 0 and (walks < 2 or walks = 5)",
            "WALKS is more than 0, and [WALKS is less than 2, or WALKS is 5]",
        ),
    ],
)
def test_a_condition_keeps_its_grouping(tmp_path, condition, words):
    mixed = study_in(tmp_path, study_text(schedule_of("mixed"))).instruments["mixed"]
    worded = item_condition(condition, mixed, "en")
    assert re.sub(r"the answer to (\w+) \(“.*?”\)", lambda it: it[1].upper(), worded) == words


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ('closes_after = "10 days"', "closes 10 days after its day at the latest, and must be fin"),
        ('closes_after = "3 weeks"', "at the latest, and must be started within 2 weeks of its"),
        ('closes_after = "0 days"', "It closes at the end of its day."),
        ('every = "on request"', "Nobody is reminded of it."),
        ('from = "2020-03-01"\ntimes = 2', "Every month, 2 times. The first is on 2020-03-01."),
    ],
)
def test_a_schedule_entry_is_in_words(tmp_path, keys, words):
    assert words in printed(tmp_path, study_text(f"{schedule_of('short')}{keys}\n"))


def test_a_study_that_is_over_can_still_be_printed(tmp_path):
    text = printed(tmp_path, study_text(settings="enrol_until = 2020-01-01\nends = 2020-06-01"))
    assert "People can join until 2020-01-01. No visit opens after 2020-06-01." in text


def test_each_page_is_stamped_and_the_contents_lead_to_the_parts(tmp_path):
    study = study_in(tmp_path, EVERYTHING)
    pages = pages_of(printout(study, "nb", START))
    stamp = f"checksum {checksum(study)} · nb · 2027-01-31 · consent version 2b"
    for number, page in enumerate(pages, 1):
        assert page.endswith(f"{stamp} Page {number} of {len(pages)}")
    contents = re.findall(r"(\d\. \D+) (\d+)", pages[0].partition("Part Page")[2])
    assert len(contents) == 6
    assert all(pages[int(number) - 1].startswith(title) for title, number in contents)


def test_the_same_study_and_day_give_the_same_file(tmp_path):
    one, other = (study_in(tmp_path / name, EVERYTHING) for name in "ab")
    assert printout(one, "en", START) == printout(other, "en", START + timedelta(hours=1))


def test_the_checksum_follows_settings_and_wording_but_not_comments(tmp_path):
    first = checksum(study_in(tmp_path, EVERYTHING))
    assert checksum(study_in(tmp_path, f"# A comment\n{EVERYTHING}")) == first
    assert checksum(study_in(tmp_path, EVERYTHING.replace("times = 6", "times = 7"))) != first
    reworded = FORMS | {"short": short_form(first="Another question?")}
    assert checksum(study_in(tmp_path, EVERYTHING, reworded)) != first


def test_a_running_study_has_the_checksum_of_its_files(make_world, tmp_path):
    text = EVERYTHING.replace("[web]", "").replace("url =", "#").replace("mail_from =", "#")
    world = make_world(text, instruments=FORMS)
    running = adopted_study(world.db, world.folder)
    assert checksum(running) == checksum(study_in(tmp_path / "files", text))


def test_peoples_text_stays_text_however_long(tmp_path):
    odd = "<b>&amp;</b> {name} %s (a) *b*"
    long = " ".join(f"word{number}" for number in range(3000))
    study = study_text(schedule_of("short"), f'[consent]\ntext = "{odd} {long} {"x" * 500}"')
    forms = {"short": short_form(first=f"Asked {odd}")}
    text = printed(tmp_path, study.replace("Invented study", f"Titled {odd}"), instruments=forms)
    assert all(f"{lead}{odd}" in text for lead in ("Titled ", "Asked "))
    assert f"{odd} word0 " in text
    assert {*long.split()} <= {*text.split()}


def test_a_script_that_cannot_be_drawn_is_warned_of(tmp_path):
    text = printed(tmp_path, study_text(settings='[consent]\ntext = "שלום"'))
    assert "Warning: This printout shows right-to-left text reversed." in text


def test_a_language_may_be_given_as_any_of_its_tags(tmp_path):
    assert edition_of(study_in(tmp_path, study_text()), "NB-no", START).language == "nb"
