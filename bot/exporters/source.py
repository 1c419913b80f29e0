"""What every format writes from: one snapshot of a study."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property

from bot.exporters.codebook import codebook_rows
from bot.exporters.columns import Row, Table
from bot.exporters.participant_data import ParticipantData, Versions, participant_data
from bot.exporters.tables import HISTORY, TABLES
from bot.exporters.wide import Wide, wide_layouts
from bot.storage.database.connection import Connection
from bot.storage.research.export_rows import Slice, participant_count
from bot.storage.turns.definitions import stored_versions
from bot.study.model import StudyFile

Progress = Callable[[int, int], None]  # Participants done, and how many there are.


@dataclass
class Source:
    db: Connection
    study: StudyFile
    now: datetime
    history: bool = False
    progress: Progress | None = None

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
    def fixed_tables(self) -> list[Table]:
        return [*TABLES.values(), *self.optional_tables]

    @property
    def tables(self) -> list[Table]:
        return [*self.fixed_tables, *(wide.table for wide in self.layouts)]

    def codebook(self) -> Iterator[Row]:
        return codebook_rows(self.fixed_tables, self.layouts)

    def participant_data(self) -> Iterator[ParticipantData]:
        """Go through everyone once. A format feeds all of its files from this one pass."""
        total, report = participant_count(self.db), self.progress or (lambda *_: None)
        report(0, total)
        for done, data in enumerate(participant_data(self.db, self.versions, self.now, Slice()), 1):
            yield data
            report(done, total)
