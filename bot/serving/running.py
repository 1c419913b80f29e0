"""Starting and stopping the bot."""

import asyncio
from collections.abc import AsyncIterator, Callable
from contextlib import AsyncExitStack, asynccontextmanager, suppress
from dataclasses import dataclass
from datetime import date, datetime
from functools import partial
from typing import TYPE_CHECKING, Any

from bot.channels.telegram.delivery import REMINDERS_PER_SECOND
from bot.channels.telegram.menu import register_menus
from bot.channels.telegram.transport import READ_SECONDS
from bot.channels.telegram.webhook_watch import Webhook
from bot.clock import Clock, system_clock
from bot.environment import BotAccess
from bot.errors import UserError
from bot.protocol.addresses import WEB
from bot.runtime.channel import Channel
from bot.runtime.drawing_process import DrawingProcess
from bot.runtime.steady_clock import SteadyClock, refuse_leap
from bot.runtime.troubles import Troubles
from bot.runtime.turns import Turns
from bot.runtime.write_queue import WriteQueue
from bot.serving.on_telegram import Connected, connected
from bot.serving.periodic_jobs import PeriodicJobs
from bot.storage.database import audit, meta, trouble_file
from bot.storage.database.connection import Connection
from bot.storage.database.folder import sole_runner
from bot.storage.database.key import Key
from bot.storage.database.opening import Database, explained_failures
from bot.storage.staff.site_names import merge_spellings
from bot.storage.turns import definitions
from bot.storage.turns.states import active_accounts
from bot.study.model import Study

if TYPE_CHECKING:  # A study with no page is spared the memory of its libraries.
    from bot.serving.on_the_web import WebService


@dataclass(frozen=True)
class Tuning:
    """What tests and benchmarks shorten. The defaults suit Telegram."""

    reminders_per_second: float = REMINDERS_PER_SECOND
    read_seconds: float = READ_SECONDS
    grace_seconds: float = 3


@dataclass(frozen=True)
class RunningBot:
    username: str
    db: Database
    queue: WriteQueue
    jobs: PeriodicJobs
    _vital: list[asyncio.Task[None]]
    _renew_menus: Callable[[], None]

    async def amend(self, study: Study, actor: str) -> None:
        """Go on with edited files from the next turn, just as a restart would."""
        turns, now = self.queue.turns, await self.queue.now()

        def between_turns(db: Connection) -> None:
            definitions.refuse_silent_changes(db, study)
            meta.set_heartbeat(db, now)
            turns.study = _take_over(db, study, now, actor)

        await self.queue.insist(between_turns)
        self._renew_menus()

    async def until_failure(self) -> None:
        """Wait for ever, unless something ends that the bot cannot do without."""
        ended, _running = await asyncio.wait(self._vital, return_when=asyncio.FIRST_COMPLETED)
        for task in ended:
            task.result()


