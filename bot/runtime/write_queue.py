"""Where all channels' work queues for the database, and committed messages go on to delivery."""

import asyncio
import logging
from collections.abc import Awaitable, Callable
from datetime import datetime
from typing import Any, Concatenate, ParamSpec, Protocol, TypeVar

from bot.conversation.cards import File
from bot.conversation.effects import Envelope, SendNote
from bot.runtime.backoff import backoff
from bot.runtime.channel import Dispatch
from bot.runtime.drawing_process import DrawingError, DrawingProcess
from bot.runtime.reporting import Drawing, failure_note, prepare_report
from bot.runtime.troubles import Troubles
from bot.runtime.turns import Turns
from bot.storage.database.connection import Connection, is_storage_failure, savepoint
from bot.storage.database.opening import Database

log = logging.getLogger(__name__)

P = ParamSpec("P")
T = TypeVar("T")
Work = Callable[[Connection, Dispatch], T]  # It is run again if the commit fails.

_SWEEP_BATCH = 5  # Few enough that a tap never waits long behind them.
_RECEIPT_DELAY = 0.05  # Receipts mostly ride along with the next tap's commit.


class Courier(Protocol):
    """Delivers one channel's part of the outbox."""

    def take(self, dispatch: Dispatch) -> None: ...
    async def room_for_reminders(self) -> None: ...
    async def idle(self) -> None: ...
    async def stop(self, grace: float) -> None: ...


class WriteQueue:
    def __init__(
        self,
        db: Database,
        turns: Turns,
        troubles: Troubles,
        now: Callable[[], Awaitable[datetime]],
        drawings: DrawingProcess[SendNote | File] | None = None,
    ) -> None:
        """`now` waits for as long as the time cannot be trusted."""
        self.turns, self.troubles, self.now = turns, troubles, now
        self.couriers: list[Courier] = []
        self._db = db
        self._stuck = 0  # How many pieces of work wait for the database to recover.
        self._receipts: list[Work[None]] = []
        self._awaited: list[tuple[Work[Any] | None, asyncio.Future[Any]]] = []
        self._wake = asyncio.Event()
        self._receipt_timer: asyncio.TimerHandle | None = None
        self._drawings = drawings or DrawingProcess()

    async def commit(self, work: Work[T] | None = None) -> T:
        """Return once this work, and all that was queued before it, is on the disk."""
        done: asyncio.Future[T] = asyncio.get_running_loop().create_future()
        self._awaited.append((work, done))
        self._wake.set()
        return await done

    def commit_soon(self, receipt: Work[None]) -> None:
        self._receipts.append(receipt)
        if self._receipt_timer is None:
            loop = asyncio.get_running_loop()
            self._receipt_timer = loop.call_later(_RECEIPT_DELAY, self._wake.set)

    async def write_forever(self) -> None:
        """Commit whatever has queued up, so that many arrivals share one write to the disk."""
        while True:
            await self._wake.wait()
            self._wake.clear()
            awaited, self._awaited = self._awaited, []
            receipts, self._receipts = self._receipts, []
            if self._receipt_timer:
                self._receipt_timer.cancel()
                self._receipt_timer = None
            works = [work for work, _done in awaited if work]
            results, dispatch = list[Any](), Dispatch()
            if works or receipts:
                results, dispatch = await self.insist(self._write, receipts, works)
            # First, or the call for the next updates would wait behind every reply to these.
            for work, done in awaited:
                result = results.pop(0) if work else None
                if isinstance(result, Exception) and not done.cancelled():
                    done.set_exception(result)
                elif not done.cancelled():
                    done.set_result(result)
            self._pass_on(dispatch)

    async def sweep(self) -> int:
        """Take a turn for everyone who is due, as fast as reminders can leave."""
        total = 0
        while True:
            for courier in self.couriers:
                await courier.room_for_reminders()
            dispatch = await self.insist(self.turns.sweep, await self.now(), _SWEEP_BATCH)
            self._pass_on(dispatch)
            total += dispatch.swept
            if dispatch.swept < _SWEEP_BATCH:
                return total

    async def until_idle(self) -> None:
        """Return when nothing is left to store or to send."""
        await self.commit()
        for courier in self.couriers:
            await courier.idle()
        await self.commit()

    async def insist(
        self, work: Callable[Concatenate[Connection, P], T], /, *args: P.args, **kwargs: P.kwargs
    ) -> T:
        """Run work on the database, waiting out a full disk or a lock."""
        pauses, has_failed = backoff(longest=5), False
        try:
            while True:
                try:
                    return await self._db.run(work, *args, **kwargs)
                except Exception as error:
                    if not is_storage_failure(error):
                        raise
                    self.troubles.report(
                        "database", f"Cannot use the database: {error}. Updates wait."
                    )
                    self._stuck += not has_failed
                    has_failed = True
                await asyncio.sleep(next(pauses))
        finally:
            self._stuck -= has_failed
            if not self._stuck:
                self.troubles.clear("database")

    async def report(
        self,
        envelope: Envelope[object],
        now: datetime,
        draw: Callable[[Drawing], Awaitable[SendNote | File]] | None = None,
    ) -> SendNote | File | None:
        """Make a report, or a note that it failed. None means that it may no longer be shown."""
        study = self.turns.study
        try:
            report = await self.insist(prepare_report, study, envelope, now)
            return await (draw or self.draw)(report) if callable(report) else report
        except Exception as error:
            if not isinstance(error, DrawingError):  # This failure is in the log already.
                log.exception("The data for a report could not be read.")
            return await self.insist(failure_note, study, envelope)

    async def draw(self, drawing: Drawing) -> SendNote | File:
        return await self._drawings.run(drawing)

    async def close(self) -> None:
        await self._drawings.close()

    def _write(
        self, db: Connection, receipts: list[Work[None]], works: list[Work[Any]]
    ) -> tuple[list[Any], Dispatch]:
        with self.turns.batch(db) as dispatch:
            for receipt in receipts:  # First, as they say which card a tap was on.
                receipt(db, dispatch)
            return [_by_itself(db, work, dispatch) for work in works], dispatch

    def _pass_on(self, dispatch: Dispatch) -> None:
        for courier in self.couriers:
            courier.take(dispatch)


def _by_itself(db: Connection, work: Work[T], dispatch: Dispatch) -> T | Exception:
    """A fault undoes this work alone, and is raised to whoever waits for it."""
    own = Dispatch(card_times=dispatch.card_times)
    try:
        with savepoint(db):
            result = work(db, own)
    except Exception as error:
        if is_storage_failure(error):
            raise
        return error
    dispatch.add(own)
    return result
