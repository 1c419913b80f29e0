"""Starting and stopping the bot."""

import asyncio
import logging
from collections.abc import AsyncIterator
from contextlib import AsyncExitStack, asynccontextmanager, suppress
from dataclasses import dataclass
from datetime import datetime
from functools import partial

from bot.channels.telegram import own_bot
from bot.channels.telegram.api import Api, until_sure
from bot.channels.telegram.channel import TelegramChannel
from bot.channels.telegram.checked_clock import CheckedClock
from bot.channels.telegram.courier import TelegramCourier
from bot.channels.telegram.delivery import REMINDERS_PER_SECOND
from bot.channels.telegram.menu import register_menus
from bot.channels.telegram.polling import poll
from bot.channels.telegram.transport import READ_SECONDS, AiohttpRequest
from bot.channels.telegram.webhook_watch import Webhook
from bot.clock import Clock, system_clock
from bot.environment import BotAccess
from bot.errors import UserError
from bot.operations.status import health_in_words
from bot.runtime.troubles import Troubles
from bot.runtime.turns import Turns
from bot.runtime.write_queue import WriteQueue
from bot.serving.periodic_jobs import PeriodicJobs
from bot.storage.database import meta, trouble_file
from bot.storage.database.connection import Connection
from bot.storage.database.folder import sole_runner
from bot.storage.database.key import Key
from bot.storage.database.opening import Database, explained_failures
from bot.storage.queries import adherence
from bot.storage.staff.site_names import merge_spellings
from bot.storage.turns import definitions
from bot.study.model import Study

log = logging.getLogger(__name__)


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

    async def until_failure(self) -> None:
        """Wait for ever, unless something ends that the bot cannot do without."""
        ended, _running = await asyncio.wait(self._vital, return_when=asyncio.FIRST_COMPLETED)
        for task in ended:
            task.result()


@asynccontextmanager
async def running_bot(
    study: Study,
    key: Key,
    access: BotAccess,
    *,
    clock: Clock = system_clock,
    webhook: Webhook | None = None,
    new_bot: bool = False,
    tuning: Tuning | None = None,
) -> AsyncIterator[RunningBot]:
    tuning, folder = tuning or Tuning(), study.folder
    async with AsyncExitStack() as stack:
        stack.enter_context(sole_runner(folder, "Stop that one first."))
        troubles = Troubles(partial(trouble_file.write, folder))
        stack.callback(troubles.close)
        troubles.report("start", "It has not begun to take updates in.")
        with explained_failures(folder):
            db = Database(folder, key)
            await stack.enter_async_context(db)
            await db.run(definitions.refuse_silent_changes, study)  # Also during an outage.
            checked = CheckedClock(clock, troubles, await db.run(meta.heartbeat))
            transport = AiohttpRequest(tuning.read_seconds, checked)
            await stack.enter_async_context(transport)
            api = Api(access, transport, troubles)
            # Nothing is written until both the bot and the time are known to be right.
            username = await _check_bot_and_time(db, api, checked, new_bot=new_bot)
            study = await db.run(_take_over, study, checked())
        channel = TelegramChannel(username)
        queue = WriteQueue(db, Turns(study, channel), troubles, partial(_sure_time, api, checked))
        courier = TelegramCourier(queue, api, checked, tuning.reminders_per_second)
        queue.couriers.append(courier)
        stack.push_async_callback(queue.close)
        await queue.insist(meta.set_heartbeat, checked())
        courier.delivery.resume(await queue.insist(channel.recover))
        courier.delivery.start()
        jobs = PeriodicJobs(queue, study, key)
        writer = asyncio.create_task(queue.write_forever())
        if webhook:
            from bot.channels.telegram.webhook import serve_webhook  # A web server takes 2 MB.

            failure = partial(_failure, db, study, troubles, checked)
            intake = asyncio.create_task(serve_webhook(api, webhook, courier.store, failure))
        else:
            intake = asyncio.create_task(poll(api, courier.store))
        timers = asyncio.create_task(jobs.run_forever())
        menus = asyncio.create_task(register_menus(api, study))
        log.info("Serving https://t.me/%s by %s.", username, "webhook" if webhook else "polling")
        try:
            yield RunningBot(username, db, queue, jobs, [writer, intake, timers])
        finally:
            await _cancel(intake, timers, menus)
            await _store_the_last(queue, jobs, tuning.grace_seconds)
            await _cancel(writer)


async def _sure_time(api: Api, clock: CheckedClock) -> datetime:
    await until_sure(api, clock)
    return clock()


async def ask_username(api: Api) -> str:
    return (await own_bot.ask_name(api)).username


async def _check_bot_and_time(db: Database, api: Api, clock: CheckedClock, *, new_bot: bool) -> str:
    known, found = await db.run(own_bot.known_bot), await own_bot.ask_name(api)
    is_new = not await own_bot.is_own(api, known, found)
    if is_new and not new_bot:
        raise UserError(known.refusal(found))
    if new_bot and not is_new:
        log.warning("This is the study's own bot. Leave out --new-bot: it lets any token in.")
    await until_sure(api, clock)
    await db.run(own_bot.remember, found, clock(), is_new=is_new)
    return found.username


def _take_over(db: Connection, study: Study, now: datetime) -> Study:
    """Run the old schedule up to the last heartbeat, which is when a changed one starts."""
    if (last := meta.heartbeat(db)) and definitions.has_run(db):
        last = min(last, now)  # It may have been written by a clock that was ahead.
        meta.set_heartbeat(db, last)
        earlier = definitions.adopted_study(db, study.folder, study.file)
        if earlier.file != study.file:
            Turns(earlier).catch_up(db, last)
    merge_spellings(db, study.file.fields, now)
    return definitions.adopt(db, study, now)


async def _failure(db: Database, study: Study, troubles: Troubles, clock: Clock) -> str | None:
    """Say what is wrong with the bot, by the same rules as `pacebot status`."""
    if "database" in troubles.current:
        return "failing"  # Monitors may compare this one, word for word.
    health = await db.run(adherence.health, study.folder, clock())
    words = " ".join(health_in_words(health, study.file.timezone))
    return None if health.is_well else f"failing: {words}"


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
