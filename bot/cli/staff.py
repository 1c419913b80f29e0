"""pacebot staff"""

from pathlib import Path
from typing import get_args

import click

from bot.cli.acting import command_line, say
from bot.cli.options import study_option
from bot.cli.output import print_csv
from bot.cli.stored_data import study_database
from bot.operations import team
from bot.storage.staff import members, staff_chats
from bot.storage.staff.members import StaffRole


@click.group("staff")
def command() -> None:
    """Manage who can log in to the dashboard and its API."""


@command.command("add")
@click.argument("name")
@click.option(
    "--role",
    type=click.Choice(get_args(StaffRole), case_sensitive=False),
    required=True,
    help="Viewers see adherence and aggregates. Managers also see answers, export, invite and act.",
)
@click.option("--site", metavar="SITE", help="They see only those whose field `site` is SITE.")
@click.option(
    "--admin", is_flag=True, help="A manager who may also change the study and its staff."
)
@study_option
def add(name: str, role: StaffRole, site: str | None, admin: bool, folder: Path) -> None:
    """Add someone, and print their secret. It is shown only this once."""
    with command_line(folder) as caller:
        secret, remarks = team.add(caller, name, role, site, is_admin=admin)
    click.echo(secret)
    say([*remarks, "This secret is their login. It cannot be shown again."])


@command.command("list")
@study_option
def list_(folder: Path) -> None:
    """List the staff, as CSV."""
    with study_database(folder) as db:
        rows = [
            (
                *(each.name, each.role, *times, int(staff_chats.is_linked(db, each)), each.site),
                int(bool(staff_chats.mail_address(db, each.id))),
                int(each.is_admin),
            )
            for each, *times in members.members(db)
        ]
    columns = "name", "role", "added_at", "last_login_at", "telegram", "site", "email", "admin"
    print_csv(columns, rows)


@command.command("link")
@click.argument("name")
@click.option("--email", metavar="ADDRESS", help="Tell them by e-mail. This needs no link.")
@study_option
def link(name: str, email: str | None, folder: Path) -> None:
    """Send a manager notices of alerts, in Telegram or by e-mail.

    Without --email, this prints a link for the manager to open in their own Telegram.
    """
    with command_line(folder) as caller:
        if email is not None:
            say([team.set_mail_address(caller, name, email)])
            return
        click.echo(team.link_telegram(caller, name))
    click.echo("They open it in Telegram and tap Start. It works once, within a day.", err=True)


@command.command("unlink")
@click.argument("name")
@click.option("--email", is_flag=True, help="Forget their e-mail address instead.")
@study_option
def unlink(name: str, email: bool, folder: Path) -> None:
    """Stop a manager's notices of alerts.

    It deletes their Telegram chat id, or with --email their e-mail address.
    """
    with command_line(folder) as caller:
        if email:
            say([team.set_mail_address(caller, name, None)])
            return
        team.unlink_telegram(caller, name)
    click.echo("Their Telegram is told of no more alerts.", err=True)


@command.command("remove")
@click.argument("name")
@study_option
def remove(name: str, folder: Path) -> None:
    """Remove someone. Their secret and their sessions end at once."""
    with command_line(folder) as caller:
        say(["Removed. Their access has ended.", *team.remove(caller, name)])
