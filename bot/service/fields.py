"""Setting fields, for people who have joined and people who are invited."""

from collections.abc import Mapping
from datetime import datetime
from pathlib import Path

from bot.errors import UserError
from bot.protocol.staff_actions import SetFields
from bot.service.turns import staff_turns
from bot.storage.database import audit
from bot.storage.database.connection import Connection, transaction
from bot.storage.turns import invitations
from bot.storage.turns.planned import never_asked
from bot.storage.turns.states import participant_id_of
from bot.study.fields import Changes, changed


def set_fields(
    db: Connection, folder: Path, changes: Mapping[str, Changes], actor: str, now: datetime
) -> dict[str, int]:
    """Set them for all or for none. Count each person's visits that a date has put in the past."""
    too_late = {}
    with transaction(db):
        turns, invited = staff_turns(db, folder), []
        for code, theirs in changes.items():
            if (participant_id := participant_id_of(db, code)) is not None:
                before = never_asked(db, participant_id)
                turns.act(db, SetFields(participant_id, actor, theirs), now)
                too_late[code] = len(never_asked(db, participant_id) - before)
            elif (earlier := invitations.fields_of(db, code)) is not None:
                invitations.set_fields(db, code, changed(earlier, theirs))
                invited.append(theirs)
            else:
                raise UserError(
                    f'"{code}" has neither joined nor been invited, so nothing was set. Check the '
                    "id, or invite them with `pacebot invite --from FILE`."
                )
        if names := ", ".join(dict.fromkeys(name for each in invited for name in each)):
            audit.record(
                db, now, actor, "fields_set", detail=f"{names}, for {len(invited)} invited"
            )
    return {code: count for code, count in too_late.items() if count}
