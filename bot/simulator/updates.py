"""The updates that a bot has not yet confirmed."""

from collections import OrderedDict
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

from bot.clock import Clock
from bot.simulator.changes import Changes
from bot.simulator.params import optional
from bot.simulator.refusals import Json, bad_request

MESSAGE_RETENTION = timedelta(hours=24)
TAP_RETENTION = timedelta(seconds=150)


class InjectedUpdate(dict[str, Any]):
    """An update that a test wrote by hand, and that need not be valid."""


@dataclass(frozen=True, slots=True)
class Pending:
    id: int
    update: Json
    chat_id: int | None
    expires_at: datetime


class UpdateQueue:
    def __init__(self, clock: Clock, changes: Changes) -> None:
        self.changes = Changes(changes)
        self.allowed: list[str] = []  # The kinds that the bot last asked for. Empty means all.
        self._clock = clock
        self._next_id = 700_000_001
        self._pending: OrderedDict[int, Pending] = OrderedDict()

    def add(self, kind: str, payload: Json, chat_id: int) -> None:
        if not self.allowed or kind in self.allowed:
            self._append({"update_id": self._next_id, kind: payload}, chat_id)

    def inject(self, raw: Json) -> int:
        return self._append(InjectedUpdate({"update_id": self._next_id} | raw), None)

    def waiting(self, limit: int | None = None) -> list[Pending]:
        """Return the oldest updates, and forget those on the way that have expired."""
        now = self._clock()
        live: list[Pending] = []
        expired: list[Pending] = []
        for pending in self._pending.values():
            if len(live) == limit:
                break
            (live if pending.expires_at >= now else expired).append(pending)
        for pending in expired:
            del self._pending[pending.id]
        return live

    def confirm(self, update_id: int) -> None:
        self._pending.pop(update_id, None)
        self.changes.announce()

    def confirm_before(self, offset: int) -> None:
        """Forget the updates below an offset. A negative one keeps that many of the newest."""
        while self._pending and (
            len(self._pending) > -offset if offset < 0 else next(iter(self._pending)) < offset
        ):
            self._pending.popitem(last=False)
        self.changes.announce()

    def clear(self) -> None:
        self.confirm_before(self._next_id)

    def remember_allowed(self, params: Json) -> None:
        allowed = optional(params, "allowed_updates", list, self.allowed)
        if not all(isinstance(kind, str) for kind in allowed):
            raise bad_request("can't parse allowed updates")
        self.allowed = allowed

    def restart_ids(self, first_id: int) -> None:
        if self.waiting(1):
            raise RuntimeError("Update ids restart only on an idle bot: let it confirm first.")
        self._next_id = first_id

    def _append(self, update: Json, chat_id: int | None) -> int:
        retention = TAP_RETENTION if "callback_query" in update else MESSAGE_RETENTION
        pending = Pending(self._next_id, update, chat_id, self._clock() + retention)
        self._pending[pending.id] = pending
        self._next_id += 1
        self.changes.announce()
        return pending.id
