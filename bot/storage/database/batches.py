"""Writing many rows without shutting the running bot out of the database."""

import time
from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from typing import TypeVar

from bot.storage.database.connection import Connection, transaction

Item = TypeVar("Item")
Result = TypeVar("Result")

HOLD_SECONDS = 0.001


def in_short_transactions(
    db: Connection, items: Iterable[Item], write: Callable[[Item], Result]
) -> Iterator[list[Result]]:
    """Write each item, and yield the results of each transaction once it is committed.

    If this fails or is killed, the transactions that were committed before stand.
    """
    waiting, pause = iter(items), 0.0
    for first in waiting:
        time.sleep(pause)
        with transaction(db):
            start, results = time.monotonic(), [write(first)]
            while time.monotonic() < start + HOLD_SECONDS and (more := list(islice(waiting, 1))):
                results += map(write, more)
        pause = pause_after(time.monotonic() - start)
        yield results


def pause_after(held_seconds: float) -> float:
    """Give a pause that is sure to let in a writer who waited meanwhile.

    SQLite keeps no queue for its write lock. A waiting writer sleeps between tries, each time for
    at most 2 ms more than it has waited so far.
    """
    return held_seconds + 0.002
