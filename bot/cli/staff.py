"""pacebot staff"""

from pathlib import Path
from typing import get_args

import click

from bot.cli.options import study_option
from bot.cli.output import print_csv
from bot.cli.stored_data import study_database
from bot.clock import system_clock
from bot.errors import UserError
from bot.service.status import unseen_in_words
from bot.storage.database import audit
from bot.storage.database.connection import Connection
from bot.storage.research import staff, staff_chats
from bot.storage.research.export_rows import field_values
from bot.storage.research.site_names import RESPELLED, Spellings, unseen_alerts
from bot.storage.research.staff import StaffRole
from bot.storage.turns.definitions import readable_study_file
from bot.study.fields import SITE, FieldValue, read_field
from bot.study.model import StudyFile


@click.group("staff")
def command() -> None:
    """Say who may open the dashboard and its API."""


@command.command("add")
@click.argument("name")
@click.option(
    "--role",
    type=click.Choice(get_args(StaffRole), case_sensitive=False),
    required=True,
    help="Viewers see adherence and aggregates. Managers also see answers, export, invite and act.",
)
@click.option("--site", metavar="SITE", help="They see only those whose field `site` is SITE.")
@study_option
def add(name: str, role: StaffRole, site: str | None, folder: Path) -> None:
    """Add someone, and print their secret. It is shown only this once."""
    with study_database(folder) as db:
        limit = None if site is None else _read_site(db, readable_study_file(db, folder), site)
        click.echo(staff.add(db, name, role, audit.COMMAND_LINE, system_clock(), limit))
        if limit is not None and limit not in (known := field_values(db, SITE)):
            others = f" Those in use are {', '.join(map(str, known))}." * bool(known)
            click.echo(f'Warning: nobody at the site "{limit}" has joined yet.{others}', err=True)
    click.echo("This secret is their login. It cannot be shown again.", err=True)


@command.command("list")
@study_option
def list_(folder: Path) -> None:
    """Print everyone, as CSV."""
    with study_database(folder) as db:
        rows = [
            (
                member.name,
                member.role,
                *moments,
                int(staff_chats.is_linked(db, member)),
                member.site,
            )
            for member, *moments in staff.members(db)
        ]
    print_csv(("name", "role", "added_at", "last_login_at", "telegram", "site"), rows)


@command.command("link")
@click.argument("name")
@study_option
def link(name: str, folder: Path) -> None:
    """Print a link by which a manager's own Telegram is told when an alert waits."""
    with study_database(folder) as db:
        member = staff.called(db, name)
        click.echo(staff_chats.new_link(db, member, audit.COMMAND_LINE, system_clock()))
    click.echo("They open it in Telegram and tap Start. It works once, within a day.", err=True)


@command.command("unlink")
@click.argument("name")
@study_option
def unlink(name: str, folder: Path) -> None:
    """Forget a manager's Telegram."""
    with study_database(folder) as db:
        staff_chats.unlink(db, staff.called(db, name), audit.COMMAND_LINE, system_clock())
    click.echo("Their Telegram is told of no more alerts.", err=True)


@command.command("remove")
@click.argument("name")
@study_option
def remove(name: str, folder: Path) -> None:
    """Remove someone. Their secret and their sessions end at once."""
    with study_database(folder) as db:
        staff.remove(db, name, audit.COMMAND_LINE, system_clock())
        click.echo("Removed. Their access has ended.", err=True)
        if warning := unseen_in_words(unseen_alerts(db)):
            click.echo(warning, err=True)


def _read_site(db: Connection, file: StudyFile, text: str) -> FieldValue:
    kinds = file.fields
    site = read_field(kinds, SITE, text)
    if site is None or kinds[SITE].blinded:
        raise UserError("--site: name a site, of a field `site` that is not blinded.")
    if (usual := Spellings(db, kinds).usual(site)) != site:
        click.echo(RESPELLED.format(typed=site, usual=usual), err=True)
    return usual
