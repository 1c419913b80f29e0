"""Making and loading a table of allocations, randomising, and unblinding one participant."""

import csv
import io
from collections.abc import Iterator
from pathlib import Path
from random import Random, SystemRandom

from bot.errors import UserError
from bot.files.notes import quoted
from bot.importers.tables.allocations import BLOCK, read_allocations
from bot.importers.tables.options import TableOptions
from bot.operations.caller import Caller
from bot.operations.participants import as_operation
from bot.protocol.staff.randomising import Randomise, Unblind
from bot.storage.database import audit
from bot.storage.database.connection import transaction
from bot.storage.queries.strata import running_low
from bot.storage.queries.visits import Visits
from bot.storage.turns import allocations, data_locks
from bot.storage.turns.definitions import readable_study_file
from bot.study.allocations import KIT, MOST_ROWS, permuted_blocks, randomisation_of, strata_of
from bot.study.model import StudyFile

_LARGEST_BLOCK = 100
_KIT_NUMBERS = range(10_000_000, 100_000_000)  # So many that two tables hardly ever share one.


def make_table(file: StudyFile, per_stratum: int, blocks: str, seed: int | None) -> tuple[str, int]:
    """Give stratified permuted blocks as CSV, and the number of rows in each stratum."""
    name, strata = randomisation_of(file).field, strata_of(file)
    arms, has_kits = file.fields[name].options, file.fields[name].blinded
    sizes = _block_sizes(blocks, len(arms))
    if not 0 < (per_stratum + max(sizes)) * len(strata) <= MOST_ROWS or per_stratum < 1:
        raise UserError(f"Ask for at least one row a stratum, and under {MOST_ROWS:,} in all.")
    random = SystemRandom() if seed is None else Random(seed)  # noqa: S311
    text, kits, count = io.StringIO(), _kits(random), 0
    writer = csv.writer(text)
    writer.writerow([*dict(strata[0]), BLOCK, name, *[KIT] * has_kits])
    for stratum in strata:
        made = list(permuted_blocks(arms, per_stratum, sizes, random.random))
        count = sum(map(len, made))
        for number, arm in ((at, arm) for at, block in enumerate(made, 1) for arm in block):
            writer.writerow([*dict(stratum).values(), number, arm, *[next(kits)] * has_kits])
    return text.getvalue(), count


def _block_sizes(typed: str, arms: int) -> set[int]:
    sizes = typed.replace(",", " ").split()
    allowed = [str(size) for size in range(arms, _LARGEST_BLOCK + 1, arms)]
    if not sizes or not {*sizes} <= {*allowed}:
        raise UserError(
            f"{quoted(typed)} cannot be the block sizes. With {arms} arms, each is a multiple of "
            f"{arms} up to {_LARGEST_BLOCK}. Write them like {2 * arms},{3 * arms}."
        )
    return set(map(int, sizes))


def _kits(random: Random) -> Iterator[str]:
    """A kit's number is drawn apart from its arm and its place, so it tells neither."""
    drawn = set()
    while True:
        number = _KIT_NUMBERS[int(random.random() * len(_KIT_NUMBERS))]
        if number not in drawn:
            drawn.add(number)
            yield f"K{number // 10_000}-{number % 10_000:04}"


def load_table(
    caller: Caller, path: Path, options: TableOptions, *, replace: bool = False, again: bool = False
) -> list[str]:
    """Add all of a file's rows behind those that are there, or none."""
    db, file = caller.db, readable_study_file(caller.db, caller.folder)
    rows, unread = read_allocations(path, file, options)
    with transaction(db):
        data_locks.refuse_if_locked(db)
        if replace and allocations.any_used(db):
            raise UserError("People have been randomised, so the table can only be added to.")
        if replace:
            allocations.replace_all(db)
        if not again and allocations.repeats_a_file(db, rows):
            raise UserError(
                f"{path.name} begins with the rows of a file that is loaded already. Load only the "
                "new rows. If these are new, and alike by chance, add --again."
            )
        known = allocations.kits(db)
        for kit in (each.kit for each in rows if each.kit and each.kit.casefold() in known):
            raise UserError(f"{path.name}: the kit {quoted(kit)} is in the table already.")
        allocations.add(db, rows)
        detail = f"{len(rows):,} rows" + ", in place of the earlier" * replace
        audit.record(db, caller.clock(), caller.actor, "allocations_loaded", detail=detail)
    return [
        f"Loaded {len(rows):,} allocations. Keep the file away from those who enrol or assess.",
        *[f"Ignored: {', '.join(map(quoted, unread))}."] * bool(unread),
        *running_low(db, file),
    ]


def randomise(caller: Caller, code: str) -> list[str]:
    visits = _visits(caller)
    remarks = as_operation(Randomise)(caller, code, frozenset(visits.fields()))
    return remarks + running_low(caller.db, visits.study.file, caller.site)


def unblind(caller: Caller, code: str, reason: str) -> list[str]:
    return as_operation(Unblind)(caller, code, _visits(caller).blinded_fields(), reason)


def _visits(caller: Caller) -> Visits:
    return Visits(caller.db, readable_study_file(caller.db, caller.folder), caller.clock())
