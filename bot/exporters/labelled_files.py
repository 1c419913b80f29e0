"""SPSS and Stata files. pyreadstat checks few of their limits, so they are enforced here."""

import shutil
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Set
from dataclasses import replace
from datetime import UTC, datetime
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from bot.errors import UserError, needs_stats
from bot.exporters.columns import CUT_MARK, Column, printable, warn_of_cut
from bot.exporters.csv_files import write_codebook
from bot.exporters.destination import Destination
from bot.exporters.frames import Calendar, Frame
from bot.exporters.source import Source
from bot.exporters.stata_names import rename_variables, stand_in
from bot.exporters.wide import Wide
from bot.files.limits import MEGABYTE
from bot.instruments.program import program

_SPSS_CALENDAR = Calendar(datetime(1582, 10, 14, tzinfo=UTC), time_unit_ms=1000, date_unit_ms=1000)
_SPSS_FORMATS = {"integer": "F8.0", "decimal": "F10.3", "date": "SDATE10", "time": "DATETIME20"}
_SPSS_TEXT_BYTES = 32_767
_SPSS_LABEL_BYTES = 255
_SPSS_VALUE_LABEL_BYTES = 120

_STATA_CALENDAR = Calendar(
    datetime(1960, 1, 1, tzinfo=UTC), time_unit_ms=1, date_unit_ms=86_400_000
)
_STATA_FORMATS = {"integer": "%12.0g", "decimal": "%10.0g", "date": "%td", "time": "%tc"}
_STATA_VERSION = 14  # The first with Unicode.
_STATA_VARIABLES = 32_767
_STATA_LABEL_CHARACTERS = 80
_STATA_VALUE_LABEL_BYTES = 31_000  # Of 32,000, with room for a code.
_STATA_LABELLED = range(-2_147_483_647, 2_147_483_621)


def write_spss(source: Source, out: Destination) -> None:
    _require_stats("spss")
    ordinal = {wide.table.name: _scored_choices(wide) for wide in source.layouts}
    for path, frame in _frames(source, out, "sav", _SPSS_CALENDAR):
        _save(partial(_save_spss, ordinal=ordinal.get(path.stem, set())), path, frame)


def write_stata(source: Source, out: Destination) -> None:
    _require_stats("stata")
    for table in source.tables:
        if len(table.columns) > _STATA_VARIABLES:
            raise UserError(
                f"{table.name} has {len(table.columns):,} columns, and Stata holds "
                f"{_STATA_VARIABLES:,}. Use --format csv."
            )
    for path, frame in _frames(source, out, "dta", _STATA_CALENDAR):
        _save(_save_stata, path, frame)


def _require_stats(format_name: str) -> None:
    if not (find_spec("pandas") and find_spec("pyreadstat")):
        raise needs_stats(f"The format {format_name}")


def _frames(
    source: Source, out: Destination, ending: str, calendar: Calendar
) -> Iterator[tuple[Path, Frame]]:
    write_codebook(source, out)  # It has the wording that labels have no room for.
    tables = source.tables
    paths = [out.claim(f"{table.name}.{ending}") for table in tables]
    frames = [Frame(table.columns, calendar) for table in tables]
    for data in source.participant_data():
        for table, frame in zip(tables, frames, strict=True):
            frame.add(table.rows_of(data))
    return zip(paths, frames, strict=True)


def _save(save: Callable[[Path, Frame], None], path: Path, frame: Frame) -> None:
    import pyreadstat

    try:
        save(path, frame)
    except (pyreadstat.ReadstatError, pyreadstat.PyreadstatError) as error:
        is_full = shutil.disk_usage(path.parent).free < MEGABYTE
        advice = "The disk is full. Free some space." if is_full else "Use --format csv."
        problem = str(error).rstrip(".")
        raise UserError(f"{path.name}: pyreadstat says: {problem}. {advice}") from None


def _save_spss(path: Path, frame: Frame, ordinal: Set[str]) -> None:
    import pyreadstat

    columns = frame.columns
    widths = {each.name: frame.width(each) for each in columns if each.kind == "text"}
    for column in columns:
        if widths.get(column.name, 0) > _SPSS_TEXT_BYTES:
            rows = frame.cut(column, _SPSS_TEXT_BYTES, CUT_MARK)
            warn_of_cut(path.name, column.name, rows, f"{_SPSS_TEXT_BYTES:,} bytes")
    value_labels = {each.name: _spss_value_labels(each, widths) for each in columns}
    pyreadstat.write_sav(
        frame.take(),
        path,
        row_compress=True,
        column_labels={each.name: _in_bytes(each.label, _SPSS_LABEL_BYTES) for each in columns},
        variable_value_labels={name: labels for name, labels in value_labels.items() if labels},
        variable_format=_formats(columns, _SPSS_FORMATS),
        variable_measure={each.name: _level(each, ordinal) for each in columns},
    )


def _scored_choices(wide: Wide) -> set[str]:
    """Find the choices that have an order. The only sign of order is that a score uses them."""
    scored = {
        name for each in wide.versions for ids in program(each).sources.values() for name in ids
    }
    return {
        name for each, name in wide.names.items() if each.type == "choice" and each.id in scored
    }


def _level(column: Column, ordinal: Set[str]) -> str:
    if column.kind == "text":
        return "nominal"
    return "ordinal" if column.name in ordinal else "nominal" if column.codes else "scale"


def _spss_value_labels(column: Column, widths: Mapping[str, int]) -> dict[Any, str]:
    # A code wider than its variable would be cut, and could then label another one.
    return {
        code: _in_bytes(label, _SPSS_VALUE_LABEL_BYTES)
        for code, label in column.codes.items()
        if isinstance(code, int) or len(code.encode()) <= widths[column.name]
    }


def _save_stata(path: Path, frame: Frame) -> None:
    import pyreadstat

    columns = [replace(column, name=stand_in(index)) for index, column in enumerate(frame.columns)]
    value_labels = {column.name: _stata_value_labels(column) for column in columns}
    data = frame.take()
    data.columns = [column.name for column in columns]
    pyreadstat.write_dta(
        data,
        path,
        version=_STATA_VERSION,
        column_labels={
            each.name: _in_characters(each.label, _STATA_LABEL_CHARACTERS) for each in columns
        },
        variable_value_labels={name: labels for name, labels in value_labels.items() if labels},
        variable_format=_formats(columns, _STATA_FORMATS),
    )
    rename_variables(path, [column.name for column in frame.columns])


def _stata_value_labels(column: Column) -> dict[int | float, str]:
    labels = {
        code: _in_bytes(label, _STATA_VALUE_LABEL_BYTES)
        for code, label in column.codes.items()
        if isinstance(code, int) and code in _STATA_LABELLED
    }
    uses = Counter(labels.values())  # pandas refuses a file in which two codes share a label.
    return {code: text if uses[text] == 1 else f"{text} ({code})" for code, text in labels.items()}


def _formats(columns: list[Column], by_kind: dict[str, str]) -> dict[str, str]:
    return {column.name: by_kind[column.kind] for column in columns if column.kind in by_kind}


def _in_characters(label: str, most: int) -> str:
    line = " ".join(printable(label).split())
    return line if len(line) <= most else line[: most - 3] + "..."


def _in_bytes(label: str, most: int) -> str:
    line = " ".join(printable(label).split()).encode()
    return line.decode() if len(line) <= most else line[: most - 3].decode(errors="ignore") + "..."
