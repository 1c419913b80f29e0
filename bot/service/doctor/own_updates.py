"""Finding the operator's updates among those that wait, and leaving all others where they are."""

import asyncio
from collections.abc import Callable
from typing import Any

from bot.conversation.events import ChatEvent
from bot.errors import UserError
from bot.telegram.api import UPDATE_KINDS, Api
from bot.telegram.updates import Update, read_update

WAIT_SECONDS = 120
_BATCH = 100  # Telegram shows no further until these are confirmed.
_PAUSE = 0.5


class OwnUpdates:
    def __init__(self, api: Api) -> None:
        self._api = api
        self._own: set[int] = set()

    async def next(self, is_awaited: Callable[[ChatEvent], bool]) -> Update | None:
        """Give None if it does not come in time."""
        try:  # Telegram holds a repeated empty poll, so counting polls would not tell the time.
            return await asyncio.wait_for(self._poll_for(is_awaited), WAIT_SECONDS)
        except TimeoutError:
            return None

    async def _poll_for(self, is_awaited: Callable[[ChatEvent], bool]) -> Update:
        while True:
            waiting = await self._fetch()
            for update in waiting:
                if update.event and is_awaited(update.event):
                    self._own.add(update.id)
                    return update
            if len(waiting) >= _BATCH:
                raise UserError(
                    "Too many updates wait for the bot. Let `pacebot run` take them in, and try "
                    "again."
                )
            await asyncio.sleep(_PAUSE)

    async def confirm(self) -> None:
        """An offset confirms all that is before it, so it stops at anyone else's first update."""
        offset = None
        for update in await self._fetch():
            if update.id not in self._own:
                break
            offset = update.id + 1
        if offset:
            await self._fetch(offset=offset)

    async def _fetch(self, **fields: Any) -> list[Update]:
        batch = await self._api.call("getUpdates", allowed_updates=UPDATE_KINDS, **fields)
        return [update for raw in batch if (update := read_update(raw))]
