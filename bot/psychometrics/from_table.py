"""A sample from a table of answers, read as `score` reads it."""

from collections.abc import Iterator
from datetime import date
from pathlib import Path

from bot.errors import UserError
from bot.files.headers import column_key
from bot.files.notes import quoted
from bot.importers.tables.cells import CellReader, Habits
from bot.importers.tables.names import ExportNames
from bot.importers.tables.options import TableOptions
from bot.importers.tables.reading import AnswerTable, open_answers
from bot.instruments.model import Instrument, Item
from bot.instruments.program import program
from bot.operations.status import INVENTED_FILE
from bot.psychometrics.keying import keyed_items
from bot.psychometrics.sample import Entry, Request, Sample
from bot.study.series import visit_order

_KEYS = ("participant", "visit")
_DAYS = ("date", "last_answer_at")
_MARKS = ("instrument_version", "attempt_status", "source", "respondent", "confirmed")
_WITHOUT = {
    "participant": 'There is no column "participant", so each row counts as a person.',
    "visit": 'There is no column "visit", so all rows count as one visit.',
}
_WHOLE_ROWS = (
    "A table marks whole rows as confirmed or as a carer's, so each answer in such a row counts "
    "as one. A run on the study itself tells the answers apart."
)


def table_sample(
    path: Path,
    instrument: Instrument,
    options: TableOptions,
    request: Request,
    today: date,
    export_names: ExportNames,
) -> Sample:
    items, by = {item.id for item in instrument.questions}, column_key(request.by or "")
    if by in items:
        raise UserError(f"--by: {quoted(by)} is an item. Copy its column under another heading.")
    needed = [*(_KEYS if request.retest else ()), *([by] if by else [])]
    texts = dict.fromkeys([*needed, *(each for each in (*_KEYS, *_MARKS) if each not in items)])
    days = [each for each in _DAYS if request.retest and each not in (*items, by)]
    numeric = {each.item.id for each in keyed_items(instrument)}
    with open_answers(
        path,
        instrument,
        options,
        today,
        texts=[*texts],
        dates=days,
        may_lack=[each for each in (*texts, *days) if each not in needed],
        only=program(instrument).items_scored() or numeric,
        export_names=export_names,
    ) as answers:
        entries = list(_entries(answers, by, today))
    sample = Sample(instrument, request, path.name)
    sample.is_invented = path.with_name(INVENTED_FILE).exists()
    sample.notes += [note for name, note in _WITHOUT.items() if name not in answers.layout.others]
    if empty := sum(not each.answers for each in entries):
        sample.notes.append(f"Rows with no answer, which count as missing: {empty:,}.")
    if any(any(each.doubts.values()) for each in entries):
        sample.notes.append(_WHOLE_ROWS)
    # Names such as "before" and "after" say nothing of their order, so the table's is kept.
    met = {visit: at for at, visit in enumerate(dict.fromkeys(each.visit for each in entries))}
    absent = items - {target.item for target in answers.layout.items}
    sample.fill(entries, lambda visit: (visit_order((), visit)[:2], met[visit]), absent)
    return sample


def _entries(answers: AnswerTable, by: str, today: date) -> Iterator[Entry]:
    is_export = answers.layout.is_export
    reader = CellReader(Item(id="", type="text", text={}), today, Habits(is_export=is_export))
    spellings: dict[tuple[str, str], str] = {}
    rows: dict[tuple[str, str], int] = {}

    def name_in(column: str, cell: str) -> str:
        """Take "Baseline" and "baseline" for one name, as it was first written."""
        name = str(reader.read(cell) or "")
        return spellings.setdefault((column, name if is_export else column_key(name)), name)

    for row in answers:
        person, visit, group = (name_in(each, row.texts.get(each, "")) for each in (*_KEYS, by))
        first = rows.setdefault((person, visit), row.number)
        if person and first != row.number and (visit or "visit" not in row.texts):
            fix = "Remove one." if visit else 'Remove one, or add a column "visit".'
            where = f" at {quoted(visit)}" if visit else ""
            answers.refuse(row.number, f"{quoted(person)}{where} is in row {first} too. {fix}")
        version, status, source, respondent, confirmed = (
            row.texts.get(each, "").lower() for each in _MARKS
        )
        yield Entry(
            person,
            visit,
            group,
            next(filter(None, row.dates.values()), None),
            row.answers,
            {
                "confirmed": row.answers.keys() if confirmed in ("1", "1.0") else set(),
                "proxy": row.answers.keys() if respondent in ("proxy", "mixed") else set(),
            },
            row.texts["instrument_version"] if version else "",
            status,
            source,
        )
