"""What the workbook holds, and what `--from` takes and refuses. All translations are invented."""

import re
import tomllib
from datetime import date, datetime

import pytest
from openpyxl import load_workbook

from bot.i18n import read_translator, translator
from bot.reports.undrawable import language_warning
from bot.study.loader import load_study
from bot.translating.messages import bot_messages
from bot.translating.notes import MEANINGS, SHARING_A_ROW
from bot.typed.phrase_lists import FILLERS
from tests.support.world import MONTHLY_FUNCAP, study_text
from tests.translating.invented import add_language, editing, invent, put, workbook

TOILET = "Using the toilet (not bedpan or bedside commode)"
QUESTIONS = ("{count} question", "{count} questions")


@pytest.fixture
def folder(tmp_path, monkeypatch):
    (tmp_path / "study.toml").write_text(study_text(), encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    return tmp_path


def nothing(_key):
    return False


def rows_of(path):
    with editing(path) as rows:
        return [[cell.value for cell in row] for row in rows]


def files_in(folder):
    return {
        each: each.read_bytes() for each in folder.rglob("*") if each.suffix in (".po", ".toml")
    }


def test_the_workbook_explains_itself(pacebot, folder):
    path = workbook(pacebot, folder, "pl", nothing)
    book, rows = load_workbook(path), rows_of(path)
    assert book.sheetnames == [
        "Read this first", "1 Study", "2 funcap27", "3 Messages", "4 Typed words"
    ]  # fmt: skip
    assert "do not translate it yourself" in book["2 funcap27"]["A1"].value
    notes = {source: note for source, _text, note, _key in rows}
    assert "Paste the authorised wording" in notes[TOILET]
    assert "licence" in notes["Rights: CC BY 4.0"]
    assert "up to 12 characters" in notes["Skip"]
    assert "at most 200" in notes["Skipped."]
    assert "menu of commands" in notes["Pause for now"]
    assert "Keep {date} (a date)" in notes["Your carer joined on {date}."]
    unexplained = (re.findall(r"\{\w+\}(?! \()", note or "") for note in notes.values())
    assert [name for names in unexplained for name in names] == []
    forms = [note for source, _text, note, _key in rows if source in QUESTIONS]
    assert [each.partition(" is ")[2][:7] for each in forms] == ["1. Keep", "2, 3, 4", "5, 6, 7"]
    assert len({key for *_cells, key in rows}) == len(rows)
    assert {*MEANINGS, *SHARING_A_ROW} <= {each.text for each in bot_messages()}
    assert "--force" in pacebot("translate", "pl", "--out", path, fails=True).output


@pytest.mark.parametrize(("language", "fault"), [("ja", "boxes"), ("he", "reversed"), ("uk", "")])
def test_a_script_that_cannot_be_drawn_is_named_before_the_work_is_done(language, fault):
    warning = language_warning(translator(language))
    assert fault in warning
    assert bool(warning) == bool(fault)


def test_the_next_command_can_be_pasted(pacebot, folder):
    said = pacebot("translate", "ja", "--out", "for Japan.xlsx").output
    assert "pacebot translate ja --from 'for Japan.xlsx'" in said
    assert "charts and PDFs in ja will show boxes" in said


def test_each_plural_form_is_used_for_its_numbers(pacebot, folder):
    path = workbook(pacebot, folder, "pl", nothing)
    with editing(path) as rows:
        forms = [row for row in rows if row[0].value in QUESTIONS]
        for row, text in zip(forms, ["jedno", "{count} kilka", "{count} wiele"], strict=True):
            row[1].value = text
    pacebot("translate", "pl", "--from", path)
    _ = read_translator("pl", folder / "locales")
    found = [_.plural(*QUESTIONS, n) for n in (1, 3, 12, 22, 27)]
    assert found == ["jedno", "3 kilka", "12 wiele", "22 kilka", "27 wiele"]


def test_every_problem_is_named_with_its_row_and_nothing_is_installed(pacebot, folder):
    path, before = workbook(pacebot, folder, "pl"), files_in(folder)
    expected = [
        (put(path, "Your carer joined on {date}.", "Z {data}."), "{data} is not a placeholder"),
        (put(path, "Next: {names} on {date}.", "{names}"), "{date} is missing"),
        (put(path, "Contact: {contact}", "Kontakt: {contact"), "has no partner"),
        (put(path, "Unit: {unit}", "{unit.real}"), "{unit.real} is not a placeholder"),
        (put(path, "{count} questions", "pytania"), "{count} is missing"),
        (put(path, "So does /report.", "Też /raport."), "/report is missing"),
        (put(path, "Skipped.", "a" * 201), "Telegram takes 200"),
        (put(path, "Finish", "a\nb"), "one line"),
        (put(path, "im/am back, crash is over", "stop, *"), "match any message"),
        (put(path, FILLERS.english, "a,…"), "any"),
        (put(path, "half past #", "wpół"), "one #"),
        (put(path, "Yes", "=A1"), "formula"),
        (put(path, "No", datetime(2027, 1, 2)), "made a date"),  # noqa: DTZ001
        (put(path, "Cancel", None, column=3), "no ID"),
        (put(path, TOILET, "Older wording", column=0), f'the source is now "{TOILET}"'),
    ]
    put(path, "See it again", None)
    lines = pacebot("translate", "pl", "--from", path, fails=True).output.splitlines()
    for place, problem in expected:
        assert [line for line in lines if place in line and problem in line], (place, problem)
    assert "each plural form" in lines[-1]
    assert len(lines) == len(expected) + 2
    assert files_in(folder) == before


def test_the_wrong_file_is_refused(pacebot, folder):
    path = workbook(pacebot, folder, "pl", nothing)
    for language, file, problem in [
        ("de", path, 'for the language "pl"'),
        ("pl", path, "nothing is filled in"),
        ("pl", "study.toml", "not an xlsx workbook"),
        ("German", path, 'such as "de"'),
    ]:
        assert problem in pacebot("translate", language, "--from", file, fails=True).output
    book = load_workbook(path)
    book["3 Messages"].delete_rows(2)
    book.save(path)
    assert "Put them back" in pacebot("translate", "pl", "--from", path, fails=True).output


def test_a_workbook_from_before_the_source_changed(pacebot, folder):
    path = workbook(pacebot, folder, "pl")
    gone = put(path, "Cancel", "bot/00000000", column=3)
    assert f"{gone} left out" in pacebot("translate", "pl", "--from", path).output
    (folder / "instruments").mkdir()
    (folder / "instruments" / "funcap27.toml").write_text(
        'extends = "funcap27"\nversion = "2"\n[[items]]\nid = "a1"\ntext = "Invented change"\n'
    )
    assert '"Invented change"' in pacebot("translate", "pl", "--from", path, fails=True).output
    assert "funcap27 has no wording in pl: shown in en. Its translation lacks 1 of" in (
        pacebot("check").output
    )
    again = rows_of(workbook(pacebot, folder, "pl", nothing))
    (lacking,) = [row for row in again if not row[1] and "/item-" in row[3]]
    assert invent(TOILET) in lacking[2]


def test_sorting_moving_and_pasting_change_nothing(pacebot, folder):
    path = workbook(pacebot, folder, "pl")
    put(path, "Read more", " \ufeffwie\u0328cej_x000D_\n")
    book = load_workbook(path)
    for number, sheet in enumerate(book.worksheets[1:]):
        title, headings, *rows = sheet.iter_rows(values_only=True)
        book.remove(sheet)
        moved = book.create_sheet(f"Arkusz{number}")
        for row in [(), title, [each.upper() for each in headings], (), *rows[::-1]]:
            moved.append(["mine", *row[::-1]])
    book.save(path)
    assert "Nothing is left untranslated" in pacebot("translate", "pl", "--from", path).output
    assert read_translator("pl", folder / "locales")("Read more") == "więcej"


def test_a_second_workbook_holds_the_first_and_text_stays_text(pacebot, folder):
    (folder / "study.toml").write_text(f'title = "=1+1"\n{MONTHLY_FUNCAP}')
    first = workbook(pacebot, folder, "qaa")
    with editing(first) as rows:
        assert (rows[0][0].value, rows[0][0].data_type) == ("=1+1", "s")
        rows[0][1].value, rows[0][1].data_type = '=2+2 "\\ {x}', "s"
    filled = [row[1] for row in rows_of(first)]
    pacebot("translate", "qaa", "--from", first)
    second, before = workbook(pacebot, folder, "qaa", nothing), files_in(folder)
    assert [row[1] for row in rows_of(second)] == filled
    put(second, "Cancel", None)
    assert "is new" in pacebot("translate", "qaa", "--from", second).output
    assert files_in(folder) == before


@pytest.mark.parametrize(
    "start",
    [
        'title = "T"  # Kept.\nlanguages = ["en"]\n[consent]\ntext = "C"',
        'Title.EN = "T"  # Kept.\nconsent.text.en = "C"\nLanguages = [\n"en",\n]',
        'title = { en = "T", pl-PL = "" }  # Kept.\n[consent.text]\nen = """\nC"""',
        'title = "T"  # Kept.\nconsent = { text = "C" }',
    ],
)
def test_the_study_file_keeps_its_comments_and_line_ends(pacebot, folder, start):
    text = f"# First.\n{start}\n{MONTHLY_FUNCAP}".replace("\n", "\r\n")
    (folder / "study.toml").write_bytes(text.encode("utf-8-sig"))
    path = workbook(pacebot, folder, "pl", lambda key: key.startswith("study"))
    put(path, "C", "Dwie\nlinie")
    pacebot("translate", "pl", "--from", path)
    file, written = load_study(folder).file, (folder / "study.toml").read_bytes().decode()
    assert file.title == {"en": "T", "pl": invent("T")}
    assert file.consent.text == {"en": "C", "pl": "Dwie\nlinie"}
    assert (file.languages[0], file.languages[-1]) == ("en", "pl")
    assert written.startswith("# First.\r\n")
    assert "  # Kept.\r\n" in written


def test_a_partly_filled_workbook_installs_and_check_names_the_rest(pacebot, folder):
    path = workbook(pacebot, folder, "qaa", lambda key: "/item-" in key)
    put(path, "I agree", "Zgoda")
    pacebot("translate", "qaa", "--from", path)
    study, _ = load_study(folder), read_translator("qaa", folder / "locales")
    assert (_("I agree"), _("No thanks")) == ("Zgoda", "No thanks")
    assert _.date(date(2027, 1, 31)) == "2027-01-31"
    assert "qaa" not in study.instruments["funcap27"].model_dump_json()
    said = pacebot("check").output
    for remark in [
        "Untranslated in qaa, so shown as first written: title.",
        "funcap27 has no wording in qaa: shown in en. Its translation lacks",
        "Untranslated in qaa, so shown in English:",
        "Warning: typed words for distress, a crash or rest may be missed in qaa",
    ]:
        assert remark in said
    add_language(pacebot, folder, "qaa")
    said = pacebot("check").output
    assert [line[:24] for line in said.splitlines() if "qaa" in line] == [
        "funcap27 in qaa is from:"
    ]


@pytest.mark.parametrize("empty", ["Total", "Rights: CC BY 4.0", "I cannot do this"])
def test_one_empty_row_keeps_the_whole_instrument_in_its_first_language(pacebot, folder, empty):
    path = workbook(pacebot, folder, "pl", lambda key: key.startswith("funcap27"))
    put(path, empty, None)
    said = pacebot("translate", "pl", "--from", path).output
    assert re.search(rf'lacks 1 of \d+ rows: "{empty}"', said)
    assert '"pl"' not in load_study(folder).instruments["funcap27"].model_dump_json()


def test_a_catalogue_of_the_study_is_filled_in_and_kept(pacebot, folder):
    catalogue = folder / "locales" / "de" / "LC_MESSAGES" / "pacebot.po"
    catalogue.parent.mkdir(parents=True)
    catalogue.write_text('# A remark.\nmsgid "I agree"\nmsgstr "Einverstanden"\n')
    path = workbook(pacebot, folder, "de", nothing)
    assert ["I agree", "Einverstanden"] in [row[:2] for row in rows_of(path)]
    put(path, "No thanks", "Nein danke")
    pacebot("translate", "de", "--from", path)
    _ = read_translator("de", folder / "locales")
    assert (_("I agree"), _("No thanks")) == ("Einverstanden", "Nein danke")
    assert "# A remark." in catalogue.read_text()


def test_revising_a_shipped_language_stores_only_what_differs(pacebot, folder):
    path = workbook(pacebot, folder, "nb", nothing)
    put(path, "Cancel", "La være")
    put(path, TOILET, "Oppdiktet")
    pacebot("translate", "no", "--from", path)
    assert (folder / "locales/nb/LC_MESSAGES/pacebot.po").read_text("utf-8").count("msgid") == 2
    kept = tomllib.loads((folder / "locales/nb/instruments/funcap27.toml").read_text("utf-8"))
    assert list(kept["texts"]) == ["item-a1"]
    assert load_study(folder).instruments["funcap27"].items[0].text["nb"] == "Oppdiktet"


def test_every_text_of_a_study_and_of_an_instrument_has_a_row(pacebot, folder):
    (folder / "instruments").mkdir()
    (folder / "instruments" / "own.toml").write_text(
        """version = "1"
        recall = "Recall"
        items = [
            { id = "n", type = "note", text = "Note" },
            { id = "a", type = "integer", text = "1.", hint = "Hint", unit = "kg" },
            { id = "b", text = "B", options = [{ code = 1, support = "Call" }, { code = "X" }] },
        ]
        rules = [{ check = "a > 0", message = "Rule" }]"""
    )
    screening = '[screening]\ninstrument = "own"\neligible_if = "own.a > 1"\nnot_eligible = "Sorry"'
    settings = f'contact = "Us"\nsafety.help = "Help"\nconsent.details = "More"\n{screening}'
    (folder / "study.toml").write_text(study_text(settings=settings))
    add_language(pacebot, folder, "pl")
    study = load_study(folder)
    for part in (study.file, study.instruments["own"]):
        texts = re.findall(r'{"en":[^}]*}', part.model_dump_json(exclude={"name"}))
        assert len(texts) >= 5
        assert [each for each in texts if '"pl":' not in each] == []
