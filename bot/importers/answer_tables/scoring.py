"""Score a table of answers that were collected elsewhere, a row at a time."""

from collections.abc import Iterator
from datetime import date

from bot.errors import UserError
from bot.files.spreadsheet import as_text
from bot.files.tables import Row, Table
from bot.files.text import log
from bot.importers.answer_tables.cells import CellReader
from bot.instruments.model import Instrument, Value, pick
from bot.instruments.program import program
from bot.instruments.routing import broken_rules, route
from bot.instruments.scoring import score

_MOST_PROBLEMS = 10


def scored_rows(instrument: Instrument, table: Table, today: date) -> Iterator[list[str]]:
    """Yield a header, then each row's other columns and its scores.

    Impossible values are raised together, so discard what was yielded before an error.
    """
    if not instrument.scores:
        raise UserError(f"{instrument.id} has no scores. Add [[scores]] to its file.")
    columns = _item_columns(instrument, table)
    readers = [(index, CellReader(instrument.item(name), today)) for name, index in columns.items()]
    others = [index for index in range(len(table.header)) if index not in columns.values()]
    with_error = {each.id for each in instrument.scores if each.has_standard_error}
    yield _header(instrument, table, others)
    problems: list[str] = []
    empty = _Tally("there are no answers")
    imputed = _Tally("a missing answer was imputed")
    hidden = _Tally("an answer was left out, since other answers hide its question")
    for row in table:
        answers, faults = _read_answers(instrument, table, row, readers)
        problems += faults
        if len(problems) > _MOST_PROBLEMS:
            problems[_MOST_PROBLEMS:] = ["There are more. Mend these, then run it again."]
            break
        if problems:
            continue
        scores = score(instrument, answers)
        empty.note(row, not answers)
        imputed.note(row, any(result.imputed for result in scores.values()))
        hidden.note(row, bool(route(instrument, answers).abandoned))
        cells = [as_text(row.cells[index]) for index in others]
        for name, result in scores.items():
            cells.append(_number(result.value))
            if name in with_error:
                cells.append(_number(result.se))
        yield cells
    if problems:
        raise UserError("\n".join(problems))
    for tally in (empty, imputed, hidden):
        tally.report(table)


class _Tally:
    """Counts rows, so that 100,000 alike give one note."""

    def __init__(self, what: str) -> None:
        self._what = what
        self._count = self._first = 0

    def note(self, row: Row, happened: bool) -> None:
        if happened:
            self._count += 1
            self._first = self._first or row.number

    def report(self, table: Table) -> None:
        if self._count:
            more = f" and {self._count - 1:,} more" if self._count > 1 else ""
            log.warning("%s: row %d%s: %s.", table.name, self._first, more, self._what)


def _item_columns(instrument: Instrument, table: Table) -> dict[str, int]:
    found = {item.id: table.column(item.id) for item in instrument.questions}
    needed = program(instrument).items_scored()
    missing = [name for name, index in found.items() if index is None and name in needed]
    if missing:
        listed = ", ".join(missing[:10]) + (
            f" and {len(missing) - 10} more" if missing[10:] else ""
        )
        raise UserError(
            f"{table.name}: row {table.header_row}: there is no column for {listed}. Name the "
            f"columns by the item ids that `pacebot instruments {instrument.id}` lists. "
            "Add an empty column for an item that was not asked."
        )
    return {name: index for name, index in found.items() if index is not None}


def _header(instrument: Instrument, table: Table, others: list[int]) -> list[str]:
    scores = []
    for each in instrument.scores:
        scores += [each.id, f"{each.id}_se"] if each.has_standard_error else [each.id]
    kept = []
    for index in others:
        heading = table.header[index]
        if table.keys[index] in scores:
            while heading.lower() in (*scores, *table.keys):
                heading += "_original"
            log.warning(
                '%s: the column "%s" has a score\'s name, so it is printed as "%s".',
                table.name,
                table.header[index],
                heading,
            )
        kept.append(as_text(heading))
    return kept + scores


def _read_answers(
    instrument: Instrument, table: Table, row: Row, readers: list[tuple[int, CellReader]]
) -> tuple[dict[str, Value], list[str]]:
    answers, faults = {}, []
    for index, reader in readers:
        try:
            if (value := reader.read(row.cells[index])) is not None:
                answers[reader.item.id] = value
        except UserError as error:
            faults.append(f"{table.name}: row {row.number}, column {table.header[index]}: {error}")
    for rule, ids in broken_rules(instrument, answers):
        place = f"row {row.number}, columns {', '.join(sorted(ids))}"
        faults.append(f"{table.name}: {place}: {pick(rule.message, 'en')} ({rule.check})")
    return answers, faults


def _number(value: float | None) -> str:
    return "" if value is None else repr(value).removesuffix(".0")
