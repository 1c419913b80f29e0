"""pacebot import"""

from pathlib import Path

import click

from bot.cli.options import study_option
from bot.cli.table_options import ENCODING_OPTION
from bot.errors import counted
from bot.importers.questionnaires.converting import Conversion, choose, convert_form, list_forms
from bot.importers.questionnaires.placing import place
from bot.importers.questionnaires.writing import note_lines
from bot.study.loader import STUDY_FILE


@click.command("import")
@click.argument("file", type=click.Path(path_type=Path))
@click.option("--form", metavar="NAME", help="The form to import, if the file has several.")
@click.option("--id", "name", metavar="ID", help="The instrument's id. Default: the form's name.")
@click.option("--language", metavar="CODE", help="The language of the wording, such as nb.")
@ENCODING_OPTION
@click.option(
    "--value-sets",
    multiple=True,
    type=click.Path(path_type=Path),
    metavar="FILE",
    help="A FHIR file with answer lists that the form only names. May be repeated.",
)
@click.option("--list", "only_list", is_flag=True, help="List the file's forms, and stop.")
@click.option("--print", "only_print", is_flag=True, help="Print the instrument; write no file.")
@click.option("--force", is_flag=True, help="Replace a file, or hide a shipped instrument.")
@study_option
def command(
    file: Path,
    form: str | None,
    name: str | None,
    language: str | None,
    encoding: str | None,
    value_sets: tuple[Path, ...],
    only_list: bool,
    only_print: bool,
    force: bool,
    folder: Path,
) -> None:
    """Turn a REDCap or FHIR form into an instrument file.

    FILE is a REDCap data dictionary (CSV, TSV, xlsx or instrument zip) or a FHIR R4 Questionnaire
    or Bundle (JSON). Writes instruments/ID.toml, and lists what could not be carried over.
    """
    forms = list_forms(file, encoding=encoding, value_sets=value_sets)
    if only_list or (form is None and len(forms) > 1):
        width = max(len(each.name) for each in forms)
        for each in forms:
            size = counted(each.fields, "field")
            click.echo(f"{each.name:{width}}  {size:>10}  {each.title}".rstrip())
    if only_list:
        return
    conversion = convert_form(choose(forms, form), instrument_id=name, language=language)
    if only_print:
        _report(conversion)
        click.echo(conversion.toml.encode(), nl=False)  # As bytes, to be UTF-8 in every locale.
        return
    path, overridden = place(conversion, folder, force=force)
    _report(conversion, *overridden)
    click.echo(path)
    if not (folder / STUDY_FILE).is_file():
        click.echo(f"There is no study here yet. `pacebot init {folder}` makes one.", err=True)
    click.echo(
        "Read the file through. Then add it to study.toml:\n\n"
        f'[[schedule]]\ninstrument = "{conversion.instrument.id}"',
        err=True,
    )


def _report(conversion: Conversion, *remarks: str) -> None:
    instrument = conversion.instrument
    questions = counted(len(instrument.questions), "question")
    click.echo(f"Imported {questions} and {counted(len(instrument.scores), 'score')}.", err=True)
    for line in (*note_lines(conversion.notes), *remarks):
        click.echo(f"- {line}", err=True)
    if conversion.has_unshown_wording:
        click.echo("All wording that is on no card is quoted at the end of the file.", err=True)
