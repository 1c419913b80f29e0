"""The study that a dashboard serves, and the way to its database."""

import asyncio
import hashlib
import hmac
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass, field
from datetime import timedelta
from pathlib import Path
from typing import TYPE_CHECKING, Any, Concatenate, ParamSpec, TypeVar

from bot.clock import Clock, system_clock
from bot.dashboard.export_jobs import ExportJobs
from bot.dashboard.held_forms import HeldForms
from bot.dashboard.settings.draft import Machine
from bot.runtime.drawing_process import DrawingProcess
from bot.runtime.throttle import Throttle
from bot.storage.database.connection import Connection
from bot.storage.database.key import Key
from bot.storage.database.opening import open_database
from bot.storage.staff.members import Member
from bot.study.model import StudyFile

if TYPE_CHECKING:
    from bot.dashboard.context import Upload
    from bot.dashboard.settings.editing import Pending
    from bot.dashboard.settings.trying import Trying
    from bot.serving.supervisor import Supervisor

P = ParamSpec("P")
T = TypeVar("T")
MARK_LENGTH = 32

MOST_MISSES = 10
WINDOW = timedelta(minutes=10)


def wrong_secrets() -> Throttle:
    return Throttle(MOST_MISSES, WINDOW)


@dataclass
class ServedStudy:
    folder: Path
    key: Key
    study: StudyFile
    is_invented: bool = False
    behind_https: bool = False
    clock: Clock = system_clock
    access_clock: Clock = system_clock  # Separate, so a jump in the demo logs nobody out.
    logins: Throttle = field(default_factory=wrong_secrets)
    bearers: Throttle = field(default_factory=wrong_secrets)
    exports: ExportJobs = field(default_factory=ExportJobs)
    # For work whose libraries would otherwise stay in the server's memory.
    apart: DrawingProcess[Any] = field(default_factory=DrawingProcess)
    remarks: dict[int, list[str]] = field(default_factory=dict)  # For each member's next page.
    held_forms: HeldForms = field(default_factory=HeldForms)
    supervisor: "Supervisor | None" = None  # Only where this process runs the channels too.
    machine: Machine = field(default_factory=Machine)
    editing: asyncio.Lock = field(default_factory=asyncio.Lock)
    # What each administrator has under way.
    pending_edits: dict[int, "Pending"] = field(default_factory=dict)
    uploads: dict[int, "Upload"] = field(default_factory=dict)
    tryouts: dict[int, "Trying"] = field(default_factory=dict)

    def follow(self, edited: StudyFile) -> None:
        self.study = edited

    def mark_of(self, member: Member) -> str:
        """Sign a member's forms, so that their sender is known even after the session has ended."""
        signed = f"form of {member.id} {member.name}".encode()
        return hmac.new(self.key.digits.encode(), signed, "sha256").hexdigest()[:MARK_LENGTH]

    def cookie_name(self, purpose: str) -> str:
        """Browsers share cookies between ports, so each study on a host needs its own names."""
        return f"pacebot_{purpose}_{hashlib.sha256(bytes(self.folder)).hexdigest()[:8]}"

    async def run(
        self, work: Callable[Concatenate[Connection, P], T], /, *args: P.args, **kwargs: P.kwargs
    ) -> T:
        """Run `work` in a thread, on a short-lived connection, so that no reader pins the WAL."""

        def connected() -> T:
            with closing(open_database(self.folder, self.key)) as db:
                return work(db, *args, **kwargs)

        return await asyncio.to_thread(connected)
