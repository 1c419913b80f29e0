"""The reference names every file and column, and the guide's code runs."""

import json
import re
from contextlib import chdir
from pathlib import Path

import pandas as pd
import pytest

from bot.exporters import codebook, tables
from bot.exporters.export import FORMATS, export
from bot.exporters.source import Source
from bot.exporters.wide import ABOUT_ATTEMPT
from tests.exporters.garden import ITEMS
from tests.exporters.reading import exported, read_csv
from tests.support.world import study_text

DOCS = Path(__file__).parents[2] / "docs"
REFERENCE = (DOCS / "exports.md").read_text(encoding="utf-8")
TABLES = (
    "participants",
    "consents",
    "waves",
    "answers",
    "scores",
    "history",
    "visits",
    "analysis",
    "alerts",
    "crashes",
    "treatments",
    "field_history",
)
OTHERS = {"wide": ABOUT_ATTEMPT, "codebook": codebook.COLUMNS}
BUILDS_ON = {"history": "answers", "analysis": "visits"}


def section(heading, page=REFERENCE):
    return re.search(rf"^#+ {heading}\n(.*?)(?=^#|\Z)", page, re.MULTILINE | re.DOTALL)[1]


def quoted(text):
    return set(re.findall(r"`([^`\n]+)`", text))


def explained(text):
    """Collect what has a table row of its own."""
    return quoted(" ".join(re.findall(r"^\| ([^|]*)\|", text, re.MULTILINE)))


def test_every_column_and_code_is_documented(world):
    kept = "safety.alert_staff = true\nkeep_crashes = true\nkeep_treatments = true"
    world.restart(study_text(settings=kept))
    ours = Source(world.db, world.study.file, world.now, history=True).tables
    found = {each.name: each.columns for each in ours if not each.name.startswith("wide")}
    assert tuple(found) == TABLES
    for table, columns in (found | OTHERS).items():
        text = section("Keys") + section(table) + section(BUILDS_ON.get(table, table))
        assert {column.name for column in columns} <= explained(text), table
        codes = {code for column in columns for code in column.codes if isinstance(code, str)}
        assert codes <= quoted(text + section("waves") * (table in ("visits", "analysis"))), table


@pytest.mark.parametrize("file_format", FORMATS)
def test_every_file_is_documented(empty_garden, file_format):
    assert f"`{file_format}`" in REFERENCE
    for path in exported(empty_garden, file_format, history=True).iterdir():
        assert (
            path.stem.removesuffix("_garden") in (*TABLES, *OTHERS) or f"`{path.name}`" in REFERENCE
        )


def test_the_columns_of_other_formats_are_documented(garden):
    stata = pd.read_stata(exported(garden, "stata") / "answers.dta")
    assert set(stata) - set(tables.ANSWERS.header) <= explained(section("SPSS and Stata"))

    patterned = {
        *(f"participant_{name}" for name in (*tables.PARTICIPANTS.header, "complete")),
        *(f"garden_{name}" for name in (*(each.name for each in ABOUT_ATTEMPT), "complete")),
    }
    records = read_csv(exported(garden, "redcap") / "redcap_records.csv")
    ours = {name for name in records if not name.startswith((*ITEMS, "size"))}
    assert ours - patterned <= explained(section("REDCap"))

    bundle = (exported(garden, "fhir") / "fhir_bundle.json").read_text(encoding="utf-8")
    kinds = {entry["resource"]["resourceType"] for entry in json.loads(bundle)["entry"]}
    extensions = re.findall(r'"url":"(?:[^"]*invalid/fhir/StructureDefinition/)?([\w-]+)"', bundle)
    in_translations = {"lang", "content"}  # HL7's own.
    assert {*kinds, *extensions} - in_translations <= quoted(section("FHIR"))


def test_the_guides_analysis_runs(world):
    world.phone(1).join().answer("2", 27)
    world.phone(2).join().answer("5", 27)
    world.phone(3).join().answer("0", 3)
    export(world.db, world.folder, world.folder / "rehearsal", "csv", actor="a", now=world.now)
    guide = (DOCS / "researchers.md").read_text(encoding="utf-8")
    guide = guide.replace(section("A trial", guide), "")  # The trial has a test of its own.
    found = {}
    with chdir(world.folder):
        for code in re.findall(r"```python\n(.*?)```", guide, re.DOTALL):
            if ".plot(" not in code:  # matplotlib is no dependency of ours.
                exec(code, found)
    assert list(found["by_visit"].loc["baseline"]) == [3.5, 1.5, 2]
    assert found["outcomes"].loc["baseline"].to_dict() == {"complete": 2, "open": 1}
    assert list(found["by_pace"].loc["baseline", True]) == [3.5, 2]
