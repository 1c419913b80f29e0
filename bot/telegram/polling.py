"""Long polling that confirms an update only after it is stored."""

import asyncio
import logging
from collections.abc import Awaitable, Callable

from telegram.error import Conflict, InvalidToken, RetryAfter, TelegramError

from bot.errors import UserError
from bot.telegram.api import (
    TOKEN_REFUSED,
    UPDATE_KINDS,
    Api,
    backoff,
    call_patiently,
    seconds_to_wait,
)
from bot.telegram.updates import Update, read_update

log = logging.getLogger(__name__)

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
    pauses, trouble = backoff(), ""
    while True:
        try:
            batch = await api.call(
                "getUpdates",
                _READ_SECONDS,
                offset=offset,
                timeout=0 if offset else _WAIT_SECONDS,
                allowed_updates=UPDATE_KINDS,
            )
            if not isinstance(batch, list):
                raise TelegramError("a reply without updates")
        except RetryAfter as error:
            await asyncio.sleep(seconds_to_wait(error))
        except TelegramError as error:
            if isinstance(error, InvalidToken) and "unauthorized" in error.message.lower():
                raise UserError(TOKEN_REFUSED) from None
            if not trouble:
                log.warning("%s", trouble := _explain(error))
            offset = None
            await asyncio.sleep(next(pauses))
            if isinstance(error, Conflict) and "webhook" in error.message.lower():
                await call_patiently(api, "deleteWebhook", drop_pending_updates=False)
        else:
            if trouble:
                log.info("Telegram answers again.")
            return batch


def _explain(error: TelegramError) -> str:
    if isinstance(error, Conflict):
        return "Another program is using this bot token. Stop it: each takes the other's updates."
    return f"Cannot reach Telegram: {error.message}. Waiting for it."
