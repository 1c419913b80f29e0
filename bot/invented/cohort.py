"""Filling a database with invented participants, and exporting it as a rehearsal."""

import os
import signal
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import closing
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from typing import NamedTuple

from bot.channels.telegram.messages import address_of, chat_id_of
from bot.errors import UserError
from bot.exporters import csv_files
from bot.exporters.destination import destination
from bot.exporters.source import Source
from bot.invented.household import Household, code_of, invented_chat_id
from bot.invented.simulation import Simulation
from bot.invented.ways_of_life import WAYS_OF_LIFE, WayOfLife
from bot.operations.status import INVENTED_FILE, add_invented_notice
from bot.progress import Progress
from bot.protocol.addresses import Address
from bot.protocol.visits.example import example_joining
from bot.storage.database import meta
from bot.storage.database.connection import Connection, empty_wal
from bot.storage.database.opening import open_in_memory
from bot.storage.queries.adherence import Turnout, sitting_count, turnout
from bot.storage.queries.copying import Copy, Rows, read_participant, write_participant
from bot.storage.turns import allocations, definitions
from bot.study.allocations import Allocation
from bot.study.calendar import Span, at_minute
from bot.study.model import Study

_PEOPLE_A_BATCH = 4
_DAYS_WORTH_A_PROCESS = 2000  # Person-days. For fewer, starting a process takes too long.

# Fixed, so that the same seed gives the same files on any day.
FIRST_DAY = date(2025, 1, 6)
_FIRST_MINUTE = 9 * 60


@dataclass(frozen=True)
class Recipe:
    """The same recipe and study give the same rows."""

    people: int
    start: datetime
    end: datetime
    joins_within: timedelta = timedelta(days=7)
    ways: tuple[WayOfLife, ...] = WAYS_OF_LIFE  # Taken in turn.
    seed: int = 0

    def way_of(self, index: int) -> WayOfLife:
        return self.ways[index % len(self.ways)]


class _Lived(NamedTuple):
    rows: Rows
    allocation: Allocation | None
    words_shown: int


class Effort(NamedTuple):
    """For one person, in the mean month."""

    words: float
    sittings: float


class Rehearsal(NamedTuple):
    turnouts: dict[str, dict[WayOfLife, Turnout]]  # By instrument.
    efforts: dict[WayOfLife, Effort]


def fill(
    db: Connection,
    study: Study,
    recipe: Recipe,
    *,
    times: int = 1,
    frozen: bool = False,
    progress: Progress | None = None,
) -> list[int]:
    """Add the cohort, `times` over, to a study with no real people. If frozen, none is ever due.

    Return how many words each household was shown.
    """
    meta.mark_invented(db)
    definitions.adopt(db, study, recipe.start)
    words = []
    for index, (rows, allocation, shown) in enumerate(_lives(study, recipe)):
        words.append(shown)
        numbers = range(index, recipe.people * times, recipe.people)
        copies = (
            Copy(
                code_of(each),
                partial(_shifted, by=invented_chat_id(each) - invented_chat_id(index)),
            )
            for each in numbers
        )
        write_participant(db, rows, copies, frozen=frozen)
        if allocation and allocation.used_at:
            for code in map(code_of, numbers):
                allocations.add(db, [allocation])
                allocations.use_next(db, allocation.stratum, code, allocation.used_at)
        if progress:
            progress(index + 1, recipe.people)
    empty_wal(db, wait=False)
    return words


def _shifted(address: Address, by: int) -> Address:
    return address_of(chat_id_of(address) + by)


def _lives(study: Study, recipe: Recipe) -> Iterator[_Lived]:
    """Simulate every household. They are independent, so they can run in parallel."""
    everyone, live = range(recipe.people), partial(_live, study, recipe)
    days = recipe.people * (recipe.end - recipe.start).days
    workers = min(os.cpu_count() or 1, days // _DAYS_WORTH_A_PROCESS)
    if workers < 2:
        yield from live(everyone)
        return
    batches = [everyone[start : start + _PEOPLE_A_BATCH] for start in everyone[::_PEOPLE_A_BATCH]]
    # Not forked, as the demo has threads. Ctrl-C is left to the parent.
    pool = ProcessPoolExecutor(
        workers, get_context("spawn"), signal.signal, (signal.SIGINT, signal.SIG_IGN)
    )
    try:
        for batch in pool.map(live, batches):
            yield from batch
    finally:
        pool.shutdown(cancel_futures=True)


def _live(study: Study, recipe: Recipe, indexes: range) -> list[_Lived]:
    with closing(open_in_memory()) as db:
        study, lives = definitions.adopt(db, study, recipe.start), []
        for index in indexes:
            simulation = Simulation(db, study, recipe.start, f"{recipe.seed}/{index}")
            household = Household(simulation, index, recipe.way_of(index), recipe.seed)
            simulation.begin(household.live(recipe.joins_within))
            simulation.run_until(recipe.end)
            rows = read_participant(db, household.code)
            allocation = allocations.given_to(db, household.code)
            lives.append(_Lived(rows, allocation, simulation.words_shown))
        return lives


def rehearse(
    study: Study, out: Path, people: int, months: int, seed: int, progress: Progress | None = None
) -> Rehearsal:
    """Write the CSV export, and sum up what was obtained and what it cost."""
    first_day = example_joining(study, FIRST_DAY)
    days = (first_day, Span(months, "month").after(first_day))
    start, end = (at_minute(day, _FIRST_MINUTE, study.file.timezone) for day in days)
    recipe = Recipe(people, start, end, seed=seed)
    with destination(out) as files, closing(open_in_memory()) as db:
        if files.earlier and INVENTED_FILE not in files.earlier:
            raise UserError(f"{out}: this holds an export of real data. Name another folder.")
        add_invented_notice(files)
        words = fill(db, study, recipe, progress=progress)
        csv_files.write(Source(db, study.file, end, history=True, unblind=True), files)
        files.publish("csv", end)
        groups = {
            way: theirs
            for way in sorted(recipe.ways, key=lambda way: way.level)
            if (theirs := [index for index in range(people) if recipe.way_of(index) is way])
        }
        codes = {way: list(map(code_of, theirs)) for way, theirs in groups.items()}
        turnouts = {
            name: {way: turnout(db, each, theirs, end) for way, theirs in codes.items()}
            for name, each in study.in_the_chat.items()
            if any(series.instrument == name for series in study.file.series)
        }
        efforts = {
            way: Effort(
                sum(words[index] for index in theirs) / len(theirs) / months,
                sitting_count(db, codes[way]) / len(theirs) / months,
            )
            for way, theirs in groups.items()
        }
        return Rehearsal(turnouts, efforts)
