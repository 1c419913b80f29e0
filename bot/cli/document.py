"""pacebot document"""

from pathlib import Path

import click

from bot.cli.acting import command_line, say
from bot.cli.options import check_out_file, pdf_option, refuse_encrypted_folder, study_option
from bot.files.whole import write_whole
from bot.operations import documents


@click.command("document")
@click.argument("code", metavar="PARTICIPANT")
@pdf_option
@study_option
def command(code: str, out: Path, folder: Path) -> None:
    """Write a participant's PDF for their doctor.

    It is the document that they can get in the chat, in their language.
    """
    check_out_file(out, "P1.pdf")
    refuse_encrypted_folder(out.parent, folder)
    with command_line(folder) as caller:
        draw = documents.document(caller, code)
    write_whole(out, draw().content)
    say([f"Wrote {out}. It holds health data, and is not encrypted."])
