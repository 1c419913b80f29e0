"""A researcher's own participant ids, with any fields beside them, read from a table."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from bot.errors import UserError
from bot.files.tables import Table, open_table
from bot.study.fields import Changes, FieldKind, read_field

_HEADINGS = (
    "participant",
    "participant_id",
    "record_id",
    "study_id",
    "subject_id",
    "subject",
    "id",
    "code",
)
# Safe in a file name, an address and a spreadsheet, and a poor fit for a name or an e-mail address.
PARTICIPANT_ID = re.compile(r"[^\W_][\w.-]{0,63}")


@dataclass(frozen=True)
class Roster:
    fields: dict[str, Changes]  # By participant id. An empty cell changes nothing.
    field_names: list[str]
    ignored: list[str]  # The headings of the other columns.


def read_roster(
    path: Path, column: str | None, encoding: str | None, kinds: Mapping[str, FieldKind]
) -> Roster:
    usual = [each.replace("_", gap) for each in _HEADINGS if each not in kinds for gap in "_ "]
    headings = [column] if column else usual
    with open_table(path, headings, encoding) as table:
        index = _id_column(table, headings)
        found = {name: table.column(name, name.replace("_", " ")) for name in kinds}
        columns = {name: at for name, at in found.items() if at is not None}
        rows: dict[str, int] = {}
        fields: dict[str, Changes] = {}
        for number, cells in table:
            value, place = cells[index], f'{path}: row {number}, column "{table.header[index]}"'
            if not PARTICIPANT_ID.fullmatch(value):
                raise UserError(
                    f'{place}: "{value}" cannot be an id. Use up to 64 letters, digits and . _ -, '
                    "starting with a letter or digit."
                )
            if (earlier := rows.setdefault(value.casefold(), number)) != number:
                raise UserError(f'{place}: "{value}" also stands in row {earlier}. Remove one.')
            given = {name: cells[at] for name, at in columns.items() if cells[at]}
            try:
                fields[value] = {name: read_field(kinds, name, given[name]) for name in given}
            except UserError as error:
                raise UserError(f"{path}: row {number}, {error}") from None
    if not fields:
        raise UserError(f"{path}: there are no ids under the heading. Add one per row.")
    used = {index, *columns.values()}
    ignored = [heading for at, heading in enumerate(table.header) if at not in used and heading]
    return Roster(fields, list(columns), ignored)


def _id_column(table: Table, headings: list[str]) -> int:
    for heading in headings:
        if (index := table.column(heading)) is not None:
            return index
    raise UserError(
        f'{table.name}: no column is named "{headings[0]}" (found: '
        f"{', '.join(table.header)}). Put that heading above the ids, or name theirs with --column."
    )
