"""What a page shows around each field that is embedded in a label, often in a table."""

import re
from collections.abc import Callable, Container, Iterator
from dataclasses import dataclass, field

from bot.importers.questionnaires.wording import words

EMBEDDED = re.compile(r"\{(\w+)(?::icons)?\}")
_NEXT_LABEL = re.compile(r"(?<=\})\s+(?=[A-ZÀ-Þ][^{}]*\{)")
_ROW = re.compile(r"</?tr\b[^<>]*>", re.IGNORECASE)
_CELL = re.compile(r"<t[dh]\b[^<>]*>", re.IGNORECASE)


@dataclass
class Surroundings:
    above: list[str]  # Lines that lead in to several rows.
    beside: list[str]  # The row's own wording, and the column's heading.
    below: list[str] = field(default_factory=list)


def surroundings(
    label: str, read: Callable[[str], str], known: Container[str]
) -> dict[str, Surroundings]:
    """Find the wording around each embedded field. `read` turns markup into text."""

    def fields(text: str) -> list[str]:
        return [name.lower() for name in EMBEDDED.findall(text) if name.lower() in known]

    found: dict[str, Surroundings] = {}
    above: list[str] = []
    fresh: list[str] = []  # Lines since the last row with a field.
    columns: list[str] = []
    above_was_a_question = False
    for cells in _rows(label, read):
        if not any(map(fields, cells)):
            if len(cells) > 1 and any(cells[1:]):
                columns = cells
            else:
                fresh += filter(None, cells)
            continue
        has_wording = any(words(gapped(cell, known)) for cell in cells)
        if len(columns) != len(cells):
            fresh, columns = [*fresh, *filter(None, columns)], []
        if fresh or (above_was_a_question and has_wording):
            above, fresh = fresh, []
        above_was_a_question = not has_wording
        for name, beside in _along(cells, columns or [""] * len(cells), fields):
            lines = (_seen_from(name, line, known) for text in beside for line in text.split("\n"))
            found.setdefault(name, Surroundings(above, list(filter(words, lines))))
    if found:
        next(reversed(found.values())).below = fresh
    return found


def _rows(label: str, read: Callable[[str], str]) -> Iterator[list[str]]:
    for part in _ROW.split(label):
        before, *cells = map(read, _CELL.split(part))
        if len(cells) > 1:
            yield from ([before], cells)
        else:
            yield from ([line] for text in (before, *cells) for line in text.split("\n"))


def _along(
    cells: list[str], columns: list[str], fields: Callable[[str], list[str]]
) -> Iterator[tuple[str, list[str]]]:
    """Give each field of a row the cells that name it: "Arm | {left} | {right} | cm"."""
    places = [place for place, cell in enumerate(cells) if fields(cell)]
    headed = [f"{column}\n{cell}" for column, cell in zip(columns, cells, strict=True)]
    start = 0
    naming: list[str] = []
    for place in places:
        if any(cells[start:place]):
            naming = headed[start:place]
        start = place + 1
        for name in fields(cells[place]):
            yield name, [*naming, headed[place], *cells[places[-1] + 1 :]]


def gapped(line: str, known: Container[str]) -> str:
    """Put "…" in place of the fields."""
    changed = EMBEDDED.sub(lambda each: "…" if each[1].lower() in known else each[0], line)
    return line if changed == line else re.sub(r"…(?: ?…)+", "…", changed).strip("… ")


def _seen_from(name: str, line: str, known: Container[str]) -> str:
    """Keep what a line says about one field: "Start: {a} End: {b}" has a part for each."""
    for part in _NEXT_LABEL.split(line):
        names = [each.lower() for each in EMBEDDED.findall(part) if each.lower() in known]
        if name in names and re.search(r"\}[^{}\w]*+\w[^{}]*+\{", part):  # "{ft} ft {in} in"
            return EMBEDDED.sub(lambda each: "___" if each[1].lower() == name else "…", part)
        if name in names:
            return gapped(part, known)
    return line if gapped(line, known) == line else ""
