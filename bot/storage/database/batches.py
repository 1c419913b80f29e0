"""Writing many rows without shutting the running bot out of the database."""

import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

from bot.storage.database.connection import Connection, transaction

Item = TypeVar("Item")
Result = TypeVar("Result")

HOLD_SECONDS = 0.2
# SQLite keeps no queue for its write lock. A waiting writer tries again every 0.1 seconds, so only
# a longer pause is sure to let it in.
PAUSE_SECONDS = 0.12


def in_short_transactions(
    db: Connection, items: Iterable[Item], write: Callable[[Item], Result]
) -> Iterator[list[Result]]:
    """Write each item, and yield the results of each transaction once it is committed.

    If this fails or is killed, the transactions that were committed before stand.
    """
    waiting = deque(items)
    while waiting:
        with transaction(db):
            until = time.monotonic() + HOLD_SECONDS
            results = [write(waiting.popleft())]
            while waiting and time.monotonic() < until:
                results.append(write(waiting.popleft()))
        yield results
        if waiting:
            time.sleep(PAUSE_SECONDS)
