"""Importing a questionnaire from an uploaded REDCap or FHIR file."""

import asyncio
import tempfile
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from aiohttp import web

from bot.dashboard.context import Context, Upload
from bot.dashboard.settings.draft import Fields
from bot.errors import UserError
from bot.instruments.library import Library
from bot.runtime.drawing_process import DrawingError

# The importer names options as the terminal has them.
_AS_ON_THIS_PAGE = {
    "id with --id, or use --force to replace it and lose any edits": "short name",
    "id with --id, or use --force to hide the shipped one": "short name",
    "use --language": "import it again, with its language and another short name",
    "--id": "the short name",
    "--language": "the language",
}


@dataclass(frozen=True)
class Outcome:
    problems: dict[str, str]
    forms: dict[str, str]  # The file's forms by name, if it has several.
    imported: str = ""
    notes: tuple[str, ...] = ()


async def show(context: Context) -> web.Response:
    context.served.uploads.pop(context.member.id, None)
    return _page(context, Outcome({}, {}))


async def send(context: Context) -> web.Response:
    """The file is kept until it is imported, so that a mistake needs no second upload."""
    served, member = context.served, context.member
    upload = context.upload or served.uploads.pop(member.id, None)
    if upload is None:
        return _page(context, Outcome({"file": "Choose a file."}, {}))
    if context.upload:
        context.form.pop("form", None)  # That was a choice among another file's forms.
    try:
        async with served.editing:
            outcome = await served.apart.run(partial(_import, upload, context.form, served.folder))
    except DrawingError:
        outcome = Outcome({"file": "This file could not be read in time. Try a smaller one."}, {})
    if not outcome.imported:
        served.uploads[member.id] = upload
        return _page(context, outcome, upload.name)
    served.uploads.pop(member.id, None)
    await served.run(lambda db: context.caller(db).log("import", outcome.imported))
    instrument = await asyncio.to_thread(Library(served.folder).get, outcome.imported)
    return context.render("settings/imported.html", instrument=instrument, notes=outcome.notes)


def _page(context: Context, outcome: Outcome, held: str = "") -> web.Response:
    status = 400 if outcome.problems else 200
    values = {"problems": outcome.problems, "forms": outcome.forms, "held": held}
    return context.render("settings/import.html", status, **values)


def _import(upload: Upload, form: Fields, folder: Path) -> Outcome:
    """This runs in a process of its own, which takes the importer's libraries with it."""
    from bot.importers.questionnaires.converting import choose, convert_form, list_forms
    from bot.importers.questionnaires.placing import place
    from bot.importers.questionnaires.writing import note_lines

    field, titles = "file", {}
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch) / upload.name
        path.write_bytes(upload.content)
        try:
            forms = list_forms(path)
            titles = {each.name: each.title or each.name for each in forms} if forms[1:] else {}
            if titles and form.get("form") not in titles:
                return Outcome({"form": "The file has several forms. Choose one."}, titles)
            name, language = (form.get(each, "").strip() or None for each in ("id", "language"))
            chosen = choose(forms, form.get("form") if titles else None)
            conversion = convert_form(chosen, instrument_id=name, language=language)
            field = "id"
            place(conversion, folder)
        except UserError as error:
            said = str(error)
            field = next((each for each in ("id", "language") if f"--{each}" in said), field)
            return Outcome({field: _plain(said, path.parent, folder / "instruments")}, titles)
    notes = tuple(_plain(each) for each in note_lines(conversion.notes))
    return Outcome({}, {}, conversion.instrument.id, notes)


def _plain(said: str, *folders: Path) -> str:
    for term, words in (_AS_ON_THIS_PAGE | {str(each / "_")[:-1]: "" for each in folders}).items():
        said = said.replace(term, words)
    return said
