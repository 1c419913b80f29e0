"""The time, where there is nobody to ask whether the machine's clock is right.

A clock that is wrong by years would close every visit for good. One that leaps by days may be a
computer that slept, and is believed.
"""

import time
from datetime import date, datetime, timedelta

from bot.clock import Clock
from bot.errors import UserError
from bot.runtime.troubles import Troubles

MOST_AHEAD, MOST_BACK = timedelta(days=45), timedelta(days=1)
_LEAPT = (
    "This machine's clock has leapt, so the bot goes by its own count. Set the clock. If it is "
    "right, start the bot again."
)


def refuse_leap(last_run: datetime | None, now: datetime, today: date | None) -> None:
    """Start after a long gap only if the operator names the date. Time zones differ by a day."""
    if last_run is None or _is_believable(now - last_run):
        return
    if today is None or abs(today - now.date()) > timedelta(days=1):
        raise UserError(
            f"This machine's clock says {now:%Y-%m-%d}, and the study last ran on "
            f"{last_run:%Y-%m-%d}. A wrong date would close visits for good, so nothing was done. "
            "Set the clock. If it is right, confirm the date with the dashboard's button, or start "
            "once with `pacebot run --today` and the date from a calendar."
        )


class SteadyClock:
    def __init__(self, machine: Clock, troubles: Troubles) -> None:
        self._machine, self._troubles = machine, troubles
        self._believed = machine(), time.monotonic()
        self._has_leapt = False

    def __call__(self) -> datetime:
        now, count = self._machine(), time.monotonic()
        counted = self._believed[0] + timedelta(seconds=count - self._believed[1])
        had_leapt, self._has_leapt = self._has_leapt, not _is_believable(now - counted)
        if self._has_leapt:
            if "clock" not in self._troubles.current:
                self._troubles.report("clock", _LEAPT)
            return counted
        if had_leapt:
            self._troubles.clear("clock")
        self._believed = now, count
        return now


def _is_believable(step: timedelta) -> bool:
    return -MOST_BACK <= step <= MOST_AHEAD
