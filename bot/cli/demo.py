"""pacebot demo"""

import socket
import tempfile
from collections.abc import Sequence
from contextlib import AsyncExitStack
from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path

import click

from bot.cli.stopping import run_until_stopped
from bot.clock import ShiftedClock
from bot.dashboard.demo import demo_dashboard, invent_cohort
from bot.environment import BotAccess
from bot.runtime.logs import start_logging
from bot.serving.on_the_web import WebService
from bot.serving.running import RunningBot, running_bot
from bot.simulator import loopback, mailbox
from bot.simulator.page import add_chat_page, add_mail_page
from bot.simulator.server import Simulator
from bot.simulator.terminal import run_terminal
from bot.storage.database.key import Key
from bot.storage.turns.states import next_due_at
from bot.study.calendar import Span, local
from bot.study.model import Study, Web
from bot.study.preview import preview_of


@click.command("demo")
@click.option(
    "--study",
    "folder",
    type=click.Path(file_okay=False, path_type=Path),
    metavar="DIR",
    help="A study to preview. Its data is not touched.",
)
@click.option(
    "--instrument",
    "instruments",
    multiple=True,
    metavar="ID",
    help="Give this monthly instead of the schedule. Can be repeated.",
)
@click.option("--terminal", is_flag=True, help="Chat in this terminal instead of a browser.")
@click.option(
    "--port", type=click.IntRange(0, 65535), default=0, metavar="N", help="Default: any free one."
)
def command(folder: Path | None, instruments: tuple[str, ...], terminal: bool, port: int) -> None:
    """Try the bot on a local simulator, with throwaway data.

    It needs no Telegram token.
    """
    with tempfile.TemporaryDirectory(prefix="pacebot-demo-") as scratch:
        study = preview_of(folder, instruments, Path(scratch), has_dashboard=not terminal)
        start_logging("warning")
        run_until_stopped(_demo(study, terminal, port))


class DemoControls:
    """Lets the simulator's clients move the clock and wait for the bot."""

    bot: RunningBot

    def __init__(self, study: Study) -> None:
        self.clock = ShiftedClock()
        self.simulator = Simulator(self.clock, log_calls=False)
        self.languages: Sequence[str] = study.file.languages
        self.links: list[tuple[str, str]] = []
        self._study = study

    def now(self) -> datetime:
        return local(self.clock(), self._study.file.timezone)

    async def jump(self, days: int = 0, months: int = 0) -> None:
        """Step from one due moment to the next, so that each reminder comes when it would have."""
        await self.until_idle()
        today = self.now()
        day = Span(months, "month").after(Span(days, "day").after(today.date()))
        target = datetime.combine(day, today.timetz())
        while (due := await self.bot.db.run(next_due_at)) and due <= target:
            self.clock.offset += max(due - self.clock(), timedelta())
            await self.bot.jobs.sweep()
            await self.until_idle()
        self.clock.offset += max(target - self.clock(), timedelta())
        await self.bot.jobs.beat()  # Otherwise the dashboard would show the bot as stalled.

    async def until_idle(self) -> None:
        await self.simulator.until(lambda: not self.simulator.pending_updates, timeout=None)
        await self.bot.queue.until_idle()

    def pause_between_taps(self) -> None:
        # One more, as a turn's time is rounded down to the millisecond.
        self.clock.offset += timedelta(milliseconds=self._study.file.pacing.slip_guard_ms + 1)


async def _demo(study: Study, terminal: bool, port: int) -> None:
    controls, key, web = DemoControls(study), Key.random("the demo"), None
    simulator = controls.simulator
    async with AsyncExitStack() as stack:
        if not terminal:
            add_chat_page(simulator, controls, study.say(study.file.title, study.file.languages[0]))
            add_mail_page(simulator, mails := mailbox.Mailbox())
            listener = stack.enter_context(socket.create_server((loopback.ADDRESS, 0)))
            address = f"http://{loopback.ADDRESS}:{listener.getsockname()[1]}"
            web = WebService(Web(url=address, mail_from="demo@example.org"), listener, mails)
            study = replace(study, file=study.file.with_changes(web=web.settings))
        await simulator.start(port)
        stack.push_async_callback(simulator.stop)
        access = BotAccess(simulator.token, simulator.url)
        controls.bot = await stack.enter_async_context(
            running_bot(study, key, access, web=web, clock=controls.clock)
        )
        if web is None:
            await run_terminal(simulator, controls)
            return
        served, url, secret = await stack.enter_async_context(
            demo_dashboard(study, key, controls.clock)
        )
        others = [("Web chat", f"{address}/"), ("E-mails", simulator.url + mailbox.PATH)]
        controls.links += [*others, ("Dashboard", url)]
        click.echo(f"Chat: {simulator.url}/")
        for chat_id in await invent_cohort(served, study):
            simulator.let_bot_write_to(chat_id)  # Otherwise a manager's message would be refused.
        click.echo(f"Dashboard: {url}\nDashboard secret: {secret}")
        click.echo("\n".join(f"{name}: {link}" for name, link in others))
        click.echo("The data is thrown away when you stop this with Ctrl-C.", err=True)
        await controls.bot.until_failure()
