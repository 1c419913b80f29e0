"""Exports under way. Each has its own process, so that pages stay quick, and can be stopped."""

import asyncio
import json
import sys
import tempfile
from collections.abc import Mapping
from contextlib import ExitStack, suppress
from pathlib import Path

import bot
from bot.storage.database.leftovers import scratch_folder, writing_elsewhere
from bot.storage.staff.members import Member

KEPT_MINUTES = 10  # The files are not encrypted.
_WORKER = "bot.dashboard.export_worker"


class Job:
    def __init__(self, order: Mapping[str, object], stem: str) -> None:
        self.percent = 0
        self.file: Path | None = None
        self.error = ""
        self.ended = asyncio.Event()
        self.life = asyncio.create_task(self._live(order, stem))

    async def _live(self, order: Mapping[str, object], stem: str) -> None:
        """Make the file, keep it for a while, and leave nothing behind, also when cancelled."""
        place, cleanup = Path(tempfile.gettempdir()), ExitStack()
        try:
            cleanup.enter_context(writing_elsewhere(Path(str(order["folder"])), place))
            scratch = str(cleanup.enter_context(scratch_folder(place)))
            await self._work({**order, "scratch": scratch, "stem": stem})
            self.ended.set()
            await asyncio.sleep(KEPT_MINUTES * 60)
        except OSError as error:
            self.error = f"The export could not start: {error.strerror}."
        finally:
            self.file = None
            self.ended.set()
            await asyncio.to_thread(cleanup.close)

    async def _work(self, order: Mapping[str, object]) -> None:
        worker = await asyncio.create_subprocess_exec(
            *(sys.executable, "-m", _WORKER),
            stdin=asyncio.subprocess.PIPE,
            stdout=asyncio.subprocess.PIPE,
            cwd=Path(bot.__file__).parents[1],  # So that it runs this very copy of the code.
        )
        try:
            assert worker.stdin and worker.stdout  # noqa: S101, PT018
            worker.stdin.write(json.dumps(order).encode())  # Not in argv: it holds the key.
            worker.stdin.close()
            async for line in worker.stdout:
                report = json.loads(line)
                self.percent = report.get("percent", self.percent)
                self.error = report.get("error", "")
                self.file = Path(report["file"]) if "file" in report else None
        except BaseException:
            with suppress(ProcessLookupError):
                worker.kill()
            raise
        finally:
            await worker.wait()
        if not (self.file or self.error):
            self.error = "The export failed. The dashboard's log says where."


class ExportJobs:
    """Each member has one export at a time, which nobody else can fetch."""

    def __init__(self) -> None:
        self._jobs: dict[Member, Job] = {}

    def of(self, member: Member) -> Job | None:
        job = self._jobs.get(member)
        return job if job and (job.error or not job.life.done()) else None

    async def start(self, member: Member, order: Mapping[str, object], stem: str) -> Job:
        earlier = self._jobs.get(member)
        job = self._jobs[member] = Job(order, stem)
        if earlier:
            await _end(earlier)
        return job

    async def discard(self, member: Member, only: Job | None = None) -> None:
        if member in self._jobs and only in (None, self._jobs[member]):
            await _end(self._jobs.pop(member))

    async def close(self) -> None:
        for member in list(self._jobs):
            await self.discard(member)


async def _end(job: Job) -> None:
    job.life.cancel()
    await asyncio.wait([job.life])
    job.ended.set()  # A task that is cancelled before its first step runs none of its code.
