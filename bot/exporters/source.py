"""What every format writes from: one snapshot of a study."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property

from bot.exporters.codebook import codebook_rows
from bot.exporters.columns import Row, Table
from bot.exporters.participant_data import ParticipantData, Versions, participant_data
from bot.exporters.protocol_tables import ProtocolTables, crash_table
from bot.exporters.tables import (
    ALERTS,
    ANSWERS,
    CONSENTS,
    HISTORY,
    SCORES,
    TREATMENTS,
    WAVES,
    WAVES_WITH_MAIL,
)
from bot.exporters.wide import Wide, wide_layouts
from bot.progress import Progress
from bot.storage.database.connection import Connection
from bot.storage.queries.export_rows import Slice, has_any_alert, participant_count
from bot.storage.turns import crashes, treatments
from bot.storage.turns.definitions import stored_versions
from bot.study.model import StudyFile


@dataclass
class Source:
    db: Connection
    study: StudyFile
    now: datetime
    history: bool = False
    progress: Progress | None = None
    unblind: bool = False

    @property
    def language(self) -> str:
        return self.study.languages[0]

    @cached_property
    def versions(self) -> Versions:
        return stored_versions(self.db)

    @cached_property
    def layouts(self) -> list[Wide]:
        return wide_layouts(self.versions, self.language)

    @property
    def optional_tables(self) -> list[Table]:
        return [HISTORY] if self.history else []

    @property
    def treatment_tables(self) -> list[Table]:
        return [TREATMENTS] if self.study.keep_treatments or treatments.has_any(self.db) else []

    @property
    def tables_as_csv(self) -> list[Table]:
        """The tables that go beside a format which has no place for them."""
        return [*self.optional_tables, *self.treatment_tables]

    @cached_property
    def protocol(self) -> ProtocolTables:
        return ProtocolTables(self.db, self.study, self.now, unblind=self.unblind)

    @property
    def fixed_tables(self) -> list[Table]:
        waves = WAVES_WITH_MAIL if self.study.web else WAVES
        usual = (self.protocol.participants, CONSENTS, waves, ANSWERS, SCORES)
        return [*usual, *self.optional_tables]

    @property
    def protocol_tables(self) -> list[Table]:
        has_alerts = self.study.raises_alerts or has_any_alert(self.db)
        tables = [self.protocol.visits, self.protocol.analysis, *([ALERTS] if has_alerts else [])]
        has_crashes = self.study.keep_crashes or crashes.has_any(self.db)
        tables += [*([crash_table(self.now)] if has_crashes else []), *self.treatment_tables]
        return [*tables, *([self.protocol.field_history] if self.history else [])]

    @property
    def tables(self) -> list[Table]:
        return [*self.fixed_tables, *(wide.table for wide in self.layouts), *self.protocol_tables]

    def codebook(self) -> Iterator[Row]:
        return codebook_rows([*self.fixed_tables, *self.protocol_tables], self.layouts)

    def participant_data(self) -> Iterator[ParticipantData]:
        """Go through everyone once. A format feeds all of its files from this one pass."""
        total, report = participant_count(self.db), self.progress or (lambda *_: None)
        report(0, total)
        for done, data in enumerate(participant_data(self.db, self.versions, self.now, Slice()), 1):
            yield data
            report(done, total)
