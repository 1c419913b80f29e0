"""Reading a statistician's table of allocations."""

from pathlib import Path

from bot.errors import UserError
from bot.files.notes import quoted
from bot.files.tables import Table, open_table
from bot.importers.tables.options import TableOptions
from bot.study.allocations import KIT, MOST_ROWS, Allocation, randomisation_of
from bot.study.fields import FieldKind, read_field
from bot.study.model import StudyFile

BLOCK = "block"  # Tables often have this column, and nothing depends on it.


def read_allocations(
    path: Path, file: StudyFile, options: TableOptions
) -> tuple[list[Allocation], list[str]]:
    """Give the rows in their order, and the headings of the columns that were not read."""
    plan = randomisation_of(file)
    kinds = {name: file.fields[name] for name in (*sorted(plan.by), plan.field)}
    rows: list[Allocation] = []
    kits: dict[str, int] = {}
    with open_table(path, [*kinds, KIT], options.encoding, options.sheet) as table:
        if table.column(KIT) is not None:
            kinds[KIT] = FieldKind()
        columns = {name: _column(table, name) for name in kinds}
        for number, cells in table:
            if len(rows) == MOST_ROWS:
                raise UserError(f"{path}: a table may have at most {MOST_ROWS:,} rows.")
            try:
                values = {name: _cell(kinds, name, cells[at]) for name, at in columns.items()}
            except UserError as error:
                raise UserError(f"{path}: row {number}, {error}") from None
            arm, kit = values.pop(plan.field), values.pop(KIT, None)
            if kit and (first := kits.setdefault(kit.casefold(), number)) != number:
                raise UserError(
                    f"{path}: row {number}: the kit {quoted(kit)} also stands in row {first}. "
                    "Give each row a kit of its own, or leave the column out."
                )
            rows.append(Allocation(tuple(values.items()), plan.field, arm, kit))
        table.joined_rows.report(table.name)
    if not rows:
        raise UserError(f"{path}: there is no row under the headings.")
    unread = (each for at, each in enumerate(table.header) if at not in columns.values())
    return rows, [each for each in unread if each and each.lower() != BLOCK]


def _column(table: Table, name: str) -> int:
    found = table.column(name, name.replace("_", " "))
    if found is None:
        raise UserError(
            f'{table.name}: no column is named "{name}". The first row must name the arm\'s field, '
            "and each field in randomisation.by."
        )
    return found


def _cell(kinds: dict[str, FieldKind], name: str, text: str) -> str:
    if (value := read_field(kinds, name, text)) is None:
        raise UserError(f"{name}: it is empty. Fill it in.")
    return str(value)
