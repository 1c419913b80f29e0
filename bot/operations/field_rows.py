"""One person's changed fields, as a step of a long job."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime

from bot.errors import UserError
from bot.protocol.staff.actions import SetFields
from bot.runtime.turns import Turns
from bot.storage.database import audit
from bot.storage.database.connection import Connection
from bot.storage.turns import data_locks, invitations
from bot.storage.turns.planned import people
from bot.study.fields import Changes, FieldKind, FieldValue, changed, replaced


@dataclass(frozen=True, slots=True)
class FieldsRow:
    place: int  # Among the people of the file, from 1.
    participant_id: int | None
    code: str
    actor: str
    changes: Changes
    # Invited people share one entry in the audit log, which the first of their rows carries.
    log_entry: str = ""
    reason: str | None = None

    def __str__(self) -> str:
        return f"Person {self.place} of the list"

    def take(self, db: Connection, turns: Turns, now: datetime) -> list[str]:
        """The id is looked up again, because someone who was invited may have joined by now."""
        kinds = turns.study.file.fields
        data_locks.refuse_if_locked(db)
        if self.log_entry:
            audit.record(db, now, self.actor, "fields_set", detail=self.log_entry)
        for person in list(people(db, "code = ?", self.code)):
            remarks = turns.act(
                db, SetFields(person.id, self.actor, self.changes, self.reason), now
            )
            return replacements(person.code, person.fields, self.changes, kinds) + remarks
        if (earlier := invitations.fields_of(db, self.code)) is None:
            raise UserError("they have just been erased, or their link was revoked.")
        fields = changed(earlier, self.changes)
        invitations.set_fields(db, self.code, fields, self.actor, now, self.reason)
        return replacements(self.code, earlier, self.changes, kinds)


def replacements(
    code: str, earlier: Mapping[str, FieldValue], changes: Changes, kinds: Mapping[str, FieldKind]
) -> list[str]:
    names = ", ".join(replaced(earlier, changes, kinds))
    return [f"{code}: this replaced an earlier value of {names}."] if names else []
