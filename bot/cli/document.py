"""pacebot document"""

from pathlib import Path

import click

from bot.cli.acting import command_line, say
from bot.cli.options import refuse_encrypted_folder, study_option
from bot.errors import UserError
from bot.files.whole import write_whole
from bot.operations import documents


@click.command("document")
@click.argument("code", metavar="PARTICIPANT")
@click.option(
    "--out",
    required=True,
    type=click.Path(dir_okay=False, path_type=Path),
    metavar="FILE.pdf",
    help="The file to write. One that exists is replaced.",
)
@study_option
def command(code: str, out: Path, folder: Path) -> None:
    """Write the document that the participant can get for a doctor, in their language."""
    if out.suffix.lower() != ".pdf" or not out.parent.is_dir():
        raise UserError(f"--out: {out} is no PDF in a folder that exists. Write it like P1.pdf.")
    refuse_encrypted_folder(out.parent, folder)
    with command_line(folder) as caller:
        draw = documents.document(caller, code)
    write_whole(out, draw().content)
    say([f"Wrote {out}. It holds health data, and is not encrypted."])
