"""Starting and stopping the bot."""

import asyncio
import logging
from collections.abc import AsyncIterator
from contextlib import AsyncExitStack, asynccontextmanager, suppress
from dataclasses import dataclass

from telegram.error import BadRequest

from bot.clock import Clock, system_clock
from bot.environment import BotAccess
from bot.errors import UserError
from bot.service.periodic_jobs import PeriodicJobs
from bot.service.turns import RandomHost, Turns
from bot.service.write_queue import WriteQueue
from bot.storage.database import meta
from bot.storage.database.folder import sole_runner
from bot.storage.database.key import Key
from bot.storage.database.opening import Database, explained_failures
from bot.storage.turns import definitions, outbox
from bot.study.model import Study
from bot.telegram.api import Api, call_patiently
from bot.telegram.delivery import REMINDERS_PER_SECOND
from bot.telegram.menu import register_menus
from bot.telegram.polling import poll
from bot.telegram.transport import READ_SECONDS, AiohttpRequest
from bot.telegram.webhook import Webhook, serve_webhook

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
    tuning: Tuning | None = None,
) -> AsyncIterator[RunningBot]:
    tuning = tuning or Tuning()
    async with AsyncExitStack() as stack:
        stack.enter_context(sole_runner(study.folder, "Stop that one first."))
        with explained_failures(study.folder):
            db = Database(study.folder, key)
            await stack.enter_async_context(db)
            study = await db.run(definitions.adopt, study, clock())
        transport = AiohttpRequest(tuning.read_seconds)
        await stack.enter_async_context(transport)
        api = Api(access, transport)
        username = await ask_username(api)
        queue = WriteQueue(
            db, Turns(study, RandomHost(username)), api, clock, tuning.reminders_per_second
        )
        stack.callback(queue.close)
        await _remember_bot(queue, username)
        await queue.insist(meta.set_heartbeat, clock())
        queue.delivery.resume(await queue.insist(outbox.recover))
        queue.delivery.start()
        jobs = PeriodicJobs(queue, study, key, clock)
        writer = asyncio.create_task(queue.write_forever())
        if webhook:
            intake = asyncio.create_task(serve_webhook(api, webhook, queue.store, queue.is_healthy))
        else:
            intake = asyncio.create_task(poll(api, queue.store))
        timers = asyncio.create_task(jobs.run_forever())
        menus = asyncio.create_task(register_menus(api, study))
        log.info("Serving https://t.me/%s by %s.", username, "webhook" if webhook else "polling")
        try:
            yield RunningBot(username, db, queue, jobs, [writer, intake, timers])
        finally:
            await _cancel(intake, timers, menus)
            await _store_the_last(queue, jobs, tuning.grace_seconds)
            await _cancel(writer)


async def ask_username(api: Api) -> str:
    try:
        return str((await call_patiently(api, "getMe"))["username"])
    except (BadRequest, KeyError, TypeError):
        raise UserError("TELEGRAM_API_URL: that server is no Bot API. Check the address.") from None


async def _remember_bot(queue: WriteQueue, username: str) -> None:
    earlier = await queue.insist(meta.bot_username)
    if earlier and earlier != username:
        log.warning("This study last ran as @%s. @%s cannot reach its people.", earlier, username)
    await queue.insist(meta.set_bot_username, username)


async def _store_the_last(queue: WriteQueue, jobs: PeriodicJobs, grace: float) -> None:
    """Finish what is under way, within bounds: what is left over is safe in any case."""
    with suppress(TimeoutError):
        async with asyncio.timeout(grace):
            await queue.store([])
    await queue.delivery.stop(grace)
    with suppress(TimeoutError):
        async with asyncio.timeout(grace):
            await queue.store([])
            await jobs.beat()


async def _cancel(*tasks: asyncio.Task[None]) -> None:
    for task in tasks:
        task.cancel()
    await asyncio.gather(*tasks, return_exceptions=True)
