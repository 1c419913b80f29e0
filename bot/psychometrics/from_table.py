"""A sample from a table of answers, read as `score` reads it."""

import unicodedata
from collections import Counter
from collections.abc import Iterator
from datetime import date
from pathlib import Path

from bot.errors import UserError
from bot.files.headers import column_key
from bot.files.notes import quoted
from bot.importers.tables.cells import CellReader, Habits
from bot.importers.tables.names import ExportNames
from bot.importers.tables.options import TableOptions
from bot.importers.tables.reading import AnswerRow, AnswerTable, open_answers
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
    everything, rows = list(answers), dict[tuple[str, str], int]()
    names = [_names(answers, everything, column, today) for column in (*_KEYS, by)]
    for row, person, visit, group in zip(everything, *names, strict=True):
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


def _names(answers: AnswerTable, rows: list[AnswerRow], column: str, today: date) -> list[str]:
    """Read a column of names, and take "Baseline." for "baseline" if that is more common."""
    is_export = answers.layout.is_export
    reader = CellReader(Item(id=column, type="text", text={}), today, Habits(is_export=is_export))
    names = [str(reader.read(row.texts.get(column, "")) or "") for row in rows]
    if is_export:
        return names
    keys = {each: column_key(unicodedata.normalize("NFKC", each)).rstrip(".") for each in names}
    usual = {keys[name]: name for name, _count in reversed(Counter(names).most_common())}
    for row, name in zip(rows, names, strict=True):
        if name != usual[keys[name]]:
            answers.tally(f"the {column} was taken for one that is spelt alike.").add(row.number)
    return [usual[keys[name]] for name in names]
