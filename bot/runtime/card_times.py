"""When each chat's buttons last moved, so that an accidental second tap can be ignored.

It is kept in memory: it matters for less time than a restart takes, and it must cover strangers,
about whom nothing is stored.
"""

from datetime import datetime, timedelta

from bot.protocol.addresses import Address
from bot.study.model import LONGEST_SLIP_GUARD_MS

_KEPT_FOR = timedelta(milliseconds=LONGEST_SLIP_GUARD_MS)


class CardTimes:
    def __init__(self) -> None:
        self._times: dict[Address, datetime] = {}  # By chat, oldest first.

    def get(self, address: Address) -> datetime | None:
        return self._times.get(address)

    def add(self, times: dict[Address, datetime]) -> None:
        """Call this after the commit, or a tap that is tried again would count as too soon."""
        for address, at in times.items():
            self._times.pop(address, None)
            self._times[address] = at
            while abs(at - self._times[oldest := next(iter(self._times))]) > _KEPT_FOR:
                del self._times[oldest]
