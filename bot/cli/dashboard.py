"""pacebot dashboard"""

import asyncio
from pathlib import Path

import click

from bot.cli.options import parse_listen, study_option
from bot.cli.stopping import run_until_stopped
from bot.cli.stored_data import study_database
from bot.dashboard.app import serving
from bot.dashboard.served_study import ServedStudy
from bot.environment import is_loopback
from bot.runtime.logs import start_logging
from bot.storage.database.key import find_key
from bot.storage.database.locks import in_use
from bot.storage.database.meta import is_invented
from bot.storage.staff import members
from bot.storage.turns.definitions import readable_study_file

listen_option = click.option(
    "--listen",
    default="127.0.0.1:8080",
    metavar="HOST:PORT",
    help="For the dashboard. Default: 127.0.0.1:8080.",
)


@click.command("dashboard")
@study_option
@listen_option
@click.option(
    "--behind-https",
    is_flag=True,
    help="An HTTPS proxy stands in front: mark cookies Secure, and trust its X-Forwarded-For.",
)
def command(folder: Path, listen: str, behind_https: bool) -> None:
    """Run the dashboard and its JSON API, without the bot."""
    host, port = parse_listen(listen)
    served = served_study(folder, behind_https)
    if warning := exposure_warning(host):
        click.echo(warning, err=True)
    start_logging()

    async def serve() -> None:
        if not await served.run(members.members):
            advice = "Add someone with `pacebot staff add NAME --role manager`."
            click.echo(f"Nobody can log in yet. {advice}", err=True)
        async with serving(served, host, port) as url:
            click.echo(f"Dashboard: {url}")
            await asyncio.Event().wait()

    with in_use(folder):  # The lock also holds between requests, when the database is closed.
        run_until_stopped(serve())


def served_study(folder: Path, behind_https: bool) -> ServedStudy:
    with study_database(folder) as db:
        study, key = readable_study_file(db, folder), find_key(folder)
        return ServedStudy(folder.resolve(), key, study, is_invented(db), behind_https)


def exposure_warning(host: str) -> str | None:
    if is_loopback(host):
        return None
    return (
        f"Warning: other machines may reach {host}, and the dashboard does not encrypt secrets or "
        "health data on their way. Let only an HTTPS proxy reach it, or listen on 127.0.0.1."
    )
