"""Reminders by e-mail, against a real SMTP server."""

import re
from datetime import timedelta

import pytest

from bot.channels.mail import courier
from bot.mail_addresses import read_mail_address
from bot.storage.database import trouble_file
from tests.support.live import NO_SLIP_GUARD, eventually
from tests.support.mail_server import PASSWORD, code_in, link_in
from tests.web.conftest import ADDRESS


@pytest.fixture(autouse=True)
def _short_pauses(monkeypatch):
    monkeypatch.setattr(courier, "_FIRST_PAUSE", 0.05)
    monkeypatch.setattr(courier, "_LONGEST_PAUSE", 0.1)


def trouble(site):
    return trouble_file.read(site.folder).get("mail", "")


def is_blocked(site):
    return site.rows("SELECT blocked FROM accounts") == [(1,)]


@pytest.mark.parametrize(
    ("typed", "read"),
    [
        (" A.b+c@Example.ORG. ", "A.b+c@example.org"),
        ("<a@example.org>", "a@example.org"),
        ("mailto:a@blåbær.example", "a@xn--blbr-roah.example"),
        ("a@example", None),
        ("a@example,org", None),
        ("a b@example.org", None),
        ("a@example.org, b@example.org", None),
        ("a@example.org\r\nBcc: b@example.org", None),
        ("=?utf-8?q?b?=@example.org", None),
        ("a" * 300 + "@example.org", None),
    ],
)
def test_an_address_is_read_as_it_is_typed(typed, read):
    assert read_mail_address(typed) == read


async def test_it_is_offered_once_and_never_before_an_answer(site):
    browser = await site.browser().join(energy=None)
    assert "e-mail" not in (await browser.tap("Not today")).text
    await browser.tap("Continue", "Very low", "Begin", "3", "3", "3")
    assert "Remind me by e-mail" in browser.page.labels
    assert "e-mail" not in (await browser.tap("Continue", "3", "3", "3")).text
    assert "Remind me by e-mail" in (await browser.choose("/settings")).labels


async def test_a_mistyped_address_gets_a_code_and_nothing_else(site):
    browser = await site.browser().join(energy="Very low")
    await browser.tap("3", "3", "3", "Remind me by e-mail")
    assert "could not be read as an e-mail" in (await browser.type("reader at example")).text
    await browser.type("stranger@example.org")
    wrong = await site.mail.until_mail(1)
    assert "http" not in wrong.get_content()
    await browser.type(ADDRESS)
    right = code_in(await site.mail.until_mail(2))
    assert "not the code" in (await browser.type(f"{(int(right) + 1) % 10**6:06}")).text
    await browser.tap("Later")
    await site.wait(hours=5)
    await browser.type(f"{right[:3]} {right[3:]}")
    await site.wait(days=1)
    assert [each["To"] for each in site.mail.reminders] == [ADDRESS]


async def test_codes_cannot_be_guessed_or_sent_without_end(site):
    browser = await site.browser().join()
    await browser.choose("/settings")
    await browser.tap("Remind me by e-mail")
    await browser.type(ADDRESS)
    right = code_in(await site.mail.until_mail(1))
    for step in (1, 2, 3, 4, 5, 0):
        await browser.type(f"{(int(right) + step) % 10**6:06}")
    assert "no longer works" in browser.text
    for number in range(5):
        await browser.type(f"invented{number}@example.org")
    assert "No more codes" in browser.text
    assert site.rows("SELECT email FROM accounts") == [(None,)]


async def test_a_reminder_says_nothing_and_its_link_works_again_until_it_expires(stopped):
    stopped.write_study(settings='contact = "Søster på vakt, 555 0100"')
    site = await stopped.start()
    await site.resting_with_mail()
    await site.wait(days=1)
    (mail,) = site.mail.reminders
    assert "Søster på vakt" in mail.get_content()
    assert not re.search(
        "FUNCAP|Invented study|27|<img", re.sub(r"http\S+", "", mail.get_content())
    )
    stop = link_in(mail, "stop")
    assert f"\r\nList-Unsubscribe: <{stop}>\r\n".encode() in site.mail.raw[-1]
    assert mail["List-Unsubscribe-Post"] == "List-Unsubscribe=One-Click"
    for browser in (site.browser(), site.browser()):
        await browser.open(link_in(mail))
        assert "24 left" in (await browser.tap("Continue")).text
    await site.wait(days=31)
    assert (await site.browser().open(link_in(mail))).status == 404


async def test_a_crash_silences_it(site):
    browser = await site.resting_with_mail()
    await browser.tap("Quiet until I'm back")
    await site.wait(days=40)
    assert site.mail.reminders == []


async def test_one_click_stops_the_mail_and_withdraws_nobody(site):
    browser = await site.resting_with_mail()
    await site.wait(days=1)
    stop, provider = link_in(site.mail.reminders[0], "stop"), site.browser()
    await provider.open(stop)
    assert site.rows("SELECT wants_email FROM accounts") == [(1,)]
    assert (await site.browser().post(stop, {"List-Unsubscribe": "One-Click"})).status == 200
    await site.wait(days=30)
    assert len(site.mail.reminders) == 1
    assert site.rows("SELECT status, blocked FROM participants, accounts") == [("active", 0)]
    await browser.choose("/settings")
    await browser.tap("E-mail reminders: off", "Remind me by e-mail")
    await site.wait(days=30)
    assert len(site.mail.reminders) > 1


