"""The real command with no bot token: kills, wrong clocks, set-up mistakes and its log."""

import asyncio
import random
import re
import signal
import ssl
from datetime import timedelta

import aiohttp
import pytest

from bot.channels.mail import smtp
from bot.environment import MailServer as Settings
from bot.environment import mail_server
from bot.errors import UserError
from tests.support.live import HASTY, NO_SLIP_GUARD, eventually
from tests.support.mail_server import PASSWORD, MailServer, code_in, link_in
from tests.support.middleboxes import make_certificate
from tests.web.conftest import ADDRESS


async def started(command, *arguments):
    before = command.log.count("Serving") if (command.folder / "log").exists() else 0
    await command.start(*arguments, launcher=HASTY)
    await eventually(lambda: command.log.count("Serving") > before)
    return command


async def test_kills_lose_and_double_no_answer(command):
    await started(command)
    chance, meant = random.Random(3), []

    async def answer_all(browser):
        for number in range(1, 28):
            meant.append(value := chance.randrange(7))
            page = browser.page
            assert f" {number} of 27" in page.text
            send = browser.tap if chance.random() < 0.6 else browser.type
            while browser.page is page:  # As when a browser offers to send the form again.
                try:
                    await send(str(value), on=page)
                except aiohttp.ClientError:
                    await asyncio.sleep(0.1)

    browsers = [await command.browser().join() for _ in range(8)]
    answering = asyncio.gather(*map(answer_all, browsers))
    for share in (20, 60, 100, 140, 180):
        while len(meant) < share and not answering.done():
            await asyncio.sleep(0.001)
        await command.stop(signal.SIGKILL)
        await started(command)
    await answering
    assert sorted(command.answers()) == sorted(meant)
    assert command.rows("SELECT DISTINCT revision FROM answers") == [(0,)]
    assert all("Chart" in each.page.labels for each in browsers)


async def test_a_kill_as_a_reminder_leaves_sends_no_second_and_the_log_names_nobody(command):
    await started(command)
    browser = await command.resting_with_mail()
    command.mail.may_confirm.clear()
    command.mail.at_recipient.append("451 4.7.1 Try later")
    command.pass_time(days=1, minutes=1)
    mail = await command.mail.until_mail(2)
    await command.stop(signal.SIGKILL)
    command.mail.may_confirm.set()
    await started(command)
    await command.until_well()
    await command.browser().open(link_in(mail))
    reader, writer = await asyncio.open_connection(*command.url[7:].split(":"))
    writer.write(f"GET {link_in(mail)} NONSENSE\r\n\r\n".encode())
    await reader.read()
    writer.close()
    assert len(command.mail.reminders) == 1
    command.mail.at_recipient.append("550 5.1.1 No such mailbox")
    command.pass_time(days=3)
    await eventually(lambda: command.rows("SELECT 1 FROM accounts WHERE blocked"))
    assert await command.stop(signal.SIGTERM) == 0
    secrets = [ADDRESS, PASSWORD, "%2F", code_in(command.mail.mails[0]), link_in(mail)[-32:]]
    secrets += [each.value for each in browser.http.cookie_jar]
    assert [each for each in secrets if each in command.log] == []
    assert not re.search("[0-9a-f]{32}", command.log)


async def test_a_clock_that_leaps_by_a_year_closes_nothing(command):
    await started(command)
    browser = await command.browser().join()
    command.set_machine_clock(days=365)
    await command.until_trouble("clock has leapt")
    assert "2 of 27" in (await browser.tap("4")).text
    await command.stop(signal.SIGTERM)
    code, said = await command.run("run")
    assert (code, "nothing was done" in said) == (1, True)
    assert (await command.run("run", "--today", f"{command.clock():%F}"))[0] == 1
    assert command.rows("SELECT outcome FROM visits") == [("open",)]
    await started(command, "--today", f"{command.clock() + timedelta(days=365):%F}")
    await eventually(lambda: ("partial",) in command.rows("SELECT outcome FROM visits"))


async def test_the_doctor_sends_a_test_mail_and_asks_for_no_token(command):
    code, said = await command.run("doctor", "--mail-to", ADDRESS)
    assert (code, [each["To"] for each in command.mail.mails]) == (0, [ADDRESS]), said
    command.mail.password = "another"
    code, said = await command.run("doctor")
    assert code == 1
    assert re.search("FAILED +mail +The mail server refused the login", said)
    assert PASSWORD not in said


@pytest.mark.parametrize(
    ("web", "words"),
    [
        ('url = "http://study.example.org"', "use https"),
        ('url = "study.example.org"', "not a web address"),
        ('url = "https://example.org/study"', "a host name of its own"),
        ('url = "https://example.org"\nmail_from = "study"', "not an e-mail address"),
        ('url = "https://example.org"', "names no sender"),
    ],
)
async def test_a_mistake_in_the_settings_is_named(command, web, words):
    (command.folder / "study.toml").write_text(f"{NO_SLIP_GUARD}[web]\n{web}")
    code, said = await command.run("run")
    assert (code, words in said) == (1, True), said


@pytest.mark.parametrize("url", ["mail.example.org", "http://a:hush@b", "smtp://a:hush/x@b:587"])
def test_a_wrong_smtp_url_is_refused_without_being_quoted(tmp_path, monkeypatch, url):
    monkeypatch.setenv("SMTP_URL", url)
    with pytest.raises(UserError, match="SMTP_URL is not a mail server") as refusal:
        mail_server(tmp_path)
    assert "hush" not in str(refusal.value)


@pytest.mark.parametrize("way", ["starttls", "smtps", "none", "untrusted"])
async def test_the_password_leaves_only_over_trusted_tls(tmp_path, monkeypatch, way):
    monkeypatch.setattr(smtp, "is_loopback", lambda _host: False)
    certificate, tls = make_certificate(tmp_path, 1), ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    tls.load_cert_chain(certificate, tmp_path / "tls.key")
    server = MailServer(tls_context=tls if way in ("starttls", "untrusted") else None)
    await server.start(ssl=tls if way == "smtps" else None)
    trusted = None if way == "untrusted" else str(certificate)
    send = smtp.SmtpMailer(
        Settings("localhost", server.port, way == "smtps", "a", PASSWORD, trusted)
    )

    async def content():
        return b"Subject: Invented\r\n\r\nText\r\n"

    if way in ("starttls", "smtps"):
        assert await send("a@example.org", ADDRESS, content)
        assert len(server.raw) == 1
    else:
        with pytest.raises(smtp.MailError, match="STARTTLS" if way == "none" else "not trusted"):
            await send("a@example.org", ADDRESS, content)
        assert server.logins == []
    server.stop()
