"""pacebot dashboard"""

import asyncio
from ipaddress import ip_address
from pathlib import Path

import click

from bot.cli.options import parse_listen, study_option
from bot.cli.stopping import run_until_stopped
from bot.cli.stored_data import study_database
from bot.dashboard.app import serving
from bot.dashboard.served_study import ServedStudy
from bot.runtime.logs import start_logging
from bot.storage.database.key import find_key
from bot.storage.database.locks import in_use
from bot.storage.database.meta import is_invented
from bot.storage.staff import members
from bot.storage.turns.definitions import readable_study_file


@click.command("dashboard")
@study_option
@click.option(
    "--listen", default="127.0.0.1:8080", metavar="HOST:PORT", help="Default: 127.0.0.1:8080."
)
@click.option(
    "--behind-https",
    is_flag=True,
    help="An HTTPS proxy stands in front: mark cookies Secure, and trust its X-Forwarded-For.",
)
def command(folder: Path, listen: str, behind_https: bool) -> None:
    """Serve the researchers' web pages and the JSON API."""
    host, port = parse_listen(listen)
    with study_database(folder) as db:
        study = readable_study_file(db, folder)
        served = ServedStudy(
            folder.resolve(), find_key(folder), study, is_invented(db), behind_https
        )
        if not members.members(db):
            advice = "Add someone with `pacebot staff add NAME --role manager`."
            click.echo(f"Nobody can log in yet. {advice}", err=True)
    if warning := exposure_warning(host):
        click.echo(warning, err=True)
    start_logging()

    async def serve() -> None:
        async with serving(served, host, port) as url:
            click.echo(f"Dashboard: {url}")
            await asyncio.Event().wait()

    with in_use(folder):  # The lock also holds between requests, when the database is closed.
        run_until_stopped(serve())


def exposure_warning(host: str) -> str | None:
    try:
        if host == "localhost" or ip_address(host).is_loopback:
            return None
    except ValueError:
        pass  # Any other name may lead anywhere.
    return (
        f"Warning: other machines may reach {host}, and the dashboard does not encrypt secrets or "
        "health data on their way. Let only an HTTPS proxy reach it, or listen on 127.0.0.1."
    )
