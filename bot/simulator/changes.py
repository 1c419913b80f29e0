"""Waiting for something to change, without polling."""

import asyncio
from collections.abc import Callable
from typing import TypeVar

T = TypeVar("T")


class Changes:
    """Wakes its own waiters and its parent's, so that one chat never wakes those of another."""

    def __init__(self, parent: "Changes | None" = None) -> None:
        self.count = 0
        self._parent = parent
        self._waiters: set[asyncio.Future[None]] = set()

    def announce(self) -> None:
        self.count += 1
        for waiter in self._waiters:
            if not waiter.done():
                waiter.set_result(None)
        if self._parent is not None:
            self._parent.announce()

    async def until(self, predicate: Callable[[], T | None], seconds: float | None = None) -> T:
        """Return the predicate's first true value, or raise TimeoutError."""
        async with asyncio.timeout(seconds):
            while not (value := predicate()):
                await self.next()
        return value

    async def next(self) -> None:
        waiter = asyncio.get_running_loop().create_future()
        self._waiters.add(waiter)
        try:
            await waiter
        finally:
            self._waiters.discard(waiter)
