"""pacebot doctor"""

import asyncio
from collections.abc import Callable
from contextlib import nullcontext
from pathlib import Path

import click
from telegram.error import TelegramError

from bot.channels.telegram.api import Api
from bot.channels.telegram.transport import AiohttpRequest
from bot.cli.options import study_option
from bot.clock import system_clock
from bot.doctor.examining import examine
from bot.doctor.findings import Finding
from bot.doctor.sample_chat import SampleChat
from bot.environment import bot_access
from bot.errors import UserError
from bot.mail_addresses import read_mail_address
from bot.storage.database.folder import database_path, sole_runner
from bot.study.loader import load_study_file, study_path


@click.command("doctor")
@study_option
@click.option("--chat", is_flag=True, help="Also try a card, a chart and a PDF in your Telegram.")
@click.option("--mail-to", metavar="ADDRESS", help="Gets the test mail. Default: web.mail_from.")
def command(folder: Path, chat: bool, mail_to: str | None) -> None:
    """Check the machine, network, bot and mail for problems.

    For each problem, it says how to fix it.
    """
    study_path(folder)
    if mail_to is not None and not (
        (mail_to := read_mail_address(mail_to)) and load_study_file(folder).web
    ):
        raise UserError("--mail-to: this needs one e-mail address, and [web] in study.toml.")
    verdicts: dict[str, str] = {}

    def report(finding: Finding) -> None:
        verdicts[finding.subject] = finding.verdict
        click.echo(f"{finding.verdict:<8}{finding.subject:<14}{finding.words}")

    async def run_checks() -> None:
        async for finding in examine(folder, mail_to, needs_bot=chat):
            report(finding)
        if chat:
            has_token = verdicts.get("token") == "ok"
            report(await _chat(folder, report) if has_token else Finding.skipped("chat"))

    asyncio.run(run_checks())
    if "FAILED" in verdicts.values():
        raise SystemExit(1)


async def _chat(folder: Path, report: Callable[[Finding], None]) -> Finding:
    lock = sole_runner(folder, "Stop it for a minute: it would take your tap.")
    try:
        async with AiohttpRequest() as transport:
            api = Api(bot_access(folder), transport)
            sample = SampleChat(api, report, lambda words: click.echo(words, err=True))
            with lock if database_path(folder).exists() else nullcontext():
                await sample.run(system_clock().date())
    except UserError as error:
        return Finding("FAILED", "chat", str(error))
    except TelegramError as error:
        return Finding("FAILED", "chat", f"Telegram broke it off: {error.message}.")
    return Finding("ok", "chat", "The test finished, and took no participant's messages.")
