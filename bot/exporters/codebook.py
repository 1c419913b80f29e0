"""Every variable and code, with its full wording in each version and language."""

from collections.abc import Iterator, Sequence

from bot.exporters.columns import NO_YES, Cell, Column, Row, Table, printable
from bot.exporters.wide import ABOUT_ATTEMPT, Variable, Wide
from bot.instruments.description import formula_of
from bot.instruments.model import Instrument, Item, Score, pick

NAME = "codebook"
COLUMNS = (
    Column("table", "text", "File or sheet"),
    Column("variable", "text", "Column in that table"),
    Column("instrument", "text", "Instrument id"),
    Column("instrument_version", "text", "Version that has this wording"),
    Column("id", "text", "Item or score id, as in the answers and scores tables"),
    Column("type", "text", "Type of the item or column"),
    Column("language", "text", "Language of the wording"),
    Column("section", "text", "Heading above the item"),
    Column("stem", "text", "Lead-in to the item"),
    Column("text", "text", "Wording of the item, name of the score, or meaning of the column"),
    Column("hint", "text", "Hint below the item"),
    Column("code", "text", "Code of an option"),
    Column("label", "text", "Wording of that option"),
    Column("weight", "decimal", "What the option counts as in scores, if not its code"),
    Column("minimum", "text", "Lowest possible value"),
    Column("maximum", "text", "Highest possible value"),
    Column("show_if", "text", "Condition for asking the item"),
    Column("formula", "text", "Formula of the score"),
    Column("direction", "text", "Whether a higher score is better or worse"),
    Column("identifier", "integer", "The answer may name a person", NO_YES),
)
_Entry = dict[str, Cell]


def codebook_rows(fixed: Sequence[Table], layouts: Sequence[Wide]) -> Iterator[Row]:
    for entry in _entries(fixed, layouts):
        cells = (entry.get(column.name) for column in COLUMNS)
        yield [(printable(each) or None) if isinstance(each, str) else each for each in cells]


def _entries(fixed: Sequence[Table], layouts: Sequence[Wide]) -> Iterator[_Entry]:
    for table in fixed:
        yield from _our_columns(table.name, table.columns)
    for wide in layouts:
        yield from _our_columns(wide.table.name, (*ABOUT_ATTEMPT, *wide.last_columns))
        for instrument in wide.versions:
            for language in instrument.languages:
                yield from _instrument(wide, instrument, language)


def _our_columns(table: str, columns: Sequence[Column]) -> Iterator[_Entry]:
    for column in columns:
        entry: _Entry = {"table": table, "variable": column.name, "type": column.kind}
        entry |= {"language": "en", "text": column.label}
        for code, label in (column.codes or {"": ""}).items():
            yield entry | {"code": str(code), "label": label}


def _instrument(wide: Wide, instrument: Instrument, language: str) -> Iterator[_Entry]:
    common: _Entry = {"table": wide.table.name, "language": language}
    common |= {"instrument": instrument.id, "instrument_version": instrument.version}
    for kind, wording in (("instructions", instrument.instructions), ("recall", instrument.recall)):
        if wording:
            yield common | {"type": kind, "text": pick(wording, language)}
    for variable, source in wide.held[instrument.version].items():
        entry = common | {"variable": wide.names[variable], "id": source.id, "type": variable.type}
        if isinstance(source, Item):
            yield from (entry | each for each in _item(source, variable, language))
        elif variable.type == "se":
            yield entry | {"text": f"{pick(source.name, language)} (SE)"}
        else:
            entry |= {"text": pick(source.name, language), **_bounds(source)}
            yield entry | {"formula": formula_of(source), "direction": source.direction}


def _item(item: Item, variable: Variable, language: str) -> Iterator[_Entry]:
    entry: _Entry = {
        part: pick(getattr(item, part), language) for part in ("section", "stem", "text", "hint")
    }
    entry |= {"show_if": item.show_if, "identifier": int(item.identifier), **_bounds(item)}
    if not item.options:
        yield entry
    for option in item.options:
        if variable.option in (None, option.code):
            label = pick(option.label, language)
            yield entry | {"code": str(option.code), "label": label, "weight": option.weight}


def _bounds(source: Item | Score) -> _Entry:
    return {
        name: None if bound is None else str(bound).removesuffix(".0")
        for name, bound in (("minimum", source.minimum), ("maximum", source.maximum))
    }
