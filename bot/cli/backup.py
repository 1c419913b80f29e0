"""pacebot backup"""

from contextlib import closing, suppress
from pathlib import Path

import click

from bot.cli.options import study_option
from bot.cli.output import progress_shown
from bot.cli.stored_data import readable_database, warn_of_no_entry
from bot.clock import system_clock
from bot.errors import UserError
from bot.storage.database import audit
from bot.storage.database.backups import write_backup
from bot.storage.database.connection import DatabaseError, connect, is_unwritable
from bot.storage.database.folder import database_path, decisions_path
from bot.storage.database.key import Key, find_key
from bot.storage.turns.definitions import has_run
from bot.study.loader import STUDY_FILE


@click.command("backup")
@click.argument("file", type=click.Path(dir_okay=False, path_type=Path))
@study_option
@click.option("--force", is_flag=True, help="Replace FILE if it exists.")
def command(file: Path, folder: Path, force: bool) -> None:
    """Write an encrypted, verified copy of the database.

    It is safe while the bot runs.
    """
    if file.resolve().parent == database_path(folder).resolve().parent:
        raise UserError(f"{file}: that is the database's own folder. Choose another.")
    if file.exists() and not force:
        raise UserError(f"{file}: this file exists. Choose another name, or add --force.")
    with readable_database(folder, file.parent) as db:
        key = find_key(folder)
        needed = (Path(key.origin), decisions_path(folder), folder / STUDY_FILE, folder / ".env")
        if file.resolve() in map(Path.resolve, needed):
            raise UserError(f"{file}: the study needs that file. Choose another name.")
        if not has_run(db) and _may_hold_answers(file, key):
            raise UserError(
                f"{file}: the bot has never run in this study, so this would put an empty database "
                "in that file's place. To bring a backup in, use `pacebot restore`."
            )
        try:
            with progress_shown("Backing up"):
                write_backup(db, file, key)
        except DatabaseError as error:
            if not is_unwritable(error):
                raise
            raise UserError(f"{file}: {error}. Choose a disk with room for it.") from None
        click.echo(
            f"Wrote and verified {file}. It opens only with the key from {key.origin}.", err=True
        )
        try:
            audit.record(db, system_clock(), audit.COMMAND_LINE, "backup")
        except DatabaseError as error:
            warn_of_no_entry("backup", error)


def _may_hold_answers(file: Path, key: Key) -> bool:
    if not file.exists() or not file.stat().st_size:
        return False
    with suppress(UserError, DatabaseError), closing(connect(file, key)) as earlier:
        return has_run(earlier)
    return True  # It may be a backup under another key.
