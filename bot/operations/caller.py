"""Who asks for an operation, and on which study."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

from bot.clock import Clock
from bot.operations.long_jobs import finish_interrupted_job
from bot.progress import Track, untracked
from bot.storage.database import audit
from bot.storage.database.connection import Connection
from bot.storage.staff import sites
from bot.study.fields import FieldValue


@dataclass(frozen=True)
class Caller:
    db: Connection
    folder: Path
    actor: str  # Their name in the audit log.
    clock: Clock
    site: FieldValue | None = None  # The site that `db` is limited to.
    track: Track = untracked

    @contextmanager
    def writing(self) -> Iterator["Caller"]:
        """Lift the limit to one site. Look the participant up first, while the limit holds."""
        with sites.lifted(self.db, self.site):
            # Otherwise the rest of an interrupted job would later overwrite this newer change.
            finish_interrupted_job(self.db, self.folder)
            yield replace(self, site=None)

    def log(self, action: str, detail: str = "") -> None:
        """Note in the audit log what was done to the study's files."""
        audit.record(self.db, self.clock(), self.actor, action, detail=detail)

    def log_view(self, what: str, participant_id: int | None = None) -> None:
        audit.record(self.db, self.clock(), self.actor, "view", participant_id, what)
