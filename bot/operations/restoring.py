"""A restore: the backup, and then all that was decided since, by way of the engine."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from bot.errors import UserError
from bot.protocol.addresses import address_in
from bot.protocol.staff import repeats
from bot.protocol.staff.actions import Erase, StaffAction
from bot.runtime.turns import SystemRandomness, Turns
from bot.storage import restoring
from bot.storage.database import decisions
from bot.storage.database.connection import Connection, transaction
from bot.storage.database.decisions import Decision
from bot.storage.database.digests import one_way
from bot.storage.database.folder import backup_folder, database_path
from bot.storage.database.key import Key
from bot.storage.database.known_decisions import Known
from bot.storage.database.locks import to_itself
from bot.storage.database.times import from_ms
from bot.storage.restoring import ACTOR
from bot.storage.turns.definitions import adopted_study

# Endings go first and at their own time, so that no later visit opens for those people. A chat
# must be free before someone moves to it, and a rest belongs to the account moved to.
_ORDER = ("erasure", "withdrawal", "unlinking", "leave", "move", "rest", "pause", "message")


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
        with restoring.incoming_copy(folder, backup, keys) as (db, known), transaction(db):
            new = [*{*known.decisions} - {*decisions.read(db)}]
            remarks = [*restoring.end_access(db, new, now), *_repeat(db, folder, new, now)]
            restoring.keep_field_history(db, folder, keys, now)
            restoring.tidy(db, known, backup, now)
            stranded = restoring.without_account(db)
        replaced = restoring.put_in_place(folder, keys[0], now)
    return Restored(replaced, remarks, known, stranded)


def _repeat(db: Connection, folder: Path, new: list[Decision], now: datetime) -> Iterator[str]:
    ids = {one_way(who): who for who in restoring.participant_ids(db)}
    theirs = [each for each in new if each.subject in ids]
    if not theirs:
        return
    turns = Turns(adopted_study(db, folder))
    steps = [(*_action(ids[each.subject], each, now), each) for each in theirs]
    steps.sort(key=lambda step: (step[1], _ORDER.index(step[2].kind), step[2].value))
    for action, at, _decision in steps:
        yield from turns.act(db, action, at)
    if erased := sum(each.kind == "erasure" for each in theirs):
        yield f"People who stay erased: {erased:,}."


def _action(who: int, decision: Decision, now: datetime) -> tuple[StaffAction, datetime]:
    def then(at: int | None) -> datetime:
        return min(now, from_ms(at)) if at else now

    since = from_ms(decision.item)
    match decision.kind, json.loads(decision.value):
        case "erasure", [at]:
            return Erase(who, ACTOR), then(at)
        case "withdrawal", [at, reason, final]:
            return repeats.WithdrawAgain(who, ACTOR, reason, bool(final), not at), then(at)
        case "unlinking", []:
            return repeats.UnlinkAgain(who, ACTOR, since), now
        case "leave", leave:
            return repeats.LimitLeaveAgain(who, ACTOR, since, *map(bool, leave)), now
        case "move", [at, to]:
            address = address_in("telegram", to) if isinstance(to, int) else to  # From format 2.
            return repeats.MoveAgain(
                who, ACTOR, address, from_ms(at), SystemRandomness().new_id()
            ), now
        case "rest", [until]:
            whose = since if decision.item else None
            return repeats.RestAgain(who, ACTOR, whose, until and from_ms(until)), now
        case "pause", [until]:
            return repeats.PauseAgain(who, ACTOR, from_ms(until)), now
        case "message", [at, outcome]:
            return repeats.SettleMessageAgain(who, ACTOR, decision.item, from_ms(at), outcome), now
    raise UserError("A newer pacebot has recorded decisions in this study. Upgrade pacebot.")
