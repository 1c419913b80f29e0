"""Running until Ctrl-C or SIGTERM."""

import asyncio
import signal
from collections.abc import Coroutine
from contextlib import suppress
from typing import Any


def run_until_stopped(work: Coroutine[Any, Any, None]) -> None:
    """Cancel the work at the first signal, and let it tidy up. A second one ends the process."""
    with suppress(asyncio.CancelledError, KeyboardInterrupt):
        asyncio.run(_cancellable(work))


async def _cancellable(work: Coroutine[Any, Any, None]) -> None:
    loop, task = asyncio.get_running_loop(), asyncio.ensure_future(work)
    signals = [signal.SIGINT, signal.SIGTERM]
    # A terminal that closes, unless nohup asked us to ignore that.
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
