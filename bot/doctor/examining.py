"""All of the doctor's checks in order, for the command and for the dashboard."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import suppress
from pathlib import Path

from bot.channels.telegram.own_bot import KnownBot
from bot.clock import system_clock
from bot.doctor.findings import Finding
from bot.doctor.machine import check_machine
from bot.doctor.mail import check_mail
from bot.doctor.network import SUBJECTS, check_token
from bot.environment import uses_telegram
from bot.errors import UserError
from bot.study.loader import load_study


async def examine(
    folder: Path, mail_to: str | None = None, *, needs_bot: bool = False
) -> AsyncIterator[Finding]:
    web = None
    with suppress(UserError):  # The first finding reports it.
        web = load_study(folder).file.web
    findings, known = await asyncio.to_thread(check_machine, folder, system_clock())
    for finding in findings:
        yield finding
    if web:
        yield await check_mail(web, folder, mail_to, system_clock())
    if needs_bot or (known and known.username) or uses_telegram(folder, has_web=bool(web)):
        async for finding in _telegram(folder, known):
            yield finding


async def _telegram(folder: Path, known: KnownBot | None) -> AsyncIterator[Finding]:
    unchecked = dict.fromkeys(SUBJECTS)
    async for finding in check_token(folder, known):
        unchecked.pop(finding.subject, None)
        yield finding
    for subject in unchecked:
        yield Finding.skipped(subject)
