"""Making pictures and files in a process of their own, which ends when there is no more to make.

Their libraries take some 20 MB that a process never gives back, and drawing would hold up taps.
A process pool would not do, as it cannot end a worker that hangs.
"""

import asyncio
import atexit
import logging
import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from multiprocessing.connection import Connection
from typing import Generic, TypeVar

from bot.runtime.logs import start_logging

T = TypeVar("T")

log = logging.getLogger(__name__)

LIMIT_SECONDS = 30.0
IDLE_SECONDS = 2.0  # Enough for a chart, a trend and a PDF in a row to share one start.


class DrawingError(Exception):
    """The picture or file was not made. The log says why."""


class DrawingProcess(Generic[T]):
    def __init__(self, seconds: float = LIMIT_SECONDS) -> None:
        """`seconds` is the time limit of one drawing. Waiting for its turn does not count."""
        self._seconds = seconds
        self._child: _Child | None = None
        self._one_at_a_time = asyncio.Lock()
        self._idle: asyncio.TimerHandle | None = None

    async def run(self, work: Callable[[], T]) -> T:
        """Run a function in the other process. It and its result must pickle."""
        async with self._one_at_a_time:
            if self._idle:
                self._idle.cancel()
            try:
                return await self._ask(work)
            except TimeoutError:
                log.error("A picture or a file was not ready after %g seconds.", self._seconds)
            except (EOFError, ConnectionError):
                log.error("The drawing process ended before its picture or file was ready.")
            except Exception:
                log.exception("The drawing process could not be given its work.")
            raise DrawingError

    async def close(self) -> None:
        async with self._one_at_a_time:
            self._end()

    async def _ask(self, work: Callable[[], T]) -> T:
        try:
            if not (self._child and self._child.process.is_alive()):
                self._end()
                self._child = _Child()
            result = await asyncio.wait_for(asyncio.to_thread(self._child.ask, work), self._seconds)
        except BaseException:
            self._end()  # Otherwise the reply under way would go to the next person who asks.
            raise
        self._idle = asyncio.get_running_loop().call_later(IDLE_SECONDS, self._end)
        return result

    def _end(self) -> None:
        child, self._child = self._child, None
        if child:
            child.kill()


class _Child:
    def __init__(self) -> None:
        spawning = multiprocessing.get_context("spawn")  # A fork would copy the open database.
        self._pipe, its_end = spawning.Pipe()
        self.process = spawning.Process(target=_serve, args=(its_end,))
        with its_end, _no_imports_from_the_working_folder():
            self.process.start()
        atexit.register(self.process.kill)  # At exit, multiprocessing waits for its children.

    def ask(self, work: Callable[[], T]) -> T:
        self._pipe.send(work)
        result: T = self._pipe.recv()
        return result

    def kill(self) -> None:
        atexit.unregister(self.process.kill)
        self.process.kill()
        threading.Thread(target=self.process.join, daemon=True).start()


@contextmanager
def _no_imports_from_the_working_folder() -> Iterator[None]:
    """Keep a new process from taking a researcher's random.py for Python's own."""
    before = os.environ.get("PYTHONSAFEPATH", "")
    os.environ["PYTHONSAFEPATH"] = "1"
    try:
        yield
    finally:
        os.environ["PYTHONSAFEPATH"] = before


def _serve(pipe: Connection) -> None:
    """Do the work that the bot sends, until some of it fails or the bot is gone."""
    # Ctrl-C and systemd signal both processes, and the bot wants a moment to finish.
    for each in (signal.SIGINT, signal.SIGTERM):
        signal.signal(each, signal.SIG_IGN)
    start_logging("warning")
    threading.Thread(target=_exit_with_the_bot, daemon=True).start()
    try:
        while True:
            pipe.send(pipe.recv()())
    except (EOFError, ConnectionError):
        pass  # The bot is gone.
    except Exception:
        log.exception("A picture or a file could not be made.")


def _exit_with_the_bot() -> None:
    """End this process when the bot is killed, even in the middle of a drawing that hangs."""
    if bot := multiprocessing.parent_process():
        bot.join()
        os._exit(0)
