"""The chat as a page, over real HTTP."""

import asyncio
import json
import re
from datetime import timedelta

import pytest
from icalendar import Calendar

from bot.protocol.staff.actions import WriteTo
from tests.support.live import NO_SLIP_GUARD
from tests.support.mail_server import link_in
from tests.support.world import schedule_of, study_text
from tests.web.conftest import ADDRESS, web_link_on

DIARY = """id = "diary"
version = "1"
name = "Invented diary"
[[items]]
id = "day"
type = "text"
text = "How was the day?"
[[items]]
id = "night"
type = "text"
text = "How was the night?"
"""


async def with_diary(stopped):
    (stopped.folder / "instruments").mkdir()
    (stopped.folder / "instruments/diary.toml").write_text(DIARY)
    stopped.write_study(NO_SLIP_GUARD.replace("funcap27", "diary"))
    return await (await stopped.start()).browser().join()


async def test_a_form_sent_twice_or_from_an_old_tab_stores_nothing_twice(site):
    browser = await site.browser().join()
    first = browser.page
    await asyncio.gather(browser.tap("4", on=first), browser.tap("4", on=first))
    second = await browser.open()
    await browser.type("5")
    await browser.type("5", on=second)
    assert "3 of 27" in browser.text
    await browser.tap("4", on=first)
    await browser.type("5", on=second)
    assert "Is this your answer to this question?" in browser.text
    assert site.answers() == [4, 5]
    assert site.rows("SELECT DISTINCT channel FROM answers") == [("web",)]


async def test_text_counts_only_for_a_question_that_the_page_showed(site):
    browser = await site.browser().join()
    await browser.choose("/privacy")
    await browser.type("3")
    assert site.answers() == []


async def test_a_second_tap_that_comes_too_soon_is_ignored(stopped):
    stopped.write_study(study_text(settings="[pacing]\nslip_guard_ms = 10000"))
    browser = (await stopped.start()).browser()
    await browser.join(energy=None)
    await browser.tap("Good")
    assert "A quick second tap is ignored." in browser.text
    stopped.clock.offset += timedelta(seconds=11)
    assert "Begin" in (await browser.tap("Good")).labels


async def test_the_summary_stays_while_its_files_are_opened(site):
    browser = await site.browser().join()
    await browser.tap(*["4"] * 27, "Chart")
    chart = await browser.fetch("GET", old := browser.page.pictures[0])
    assert chart.body.startswith(b"\x89PNG")
    await browser.tap("PDF")
    (path,) = (path for path in browser.page.links.values() if path.startswith("/file/"))
    assert (await browser.fetch("GET", path)).body.startswith(b"%PDF")
    assert (await browser.fetch("GET", old)).body == chart.body
    await browser.tap("Change an answer", "Last question", "1")
    assert [(await browser.fetch("GET", each)).status for each in (old, path)] == [404, 404]


async def test_each_command_is_in_the_menu_and_none_is_a_dead_end(site):
    browser = await site.browser().join()
    commands = [each.rpartition(" ")[2] for each in (await browser.open("/menu")).labels]
    commands = [each for each in commands if each.startswith("/")]
    assert len(commands) == 11
    for command in commands * 2:
        page = await browser.choose(command)
        assert page.status == 200
        assert page.labels
        assert page.box
        assert not re.search("Telegram|<", page.text)
    assert (await browser.choose("/help")).links["/leave"].endswith("#leave")


async def test_my_data_has_the_address_and_no_secret(site):
    browser = await site.resting_with_mail()
    await browser.choose("/mydata")
    *_workbook, path = (path for path in browser.page.links.values() if "/file/" in path)
    data = (await browser.fetch("GET", path)).body.decode()
    assert json.loads(data)["account"]["email"] == ADDRESS
    assert not any(cookie.value in data for cookie in browser.http.cookie_jar)
    assert '"email_code"' not in data


async def test_what_people_type_stays_text_and_too_much_is_given_back(stopped):
    browser = await with_diary(stopped)
    long = "<b>ø</b>\r\n" * 500
    assert (await browser.type(long)).status == 413
    assert "the most is 4096" in browser.text
    assert "<b>ø</b> " * 400 in browser.text
    await browser.type("<script>a</script>\r\n& www.example.org")
    assert b"<script>" not in browser.page.body
    assert "www.example.org" not in browser.page.links
    assert stopped.rows("SELECT value ->> '$' FROM answers") == [
        ("<script>a</script>\n& www.example.org",)
    ]


async def test_two_long_answers_in_a_row_are_not_taken_for_pieces_of_one(stopped):
    browser = await with_diary(stopped)
    await browser.type("d" * 4096)
    await browser.type("n" * 4096)
    assert stopped.rows("SELECT item, length(value) FROM answers") == [
        ("day", 4098),
        ("night", 4098),
    ]


async def test_an_answer_that_took_days_to_type_is_saved(stopped):
    browser = await with_diary(stopped)
    first = browser.page
    await stopped.wait(days=2)
    assert "How is your energy now?" in (await browser.open()).text
    await browser.type("A long day.", on=first)
    await browser.type("Another try.", on=first)
    assert stopped.rows("SELECT item, value ->> '$' FROM answers") == [("day", "A long day.")]


async def test_a_message_from_the_team_stays_until_it_has_been_seen(site):
    browser = await site.resting_with_mail(link=site.invite("P1"))
    before = browser.page
    site.staff(WriteTo, "P1", "Invented <news>")
    await site.wait(days=5)
    assert site.rows("SELECT outcome FROM team_messages") == [("sent",)]
    assert not any(b"Invented <news>" in each for each in site.mail.raw)
    assert "Invented <news>" in (await browser.tap("Continue", on=before)).text
    assert "Invented <news>" not in (await browser.tap("Very low")).text
    assert "Invented <news>" in (await browser.open("/earlier")).text


