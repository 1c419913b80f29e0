"""Score a table of answers that were collected elsewhere, a row at a time."""

from collections.abc import Iterator
from functools import lru_cache

from bot.files.spreadsheet import as_text
from bot.files.tables import Table
from bot.files.text import log
from bot.importers.tables.reading import AnswerTable
from bot.instruments.model import Instrument
from bot.instruments.program import program
from bot.instruments.routing import route
from bot.instruments.scoring import work_out


def scored_rows(instrument: Instrument, answers: AnswerTable) -> Iterator[list[str]]:
    """Yield a header, then each row's other columns, its scores and their flags."""
    table = answers.table
    taken = {match.column for match in answers.layout.items.values()}
    others = [index for index in range(len(table.header)) if index not in taken]
    printed = [(each.id, each.has_standard_error) for each in instrument.scores]
    flagged = _imputable(instrument)
    compiled = program(instrument)
    conditional = compiled.conditions.keys()
    version = table.column("instrument_version")
    yield _header(instrument, table, others, flagged)
    empty = answers.tally("there are no answers.")
    imputed = answers.tally("a missing answer was imputed.")
    hidden = answers.tally("an answer was left out, since other answers hide its question.")
    amended = answers.tally(
        f"instrument_version is not {instrument.version}, by which it was scored. "
        "Give that version's file to get the scores that were stored."
    )
    for row in answers:
        _, scores = work_out(compiled, row.answers)
        if not row.answers:
            empty.add(row.number)
        if not conditional.isdisjoint(row.answers) and route(instrument, row.answers).abandoned:
            hidden.add(row.number)
        if version is not None and row.cells[version] != instrument.version:
            amended.add(row.number)
        cells = [as_text(row.cells[index]) for index in others]
        for name, has_error in printed:
            cells.append(_number(scores[name].value))
            if has_error:
                cells.append(_number(scores[name].se))
        flags = [
            "" if scores[name].value is None else "1" if scores[name].imputed else "0"
            for name in flagged
        ]
        if "1" in flags:
            imputed.add(row.number)
        yield cells + flags


def _imputable(instrument: Instrument) -> list[str]:
    """List the scores that impute, and those that are worked out from one."""
    compiled = program(instrument)
    found = {each.id for each in instrument.scores if each.impute and each.max_missing != 0}
    for name in compiled.order:
        if name in compiled.formulas and not found.isdisjoint(compiled.formulas[name].names):
            found.add(name)
    return [each.id for each in instrument.scores if each.id in found]


def _header(
    instrument: Instrument, table: Table, others: list[int], flagged: list[str]
) -> list[str]:
    scores = []
    for each in instrument.scores:
        scores += [each.id, f"{each.id}_se"] if each.has_standard_error else [each.id]
    kept = []
    for index in others:
        heading = table.header[index]
        if table.keys[index] in scores:
            while heading.lower() in (*scores, *table.keys):
                heading += "_original"
            note = '%s: the column "%s" has a score\'s name, so it is printed as "%s".'
            log.warning(note, table.name, table.header[index], heading)
        kept.append(as_text(heading))
    header = kept + scores
    for name in flagged:
        flag = f"{name}_imputed"
        while flag in map(str.lower, header):
            flag += "_flag"
        header.append(flag)
    return header


@lru_cache(4096)  # Scores take few values, and printing a float is slow.
def _number(value: float | None) -> str:
    return "" if value is None else repr(value).removesuffix(".0")
