"""Which column of a table holds which item, and the renames that the researcher gives."""

from collections.abc import Mapping, Sequence, Set
from typing import NamedTuple

from bot.errors import UserError, suggest
from bot.files.headers import column_key
from bot.files.notes import listed, quoted
from bot.files.tables import Table, open_table
from bot.files.text import log
from bot.importers.tables.long_layout import LONG_HEADINGS, GatheredTable, is_long
from bot.importers.tables.names import (
    Basis,
    Claim,
    ExportNames,
    Names,
    Target,
    boxes_of,
    contradicted_option,
)
from bot.importers.tables.options import TableOptions
from bot.instruments.model import Instrument, Item, pick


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
                advice = suggest(key, keys)
                raise UserError(f"--rename: {table.name} has no column {quoted(theirs)}.{advice}")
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


class Match(NamedTuple):
    column: int
    basis: Basis


class Layout(NamedTuple):
    items: dict[Target, Match]
    others: dict[str, int]  # The columns that the command asked for by name.
    is_export: bool  # pacebot wrote the table.


class Matcher:
    """Matches columns to items. An item that is not `needed` is matched only by id or rename."""

    def __init__(
        self,
        instrument: Instrument,
        options: TableOptions,
        needed: Set[str],
        others: Sequence[str],
        export_names: ExportNames | None,
        optional: Set[str],  # Calibrated items, of which a table may hold any few.
    ) -> None:
        self._instrument, self._needed, self._others = instrument, needed, others
        self._names, self._renames = Names(instrument), Renames(options)
        self._export_names, self._optional = export_names, optional

    def weigh(self, key: str) -> int:
        """Count a name above wording, since a row of wording may stand over the row of names."""
        if key in self._others or self._renames.ours(key):
            return 2
        claim = self._names.claim(key)
        if claim is None:
            return key in LONG_HEADINGS
        return 2 if claim.basis <= Basis.NAME else 1

    def by_item(self, table: Table) -> Table:
        """Give a table that has one row per answer a column for each item."""

        def is_item(key: str) -> bool:
            ours = self._renames.ours(key)
            return ours not in self._others if ours else self._names.claim(key) is not None

        has_items = any(is_item(key) for key in table.keys if key not in self._others)
        if has_items or any(table.captions) or _is_export(table) or not is_long(table):
            return table
        return GatheredTable(table, is_item)

    def layout(self, table: Table, may_lack: Sequence[str]) -> Layout:
        self._renames.check_against(table)
        is_export = _is_export(table)
        exported = self._export_names(self._instrument) if is_export and self._export_names else {}
        captions = [column_key(caption) for caption in table.captions]
        renamed = list(map(self._renames.ours, table.keys, captions))
        present = {ours or key for ours, key in zip(renamed, table.keys, strict=True)}
        wanted = [name for name in self._others if name in present or name not in may_lack]
        others = {name: _other_column(table, name, renamed) for name in wanted}
        claims: dict[Claim, list[int]] = {}
        for column, (key, ours) in enumerate(zip(table.keys, renamed, strict=True)):
            if column in others.values():
                continue
            if ours:
                claim: Claim | None = Claim(Basis.RENAMED, (self._target(ours, table, column),))
            elif key in exported:
                claim = Claim(Basis.EXPORTED, (exported[key],))
            else:
                claim = self._names.claim(key, captions[column])
            if claim:
                claims.setdefault(claim, []).append(column)
        items = self._in_use(table, self._choose_columns(table, claims))
        self._refuse_other_numbering(table, items)
        _report(table, items)
        return Layout(items, others, is_export)

    def _refuse_other_numbering(self, table: Table, items: Mapping[Target, Match]) -> None:
        for target, (column, basis) in items.items():
            item = self._instrument.item(target.item)
            if basis == Basis.PART and (option := contradicted_option(item, table.keys[column])):
                raise UserError(
                    f"{table.name}: the heading of column {table.position(column)} numbers the "
                    f'options differently from {item.id}, where "{pick(option.label, "en")}" is '
                    f"{option.code}. Recode the column or write its texts, and head it {item.id}."
                )

    def _target(self, ours: str, table: Table, column: int) -> Target:
        if target := self._names.named(ours):
            return target
        known = [*(item.id for item in self._instrument.questions), *self._others]
        advice = suggest(ours, known) or f" `pacebot instruments {self._instrument.id}` lists them."
        raise UserError(
            f"{table.name}: the column {quoted(table.header[column])} is renamed to "
            f"{quoted(ours)}, which is not an item's id.{advice}"
        )

    def _choose_columns(self, table: Table, claims: dict[Claim, list[int]]) -> dict[Target, Match]:
        found: dict[Target, Match] = {}
        for claim in sorted(claims, key=lambda each: (each.basis, len(each.targets))):
            columns = claims[claim]
            free = [target for target in claim.targets if target not in found]
            if len(free) == len(columns):  # Items that are worded alike are taken in order.
                for target, column in zip(free, columns, strict=True):
                    found[target] = Match(column, claim.basis)
            elif not free and isinstance(table, GatheredTable):  # Its rows would go unscored.
                taken = claim.targets[0]
                raise table.twice([found[taken].column, *columns], f'"{taken}"')
            elif any(self._counts(target, claim.basis) for target in free):
                if len(free) == 1:
                    raise table.twice(columns, f'"{free[0]}"')
                raise UserError(
                    f"{table.name}: the column {quoted(table.header[columns[0]])} could be any of "
                    f"{listed([*map(str, free)])}. Head it with the item's id, or use --rename."
                )
        return found

    def _counts(self, target: Target, basis: Basis) -> bool:
        return target.item in self._needed or basis in (Basis.ID, Basis.RENAMED)

    def _in_use(self, table: Table, found: dict[Target, Match]) -> dict[Target, Match]:
        """Keep each item's one column, or else the columns of all its boxes."""
        used: dict[Target, Match] = {}
        lacking: list[str] = []
        for item in self._instrument.questions:
            targets = _targets(item, found)
            if absent := [each for each in targets if each not in found]:
                lacking += map(str, absent) if item.id in self._needed else ()
            elif all(self._counts(each, found[each].basis) for each in targets):
                used |= {each: found[each] for each in targets}
        if {*lacking} <= self._optional and any(each.item in self._optional for each in used):
            if lacking:
                note = "%s: there is no column for %s, so that counts as not asked."
                log.warning(note, table.name, listed(lacking))
        elif lacking:
            names = [f"{name}_item" if name in self._others else name for name in lacking]
            raise UserError(
                f"{table.name}: row {table.header_row}: there is no column for {listed(names)}. "
                f"Head the columns with the ids or the wording that `pacebot instruments "
                f"{self._instrument.id}` lists, or match them with --rename THEIRS=OURS. "
                "Add an empty column for an item that was not asked."
            )
        return used


def _is_export(table: Table) -> bool:
    return any(key.endswith("instrument_version") for key in table.keys)


def _targets(item: Item, found: Mapping[Target, Match]) -> list[Target]:
    whole = Target(item.id)
    boxes = [Target(item.id, option.code) for option in boxes_of(item)]
    return boxes if whole not in found and any(box in found for box in boxes) else [whole]


def _other_column(table: Table, name: str, renamed: list[str | None]) -> int:
    columns = [column for column, ours in enumerate(renamed) if ours == name] or [
        column for column, key in enumerate(table.keys) if key == name and not renamed[column]
    ]
    if columns[1:]:
        raise table.twice(columns, f'"{name}"')
    if not columns:
        raise UserError(
            f'{table.name}: row {table.header_row}: there is no column "{name}". '
            f"Add it, or name yours with --rename THEIRS={name}."
        )
    return columns[0]


def _report(table: Table, items: Mapping[Target, Match]) -> None:
    lines = [
        f"  {target}: column {table.position(column)}, {quoted(table.header[column])}"
        for target, (column, _) in items.items()
        if table.keys[column] != str(target)
    ]
    if lines:
        log.warning("%s: these columns were taken for items:\n%s", table.name, "\n".join(lines))
