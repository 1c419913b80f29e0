"""pacebot restore"""

from collections.abc import Iterator
from pathlib import Path

import click

from bot.cli.acting import say
from bot.cli.options import study_option
from bot.cli.output import progress_shown
from bot.cli.stored_data import warn_of_study_file
from bot.clock import system_clock
from bot.operations.restoring import Restored, restore
from bot.storage.database.folder import decisions_path
from bot.storage.database.key import find_key, read_key
from bot.storage.database.opening import explained_failures, refuse_if_no_study

_FILE = click.Path(dir_okay=False, path_type=Path)


@click.command("restore")
@click.argument("file", type=_FILE)
@study_option
@click.option("--force", is_flag=True, help="Replace the study's database, which is kept aside.")
@click.option("--old-key", type=_FILE, metavar="FILE", help="For a backup from before `rekey`.")
def command(file: Path, folder: Path, force: bool, old_key: Path | None) -> None:
    """Replace the database with a backup.

    Stop the bot and the dashboard first. Erasures, withdrawals, moves to another account and
    whatever was revoked since the backup stay in force.
    """
    refuse_if_no_study(folder)
    keys = [find_key(folder), *([read_key(old_key)] if old_key else [])]
    warn_of_study_file(folder)
    with explained_failures(folder), progress_shown("Restoring"):
        restored = restore(folder, file, keys, system_clock(), replace=force)
    say([f"Restored {file}.", *restored.remarks, *_what_is_left(folder, restored)])


def _what_is_left(folder: Path, restored: Restored) -> Iterator[str]:
    if restored.without_account:
        yield (
            f"No account acts for {', '.join(restored.without_account)}. "
            "`pacebot invite --move` makes a link for them, or with --carer for their carer."
        )
    yield (
        "Answers, alerts, fields and people that came after the backup are not in it. "
        "Whoever joined since needs a new link."
    )
    if restored.replaced:
        yield f"The database that it replaced is now {restored.replaced}."
    if restored.known.has_another_past:
        yield (
            "Warning: this backup was not made from that database. Unless that one was started "
            "afresh, this is another study's backup: restore that one to go back."
        )
    record = decisions_path(folder)
    if restored.known.has_database:
        return
    if restored.known.has_record:
        yield (
            f"The decisions since the backup were read from {record}. If that was itself an older "
            "copy, later ones are undone: repeat those that you know of."
        )
    else:
        yield (
            f"Warning: neither the last database nor {record} could be read, so what was decided "
            "since the newest backup cannot be known. People who were erased, withdrew or died may "
            "be back, as may old phones, carers, links and staff, and messages from the team may "
            "go twice. Repeat what you know of before you start the bot."
        )
