"""Keeping a study's channels running beside its dashboard, through edits and failures."""

import asyncio
import logging
from collections.abc import Callable
from contextlib import ExitStack, suppress
from datetime import date
from pathlib import Path
from typing import Any, NamedTuple

from bot.environment import BotAccess, MailServer, bot_access, mail_server, uses_telegram
from bot.errors import UserError
from bot.runtime.drawing_process import DrawingProcess
from bot.serving.on_the_web import WebService, listener_for, mailer_for
from bot.serving.running import RunningBot, running_bot
from bot.storage.database.audit import COMMAND_LINE
from bot.storage.database.key import Key
from bot.study.loader import load_study
from bot.study.model import Study, StudyFile, Web

log = logging.getLogger(__name__)

PATIENCE_SECONDS = 10
RETRY_SECONDS = 15
_STARTING = "It is still starting. If that lasts, Telegram cannot be reached."


class _Channels(NamedTuple):
    """The settings that the channels are started with. Any other can change while they run."""

    telegram: BotAccess | None
    web: Web | None
    mail: MailServer | None


class Supervisor:
    """A failure stops only the channels, so that it can be read and fixed in the dashboard."""

    def __init__(
        self,
        folder: Path,
        key: Key,
        web_listen: tuple[str, int] | None,
        on_adoption: Callable[[StudyFile], None],
        drawings: DrawingProcess[Any],
    ) -> None:
        """The channels share the dashboard's drawing process, as a second one takes 60 MB."""
        self.problem = _STARTING  # Empty while all is running.
        self._web_listen, self._drawings = web_listen, drawings
        self._folder, self._key, self._on_adoption = folder, key, on_adoption
        self._running: tuple[RunningBot, _Channels] | None = None
        self._task: asyncio.Task[None] | None = None
        self._has_tried = asyncio.Event()

    async def apply_files(self, actor: str = COMMAND_LINE, today: date | None = None) -> None:
        """Run the study as its files now stand. An edit that is refused stops nothing."""
        if self._running:
            bot, channels = self._running
            study, wanted = await asyncio.to_thread(self._read)
            with suppress(TimeoutError):  # It waits while Telegram cannot confirm the time.
                if wanted == channels:
                    await asyncio.wait_for(bot.amend(study, actor), PATIENCE_SECONDS)
                    self._on_adoption(study.file)
                    return
        await self.stop()
        self.problem = _STARTING
        self._has_tried.clear()
        self._task = asyncio.create_task(self._keep_running(actor, today))
        with suppress(TimeoutError):
            await asyncio.wait_for(self._has_tried.wait(), PATIENCE_SECONDS)

    async def stop(self) -> None:
        if self._task:
            self._task.cancel()
            await asyncio.wait([self._task])

    async def _keep_running(self, actor: str, today: date | None) -> None:
        while True:
            try:
                await self._run(actor, today)
            except (UserError, OSError) as error:
                if str(error) != self.problem:
                    log.error("The study is not running: %s", str(error))
                self.problem = str(error)
            except Exception:
                log.exception("The study has stopped, and will be started again.")
                self.problem = "Something went wrong. The log says where."
            finally:
                self._running = None
            self._has_tried.set()
            actor, today = COMMAND_LINE, None  # The files may be edited by anyone meanwhile.
            await asyncio.sleep(RETRY_SECONDS)

    async def _run(self, actor: str, today: date | None) -> None:
        study, channels = await asyncio.to_thread(self._read)
        with ExitStack() as stack:
            web = None
            if channels.web:
                listener = stack.enter_context(listener_for(channels.web, self._web_listen))
                web = WebService(channels.web, listener, mailer_for(channels.web, channels.mail))
            async with running_bot(
                study,
                self._key,
                channels.telegram,
                web=web,
                today=today,
                actor=actor,
                drawings=self._drawings,
            ) as bot:
                self._running, self.problem = (bot, channels), ""
                self._on_adoption(study.file)
                self._has_tried.set()
                await bot.until_failure()

    def _read(self) -> tuple[Study, _Channels]:
        folder, study = self._folder, load_study(self._folder)
        web = study.file.web
        telegram = bot_access(folder) if uses_telegram(folder, has_web=bool(web)) else None
        return study, _Channels(telegram, web, mail_server(folder) if web else None)
