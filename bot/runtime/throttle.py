"""A limit on how often one sender may do something. It lives in memory only."""

from dataclasses import dataclass, field
from datetime import datetime, timedelta
from ipaddress import IPv6Address, ip_address, ip_network
from math import ceil
from typing import Any


@dataclass(frozen=True)
class Throttle:
    most: int
    window: timedelta
    # For each sender, the time of the first count and the number of counts, oldest first.
    _counts: dict[str, tuple[datetime, int]] = field(default_factory=dict, repr=False)

    def seconds_to_wait(self, sender: str, now: datetime) -> int:
        forget_older(self._counts, now, self.window)
        first, count = self._counts.get(_holder(sender), (now, 0))
        return ceil((first + self.window - now).total_seconds()) if count >= self.most else 0

    def count(self, sender: str, now: datetime) -> None:
        first, count = self._counts.get(_holder(sender), (now, 0))
        self._counts[_holder(sender)] = (first, count + 1)

    def allows(self, sender: str, now: datetime) -> bool:
        """Count one more, unless the limit is reached."""
        is_allowed = not self.seconds_to_wait(sender, now)
        if is_allowed:
            self.count(sender, now)
        return is_allowed


def forget_older(entries: dict[Any, tuple[datetime, Any]], now: datetime, age: timedelta) -> None:
    """Delete the entries that have reached this age. They must stand oldest first."""
    while entries and abs(now - entries[oldest := next(iter(entries))][0]) >= age:
        del entries[oldest]


def _holder(address: str) -> str:
    """One IPv6 user has a whole network of addresses."""
    try:
        parsed = ip_address(address)
    except ValueError:
        return address
    if isinstance(parsed, IPv6Address):
        return str(parsed.ipv4_mapped or ip_network((parsed.packed, 64), strict=False))
    return address