async def test_deleting_the_address_ends_its_links(site):
    browser = await site.resting_with_mail()
    await site.wait(days=1)
    await browser.choose("/settings")
    await browser.tap("E-mail reminders", "Delete the address")
    assert (await site.browser().open(link_in(site.mail.reminders[0]))).status == 404
    assert ADDRESS not in str(site.rows("SELECT * FROM accounts, screens, web_messages"))


async def test_asking_for_a_link_shows_nobody_whether_an_address_is_known(site):
    await site.resting_with_mail()
    browser = site.browser()
    form = await browser.open((await browser.open()).links["Have you been here before?"])
    pages = [
        await browser.type(each, on=form) for each in ["nobody@example.org", *[ADDRESS.upper()] * 9]
    ]
    assert len({(page.status, page.body) for page in pages}) == 1
    assert (await browser.type(ADDRESS, on=form)).status == 429
    await site.until_idle()
    assert [each["To"] for each in site.mail.mails[1:]] == [ADDRESS] * 3
    await browser.open(link_in(site.mail.mails[-1]))
    assert "3 of 27 saved" in (await browser.tap("Continue")).text


@pytest.mark.parametrize("stage", ["at_recipient", "at_data"])
async def test_a_passing_refusal_is_tried_again_and_the_mail_comes_once(site, stage):
    await site.resting_with_mail()
    getattr(site.mail, stage).extend(["451 4.7.1 Try later"] * 2)
    await site.wait(days=1)
    assert len(site.mail.reminders) == 1
    assert site.rows("SELECT reminders FROM visits") == [(1,)]


@pytest.mark.parametrize(("fault", "words"), [("down", "cannot be reached"), ("login", "login")])
async def test_the_operator_hears_of_a_server_that_fails_and_the_mail_waits(site, fault, words):
    browser = await site.resting_with_mail()
    if fault == "down":
        site.mail.stop()
    else:
        site.mail.password = "another"
    await site.wait(days=1, until_idle=False)
    await eventually(lambda: words in trouble(site))
    await site.start()
    site.mail.password = PASSWORD
    if fault == "down":
        await site.mail.start()
    await site.until_idle()
    assert (len(site.mail.reminders), trouble(site), is_blocked(site)) == (1, "", False)
    assert "24 left" in (await browser.open()).text


async def test_a_mail_that_is_too_late_waits_for_their_hour(site):
    await site.resting_with_mail()
    site.mail.stop()
    await site.wait(days=1, until_idle=False)
    await eventually(lambda: trouble(site))
    site.clock.offset += timedelta(hours=9)
    await site.until_idle()
    await site.mail.start()
    await site.wait(days=1)
    assert [each["Date"].datetime.strftime("%d %H") for each in site.mail.reminders] == ["02 14"]


@pytest.mark.parametrize("reply", ["550 5.7.1 Not allowed", "550 No", "553 5.1.8 Bad sender"])
async def test_a_refusal_that_is_not_about_the_mailbox_is_no_fact_about_the_person(site, reply):
    await site.resting_with_mail()
    site.mail.at_recipient.append(reply)
    await site.wait(days=1)
    assert "refused a mail" in trouble(site)
    assert not is_blocked(site)
    await site.wait(days=1)
    assert len(site.mail.reminders) == 1


async def test_a_bad_mailbox_makes_them_unreachable_until_they_are_back(site):
    browser = await site.resting_with_mail()
    site.mail.at_recipient.append("550 5.1.1 No such mailbox")
    await site.wait(days=45)
    assert (trouble(site), is_blocked(site), site.mail.reminders) == ("", True, [])
    assert ("unreachable",) in site.rows("SELECT outcome FROM visits")
    await browser.open()
    assert "was refused" in (await browser.tap("Continue")).text
    assert "Remind me by e-mail" in browser.page.labels
    assert not is_blocked(site)


async def test_a_manager_is_mailed_that_an_alert_waits(stopped, pacebot_here):
    stopped.write_study(NO_SLIP_GUARD + "[safety]\nalert_staff = true\n")
    site = await stopped.start()
    pacebot_here(site, "staff", "add", "nurse", "--role", "manager")
    said = pacebot_here(site, "staff", "link", "nurse", "--email", "nurse", fails=True)
    assert "not an e-mail address" in said
    pacebot_here(site, "staff", "link", "nurse", "--email", "nurse@example.org")
    await (await site.browser().join()).type("I want to die")
    await site.bot.jobs.sweep()
    mail = await site.mail.until_mail(1)
    assert mail["To"] == "nurse@example.org"
    assert mail.get_content().strip() == "An alert is waiting in the dashboard."
    site.mail.at_recipient.append("550 5.1.1 No such mailbox")
    await (await site.browser().join()).type("I want to die")
    await site.bot.jobs.sweep()
    await eventually(lambda: "manager's mailbox" in trouble(site))
    assert "example.org" not in pacebot_here(site, "audit") + pacebot_here(site, "staff", "list")
