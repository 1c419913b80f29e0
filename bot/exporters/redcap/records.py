"""The records: a row for each participant, and one for each of their attempts."""

from collections.abc import Iterator

from bot.errors import counted
from bot.exporters import keys
from bot.exporters.columns import Cell, Column
from bot.exporters.csv_files import alongside, csv_file
from bot.exporters.destination import Destination
from bot.exporters.participant_data import Attempt, ParticipantData
from bot.exporters.redcap.dictionary import write_dictionary
from bot.exporters.redcap.forms import (
    ABOUT_PARTICIPANT,
    RECORD_ID,
    REPEAT_KEYS,
    Field,
    Form,
    Project,
    project_of,
)
from bot.exporters.source import Source
from bot.exporters.tables import PARTICIPANTS
from bot.exporters.wide import ABOUT_ATTEMPT, about_attempt
from bot.files.spreadsheet import as_text
from bot.files.text import log
from bot.instruments.expressions.values import as_code
from bot.storage.queries.export_rows import has_aided_attempts, has_staff_entries

RECORDS, DICTIONARY = "redcap_records.csv", "redcap_dictionary.csv"
_INCOMPLETE, _COMPLETE = 0, 2
_Record = dict[str, Cell]


def write(source: Source, out: Destination) -> None:
    last = keys.ORIGIN * has_staff_entries(source.db), keys.AIDED * has_aided_attempts(source.db)
    project = project_of(source.versions, source.layouts, last)
    write_dictionary(out.claim(DICTIONARY), project)
    header = list(_header(project))
    guarded = 0
    with csv_file(out.claim(RECORDS), [Column(name, "mixed", "") for name in header]) as write_rows:
        for data in alongside(source, out, source.tables_as_csv):
            records = list(_of(data, project))
            guarded += sum(as_text(cell) != cell for each in records for cell in each.values())
            write_rows([record.get(name) for name in header] for record in records)
    if guarded:
        log.warning(
            "%s: %s got an apostrophe in front, or a spreadsheet would run the text as a formula. "
            "REDCap will store it. --format xlsx has the text as it was typed.",
            *(RECORDS, counted(guarded, "cell")),
        )


def _header(project: Project) -> Iterator[str]:
    yield from (RECORD_ID, *REPEAT_KEYS, *ABOUT_PARTICIPANT, f"{project.first_form}_complete")
    for form in project.forms:
        yield from form.about
        for field in form.in_order():
            if field.variable.type == "multi":
                yield from map(field.box, field.codes)
            elif field.variable.type != "note":
                yield field.name
        yield f"{form.name}_complete"
    yield from project.last_names


def _of(data: ParticipantData, project: Project) -> Iterator[_Record]:
    (person,) = PARTICIPANTS.rows_of(data)
    record = dict(zip((RECORD_ID, *ABOUT_PARTICIPANT), person, strict=True))
    yield record | {f"{project.first_form}_complete": _COMPLETE}
    for form in project.forms:
        # Attempts are only ever added, so an instance keeps its number from export to export.
        for instance, attempt in enumerate(form.wide.attempts(data), start=1):
            key = zip((RECORD_ID, *REPEAT_KEYS), (person[0], form.name, instance), strict=True)
            yield dict(key) | _attempt(data, attempt, form)


def _attempt(data: ParticipantData, attempt: Attempt, form: Form) -> _Record:
    names = (column.name for column in (*ABOUT_ATTEMPT, *keys.ADAPTIVE, *keys.ORIGIN, *keys.AIDED))
    cells = (
        *about_attempt(data, attempt),
        *keys.adaptive_cells(attempt),
        *attempt.origin,
        *attempt.aids,
    )
    about = dict(zip(names, cells, strict=True))
    record = {name: about[column.name] for name, column in (form.about | form.last).items()}
    for field in form.fields.values():
        record |= _cells(attempt, field, form)
    is_complete = attempt.row.status == "complete"
    return record | {f"{form.name}_complete": _COMPLETE if is_complete else _INCOMPLETE}


def _cells(attempt: Attempt, field: Field, form: Form) -> _Record:
    variable, wide = field.variable, form.wide
    if variable.type == "multi":
        return {
            field.box(code): wide.value(attempt, variable._replace(option=code))
            for code in field.codes
        }
    value = wide.value(attempt, variable)
    if value is not None and field.codes:
        value = field.codes[as_code(str(value))]
    return {field.name: value}
