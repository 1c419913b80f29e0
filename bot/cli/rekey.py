"""pacebot rekey"""

import os
from collections.abc import Iterator
from pathlib import Path

import click

from bot.cli.acting import say
from bot.cli.options import study_option
from bot.cli.output import progress_shown
from bot.clock import system_clock
from bot.errors import UserError
from bot.storage.database import rekeying
from bot.storage.database.connection import connect_existing
from bot.storage.database.folder import database_path
from bot.storage.database.key import (
    Key,
    find_key,
    key_of_unfinished_rekey,
    key_path,
    read_key,
    refuse_beside_the_data,
    write_new_key,
)
from bot.storage.database.locks import to_itself
from bot.storage.database.opening import explained_failures, refuse_if_no_study


@click.command("rekey")
@study_option
@click.option(
    "--new-key",
    type=click.Path(dir_okay=False, path_type=Path),
    metavar="FILE",
    help="The new key's file, which is made if it is missing. Default: one beside the old.",
)
def command(folder: Path, new_key: Path | None) -> None:
    """Encrypt the database with a new key.

    Stop the bot and the dashboard first.
    """
    refuse_if_no_study(folder)
    if not database_path(folder).exists():
        raise UserError(f"{database_path(folder)}: there is no database, so no key to change.")
    with explained_failures(folder), to_itself(folder):
        if new := key_of_unfinished_rekey(folder):
            say([f"Finishing an interrupted change to the key in {new.origin}."])
        else:
            old = find_key(folder)
            new = _new_key(folder, old, new_key)
            say([f"Changing from the key in {old.origin} to the key in {new.origin}."])
            with progress_shown("Encrypting"):
                rekeying.change_key(folder, old, new, system_clock())
        rekeying.finish(folder, new)
    say(list(_what_is_left(folder, new)))


def _new_key(folder: Path, old: Key, named: Path | None) -> Key:
    connect_existing(database_path(folder), [old]).close()  # A wrong key leaves no stray file.
    name = f"key-{folder.resolve().name}-{system_clock():%Y%m%d-%H%M%S-%f}"
    path = (named or key_path(folder).with_name(name)).expanduser().absolute()
    refuse_beside_the_data(path, folder)
    if path.is_file() and not path.stat().st_size:
        path.unlink()  # An earlier run was killed before it wrote the key.
    if not path.exists():
        write_new_key(path)
        say([f"Made a new key, in {path}."])
    new = read_key(path)
    if new.digits.lower() == old.digits.lower():
        raise UserError(f"{path}: the database has this key already. Name another file.")
    return new


def _what_is_left(folder: Path, new: Key) -> Iterator[str]:
    yield f"The database now opens only with the key in {new.origin}. Keep a copy somewhere safe."
    yield f"{folder / '.env'} names that file."
    for name in ("PACEBOT_KEY", "PACEBOT_KEY_FILE"):
        if os.environ.get(name, "").strip():
            yield f"{name} is set, and overrides .env. Unset or change it, also in any service."
    yield (
        "Keep the old key: it was not touched, other studies may use it, and every backup made "
        "until now needs it (`pacebot restore --old-key FILE`)."
    )
    if older := rekeying.backups_under_another_key(folder, new):
        yield "Those in the study folder:"
        yield from (f"  {path}" for path in older)
    yield "Now make a backup under the new key, with `pacebot backup FILE`."
