"""Each format, with an invented instrument at the limits of name, label and code."""

import csv
import io
import re

import pandas as pd
import pyreadstat
import pytest

from bot.errors import UserError
from bot.exporters.export import FORMATS
from tests.exporters.garden import GARDEN, STUDY, answer_all, join
from tests.exporters.reading import (
    exported,
    found_on_fhir_server,
    needs_fhir_server,
    needs_pspp,
    read_csv,
    read_spss,
    rows,
)
from tests.exporters.test_redcap import CHOICES, NAME
from tests.importers.test_answer_tables import pacebot
from tests.support.world import schedule_of, study_text

FORM = "an_instrument_id_of_32_letters_x"
# Were label sets named by variable and count, as pyreadstat does, a11 and a1 would share one.
IDS = ["a11", *(f"b{n}_" for n in range(9)), "a1", "c" * 31, "d" * 32, "e" * 100, "wave"]
IDS += ["tired_after_climbing_the_stairs_1", "int"]
LABEL = "🌱 שלום 疲劳 " * 25
ITEMS = "".join(
    f"""
[[items]]
id = "{name}"
text = "Ti\\u0000red? {LABEL}"
options = [{{ code = 1, label = "Yes\\u0000 {n}" }}, {{ code = -2147483648, label = "{LABEL}" }}]
"""
    for n, name in enumerate(IDS)
)
INSTRUMENT = f"""
version = "1 | 'a'"
name = "Lim\\u0000its"
{ITEMS}
[[items]]
id = "{"m" * 40}"
type = "multi"
text = "Which?"
options = [
    {{ code = "G93.3", label = "First" }},
    {{ code = "G93_3", label = "Second" }},
    {{ code = "-1.5", label = "Third" }},
    {{ code = "=å, {"x" * 60}", label = "Fourth" }},
]
[[items]]
id = "kind"
text = "Kind?"
options = [{{ code = "+", label = "Plus" }}, {{ code = "NA", label = "Other" }}]
[[items]]
id = "said"
type = "text"
text = "Words?"
[[items]]
id = "more"
type = "note"
text = "Thanks."
show_if = '''said = "it's" or said = 'a " :)' '''
[[scores]]
id = "total"
name = "To\\u0000tal"
formula = '''{" + ".join(IDS[:-1])} + count({"m" * 40}) + has({"m" * 40}, 'G93_3')
    + if(kind = '+', 100, 0) + if(said = 'NA', 1000, 0)'''
"""
TOTAL = 16 + 2 + 1 + 100 + 1000


@pytest.fixture
def limits(make_world):
    world = make_world(study_text(schedule_of(FORM)), instruments={FORM: INSTRUMENT})
    phone = join(world, "p" * 64)
    for _ in IDS:
        phone.send("1")
    phone.tap("Second", "Fourth", "Done", "Plus")
    phone.send("NA")
    return world


def test_no_text_file_holds_a_nul(limits):
    for file_format in FORMATS:
        for path in exported(limits, file_format).iterdir():
            if path.suffix in (".csv", ".json"):
                assert not re.search(rb"\0|\\u0000", path.read_bytes()), path.name
    assert f"Tired? {LABEL.strip()}" in set(read_csv(exported(limits) / "codebook.csv").text)


def test_stata_keeps_the_names_of_the_csv_file_and_each_its_labels(limits):
    names = list(read_csv(exported(limits) / f"wide_{FORM}.csv"))
    wide = pd.read_stata(exported(limits, "stata") / f"wide_{FORM}.dta")
    assert list(wide) == names
    assert list(wide.loc[0, "stopped_at_item":][1:18]) == [f"Yes {n}" for n in range(len(IDS))]
    assert wide.total[0] == TOTAL


@needs_pspp
def test_spss_does_too(limits):
    names = list(read_csv(exported(limits) / f"wide_{FORM}.csv"))
    wide = read_spss(exported(limits, "spss") / f"wide_{FORM}.sav", "--labels")
    assert list(wide) == names
    assert list(wide.loc[0, "stopped_at_item":][1:18]) == [f"Yes {n}" for n in range(len(IDS))]
    assert (wide.kind[0], wide.total[0]) == ("Plus", str(TOTAL))


def test_xlsx_keeps_long_labels_whole(limits):
    sheets = pd.read_excel(exported(limits, "xlsx") / "export.xlsx", sheet_name=None)
    assert max(map(len, sheets)) == 31
    assert f"Tired? {LABEL.strip()}" in set(sheets["codebook"].text)


def test_redcap_gets_a_dictionary_within_its_rules(limits):
    out = exported(limits, "redcap")
    fields = rows(out / "redcap_dictionary.csv", NAME, "Field Type", CHOICES)
    ((box, _, choices),) = (each for each in fields if each[1] == "checkbox")
    codes = [choice.partition(",")[0].strip() for choice in choices.split("|")]
    assert codes[:3] == ["G93_3", "g93_3_1", "-1_5"]
    assert re.fullmatch(r"\w+", codes[3], re.ASCII)
    ticks = read_csv(out / "redcap_records.csv").filter(like=f"{box}___")
    assert list(ticks.loc[1]) == ["0", "1", "0", "1"]
    logic = dict(
        rows(out / "redcap_dictionary.csv", NAME, "Branching Logic (Show field only if...)")
    )
    assert logic["more"].startswith("""([said] = "it's" or [said] = 'a " :)') and """)
    assert [logic["more"].count(mark) % 2 for mark in "'\""] == [0, 0]
    assert logic["more"].count("(") == logic["more"].count(")")


@needs_fhir_server
def test_a_fhir_server_takes_it(limits):
    ((score,),) = found_on_fhir_server(limits, "Observation")
    assert (score["code"]["text"], score["valueQuantity"]["value"]) == ("Total", TOTAL)


@pytest.mark.parametrize(
    ("file_format", "name"), [("csv", f"wide_{FORM}.csv"), ("xlsx", "export.xlsx")]
)
def test_the_wide_table_scores_to_its_own_score(limits, file_format, name):
    result = pacebot("score", FORM, exported(limits, file_format) / name, "--study", limits.folder)
    (row,) = csv.DictReader(io.StringIO(result.stdout))
    assert float(row["total"]) == float(row["total_original"]) == TOTAL


def test_spss_variables_have_their_levels(garden):
    _, about = pyreadstat.read_sav(exported(garden, "spss") / "wide_garden.sav")
    expected = dict.fromkeys(["participant", "soil", "crops___2", "story"], "nominal")
    expected |= dict.fromkeys(["beds", "area", "sown", "mood_score", "size"], "scale")
    assert (expected | {"mood": "ordinal"}).items() <= about.variable_measure.items()


def test_a_librarys_error_is_not_blamed_on_the_disk(garden, monkeypatch):
    monkeypatch.setattr("bot.exporters.labelled_files.stand_in", lambda index: f"{'x' * 40}{index}")
    with pytest.raises(UserError, match=r"pyreadstat says: .*name.*\. Use --format csv\.$"):
        exported(garden, "stata")


@pytest.mark.parametrize(("story", "is_said"), [("- nothing", True), ("nothing", False)])
def test_the_redcap_export_says_how_many_cells_got_an_apostrophe(
    make_world, caplog, story, is_said
):
    world = make_world(STUDY, instruments={"garden": GARDEN})
    for code in "ab":
        answer_all(join(world, code), story)
    exported(world, "redcap")
    assert ("2 cells got an apostrophe" in caplog.text) == is_said
