"""Running until Ctrl-C or SIGTERM."""

import asyncio
import signal
from collections.abc import Coroutine
from contextlib import suppress
from typing import Any


def run_until_stopped(work: Coroutine[Any, Any, None]) -> None:
    """Cancel the work at the first signal, and let it clean up. A second ends the process."""
    with suppress(asyncio.CancelledError, KeyboardInterrupt):
        asyncio.run(_cancellable(work))


async def _cancellable(work: Coroutine[Any, Any, None]) -> None:
    loop, task = asyncio.get_running_loop(), asyncio.ensure_future(work)
    signals = [signal.SIGINT, signal.SIGTERM]
    # Also stop when the terminal closes, unless nohup has turned that signal off.
    if hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) is not signal.SIG_IGN:
        signals.append(signal.SIGHUP)

    def stop() -> None:
        for each in signals:
            loop.remove_signal_handler(each)
            signal.signal(each, signal.SIG_DFL)
        task.cancel()

    with suppress(NotImplementedError):  # On Windows, asyncio turns Ctrl-C into a cancellation.
        for each in signals:
            loop.add_signal_handler(each, stop)
    await task
