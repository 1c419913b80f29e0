"""One row of `pacebot enter`, as a step of a long job."""

from dataclasses import dataclass
from datetime import date, datetime

from bot.instruments.model import Value
from bot.protocol.entered_forms import EnterForm
from bot.protocol.records import FormSource
from bot.service.turns import Turns
from bot.storage.database.connection import Connection


@dataclass(frozen=True, slots=True)
class FormRow:
    row: int
    participant_id: int
    actor: str
    instrument: str
    version: str
    visit: str
    day: date
    values: dict[str, Value]
    source: FormSource
    reason: str

    def __str__(self) -> str:
        return f"Row {self.row} ({self.instrument} {self.visit})"

    def take(self, db: Connection, turns: Turns, now: datetime) -> list[str]:
        instrument = turns.study.versions[self.instrument, self.version]
        form = (instrument, self.visit, self.day, self.values, self.source, self.reason)
        return turns.act(db, EnterForm(self.participant_id, self.actor, *form), now)
