"""pacebot doctor"""

import asyncio
from contextlib import nullcontext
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
from bot.doctor.network import SUBJECTS, check_network
from bot.doctor.sample_chat import SampleChat
from bot.environment import bot_access
from bot.errors import UserError
from bot.storage.database.folder import database_path, sole_runner
from bot.study.loader import study_path


class Report:
    def __init__(self) -> None:
        self.verdicts: dict[str, str] = {}

    def add(self, finding: Finding) -> None:
        self.verdicts[finding.subject] = finding.verdict
        click.echo(f"{finding.verdict:<8}{finding.subject:<14}{finding.words}")


@click.command("doctor")
@study_option
@click.option("--chat", is_flag=True, help="Also try a card, a chart and a PDF in your Telegram.")
def command(folder: Path, chat: bool) -> None:
    """Check the machine, the network and the bot, and say what to fix. Nothing is stored."""
    study_path(folder)
    report = Report()
    findings, known = check_machine(folder, system_clock())
    for finding in findings:
        report.add(finding)
    try:
        asyncio.run(_ask_telegram(folder, known, report, chat=chat))
    except UserError as error:
        report.add(Finding("FAILED", "settings", str(error)))
    for subject in (*SUBJECTS, *["chat"] * chat):
        if subject not in report.verdicts:
            report.add(Finding("skipped", subject, "Fix what failed first."))
    if "FAILED" in report.verdicts.values():
        raise SystemExit(1)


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
