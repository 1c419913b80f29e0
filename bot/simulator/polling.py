"""getUpdates: long polling, for one poller at a time."""

import asyncio
import math
import time
from contextlib import suppress

from bot.simulator.faults import Faults
from bot.simulator.params import optional
from bot.simulator.refusals import Json, conflict
from bot.simulator.updates import UpdateQueue
from bot.simulator.webhook import Webhook

_WEBHOOK_ACTIVE = (
    "can't use getUpdates method while webhook is active; "
    "use deleteWebhook to delete the webhook first"
)
_OTHER_POLLER = (
    "terminated by other getUpdates request; make sure that only one bot instance is running"
)
_HOLD_SECONDS = 3


class Polling:
    def __init__(self, updates: UpdateQueue, webhook: Webhook, faults: Faults) -> None:
        self._updates = updates
        self._webhook = webhook
        self._faults = faults
        self._poller: object | None = None
        self._last_offset, self._last_start = 0, -math.inf

    @property
    def is_waiting(self) -> bool:
        return self._poller is not None

    async def get_updates(self, params: Json) -> list[Json]:
        if self._webhook.url:
            raise conflict(_WEBHOOK_ACTIVE)
        limit = min(max(optional(params, "limit", int, 100), 1), 100)
        seconds = min(optional(params, "timeout", int, 0), 50)
        offset = optional(params, "offset", int, 0)
        self._updates.remember_allowed(params)
        # Telegram slows a busy loop down: a poll that repeats the last one waits for updates.
        if offset == self._last_offset and time.monotonic() - self._last_start < _HOLD_SECONDS:
            seconds = max(seconds, _HOLD_SECONDS)
        self._last_offset, self._last_start = offset, time.monotonic()
        # As on Telegram, the newcomer is served and the poller that was waiting gets the 409.
        self._poller = poller = object()
        try:
            self._updates.confirm_before(offset)
            with suppress(TimeoutError):
                async with asyncio.timeout(seconds):
                    return await self._wait_for_updates(poller, limit)
            return []
        finally:
            if self._poller is poller:
                self._poller = None

    async def _wait_for_updates(self, poller: object, limit: int) -> list[Json]:
        while not (batch := self._updates.waiting(limit)) and not self._faults.outage:
            await self._updates.changes.next()
            if self._webhook.url:
                raise conflict("terminated by setWebhook request")
            if self._poller is not poller:
                raise conflict(_OTHER_POLLER)
        return [pending.update for pending in batch]
