"""A table of answers, read a row at a time, with its problems gathered into one error."""

from collections import deque
from collections.abc import Iterator, Sequence, Set
from contextlib import contextmanager
from datetime import date
from pathlib import Path
from typing import NamedTuple

from bot.errors import UserError
from bot.files.notes import Tally, quoted
from bot.files.tables import Row, Table, open_table
from bot.files.text import log
from bot.importers.tables.cells import BoxReader, CellReader, Habits, missing_keys
from bot.importers.tables.dates import DateColumn
from bot.importers.tables.matching import Layout, Matcher
from bot.importers.tables.names import ExportNames, Target
from bot.importers.tables.options import TableOptions
from bot.importers.tables.summary_rows import is_summary
from bot.instruments.model import Code, Instrument, Item, Value, pick
from bot.instruments.routing import broken_rules, route

_MOST_PROBLEMS = 10
_ONLY_UNTICKED = (
    "there are only unticked boxes, which count as an answer. "
    "REDCap writes them also for a form that was never filled in: delete such rows."
)


class AnswerRow(NamedTuple):
    number: int  # As a spreadsheet shows it.
    answers: dict[str, Value]  # An empty cell has no entry.
    texts: dict[str, str]
    dates: dict[str, date | None]
    cells: list[str]


class AnswerTable:
    """Iterate once for the rows that have no problem."""

    def __init__(
        self,
        table: Table,
        instrument: Instrument,
        layout: Layout,
        options: TableOptions,
        today: date,
        dates: Sequence[str],
        needed: Set[str],
    ) -> None:
        self.table, self.layout = table, layout
        self._instrument, self._needed = instrument, needed
        self._options, self._today = options, today
        self._unread, self._read_ahead = self._without_totals(), deque[Row]()
        self._problems: list[str] = []
        self._notes: dict[str, Tally] = {}
        self._date_columns: dict[int, DateColumn] = {}
        self._items: list[tuple[str, int, CellReader]] = []
        self._boxes: list[tuple[str, Code, int, BoxReader]] = []
        missing = missing_keys(options.missing)
        # If most headings are wording, the other columns probably hold option texts too.
        worded = sum(match.basis.is_wording for match in layout.items.values())
        is_labelled = 2 * worded > len(layout.items)
        for (name, code), (column, basis) in layout.items.items():
            item = instrument.item(name)
            habits = Habits(missing, layout.is_export, is_labelled or basis.is_wording)
            if code is None:
                self._items.append((name, column, self._reader(item, column, habits)))
            else:
                option = next(each for each in item.options if each.code == code)
                self._boxes.append((name, code, column, BoxReader(option, habits)))
        self._texts = {name: at for name, at in layout.others.items() if name not in dates}
        self._dates = [
            (name, at, self._reader(Item(id=name, type="date", text={}), at, Habits(missing)))
            for name, at in layout.others.items()
            if name in dates
        ]

    def _reader(self, item: Item, column: int, habits: Habits) -> CellReader:
        dates = DateColumn(self._options.dates, lambda: self._cells_below(column))
        self._date_columns[column] = dates
        return CellReader(item, self._today, habits, dates)

    def _without_totals(self) -> Iterator[Row]:
        """Leave out rows such as "Total" at the foot. Further up, one may be a person's."""
        items = {match.column for match in self.layout.items.values()}
        held: list[tuple[Row, str]] = []
        for row in self.table:
            first = next((at for at, cell in enumerate(row.cells) if cell), 0)
            if first not in items and not self.layout.is_export and is_summary(row.cells[first]):
                held.append((row, quoted(row.cells[first])))
                continue
            for each, name in held:
                note = f"{name} was read as a person. If it is none, delete it."
                self.tally(note).add(each.number)
                yield each
            held.clear()
            yield row
        for each, name in held:
            self.tally(f"{name} sums up the table, so it was left out.").add(each.number)

    def _cells_below(self, column: int) -> Iterator[str]:
        yield from (row.cells[column] for row in self._read_ahead)
        for row in self._unread:
            self._read_ahead.append(row)
            yield row.cells[column]

    def __iter__(self) -> Iterator[AnswerRow]:
        ahead, problems = self._read_ahead, self._problems
        while len(problems) <= _MOST_PROBLEMS and (
            row := ahead.popleft() if ahead else next(self._unread, None)
        ):
            before = len(problems)
            answers = self._answers(row)
            texts, dates = self._other_columns(row) if self.layout.others else ({}, {})
            if len(problems) == before:
                yield AnswerRow(row.number, answers, texts, dates, row.cells)

    def _other_columns(self, row: Row) -> tuple[dict[str, str], dict[str, date | None]]:
        dates: dict[str, date | None] = {name: None for name, *_ in self._dates}
        for name, day in self._values(row, self._dates).items():
            dates[name] = date.fromisoformat(str(day))
        return {name: row.cells[column] for name, column in self._texts.items()}, dates

    def refuse(self, row: int, problem: str) -> None:
        self._problems.append(f"{self.table.name}: row {row}: {problem}")

    def tally(self, what: str) -> Tally:
        """Start a count of rows, which is reported at the end unless there is a problem."""
        return self._notes.setdefault(what, Tally(what))

    def _values(self, row: Row, readers: list[tuple[str, int, CellReader]]) -> dict[str, Value]:
        values, cells = {}, row.cells
        for name, column, reader in readers:
            try:
                if (value := reader.read(cells[column])) is not None:
                    values[name] = value
            except UserError as error:
                self._bad_cell(row, name, column, error)
        return values

    def _answers(self, row: Row) -> dict[str, Value]:
        answers = self._values(row, self._items)
        if self._boxes:
            self._add_ticks(row, answers)
        for rule, ids in broken_rules(self._instrument, answers):
            place = f"columns {', '.join(sorted(ids))}"
            self._fault(row.number, ids, place, f"{pick(rule.message, 'en')} ({rule.check})")
        return answers

    def _add_ticks(self, row: Row, answers: dict[str, Value]) -> None:
        ticks: dict[str, list[Code]] = {}
        for name, code, column, reader in self._boxes:
            try:
                if (is_ticked := reader.read(row.cells[column])) is not None:
                    ticks.setdefault(name, []).extend([code] * is_ticked)
            except UserError as error:
                self._bad_cell(row, name, column, error)
        for name, codes in ticks.items():
            item = self._instrument.item(name)
            answers[name] = codes if item.type == "multi" else item.options[0 if codes else 1].code
        # REDCap writes zeros also for boxes that were never shown.
        if unticked := {name for name, codes in ticks.items() if not codes}:
            for name in unticked & route(self._instrument, answers).abandoned:
                del answers[name]
            if self._items and answers.keys() <= unticked and not self.layout.is_export:
                self.tally(_ONLY_UNTICKED).add(row.number)

    def _bad_cell(self, row: Row, name: str, column: int, error: UserError) -> None:
        place = f"column {' '.join(self.table.header[column].split())}"
        self._fault(self.table.row_of(row, column), {name}, place, str(error))

    def _fault(self, row: int, names: Set[str], place: str, problem: str) -> None:
        if names.isdisjoint(self._needed) and names.isdisjoint(self.layout.others):
            note = Tally(f"{place}: {problem} No score rests on this, so it was passed over.")
            self._notes.setdefault(place, note).add(row)
        else:
            self._problems.append(f"{self.table.name}: row {row}, {place}: {problem}")

    def finish(self, *, is_strict: bool) -> None:
        table, problems = self.table, self._problems
        if is_strict and table.short_rows.count:
            problems.append(table.short_rows.text(table.name))
        if problems[_MOST_PROBLEMS:]:
            problems[_MOST_PROBLEMS:] = ["There are more. Fix these, then run it again."]
        if problems:
            raise UserError("\n".join(problems))
        for tally in (table.short_rows, table.joined_rows, *self._notes.values()):
            tally.report(table.name)
        for column, dates in self._date_columns.items():
            dates.report(table.name, table.header[column])
        for _, column, reader in self._items:
            if reader.doubt:
                log.warning("%s: column %s: %s", table.name, table.header[column], reader.doubt)
        self._note_numbered_options()

    def _note_numbered_options(self) -> None:
        """Another tool numbers the options by itself, often from 1 and from the top."""
        for name, column, reader in self._items:
            basis = self.layout.items[Target(name)].basis
            if reader.has_read_codes and (self.table.captions[column] or basis.is_wording):
                first = reader.item.options[0]
                log.warning(
                    '%s: numbers were read as the instrument\'s codes, such as %s for "%s" in %s. '
                    "If your form numbers the options otherwise, export their text instead.",
                    *(self.table.name, first.code, pick(first.label, "en"), name),
                )
                return