@asynccontextmanager
async def running_bot(
    study: Study,
    key: Key,
    access: BotAccess | None,
    *,
    web: "WebService | None" = None,
    clock: Clock = system_clock,
    webhook: Webhook | None = None,
    new_bot: bool = False,
    today: date | None = None,
    tuning: Tuning | None = None,
    actor: str = audit.COMMAND_LINE,
    drawings: DrawingProcess[Any] | None = None,
) -> AsyncIterator[RunningBot]:
    """Serve on Telegram if there is `access`, and as a page if there is `web`."""
    tuning, folder, telegram = tuning or Tuning(), study.folder, None
    async with AsyncExitStack() as stack:
        stack.enter_context(sole_runner(folder, "Stop that one first."))
        troubles = Troubles(partial(trouble_file.write, folder))
        stack.callback(troubles.close)
        troubles.report("start", "It has not begun to take updates in.")
        with explained_failures(folder):
            db = Database(folder, key)
            await stack.enter_async_context(db)
            await db.run(definitions.refuse_silent_changes, study)  # Also during an outage.
            await db.run(refuse_to_strand, has_telegram=bool(access), has_web=bool(web))
            # Nothing is written until both the bot and the time are known to be right.
            if access:
                telegram = await stack.enter_async_context(
                    connected(db, access, troubles, clock, tuning.read_seconds, new_bot=new_bot)
                )
            else:
                refuse_leap(await db.run(meta.heartbeat), clock(), today)
            # The page goes on while Telegram cannot be asked the time.
            steady = SteadyClock(telegram.clock.corrected if telegram else clock, troubles)
            started_at = telegram.clock() if telegram else steady()
            study = await db.run(_take_over, study, started_at, actor)
        page = web.channel() if web else None
        channels: list[Channel | None] = [telegram.channel if telegram else None, page]
        now = partial(_now, telegram, steady) if web or not telegram else telegram.now
        queue = WriteQueue(db, Turns(study, *filter(None, channels)), troubles, now, drawings)
        stack.push_async_callback(queue.close)
        await queue.insist(meta.set_heartbeat, started_at)
        jobs = PeriodicJobs(queue, key)
        vital = [asyncio.create_task(queue.write_forever())]
        stack.push_async_callback(_cancel, vital[0])
        stack.push_async_callback(_store_the_last, queue, jobs, tuning.grace_seconds)
        if web and page:
            await stack.enter_async_context(web.running(queue, page, steady))
        if telegram:
            vital.append(await telegram.start(db, queue, webhook, tuning.reminders_per_second))
        else:
            troubles.clear("start")

        def renew_menus() -> None:
            if telegram:
                menus = asyncio.create_task(register_menus(telegram.api, queue.turns.study))
                stack.push_async_callback(_cancel, menus)

        renew_menus()
        vital.append(asyncio.create_task(jobs.run_forever()))
        stack.push_async_callback(_cancel, *vital[1:])
        yield RunningBot(telegram.username if telegram else "", db, queue, jobs, vital, renew_menus)


async def _now(telegram: Connected | None, steady: SteadyClock) -> datetime:
    own = steady()  # Read often, so that it takes no series of small steps for one leap.
    return await telegram.now() if telegram else own


def refuse_to_strand(db: Connection, *, has_telegram: bool, has_web: bool) -> None:
    """Visits must not close as missed on people who had no way to answer."""
    way_out = "To give that channel up, first move them with `pacebot invite --move`."
    if not has_telegram and (count := active_accounts(db, "telegram")):
        raise UserError(
            f"No TELEGRAM_BOT_TOKEN is set, and people take part on Telegram ({count:,}). "
            f"Set it. {way_out}"
        )
    if not has_web and (count := active_accounts(db, WEB)):
        raise UserError(
            f"study.toml has no [web], and people take part on the web page ({count:,}). "
            f"Put it back. {way_out}"
        )


def _take_over(db: Connection, study: Study, now: datetime, actor: str) -> Study:
    """Run the old schedule up to the last heartbeat, which is when a changed one starts."""
    if (last := meta.heartbeat(db)) and definitions.has_run(db):
        last = min(last, now)  # It may have been written by a clock that was ahead.
        meta.set_heartbeat(db, last)
        earlier = definitions.adopted_study(db, study.folder, study.file)
        if earlier.file != study.file:
            Turns(earlier).catch_up(db, last)
    merge_spellings(db, study.file.fields, now)
    return definitions.adopt(db, study, now, actor)


async def _store_the_last(queue: WriteQueue, jobs: PeriodicJobs, grace: float) -> None:
    """Finish what is under way, within a time limit. What is left over is safe in any case."""
    with suppress(TimeoutError):
        async with asyncio.timeout(grace):
            await queue.commit()
    await asyncio.gather(*(courier.stop(grace) for courier in queue.couriers))
    with suppress(TimeoutError):
        async with asyncio.timeout(grace):
            await queue.commit()
            await jobs.beat()


async def _cancel(*tasks: asyncio.Task[None]) -> None:
    for task in tasks:
        task.cancel()
    await asyncio.gather(*tasks, return_exceptions=True)
