from datetime import timedelta

import pytest

from bot.study.calendar import local
from bot.study.scaffold import write_study
from tests.support.invented import short_form
from tests.support.world import MONTHLY_FUNCAP, schedule_of, study_text

NEWS = "The last FUNCAP27 closed after {} questions. Those answers count."


def three_every_other_day(world, phone, bursts):
    for number in range(bursts):
        if number:
            world.wait(days=2)
        phone.start_sitting("Very low" if "Very low · 3 questions" in phone.card.labels else "Good")
        phone.answer("2", 3)


def summaries(phone):
    return [each for each in phone.messages if "Chart" in each.labels]


def test_three_items_every_other_day_finishes_a_new_study(make_world, tmp_path):
    write_study(tmp_path / "new")
    world = make_world((tmp_path / "new" / "study.toml").read_text(encoding="utf-8"))
    phone = world.phone().join(energy=None)
    three_every_other_day(world, phone, 9)
    assert world.rows("SELECT status, sittings, days_spanned FROM attempts") == [
        ("complete", 9, 17)
    ]
    assert phone.last.text.endswith("Total\n▰▰▰▱▱▱▱▱▱▱ 2.0")
    assert not any("closes" in each.text for each in phone.messages)


@pytest.fixture
def closed(world):
    """Someone who reached 21 of 27 before the default window closed."""
    phone = world.phone().join(energy=None)
    three_every_other_day(world, phone, 7)
    world.wait(days=3)
    assert world.outcomes() == ["partial"]
    assert summaries(phone) == []
    return phone


@pytest.mark.parametrize("contact", ["/start", "/continue", "hello", "tired", "Very low"])
def test_the_next_contact_brings_the_news_and_the_whole_domains_once(world, closed, contact):
    closed.tap(contact) if contact == "Very low" else closed.send(contact)
    summary, news, card = closed.messages[-3:]
    assert summary.text.count("2.0") == 7
    assert "Partly answered." in summary.text
    assert "cannot be computed" not in summary.text
    assert news.text == NEWS.format(21) + " The summary is above."
    assert "Next: FUNCAP27 on 28 February." in card.text
    closed.send("/start")
    assert summaries(closed) == [summary]


@pytest.mark.parametrize("command", ["/results", "/help", "/settings"])
def test_other_commands_bring_the_news_too(closed, command):
    closed.send(command)
    assert sum(NEWS.format(21) in each.text for each in closed.messages) == 1
    assert len(summaries(closed)) == 1


def test_a_reminder_that_comes_first_says_why_it_starts_again(world, closed):
    world.wait(days=13, hours=1)
    assert closed.last.text.startswith(NEWS.format(21) + "\nFUNCAP27: 27 questions.")
    closed.tap("Very low")
    assert len(summaries(closed)) == 1
    assert "1 of 27" in closed.last.text


def test_the_news_waits_out_a_crash_and_words_of_distress(world, closed):
    for text in ("I can't go on", "I have crashed", "/help", "hello"):
        closed.send(text)
    world.wait(days=40)
    assert not any("closed after" in each.text for each in closed.messages)
    closed.tap("I am back")
    assert closed.messages[-2].text.startswith(NEWS.format(21))


def test_someone_who_was_answering_at_the_deadline_hears_at_once(world):
    phone = world.phone().join()
    phone.answer("3", 2)
    world.wait(days=13, hours=23, minutes=50)
    phone.tap("Good", "3", "3")
    world.wait(minutes=31)
    assert phone.last.text.startswith(NEWS.format(4))


def test_without_a_whole_domain_there_is_only_the_news(world):
    phone = world.phone().join()
    phone.answer("3", 2)
    world.wait(days=20)
    phone.send("/start")
    assert phone.messages[-2].text == NEWS.format(2)
    assert summaries(phone) == []


def test_someone_who_never_tapped_finish_still_gets_their_summary(world):
    phone = world.phone().join()
    phone.tap("Skip", *["3"] * 26)
    world.wait(days=20)
    phone.send("/start")
    assert phone.messages[-2].text == "FUNCAP27 is saved. The summary is above."


def test_the_end_of_the_study_brings_the_last_summary(make_world):
    world = make_world(study_text(MONTHLY_FUNCAP + "times = 1"))
    phone = world.phone().join()
    phone.answer("3", 4)
    world.wait(days=20)
    assert [len(summaries(phone)), "The study is over" in phone.last.text] == [1, True]


def test_withheld_scores_stay_withheld_in_the_news(make_world):
    world = make_world(study_text(settings="show_scores = false"))
    phone = world.phone().join()
    phone.answer("3", 4)
    world.wait(days=20)
    phone.send("/start")
    assert phone.messages[-2].text == NEWS.format(4)
    assert summaries(phone) == []


def test_a_deadline_is_mentioned_only_in_its_last_week(world):
    phone = world.phone().join(energy=None)
    world.wait_until(world.now + timedelta(days=7) - timedelta(minutes=2))
    phone.send("/start")
    assert "closes" not in phone.card.text
    world.wait(minutes=2)
    phone.send("/start")
    assert "It closes on 14 February at 15:00." in phone.card.text


def test_not_today_again_lengthens_the_gap_until_they_answer(make_world):
    world = make_world(study_text(MONTHLY_FUNCAP + 'start_within = "1 month"'))
    phone = world.phone().join(energy=None)
    for days in (1, 3, 7):
        phone.tap("Not today")
        phone.send("/rest")  # Said again in the same sitting, it is the same "Not today".
        world.wait(days=days, minutes=1)
    phone.start_sitting("Very low")
    phone.answer("3", 3)
    world.wait(days=1)
    assert [local(each.at, "Europe/Oslo").day for each in phone.reminders] == [1, 4, 11, 12]


def test_the_first_energy_card_says_what_it_is_about_and_that_stopping_is_safe(make_world):
    forms = {"short": short_form(extra='title = "A short form"')}
    world = make_world(study_text(schedule_of("funcap27", "short")), instruments=forms)
    phone = world.phone().join(energy=None)
    assert phone.card.text.splitlines()[1:4] == [
        "About what everyday activities cost you.",
        "A short form",
        "You can put the phone down at any time. Every answer is saved.",
    ]
    phone.tap("Very low")
    world.wait(days=1)
    assert phone.card.text == "FUNCAP27 and Short: 30 questions.\n\nHow is your energy now?"
