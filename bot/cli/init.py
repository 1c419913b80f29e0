"""pacebot init"""

from pathlib import Path

import click

from bot.errors import UserError
from bot.storage.database.folder import holds_data
from bot.storage.database.key import find_key, has_key, make_key
from bot.study.editor_schemas import write_schemas
from bot.study.loader import STUDY_FILE
from bot.study.scaffold import TEMPLATES, write_study


@click.command("init")
@click.argument("folder", metavar="DIR", type=click.Path(file_okay=False, path_type=Path))
@click.option(
    "--template",
    type=click.Choice(TEMPLATES, case_sensitive=False),
    default=TEMPLATES[0],
    show_default=True,
    help="simple gives FUNCAP27 monthly. cohort adds sites, and trial screening, arms and visits. "
    "personal is for one patient, and clinic for a clinic or an association: neither is research.",
)
def command(folder: Path, template: str) -> None:
    """Create a study folder, and a database key if none is set."""
    path, needs_key = folder / STUDY_FILE, not has_key(folder)
    if needs_key and holds_data(folder):
        find_key(folder)  # Raises: a new key would not open the database or its backups.
    if path.exists() and not needs_key:
        raise UserError(
            f"{path}: there is already a study here. Edit it, or choose another folder."
        )
    key = make_key(folder) if needs_key else find_key(folder)
    study_note = f"Kept {path}." if path.exists() else f"Made {path}."
    is_personal = template in ("personal", "clinic") and not path.exists()
    write_study(folder, template)
    write_schemas(folder)
    key_note = (
        f"Made the database key {key.origin}."
        if needs_key
        else f"The database key is {key.origin}."
    )
    if is_personal:
        study_note += " Put your name in it, as run_by."
    click.echo(
        f"{study_note}\n{key_note}\n"
        "Keep a copy of the key somewhere safe, apart from the study and its backups. "
        "Without it, no answer can be read again.\n\n"
        f"Preview:  pacebot demo --study {folder}\n"
        f"Go live:  put TELEGRAM_BOT_TOKEN=… in {folder / '.env'}, "
        f"then pacebot run --study {folder}\n"
        "          For people without Telegram, add [web] to study.toml, as docs/web.md shows."
        + (
            f"\nJoin:     open the link from pacebot invite --study {folder}" if is_personal else ""
        ),
        err=True,
    )
