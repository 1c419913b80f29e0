"""The columns that a researcher has matched to items with --rename and --rename-from."""

from collections.abc import Sequence

from bot.errors import UserError, suggest
from bot.files.headers import column_key
from bot.files.notes import quoted
from bot.files.tables import Table, open_table
from bot.importers.answer_tables.options import TableOptions


class Renames:
    def __init__(self, options: TableOptions) -> None:
        self._options = options
        self._ours = self._from_file() | _keyed(options.renames, "--rename")

    def _from_file(self) -> dict[str, str]:
        if not (path := self._options.rename_from):
            return {}
        with open_table(path, ()) as table:
            if len(table.header) != 2:
                raise UserError(f"{path}: it needs two columns: your heading, then the item's id.")
            # A row of headings is harmless as a pair, and so the file need not have one.
            rows = [table.header, *(row.cells for row in table)]
        return _keyed([(theirs, ours) for theirs, ours in rows if theirs and ours], str(path))

    def ours(self, *keys: str) -> str | None:
        """Give our name for a column. A checkbox's new name holds for each of its boxes."""
        for key in keys:
            if key in self._ours:
                return self._ours[key]
            question, mark, box = key.partition("___")
            if mark and question in self._ours:
                return self._ours[question] + mark + box
        return None

    def check_against(self, table: Table) -> None:
        keys = {*table.keys, *map(column_key, table.captions)} - {""}
        keys |= {key.partition("___")[0] for key in keys}
        for theirs, _ in self._options.renames:
            if (key := column_key(theirs)) not in keys:
                mend = suggest(key, keys)
                raise UserError(f"--rename: {table.name} has no column {quoted(theirs)}.{mend}")
        # One file may serve several tables, so only some of its rows need to apply.
        if self._options.rename_from and keys.isdisjoint(self._ours):
            raise UserError(
                f"{self._options.rename_from}: its first column holds none of the headings of "
                f"{table.name}. Put your headings first, and the items' ids second."
            )


def _keyed(pairs: Sequence[tuple[str, str]], source: str) -> dict[str, str]:
    found: dict[str, str] = {}
    for theirs, ours in pairs:
        if found.setdefault(column_key(theirs), column_key(ours)) != column_key(ours):
            raise UserError(f"{source}: {quoted(theirs)} is given two names. Keep one.")
    return found
