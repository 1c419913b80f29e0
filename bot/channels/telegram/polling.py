"""Long polling that confirms an update only after it is stored."""

import asyncio
from collections.abc import Awaitable, Callable
from contextlib import suppress

from telegram.error import Conflict, RetryAfter, TelegramError

from bot.channels.telegram.api import (
    TOKEN_REFUSED,
    UPDATE_KINDS,
    Api,
    call_patiently,
    cannot_reach,
    is_token_refused,
    seconds_to_wait,
)
from bot.channels.telegram.updates import Update, read_update
from bot.errors import UserError
from bot.runtime.backoff import backoff

_WAIT_SECONDS = 25
_READ_SECONDS = _WAIT_SECONDS + 10


async def poll(api: Api, store: Callable[[list[Update]], Awaitable[None]]) -> None:
    """Fetch updates for ever. `store` returns only once they are committed."""
    await call_patiently(api, "deleteWebhook", drop_pending_updates=False)
    # An offset lives for one call. After an idle week Telegram's ids may start again lower, and
    # an old offset would then throw new updates away.
    offset = None
    while True:
        batch = await _fetch(api, offset)
        updates = [update for raw in batch if (update := read_update(raw))]
        if updates:
            await store(updates)
        elif batch:
            await asyncio.sleep(1)  # Nothing here has an id to confirm it by.
        offset = updates[-1].id + 1 if updates else None


async def _fetch(api: Api, offset: int | None) -> list[object]:
    pauses, troubles = backoff(), api.troubles
    while True:
        # A long wait would put off the news that all is well.
        is_prompt = offset or troubles.current.keys() & {"start", "network"}
        try:
            batch = await api.call(
                "getUpdates",
                _READ_SECONDS,
                offset=offset,
                timeout=0 if is_prompt else _WAIT_SECONDS,
                allowed_updates=UPDATE_KINDS,
            )
            if not isinstance(batch, list):
                raise TelegramError("a reply without updates")
        except RetryAfter as error:
            troubles.report("network", "Telegram has asked the bot to wait before it fetches more.")
            await asyncio.sleep(seconds_to_wait(error))
        except TelegramError as error:
            if is_token_refused(error):
                troubles.report("token", TOKEN_REFUSED)
                raise UserError(TOKEN_REFUSED) from None
            if isinstance(error, Conflict):
                troubles.report_rival()
            else:
                troubles.report("network", cannot_reach(error))
            offset = None
            await asyncio.sleep(next(pauses))
            if isinstance(error, Conflict) and "webhook" in error.message.lower():
                with suppress(TelegramError):
                    await api.call("deleteWebhook", drop_pending_updates=False)
        else:
            troubles.clear("start", "network")
            return batch
