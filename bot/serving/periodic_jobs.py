"""The work that time brings: the sweep, the heartbeat, tidying and the daily backup."""

import asyncio
import logging
from collections.abc import Awaitable, Callable
from contextlib import closing
from datetime import UTC, date, datetime, timedelta

from apscheduler.schedulers.asyncio import AsyncIOScheduler
from apscheduler.triggers.interval import IntervalTrigger

from bot.clock import system_clock
from bot.errors import UserError
from bot.operations.long_jobs import finish_interrupted_job
from bot.runtime.write_queue import WriteQueue
from bot.storage.database import backups, meta
from bot.storage.database.connection import Connection, DatabaseError, empty_wal, transaction
from bot.storage.database.key import Key
from bot.storage.database.leftovers import remove_leftovers
from bot.storage.database.opening import open_database
from bot.storage.turns import invitations, seen_updates, web_keys
from bot.study.calendar import local
from bot.study.model import Study

log = logging.getLogger(__name__)

SWEEP_SECONDS = 5
HEARTBEAT_SECONDS = 30
_TIDYING_SECONDS = 15 * 60
_JOB_STEPS, _JOB_PAUSE_SECONDS = 10, 0.02
# Answers that were typed during downtime get in before the sweep closes their waves.
_HEAD_START = timedelta(seconds=2)


class _AfterEachRun(IntervalTrigger):  # type: ignore[misc]
    """APScheduler's interval trigger lists every run that a clock jump skipped, even millions."""

    def get_next_fire_time(self, _previous: datetime | None, now: datetime) -> datetime:
        return now + timedelta(seconds=self.interval_length)


class PeriodicJobs:
    def __init__(self, queue: WriteQueue, key: Key) -> None:
        self._queue, self._key = queue, key

    @property
    def _study(self) -> Study:
        return self._queue.turns.study

    async def run_forever(self) -> None:
        jobs = [
            (self.sweep, SWEEP_SECONDS),
            (self.finish_staff_job, SWEEP_SECONDS),
            (self.clear_wal, SWEEP_SECONDS),
            (self.beat, HEARTBEAT_SECONDS),
            (self.tidy_and_back_up, _TIDYING_SECONDS),
        ]
        scheduler = AsyncIOScheduler(timezone=UTC)
        for job, seconds in jobs:
            scheduler.add_job(
                _logging_failures,
                _AfterEachRun(seconds=seconds, timezone=UTC),
                args=[job],
                next_run_time=system_clock() + _HEAD_START,
                misfire_grace_time=None,  # The default drops a run that is one second late.
            )
        scheduler.start()
        try:
            while True:
                await asyncio.sleep(SWEEP_SECONDS)
                _follow_a_clock_set_back(scheduler)
        finally:
            scheduler.shutdown(wait=False)
            await asyncio.sleep(0)  # It shuts down in a callback.

    async def sweep(self) -> None:
        if swept := await self._queue.sweep():
            log.info("Waves and reminders brought up to date for %d participants.", swept)

    async def finish_staff_job(self) -> None:
        """Take what a killed command has left, a little at a time so that taps get in between."""
        folder = self._study.folder
        while (
            left_out := await self._queue.insist(finish_interrupted_job, folder, limit=_JOB_STEPS)
        ) is not None:
            if left_out:
                log.warning("An interrupted command had rows left out. See `pacebot audit`.")
            await asyncio.sleep(_JOB_PAUSE_SECONDS)

    async def clear_wal(self) -> None:
        await self._queue.insist(empty_wal, wait=False)

    async def beat(self) -> None:
        await self._queue.insist(meta.set_heartbeat, await self._queue.now())

    async def tidy_and_back_up(self) -> None:
        now = await self._queue.now()
        await self._queue.insist(_prune, now)
        # Otherwise a killed export's files would outlast an erasure asked for in the chat.
        await asyncio.to_thread(remove_leftovers, self._study.folder)
        if self._study.file.backups.keep:
            await asyncio.to_thread(self._back_up, local(now, self._study.file.timezone).date())

    def _back_up(self, today: date) -> None:
        folder = self._study.folder
        target = backups.daily_backup_path(folder, today)
        if target.exists():
            return
        try:
            with closing(open_database(folder, self._key)) as db:
                backups.write_backup(db, target, self._key)
            backups.prune_daily_backups(folder, self._study.file.backups.keep, today)
        except (OSError, DatabaseError, UserError) as error:
            log.error("The daily backup failed: %s. It will be tried again.", str(error))
        else:
            log.info("Backed up to %s.", target)


async def _logging_failures(job: Callable[[], Awaitable[None]]) -> None:
    try:
        await job()
    except Exception:
        log.exception("A periodic job (%s) failed. It will be tried again.", job.__name__)


def _follow_a_clock_set_back(scheduler: AsyncIOScheduler) -> None:
    """APScheduler goes by the wall clock, and would wait for one that was set back to catch up."""
    now = system_clock()
    for job in scheduler.get_jobs():
        if job.next_run_time > now + job.trigger.interval + _HEAD_START:
            job.modify(next_run_time=now)


def _prune(db: Connection, now: datetime) -> None:
    with transaction(db):
        seen_updates.prune(db, now)
        invitations.prune_expired(db, now)
        web_keys.prune_expired(db, now)