@contextmanager
def open_answers(
    path: Path,
    instrument: Instrument,
    options: TableOptions,
    today: date,
    *,
    texts: Sequence[str] = (),
    dates: Sequence[str] = (),
    may_lack: Sequence[str] = (),
    only: Set[str] | None = None,
    export_names: ExportNames | None = None,
) -> Iterator[AnswerTable]:
    """Open a table that has every item, and the further columns named in `texts` and `dates`.

    Those of them in `may_lack` are read if the table has them.
    With `only`, other items may lack a column, and their faults and short rows are just noted.
    Problems are raised together at the end of the block, so the caller must be able to roll back.
    """
    needed = {item.id for item in instrument.questions} if only is None else only
    may_be_few = instrument.adaptive or only is not None
    optional = set(instrument.irt.parameters) if instrument.irt and may_be_few else set()
    matcher = Matcher(instrument, options, needed, (*texts, *dates), export_names, optional)
    likely_sheet = f"wide_{instrument.id}"
    with open_table(path, matcher.weigh, options.encoding, options.sheet, likely_sheet) as found:
        table = matcher.by_item(found)
        layout = matcher.layout(table, may_lack)
        answers = AnswerTable(table, instrument, layout, options, today, dates, needed)
        yield answers
        answers.finish(is_strict=only is None)
