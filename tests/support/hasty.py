"""The real command, with short timers and a wall clock that is ahead by the seconds in a file."""

import os
import sys
from datetime import datetime, timedelta
from pathlib import Path

import bot.clock
from bot.cli.main import main

SKEW = Path(os.environ["SKEW_FILE"])


class _AnyDatetime(type):
    def __instancecheck__(cls, other):
        return isinstance(other, datetime)


class Skewed(datetime, metaclass=_AnyDatetime):
    @classmethod
    def now(cls, tz=None):
        return datetime.now(tz) + timedelta(seconds=float(SKEW.read_text()) if SKEW.exists() else 0)


bot.clock.datetime = Skewed
if sys.argv[1] == "run":
    import apscheduler.executors.base
    import apscheduler.schedulers.base

    from bot.channels.telegram import webhook_watch
    from bot.runtime import troubles
    from bot.serving import periodic_jobs

    apscheduler.schedulers.base.datetime = apscheduler.executors.base.datetime = Skewed
    periodic_jobs.SWEEP_SECONDS = webhook_watch.WATCH_SECONDS = 0.2
    periodic_jobs._HEAD_START = timedelta(seconds=float(os.environ.get("HEAD_START", "0")))
    troubles.RIVAL_SECONDS = 1
if __name__ == "__main__":  # The drawing process imports this too.
    main()
