"""A researcher's own participant ids, with any fields beside them, read from a table."""

import re
import unicodedata
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from bot.errors import UserError
from bot.files.headers import column_key
from bot.files.notes import quoted
from bot.files.tables import Row, Table, open_table
from bot.files.text import log
from bot.importers.tables.cells import CellReader
from bot.importers.tables.dates import DateColumn
from bot.importers.tables.options import TableOptions
from bot.importers.tables.summary_rows import starts_as_summary
from bot.instruments.model import Item
from bot.study.fields import Changes, FieldKind, read_field
from bot.typed.numbers import plain

_OUR_HEADINGS = ("participant", "participant_id")
_HEADINGS = (*_OUR_HEADINGS, "record_id", "study_id", "subject_id", "subject", "id", "code")
# Safe in a file name, an address and a spreadsheet, and a poor fit for a name or an e-mail address.
PARTICIPANT_ID = re.compile(r"[^\W_][\w.-]{0,63}")


@dataclass(frozen=True)
class Roster:
    fields: dict[str, Changes]  # By participant id. An empty cell changes nothing.
    field_names: list[str]
    ignored: list[str]  # The headings of the other columns.


def read_roster(
    path: Path,
    column: str | None,
    options: TableOptions,
    kinds: Mapping[str, FieldKind],
    today: date,
) -> Roster:
    usual = [each.replace("_", gap) for each in _HEADINGS if each not in kinds for gap in "_ "]
    headings = [column] if column else usual
    with open_table(path, headings, options.encoding, options.sheet) as table:
        rows = list(table)
    index = _id_column(table, headings, rows)
    rows = list(_people(table, rows, index))
    if not rows:
        raise UserError(f"{path}: there are no ids under the heading. Add one per row.")
    found = {name: table.column(name, name.replace("_", " ")) for name in kinds}
    columns = {name: at for name, at in found.items() if at is not None}
    for name, at in columns.items():
        if kinds[name].type == "date":
            _rewrite_dates(table, rows, at, options, today)
        elif kinds[name].type != "text":
            for row in rows:
                row.cells[at] = plain(row.cells[at])
    fields: dict[str, Changes] = {}
    for number, cells in rows:
        given = {name: cells[at] for name, at in columns.items() if cells[at]}
        try:
            fields[cells[index]] = {name: read_field(kinds, name, given[name]) for name in given}
        except UserError as error:
            raise UserError(f"{path}: row {number}, {error}") from None
    table.joined_rows.report(table.name)
    if columns:
        table.short_rows.report(table.name)
    used = {index, *columns.values()}
    ignored = [heading for at, heading in enumerate(table.header) if at not in used and heading]
    return Roster(fields, list(columns), ignored)


def _id_column(table: Table, headings: list[str], rows: list[Row]) -> int:
    found = [index for index in dict.fromkeys(map(table.column, headings)) if index is not None]
    if not found:
        raise UserError(
            f'{table.name}: no column is named "{headings[0]}" (found: {", ".join(table.header)}). '
            "Put that heading above the ids, or name theirs with --column."
        )
    first, *others = [at for at in found if any(row.cells[at] for row in rows)] or found
    ids = [row.cells[first] for row in rows]
    rivals = [at for at in others if [row.cells[at] for row in rows] != ids]
    # A column with pacebot's own heading is preferred, unless its cells could be people's names.
    is_ours = table.keys[first].replace(" ", "_") in _OUR_HEADINGS and all(
        re.search("[0-9]", each) or starts_as_summary(each) for each in ids
    )
    if rivals and not is_ours:
        named = " or ".join(quoted(table.header[at]) for at in sorted([first, *rivals]))
        raise UserError(
            f"{table.name}: the ids could be in {named}. Name the column with --column. "
            "An id goes into every export, so it should not be a person's name."
        )
    return first


def _people(table: Table, rows: list[Row], index: int) -> Iterator[Row]:
    seen: dict[str, str] = {}
    for row in rows:
        value = row.cells[index] = unicodedata.normalize("NFC", row.cells[index])
        place = f'{table.name}: row {row.number}, column "{table.header[index]}"'
        if column_key(value) == table.keys[index] or starts_as_summary(value):
            log.warning("%s: %s is a total or a heading, so it was left out.", place, quoted(value))
            continue
        try:
            check_id(value, f"row {row.number}", seen)
        except UserError as error:
            raise UserError(f"{place}: {error}") from None
        yield row


def check_id(code: str, place: str, seen: dict[str, str]) -> None:
    """Refuse an id that is malformed or already in `seen`, and note where this one is listed."""
    if not PARTICIPANT_ID.fullmatch(code):
        raise UserError(
            f"{quoted(code)} cannot be an id. Use up to 64 letters, digits and . _ -, "
            "starting with a letter or digit. Never use a name."
        )
    if (earlier := seen.setdefault(column_key(code), place)) != place:
        raise UserError(f"{quoted(code)} also stands in {earlier}. Remove one.")


def _rewrite_dates(
    table: Table, rows: list[Row], column: int, options: TableOptions, today: date
) -> None:
    """Turn a column into year-month-day, by the rule for dates among answers."""
    dates = DateColumn(options.dates, [row.cells[column] for row in rows].copy)
    reader = CellReader(Item(id="field", type="date", text={}), today, dates=dates)
    for number, cells in rows:
        try:
            cells[column] = str(reader.read(cells[column]) or "")
        except UserError as error:
            raise UserError(
                f"{table.name}: row {number}, {table.header[column]}: {error}"
            ) from None
    dates.report(table.name, table.header[column])
