"""Starting the bot on Telegram."""

import asyncio
import logging
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from dataclasses import dataclass
from datetime import datetime
from functools import partial

from bot.channels.telegram import own_bot
from bot.channels.telegram.api import Api, until_sure
from bot.channels.telegram.channel import TelegramChannel
from bot.channels.telegram.checked_clock import CheckedClock
from bot.channels.telegram.courier import TelegramCourier
from bot.channels.telegram.polling import poll
from bot.channels.telegram.transport import AiohttpRequest
from bot.channels.telegram.webhook_watch import Webhook
from bot.clock import Clock
from bot.environment import BotAccess
from bot.errors import UserError
from bot.operations.status import health_in_words
from bot.runtime.troubles import Troubles
from bot.runtime.write_queue import WriteQueue
from bot.storage.database import meta
from bot.storage.database.opening import Database
from bot.storage.queries import adherence
from bot.study.model import Study

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Connected:
    """Telegram has confirmed both the bot and the time."""

    api: Api
    clock: CheckedClock
    username: str
    channel: TelegramChannel

    async def now(self) -> datetime:
        await until_sure(self.api, self.clock)
        return self.clock()

    async def start(
        self, db: Database, queue: WriteQueue, webhook: Webhook | None, rate: float
    ) -> asyncio.Task[None]:
        """Start delivering, and give the task that takes updates in."""
        courier = TelegramCourier(queue, self.api, self.clock, rate)
        queue.couriers.append(courier)
        courier.delivery.resume(await queue.insist(self.channel.recover))
        courier.delivery.start()
        way = "webhook" if webhook else "polling"
        log.info("Serving https://t.me/%s by %s.", self.username, way)
        if webhook is None:
            return asyncio.create_task(poll(self.api, courier.store))
        from bot.channels.telegram.webhook import serve_webhook  # A web server takes 2 MB.

        failure = partial(_failure, db, queue.turns.study, queue.troubles, self.clock)
        return asyncio.create_task(serve_webhook(self.api, webhook, courier.store, failure))


@asynccontextmanager
async def connected(
    db: Database,
    access: BotAccess,
    troubles: Troubles,
    machine: Clock,
    read_seconds: float,
    *,
    new_bot: bool,
) -> AsyncIterator[Connected]:
    clock = CheckedClock(machine, troubles, await db.run(meta.heartbeat))
    async with AiohttpRequest(read_seconds, clock) as transport:
        api = Api(access, transport, troubles)
        known, found = await db.run(own_bot.known_bot), await own_bot.ask_name(api)
        is_new = not await own_bot.is_own(api, known, found)
        if is_new and not new_bot:
            raise UserError(known.refusal(found))
        if new_bot and not is_new:
            log.warning("This is the study's own bot. Leave out --new-bot: it lets any token in.")
        await until_sure(api, clock)
        await db.run(own_bot.remember, found, clock(), is_new=is_new)
        yield Connected(api, clock, found.username, TelegramChannel(found.username))


async def _failure(db: Database, study: Study, troubles: Troubles, clock: Clock) -> str | None:
    """Say what is wrong with the bot, by the same rules as `pacebot status`."""
    if "database" in troubles.current:
        return "failing"  # Monitors may compare this one, word for word.
    health = await db.run(adherence.health, study.folder, clock())
    words = " ".join(health_in_words(health, study.file.timezone))
    return None if health.is_well else f"failing: {words}"
