"""Telling an edit from a reaction, which Telegram can report in just the same way."""

from collections import OrderedDict
from dataclasses import replace
from datetime import datetime

from bot.channels.telegram.updates import Update
from bot.conversation.events import Edited, Wrote
from bot.protocol.addresses import Address

_REMEMBERED = 10_000
_KEPT_SECONDS = 24 * 60 * 60  # By Telegram. An older edit has been reported before.


class RecentTexts:
    """Holds only hashes, and only in memory: nothing may be stored about a stranger."""

    def __init__(self) -> None:
        self._hashes: OrderedDict[tuple[Address, int], int] = OrderedDict()

    def without_reaction(self, update: Update, now: datetime) -> Update:
        event = update.event
        if not isinstance(event, Wrote | Edited) or update.message_id is None:
            return update
        key = event.address, update.message_id
        before, self._hashes[key] = self._hashes.get(key), hash(event.text)
        is_same = before == self._hashes[key]
        if len(self._hashes) > _REMEMBERED:
            self._hashes.popitem(last=False)
        is_old = now.timestamp() - update.stamp > _KEPT_SECONDS
        is_reaction = isinstance(event, Edited) and (is_same or is_old)
        return replace(update, event=None) if is_reaction else update
