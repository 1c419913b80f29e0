"""When each chat's buttons last moved, for the slip guard.

It is kept in memory: it matters for less time than a restart takes, and it must cover strangers,
about whom nothing is stored.
"""

from datetime import datetime, timedelta

from bot.study.model import LONGEST_SLIP_GUARD_MS

_KEPT_FOR = timedelta(milliseconds=LONGEST_SLIP_GUARD_MS)


class CardTimes:
    def __init__(self) -> None:
        self._times: dict[int, datetime] = {}  # By chat, oldest first.

    def get(self, chat_id: int) -> datetime | None:
        return self._times.get(chat_id)

    def add(self, times: dict[int, datetime]) -> None:
        """Call this after the commit, or a tap that is tried again would be taken for a slip."""
        for chat_id, at in times.items():
            self._times.pop(chat_id, None)
            self._times[chat_id] = at
            while abs(at - self._times[oldest := next(iter(self._times))]) > _KEPT_FOR:
                del self._times[oldest]
