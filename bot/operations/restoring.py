"""Restoring a backup, and applying again all that was decided since it was made."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from bot.errors import UserError
from bot.protocol.staff.randomising import RandomiseAfterRestore
from bot.protocol.staff.repeats import KINDS
from bot.runtime.turns import SystemRandomness, Turns
from bot.storage import restoring
from bot.storage.database import decisions, row_decisions
from bot.storage.database.connection import Connection, transaction
from bot.storage.database.decisions import StoredDecision
from bot.storage.database.folder import backup_folder, database_path
from bot.storage.database.key import Key
from bot.storage.database.known_decisions import Known
from bot.storage.database.locks import to_itself
from bot.storage.database.participant_decisions import as_action
from bot.storage.turns import allocations, data_locks
from bot.storage.turns.definitions import adopted_study


@dataclass(frozen=True)
class Restored:
    replaced: Path | None
    remarks: list[str]
    known: Known
    without_account: list[str]


def restore(
    folder: Path, backup: Path, keys: list[Key], now: datetime, *, replace: bool
) -> Restored:
    """The first key is the study's. Nothing is replaced until the copy is whole and up to date."""
    if not backup.is_file():
        raise UserError(f"{backup}: there is no such backup. Check the path.")
    with to_itself(folder):
        if (live := database_path(folder)).exists() and not replace:
            raise UserError(
                f"{live}: this study has a database. To put the backup in its place, add "
                f"--force. The present one is then moved to {backup_folder(folder)}."
            )
        restoring.refuse_if_locked(folder, keys)
        with restoring.incoming_copy(folder, backup, keys) as (db, known), transaction(db):
            new = [*{*known.decisions} - {*decisions.read(db)}]
            on_rows = (each.stored_as for each in row_decisions.KINDS)
            if {each.kind for each in new} - {*KINDS, *on_rows, *row_decisions.WHOLE_TABLES}:
                raise UserError(decisions.NEWER)
            remarks = [*_repeat(db, folder, new, now), *restoring.repeat_on_rows(db, new, now)]
            restoring.repeat_whole_tables(db, new)
            remarks += _give_arms_back(db, folder, now)
            data_locks.make_everyone_due(db, now)  # The backup may be from a lock that has ended.
            restoring.keep_field_history(db, folder, keys, now)
            restoring.tidy(db, known, backup, now)
            stranded = restoring.without_account(db)
        replaced = restoring.put_in_place(folder, keys[0], now)
    return Restored(replaced, remarks, known, stranded)


def _give_arms_back(db: Connection, folder: Path, now: datetime) -> Iterator[str]:
    lacking = allocations.lacking_their_arm(db)
    turns = Turns(adopted_study(db, folder)) if any(who for _code, who in lacking) else None
    for code, who in lacking:
        if who and turns:
            turns.act(db, RandomiseAfterRestore(who, restoring.ACTOR), now)
            yield f"{code} keeps their allocation."
        else:
            yield (
                f"{code} was randomised, and is not in this backup. Once they have joined again "
                "under that id, `pacebot randomise` gives them the same allocation."
            )


def _repeat(
    db: Connection, folder: Path, new: list[StoredDecision], now: datetime
) -> Iterator[str]:
    """Apply the decisions about the backup's participants, each in a turn of its own."""
    ids, new_id = restoring.by_hash(db, "participants", "id"), SystemRandomness().new_id
    theirs = [each for each in new if each.kind in KINDS and each.subject in ids]
    if not theirs:
        return
    # A move's value starts with its time, so moves are applied in the order that they were made.
    theirs.sort(key=lambda each: ([*KINDS].index(each.kind), each.value))
    actions = [as_action(each, ids[each.subject], restoring.ACTOR, new_id()) for each in theirs]
    turns = Turns(adopted_study(db, folder))
    # Endings go first and at their own time, so that no later visit opens for those people.
    times = [min(now, each.values.get("at") or now) for each in actions]
    for at, action in sorted(zip(times, actions, strict=True), key=lambda step: step[0]):
        yield from turns.act(db, action, at)
    counts = Counter(each.kind.counted_as for each in actions)
    yield from (f"{label}: {count:,}." for label, count in counts.items() if label)
