"""Making pictures and files in a process of their own, which ends when there is no more to make.

Their libraries take some 20 MB that a process never gives back, and drawing would hold up taps.
"""

import asyncio
import logging
import os
import pickle
import signal
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import Generic, TypeVar

from bot.service.logs import start_logging

T = TypeVar("T")

log = logging.getLogger(__name__)

IDLE_SECONDS = 2.0  # Enough for a chart, a trend and a PDF in a row to share one start.
_SIZE_BYTES = 8


class DrawingError(Exception):
    """The process has logged why."""


class DrawingProcess(Generic[T]):
    def __init__(self) -> None:
        self._process: asyncio.subprocess.Process | None = None
        self._one_at_a_time = asyncio.Lock()
        self._idle: asyncio.Task[None] | None = None

    async def run(self, work: Callable[[], T]) -> T:
        """Run a function there. It and its result must pickle."""
        request = _framed(work)
        async with self._one_at_a_time:
            if self._idle:
                self._idle.cancel()
            try:
                reply = await self._ask(request)
            except (ConnectionError, asyncio.IncompleteReadError):  # Someone has killed it.
                reply = await self._ask(request)
            self._idle = asyncio.create_task(self._end_when_idle())
        result: T | DrawingError = pickle.loads(reply)  # noqa: S301 (from our own child)
        if isinstance(result, DrawingError):
            raise result
        return result

    async def close(self) -> None:
        async with self._one_at_a_time:
            if self._idle:
                self._idle.cancel()
            await self._end()

    async def _ask(self, request: bytes) -> bytes:
        process = self._process = self._process or await _start()
        assert process.stdin and process.stdout  # noqa: S101, PT018 (both are pipes)
        try:
            process.stdin.write(request)
            await process.stdin.drain()
            size = int.from_bytes(await process.stdout.readexactly(_SIZE_BYTES))
            return await process.stdout.readexactly(size)
        except BaseException:
            await self._end()  # Or the reply that is under way would go to the next who asks.
            raise

    async def _end_when_idle(self) -> None:
        await asyncio.sleep(IDLE_SECONDS)
        async with self._one_at_a_time:
            await self._end()

    async def _end(self) -> None:
        process, self._process = self._process, None
        if process:
            with suppress(ProcessLookupError):
                process.kill()
            await asyncio.shield(process.communicate(b""))  # This closes its pipes too.


async def _start() -> asyncio.subprocess.Process:
    # -P and our own path: it must import what we did, and nothing from the working folder.
    return await asyncio.create_subprocess_exec(
        *(sys.executable, "-P", "-c", f"from {__name__} import serve; serve()"),
        env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
        stdin=asyncio.subprocess.PIPE,
        stdout=asyncio.subprocess.PIPE,
    )


def _framed(value: object) -> bytes:
    content = pickle.dumps(value)
    return len(content).to_bytes(_SIZE_BYTES) + content


def serve() -> None:
    """Be that process, until the bot ends it or is gone."""
    # Ctrl-C and systemd signal both processes, and the bot wants a moment to finish.
    for each in (signal.SIGINT, signal.SIGTERM):
        signal.signal(each, signal.SIG_IGN)
    start_logging("warning")
    requests, replies, sys.stdout = sys.stdin.buffer, sys.stdout.buffer, sys.stderr
    while size := int.from_bytes(requests.read(_SIZE_BYTES)):
        try:
            reply = _framed(pickle.loads(requests.read(size))())  # noqa: S301 (from our parent)
        except Exception:
            log.exception("A picture or a file could not be made.")
            reply = _framed(DrawingError())
        try:
            replies.write(reply)
            replies.flush()
        except BrokenPipeError:
            os._exit(0)  # A plain exit would try to flush again, and print that it failed.
