"""Setting fields, for people who have joined and people who are invited."""

from collections.abc import Iterator, Mapping
from datetime import datetime
from pathlib import Path

from bot.errors import UserError
from bot.protocol.staff_actions import SetFields
from bot.service.turns import Turns, staff_turns
from bot.storage.database import audit
from bot.storage.database.connection import Connection, transaction
from bot.storage.research.visits import settled_of
from bot.storage.turns import invitations
from bot.storage.turns.planned import people
from bot.storage.turns.states import participant_id_of
from bot.study.fields import Changes, FieldKind, FieldValue, changed, replaced


def set_fields(
    db: Connection, folder: Path, changes: Mapping[str, Changes], actor: str, now: datetime
) -> list[str]:
    """Set them for everyone named, or for nobody. Return what may have been a slip."""
    remarks: list[str] = []
    invited = []
    with transaction(db):
        turns = staff_turns(db, folder)
        for code, theirs in changes.items():
            if (participant_id := participant_id_of(db, code)) is not None:
                remarks += _set_of_enrolled(
                    db, turns, SetFields(participant_id, actor, theirs), now
                )
            elif (earlier := invitations.fields_of(db, code)) is not None:
                invitations.set_fields(db, code, changed(earlier, theirs))
                remarks += replacements(code, earlier, theirs, turns.study.file.fields)
                invited.append(theirs)
            else:
                raise UserError(
                    f'"{code}" has neither joined nor been invited, so nothing was set. Check the '
                    "id, or invite them with `pacebot invite --from FILE`."
                )
        if names := ", ".join(dict.fromkeys(name for each in invited for name in each)):
            detail = f"{names}, for {len(invited)} invited"
            audit.record(db, now, actor, "fields_set", detail=detail)
    return remarks


def replacements(
    code: str, earlier: Mapping[str, FieldValue], changes: Changes, kinds: Mapping[str, FieldKind]
) -> list[str]:
    names = ", ".join(replaced(earlier, changes, kinds))
    return [f"{code}: this replaced an earlier value of {names}."] if names else []


def _set_of_enrolled(
    db: Connection, turns: Turns, action: SetFields, now: datetime
) -> Iterator[str]:
    (person,) = people(db, "id = ?", action.participant_id)
    before, file = settled_of(db, person.id), turns.study.file
    turns.act(db, action, now)
    yield from replacements(person.code, person.fields, action.changes, file.fields)
    moved = {
        (series.instrument, name)
        for series in file.series
        if series.plan.anchor in replaced(person.fields, action.changes, file.fields)
        for _place, name in series.visits()
    }
    if stay := {row.visit for row in before if row.wave and (row.instrument, row.visit) in moved}:
        yield f"{person.code}: {len(stay)} of their visits had already opened, and did not move."
    after = (row for row in settled_of(db, person.id) if row not in before)
    if over := {row.visit for row in after if row.outcome == "not_asked"}:
        yield (
            f"{person.code}: {len(over)} of their visits had already closed, and will not be "
            "asked. If a date is wrong, set it again."
        )
