"""A limit on wrong secrets from one address. It lives in memory only."""

from datetime import datetime, timedelta
from ipaddress import IPv6Address, ip_address, ip_network
from math import ceil

MOST_MISSES = 10
WINDOW = timedelta(minutes=10)


class Throttle:
    def __init__(self) -> None:
        # For each address, the time of its first miss and the number of misses, oldest first.
        self._misses: dict[str, tuple[datetime, int]] = {}

    def seconds_to_wait(self, address: str, now: datetime) -> int:
        while self._misses:
            oldest = next(iter(self._misses))
            if abs(now - self._misses[oldest][0]) < WINDOW:
                break
            del self._misses[oldest]
        first, count = self._misses.get(_holder(address), (now, 0))
        return ceil((first + WINDOW - now).total_seconds()) if count >= MOST_MISSES else 0

    def count_miss(self, address: str, now: datetime) -> None:
        first, count = self._misses.get(_holder(address), (now, 0))
        self._misses[_holder(address)] = (first, count + 1)


def _holder(address: str) -> str:
    """One IPv6 user has a whole network of addresses."""
    try:
        parsed = ip_address(address)
    except ValueError:
        return address
    if isinstance(parsed, IPv6Address):
        return str(parsed.ipv4_mapped or ip_network((parsed.packed, 64), strict=False))
    return address
