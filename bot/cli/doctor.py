"""pacebot doctor"""

import asyncio
from contextlib import nullcontext, suppress
from pathlib import Path

import click
from telegram.error import TelegramError

from bot.channels.telegram.api import Api
from bot.channels.telegram.checked_clock import CheckedClock
from bot.channels.telegram.own_bot import KnownBot
from bot.channels.telegram.transport import AiohttpRequest
from bot.cli.options import study_option
from bot.clock import system_clock
from bot.doctor.findings import Finding
from bot.doctor.machine import check_machine
from bot.doctor.mail import check_mail
from bot.doctor.network import SUBJECTS, check_network
from bot.doctor.sample_chat import SampleChat
from bot.environment import bot_access, setting
from bot.errors import UserError
from bot.mail_addresses import read_mail_address
from bot.storage.database.folder import database_path, sole_runner
from bot.study.loader import load_study, study_path


class Report:
    def __init__(self) -> None:
        self.verdicts: dict[str, str] = {}

    def add(self, finding: Finding) -> None:
        self.verdicts[finding.subject] = finding.verdict
        click.echo(f"{finding.verdict:<8}{finding.subject:<14}{finding.words}")


@click.command("doctor")
@study_option
@click.option("--chat", is_flag=True, help="Also try a card, a chart and a PDF in your Telegram.")
@click.option("--mail-to", metavar="ADDRESS", help="Gets the test mail. Default: web.mail_from.")
def command(folder: Path, chat: bool, mail_to: str | None) -> None:
    """Check the machine, the network, the bot and the mail, and say what to fix."""
    study_path(folder)
    web = None
    with suppress(UserError):  # The first finding reports it.
        web = load_study(folder).file.web
    if mail_to is not None and not (web and (mail_to := read_mail_address(mail_to))):
        raise UserError("--mail-to: this needs one e-mail address, and [web] in study.toml.")
    report = Report()
    findings, known = check_machine(folder, system_clock())
    for finding in findings:
        report.add(finding)
    if web:
        report.add(asyncio.run(check_mail(web, folder, mail_to, system_clock())))
    if not web or chat or (known and known.username) or setting("TELEGRAM_BOT_TOKEN", folder):
        _check_telegram(folder, known, report, chat=chat)
    if "FAILED" in report.verdicts.values():
        raise SystemExit(1)


def _check_telegram(folder: Path, known: KnownBot | None, report: Report, *, chat: bool) -> None:
    try:
        asyncio.run(_ask_telegram(folder, known, report, chat=chat))
    except UserError as error:
        report.add(Finding("FAILED", "settings", str(error)))
    for subject in (*SUBJECTS, *["chat"] * chat):
        if subject not in report.verdicts:
            report.add(Finding("skipped", subject, "Fix what failed first."))


async def _ask_telegram(
    folder: Path, known: KnownBot | None, report: Report, *, chat: bool
) -> None:
    access, clock = bot_access(folder), CheckedClock(system_clock)
    async with AiohttpRequest(clock=clock) as transport:
        api = Api(access, transport)
        async for finding in check_network(api, access, clock, known):
            report.add(finding)
        if chat and report.verdicts.get("token") == "ok":
            report.add(await _chat(folder, api, report))


async def _chat(folder: Path, api: Api, report: Report) -> Finding:
    lock = sole_runner(folder, "Stop it for a minute: it would take your tap.")
    sample = SampleChat(api, report.add, lambda words: click.echo(words, err=True))
    try:
        with lock if database_path(folder).exists() else nullcontext():
            await sample.run(system_clock().date())
    except UserError as error:
        return Finding("FAILED", "chat", str(error))
    except TelegramError as error:
        return Finding("FAILED", "chat", f"Telegram broke it off: {error.message}.")
    return Finding("ok", "chat", "It came to its end, and took nobody else's update.")
