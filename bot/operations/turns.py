"""Staff actions outside the bot. The clock is checked first, as a turn closes overdue visits."""

import asyncio
from datetime import datetime, timedelta
from pathlib import Path

from bot.channels.telegram.checked_clock import LEAP, TOLERANCE, CheckedClock, skew_in_words
from bot.environment import bot_access
from bot.errors import UserError
from bot.protocol.staff.actions import StaffAction
from bot.runtime.turns import Turns
from bot.storage.database import meta, trouble_file
from bot.storage.database.connection import Connection
from bot.storage.database.folder import is_running
from bot.storage.turns import definitions

_ASK_SECONDS = 5
_REFUSED = "Nothing was done, as a wrong clock would close visits for good."


def refuse_wrong_clock(db: Connection, folder: Path, now: datetime) -> None:
    last, running = meta.heartbeat(db), is_running(folder)
    if running and (trouble := trouble_file.read(folder).get("clock")):
        raise UserError(f"{trouble} {_REFUSED}")
    if last is None or -TOLERANCE <= now - last <= LEAP:
        return
    if meta.is_invented(db):
        return  # The demo jumps on purpose, and must not use a real token.
    skew = _ask_skew(folder, now)
    if skew is not None and abs(skew) > TOLERANCE:
        raise UserError(f"{skew_in_words(skew)} Set the clock. {_REFUSED}")
    # If Telegram cannot be asked, a stopped bot's long silence counts as downtime.
    if skew is None and (running or now < last):
        raise UserError(
            f"This machine's clock says {now:%Y-%m-%d %H:%M} UTC, and the bot last ran at "
            f"{last:%Y-%m-%d %H:%M}. Set the clock, or if it is right, let the bot run "
            f"first. {_REFUSED}"
        )


def _ask_skew(folder: Path, now: datetime) -> timedelta | None:
    try:
        access = bot_access(folder)
    except UserError:  # Staff need no token, and a study that is over may have none.
        return None
    # Imported here: they would slow the start of every staff command.
    from telegram.error import TelegramError

    from bot.channels.telegram.api import Api, cannot_reach
    from bot.channels.telegram.connecting import CertificateDateError
    from bot.channels.telegram.transport import AiohttpRequest

    clock = CheckedClock(lambda: now)

    async def ask() -> None:
        async with AiohttpRequest(clock=clock) as transport, asyncio.timeout(_ASK_SECONDS):
            await Api(access, transport).call("getMe")

    try:
        asyncio.run(ask())
    except CertificateDateError as error:
        raise UserError(f"{cannot_reach(error)} {_REFUSED}") from None
    except (TelegramError, TimeoutError):
        pass  # Even the reply that refuses a revoked token has a Date header.
    return clock.skew


class _StaffTurns(Turns):
    """Outside the bot, nothing else has checked the clock."""

    _is_clock_checked = False

    def act(self, db: Connection, action: StaffAction, now: datetime) -> list[str]:
        if not self._is_clock_checked:
            refuse_wrong_clock(db, self.study.folder, now)
            self._is_clock_checked = True
        return super().act(db, action, now)


def take_staff_action(
    db: Connection, folder: Path, action: StaffAction, now: datetime
) -> list[str]:
    return staff_turns(db, folder).act(db, action, now)


def staff_turns(db: Connection, folder: Path) -> Turns:
    """Use the study as the bot last started with it, because its files may be half edited."""
    return _StaffTurns(definitions.adopted_study(db, folder))
