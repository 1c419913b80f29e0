"""Check a workbook against the current study, before anything is installed."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from bot.errors import UserError
from bot.files.notes import quoted
from bot.translating.faults import length_of
from bot.translating.language import Language
from bot.translating.reading import Entry
from bot.translating.rows import Row, tidy


@dataclass
class Checked:
    changed: dict[str, str] = field(default_factory=dict)  # The new texts, by their rows' keys.
    warnings: list[str] = field(default_factory=list)


def check(
    language: Language, entries: list[Entry], fixed: Mapping[str, tuple[str, str]]
) -> Checked:
    """Refuse with every problem at once. `fixed` has the texts that may not change, and why."""
    rows = {row.key: row for sheet in language.sheets for row in sheet.rows}
    checked, problems = Checked(), []
    taken: dict[str, Entry] = {}
    for entry in entries:
        row = rows.get(entry.key)
        if row is None and entry.key.startswith("bot/"):
            checked.warnings.append(
                f"{entry.place}: left out, as this pacebot has no text {quoted(entry.source)}. "
                "The workbook is from another version."
            )
            continue
        faults = [*_row_faults(entry, row, taken.setdefault(entry.key, entry))]
        if row and not faults:
            faults += row.faults(entry.text)
            if entry.text != tidy(row.current):
                faults += _take(entry, row, fixed.get(row.key), checked)
        problems += [f"{entry.place}: {fault}" for fault in faults]
    problems += _lone_plural_forms(rows, taken)
    if problems:
        raise UserError("\n".join(["Nothing was installed.", *problems]))
    return checked


def _row_faults(entry: Entry, row: Row | None, first: Entry) -> Iterator[str]:
    if entry.fault:
        yield entry.fault
    elif not entry.key:
        yield "this translation has no ID beside it. Put the ID back, or delete the row."
    elif row is None:
        yield (
            f"the study has no text {quoted(entry.source)} now: it has changed since the workbook "
            "was written. Delete the row, install the rest, and write a new workbook."
        )
    elif entry.source.split() != tidy(row.source).split():
        yield (
            f'the source is now "{row.source}". It has changed since the workbook was written, or '
            "the cell was edited. Check the translation against it, and paste it under Source."
        )
    elif first.text != entry.text:
        yield f"{first.place.rpartition(': ')[2]} has another translation of this. Keep one."


def _take(entry: Entry, row: Row, fixed: tuple[str, str] | None, checked: Checked) -> list[str]:
    text, reason = fixed or (entry.text, "")
    if tidy(text) != entry.text:
        return [f'this must stay "{text}". {reason}']
    checked.changed[row.key] = text
    if row.longest and length_of(text) > row.longest:
        checked.warnings.append(
            f"{entry.place}: a phone may cut this button short. It has {length_of(text)} "
            f"characters, and {row.longest} fit."
        )
    return []


def _lone_plural_forms(rows: Mapping[str, Row], taken: Mapping[str, Entry]) -> Iterator[str]:
    places = {rows[key].group: entry.place for key, entry in taken.items() if key in rows}
    empty = (row for row in rows.values() if not row.current and row.key not in taken)
    for group in dict.fromkeys(row.group for row in empty if row.group and row.group in places):
        yield f"{places[group]}: this text has a row for each plural form. Fill in all, or none."