async def test_staff_are_told_who_gets_no_mail(stopped, pacebot_here):
    stopped.clock.offset = timedelta()
    site = await stopped.start()
    await site.browser().join(site.invite("P1"))
    await site.resting_with_mail(link=site.invite("P2"))
    said = [pacebot_here(site, "message", each, "--text", "Invented") for each in ("P1", "P2")]
    assert ["get no e-mail" in each for each in said] == [True, False]


async def test_news_joins_the_page_and_goes_with_the_next_command(site):
    patient = await site.browser().join()
    await patient.tap(*["4"] * 27)
    link = web_link_on(await patient.choose("/carer"))
    await patient.choose("/results")
    await site.browser().join(link, energy=None)
    page = await patient.open()
    assert page.text.index("A carer has joined") < page.text.index("Higher is better")
    await patient.open(page.links["Menu"])
    assert not re.search("A carer has joined|Higher", (await patient.tap("/mydata")).text)


async def test_reminders_go_to_a_carer_only_while_they_can_be_reminded(site):
    patient = await site.resting_with_mail()
    carer = await site.browser().join(web_link_on(await patient.choose("/carer")), energy=None)
    await patient.choose("/carer")
    await patient.tap("Let them enter my answers", "Send my reminders to them")
    assert "Your carer gets no reminders" in patient.text
    await site.give_address(carer, "carer@example.org")
    await patient.tap("Send my reminders to them")
    await site.wait(days=1, hours=1)
    await site.browser().post(link_in(site.mail.reminders[0], "stop"), {})
    await site.wait(days=1, hours=1)
    assert [each["To"] for each in site.mail.reminders] == ["carer@example.org", ADDRESS]
    await patient.choose("/leave")
    await patient.tap("Delete everything", "Yes, delete")
    assert "no longer signed in" in (await carer.open()).text


async def test_a_card_from_before_a_visit_opened_gives_way(stopped):
    stopped.write_study(NO_SLIP_GUARD.replace("funcap27", "promis_pf4a"))
    browser = await (await stopped.start()).browser().join()
    await browser.tap(*["Unable to do"] * 4)
    await browser.choose("/crash")
    await stopped.wait(days=29)
    assert (await browser.open()).labels == ["Continue"]
    assert "I am back" in (await browser.tap("Continue")).labels


async def test_without_mail_nothing_is_promised_and_there_is_a_link_and_a_calendar(stopped):
    (stopped.folder / ".env").unlink()
    browser = await (await stopped.start()).browser().join(energy="Very low")
    page = await browser.tap("3", "3", "3")
    assert not re.search("e-mail|reminder comes|Remind me", page.text)
    dates = (await browser.fetch("GET", page.links["My dates, for a calendar"])).body
    events = Calendar.from_ical(dates).walk("VEVENT")
    assert [str(each["dtstart"].dt.date()) for each in events[:2]] == ["2027-02-28", "2027-03-31"]
    assert not re.search(rb"FUNCAP|Invented|/in/", dates)
    link = web_link_on(await browser.tap("My personal link"))
    await stopped.wait(days=40)
    other = stopped.browser()
    await other.open(link)
    assert "How is your energy now?" in (await other.tap("Continue")).text


async def test_a_stranger_gets_their_language_and_can_read_before_agreeing(stopped):
    stopped.write_study(settings='enrolment = "invite"')
    browser = (await stopped.start()).browser(**{"Accept-Language": "de-DE,no;q=0.9,en;q=0.8"})
    page = await browser.open(link := stopped.invite("P1"))
    assert b'<html lang="nb"' in page.body
    assert (await browser.open(page.links["Jeg trenger hjelp"])).links["Tilbake"] == link
    await browser.tap("English", on=page)
    assert "A cookie keeps you signed in" in (await browser.tap("Read more")).text
    assert "Nothing from this chat is kept" in (await browser.tap("No thanks")).text
    assert stopped.rows("SELECT * FROM accounts") == []


@pytest.mark.parametrize("name", ["funcap55", "coop"])
async def test_the_first_page_and_each_tap_are_small_as_sent(stopped, name):
    stopped.write_study(study_text(schedule_of(name), "[pacing]\nslip_guard_ms = 0"))
    browser = (await stopped.start()).browser()

    async def sent(method, path, fields=None):
        page = await browser.fetch(method, path, data=fields, allow_redirects=False)
        head = sum(len(name) + len(value) + 4 for name, value in page.headers.items())
        browser.page = page
        return head + int(page.headers["Content-Length"])

    first = await sent("GET", "/")
    consent = browser.page
    assert first + await sent("GET", re.search(r"/style\S+css", consent.body.decode())[0]) < 30_000
    browser.page, taps = consent, 0
    while "Chart" not in browser.page.labels:
        label = next((each for each in browser.page.labels if "Good" in each), None)
        form = browser.page.form(label or browser.page.labels[0])
        assert await sent("POST", *form) + await sent("GET", "/") <= 5000
        taps += 1
    assert taps > 6


async def test_nobody_without_e_mail_is_promised_a_reminder(stopped):
    screening = '[screening]\ninstrument = "promis_pf4a"\neligible_if = "promis_pf4a.raw > 0"\n'
    stopped.write_study(f'{NO_SLIP_GUARD}{screening}approve = "staff"\n')
    await stopped.start()
    browser = await stopped.browser().join()
    await browser.tap(*["Without any"] * 4)
    assert "Please look here again" in browser.text
    assert "get a reminder" not in browser.text
