"""A researcher's own participant ids, read from a table."""

import re
from pathlib import Path

from bot.errors import UserError
from bot.files.tables import Table, open_table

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


def read_participant_ids(path: Path, column: str | None, encoding: str | None) -> list[str]:
    headings = (
        [column] if column else [each.replace("_", gap) for each in _HEADINGS for gap in "_ "]
    )
    with open_table(path, headings, encoding) as table:
        index = _id_column(table, headings)
        rows: dict[str, int] = {}
        ids = []
        for number, cells in table:
            value, place = cells[index], f'{path}: row {number}, column "{table.header[index]}"'
            if not PARTICIPANT_ID.fullmatch(value):
                raise UserError(
                    f'{place}: "{value}" cannot be an id. Use up to 64 letters, digits and . _ -, '
                    "starting with a letter or digit."
                )
            if (earlier := rows.setdefault(value.casefold(), number)) != number:
                raise UserError(f'{place}: "{value}" also stands in row {earlier}. Remove one.')
            ids.append(value)
    if not ids:
        raise UserError(f"{path}: there are no ids under the heading. Add one per row.")
    return ids


def _id_column(table: Table, headings: list[str]) -> int:
    for heading in headings:
        if (index := table.column(heading)) is not None:
            return index
    raise UserError(
        f'{table.name}: no column is named "{headings[0]}" (found: '
        f"{', '.join(table.header)}). Put that heading above the ids, or name theirs with --column."
    )
