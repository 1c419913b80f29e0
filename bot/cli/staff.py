"""pacebot staff"""

import csv
import sys
from pathlib import Path
from typing import get_args

import click

from bot.cli.options import study_option
from bot.clock import system_clock
from bot.files.spreadsheet import as_text
from bot.storage.database import audit
from bot.storage.database.opening import study_database
from bot.storage.research import staff
from bot.storage.research.staff import StaffRole


@click.group("staff")
def command() -> None:
    """Say who may open the dashboard and its API."""


@command.command("add")
@click.argument("name")
@click.option(
    "--role",
    type=click.Choice(get_args(StaffRole), case_sensitive=False),
    required=True,
    help="Viewers see adherence and aggregates. Managers also see answers, export and invite.",
)
@study_option
def add(name: str, role: StaffRole, folder: Path) -> None:
    """Add someone, and print their secret. It is shown only this once."""
    with study_database(folder) as db:
        click.echo(staff.add(db, name, role, audit.COMMAND_LINE, system_clock()))
    click.echo("This secret is their login. It cannot be shown again.", err=True)


@command.command("list")
@study_option
def list_(folder: Path) -> None:
    """Print everyone, as CSV."""
    with study_database(folder) as db:
        members = staff.members(db)
    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerow(("name", "role", "added_at", "last_login_at"))
    for member, *moments in members:
        times = (each.isoformat(timespec="seconds") if each else "" for each in moments)
        writer.writerow((as_text(member.name), member.role, *times))


@command.command("remove")
@click.argument("name")
@study_option
def remove(name: str, folder: Path) -> None:
    """Remove someone. Their secret and their sessions end at once."""
    with study_database(folder) as db:
        staff.remove(db, name, audit.COMMAND_LINE, system_clock())
    click.echo("Removed. Their access has ended.", err=True)
