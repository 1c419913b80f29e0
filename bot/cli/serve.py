"""pacebot serve"""

import asyncio
from contextlib import AsyncExitStack
from pathlib import Path

import click

from bot.cli.dashboard import exposure_warning, listen_option, served_study
from bot.cli.options import parse_listen, study_option, web_listen_option
from bot.cli.stopping import run_until_stopped
from bot.dashboard.app import serving
from bot.dashboard.served_study import ServedStudy
from bot.dashboard.settings.draft import Machine
from bot.dashboard.settings.set_up import SetUp
from bot.errors import KeyedError, UserError
from bot.files.validation import validate
from bot.runtime.logs import start_logging
from bot.serving.supervisor import Supervisor
from bot.storage.database.audit import COMMAND_LINE
from bot.storage.database.locks import in_use
from bot.storage.staff import members
from bot.study.loader import STUDY_FILE
from bot.study.model import Web

_NO_ADMIN = (
    "Nobody can change the study in the dashboard yet. Add someone who can with "
    "`pacebot staff add NAME --role manager --admin`."
)


@click.command("serve")
@study_option
@listen_option
@web_listen_option
@click.option("--url", metavar="URL", help="The dashboard's address behind an HTTPS proxy.")
@click.option("--web-url", metavar="URL", help="The web page's address, for the set-up to suggest.")
def command(
    folder: Path, listen: str, web_listen: str | None, url: str | None, web_url: str | None
) -> None:
    """Set up a study in a browser, and run it with its dashboard.

    If the folder has no study yet, this prints a link to the set-up pages.
    """
    host, port = parse_listen(listen)
    web_address = parse_listen(web_listen, "--web-listen") if web_listen else None
    machine, url = Machine(_origin(web_url, "--web-url"), web_address), _origin(url, "--url")
    folder, behind_https = folder.resolve(), (url or "").startswith("https:")
    if not behind_https and (warning := exposure_warning(host)):
        click.echo(warning, err=True)
    start_logging()
    stack = AsyncExitStack()

    async def open_study() -> ServedStudy:
        stack.enter_context(in_use(folder))
        served = await asyncio.to_thread(served_study, folder, behind_https)
        served.machine = machine
        served.supervisor = Supervisor(folder, served.key, web_address, served.follow, served.apart)
        stack.push_async_callback(served.supervisor.stop)
        return served

    async def serve() -> None:
        has_study = (folder / STUDY_FILE).exists()
        async with stack:
            site = (
                await open_study()
                if has_study
                else SetUp(folder, machine, open_study, behind_https)
            )
            async with serving(site, host, port) as local_url:
                address = url or local_url.rstrip("/")
                if isinstance(site, SetUp):
                    click.echo(f"Set-up: {address}{site.path}")
                    click.echo("Open that link in a browser, and leave this running.", err=True)
                elif site.supervisor:
                    await site.supervisor.apply_files(COMMAND_LINE)
                    if not any(each.is_admin for each, *_ in await site.run(members.members)):
                        click.echo(_NO_ADMIN, err=True)
                    click.echo(f"Dashboard: {address}/")
                    if site.study.web:
                        click.echo(f"Questions are answered at {site.study.web.url}", err=True)
                await asyncio.Event().wait()

    run_until_stopped(serve())


def _origin(typed: str | None, option: str) -> str | None:
    try:
        return typed and validate(Web, {"url": typed}, "").url
    except KeyedError as error:
        raise UserError(f"{option}: {error.problems['url']}.") from None
