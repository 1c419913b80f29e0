"""pacebot schemas"""

from pathlib import Path

import click

from bot.cli.options import study_option
from bot.study.editor_schemas import write_schemas
from bot.study.loader import study_path


@click.command("schemas")
@study_option
def command(folder: Path) -> None:
    """Write JSON Schemas, so an editor can check study files."""
    study_path(folder)
    for path in write_schemas(folder):
        click.echo(path)
