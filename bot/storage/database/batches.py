"""Writing many rows without shutting the running bot out of the database."""

import time
from collections.abc import Callable, Iterable, Iterator
from itertools import chain
from typing import TypeVar

from bot.storage.database.connection import Connection, transaction

Item = TypeVar("Item")
Result = TypeVar("Result")

HOLD_SECONDS = 0.001
# SQLite keeps no queue for its write lock. A waiting writer sleeps between tries, each time for at
# most this much more than it has waited so far. A pause of that length is sure to let it in.
_EXTRA_PAUSE_SECONDS = 0.002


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
            start, results = time.monotonic(), []
            for item in chain([first], waiting):
                results.append(write(item))
                if time.monotonic() >= start + HOLD_SECONDS:
                    break
        pause = time.monotonic() - start + _EXTRA_PAUSE_SECONDS
        yield results
