"""pacebot printout"""

from pathlib import Path

import click

from bot.cli.options import check_out_file, pdf_option, refuse_encrypted_folder, study_option
from bot.clock import system_clock
from bot.environment import uses_telegram
from bot.errors import UserError
from bot.files.whole import write_whole
from bot.printout import printout
from bot.study.loader import load_study


@click.command("printout")
@pdf_option
@click.option("--language", metavar="CODE", help="Of the cards. Default: the study's first.")
@click.option(
    "--telegram/--no-telegram",
    "has_bot",
    default=None,
    help="Whether a study with [web] also has a bot. Default: if a token is set.",
)
@study_option
def command(out: Path, language: str | None, has_bot: bool | None, folder: Path) -> None:
    """Write a PDF of the study for an ethics committee.

    It has every text, the burden on participants and the data flow.
    """
    check_out_file(out, "study.pdf")
    refuse_encrypted_folder(out.parent, folder)
    study = load_study(folder)
    language = study.file.languages[0] if language is None else language
    content = printout(study, language, system_clock(), has_bot=has_bot)
    try:
        write_whole(out, content)
    except OSError as error:  # It would name the temporary file.
        raise UserError(f"--out: {out} cannot be written: {error.strerror}.") from None
    click.echo(f'Wrote {out}. The points marked "To fill in" are for you to answer.', err=True)
    if has_bot is None and not uses_telegram(folder, has_web=bool(study.file.web)):
        click.echo("No token is set, so it leaves Telegram out. --telegram adds it.", err=True)
