"""What invented people get when they tap PDF, /results and /mydata on the real engine."""

import io
import shutil
import subprocess
from contextlib import closing
from datetime import date, datetime

import pytest
from openpyxl import load_workbook

from bot.errors import UserError
from bot.protocol.staff.corrections import Correct
from bot.protocol.staff.entered_forms import EnterForm
from tests.reports.people import add_carer, answer, join, live, relapse, report, study
from tests.storage.released import Released
from tests.support.invented import EVERY_TYPE, short_form
from tests.support.world import World, schedule_of, study_text

needs_poppler = pytest.mark.skipif(not shutil.which("pdftotext"), reason="needs pdftotext")


def read(message):
    """Give the text of the first page, and of the others."""
    text = subprocess.check_output(["pdftotext", "-raw", "-", "-"], input=message.file.content)
    return [" ".join(part.split()) for part in text.decode().split("\f", 1)]


def sheets(phone):
    phone.send("/mydata")
    book = load_workbook(io.BytesIO(phone.messages[-2].file.content))
    assert not any(cell.data_type == "f" for sheet in book for row in sheet for cell in row)
    return {sheet.title: list(sheet.values)[1:] for sheet in book}


@pytest.fixture(scope="module")
def relapsed(tmp_path_factory):
    with closing(World(tmp_path_factory.mktemp("relapsed"), study("funcap27"))) as world:
        relapse(world, phone := join(world))
        yield phone


@needs_poppler
def test_a_relapse_stands_beside_the_whole_result(relapsed):
    first, rest = read(report(relapsed, "pdf"))
    for words in (
        "Name Date of birth",
        "not a diagnosis",
        "Latest whole result. Answered on 2 August 2027. Who answered: the patient.",
        "Total 2.5 0.9 worse (was 3.4) 0.1 better (was 2.4) 3.3 5.8",
        "Personal hygiene / basic functions 2.7 0.6 worse (was 3.3) 0.4 better (was 2.3) 0.7 4.5",
        "Total Latest: 2 Aug 2027.",
        "3 answers. I cannot do this: • Getting dressed in regular clothes",
        "Latest: from 2 Sept 2027, not yet reported over.",
        "Sommerfelt",
    ):
        assert words in first
    assert "Total 3.4 3.2 3.0 2.2 2.4 2.5 –" in rest
    assert not any(words in first + rest for words in ("cannot be computed", "CC BY"))


def test_results_keeps_the_whole_result_and_offers_earlier_dates(relapsed):
    relapsed.send("/results")
    assert "Latest whole result · 2 August 2027" in relapsed.last.text
    relapsed.tap("Earlier dates", on=relapsed.last)
    assert relapsed.last.labels[::5] == ["2 Aug 2027", "31 Jan 2027"]
    relapsed.tap("2 Aug", on=relapsed.last)
    assert relapsed.last.text.endswith("2.5 (0.1 higher)\nSince 31 January 2027: 0.9 lower.")


def test_earlier_dates_come_in_pages(make_world):
    world = make_world(study("promis_pf4a"))
    live(world, [phone := join(world)], [0.5] * 14)
    phone.send("/results")
    for _ in range(2):
        phone.tap("Earlier dates", on=phone.last)
    assert phone.last.labels == ["31 Jan 2027"]


@needs_poppler
def test_a_carer_gets_only_what_they_may_see(make_world):
    world = make_world(study("funcap27", "whodas12_proxy"))
    carer = add_carer(world, patient := join(world))
    live(world, [patient, carer], [0.1, None])
    world.wait(days=2)
    own = " ".join(read(report(patient, "pdf")))
    assert all(words in own for words in ("I cannot do this", "totally unable", "Crashes"))
    theirs = " ".join(read(report(carer, "pdf")))
    assert "means your relative.) 22" in theirs
    assert "FUNCAP27" not in theirs
    patient.send("/carer")
    patient.tap("Let them see")
    with_leave = " ".join(read(report(carer, "pdf")))
    assert "FUNCAP27: scores by date" in with_leave
    assert not any(words in with_leave for words in ("I cannot do this", "rash", "Sweetpea"))
    book = sheets(carer)
    assert {name: {row[3] for row in rows} for name, rows in book.items()} == {
        "Answers": {"WHODAS 2.0"},
        "Scores": {"WHODAS 2.0", "FUNCAP27"},
    }


def test_withheld_scores_stay_withheld(make_world):
    world = make_world(study("promis_pf4a", settings="show_scores = false"))
    answer(phone := join(world), 0.5)
    last = phone.last
    assert all(report(phone, kind) is last for kind in ("pdf", "summary", "dates", "trend"))
    assert list(sheets(phone)) == ["Answers"]


@needs_poppler
def test_what_staff_entered_is_marked_and_goes_by_its_date(make_world):
    world = make_world(study("short"), instruments={"short": short_form()})
    phone = join(world)
    world.wait(days=30)
    phone.send("/start")
    phone.tap("Good", "Often", "Often", "Often")
    form = world.study.instruments["short"]
    on_paper = (
        form,
        "baseline",
        date(2027, 2, 1),
        dict.fromkeys(form.positions, 0),
        "paper",
        "Ill",
    )
    world.staff(EnterForm, world.code(), *on_paper)
    world.staff(Correct, world.code(), 1, {"q2": 0}, "A slip")
    first, rest = read(report(phone, "pdf"))
    assert "† Corrected by the study team." in first
    assert "Total 2.0 2.0 higher (was 0.0)" in first
    assert "Question 2? Never † (Corrected by the study team)" in rest
    assert "Entered from paper by the study team" in rest
    assert [row[4] for row in sheets(phone)["Answers"][1:4]] == [
        "Corrected by the study team\nEarlier answer: Often",
        None,
        "Entered from paper by the study team",
    ]


@pytest.mark.parametrize("remark", ["=1+1", "<r>&</r>", "https://example.org"])
def test_the_workbook_has_answers_in_words_and_keeps_text_as_text(make_world, remark):
    world = make_world(study_text(schedule_of("mixed")), instruments={"mixed": EVERY_TYPE})
    phone = world.phone().join()
    phone.tap("No", "Skip", "Skip")
    phone.send(remark)
    rows = sheets(phone)["Answers"]
    assert rows[0][:3] == (datetime.fromisoformat("2027-01-31"), "Do you keep a pet?", "No")
    assert [row[2] for row in rows[1:]] == ["Skipped", "Skipped", remark]


@needs_poppler
@pytest.mark.parametrize("is_still_asked", [True, False])
def test_a_study_from_the_release_keeps_its_version_and_gets_the_document(tmp_path, is_still_asked):
    released = Released("format_1", tmp_path)
    if not is_still_asked:
        path = released.folder / "study.toml"
        path.write_text(path.read_text().replace("funcap27", "coop"))
    with released.started() as world:
        patient = world.phone(101)
        patient.tap_data(released.handed_out["chart_button"].replace("chart", "pdf"), 1)
        assert "Measures what activities cost afterwards" in read(patient.last)[0]
        assert world.rows("SELECT version FROM definitions WHERE instrument = 'funcap27'") == [
            ("1",)
        ]


@needs_poppler
def test_an_instrument_whose_file_is_gone_is_still_reported(make_world):
    form = short_form().replace('text = "Question 2?"', 'text = "Question 2?"\nlisted = [1]')
    world = make_world(study_text(schedule_of("short")), instruments={"short": form})
    phone = world.phone().join()
    phone.answer("Often", 3)
    (world.folder / "instruments" / "short.toml").unlink()
    world.restart(study("coop"))
    assert "Total 3.0 Often: • Question 2?" in read(report(phone, "pdf"))[0]


@pytest.mark.parametrize(
    ("listed", "error"), [("[7]", 'listed: "7" is not defined'), ('"all"', "such as .0, 1.")]
)
def test_a_wrong_declaration_says_what_to_fix(make_world, listed, error):
    form = short_form().replace('text = "Question 2?"', f'text = "Question 2?"\nlisted = {listed}')
    with pytest.raises(UserError, match=error):
        make_world(study("short"), instruments={"short": form})


@needs_poppler
def test_the_chats_trend_has_the_documents_count_and_crashes(make_world):
    world = make_world(study("promis_pf4a"))
    live(world, [phone := join(world)], [0.6, 0.5, None])
    world.wait(days=31)
    answer(phone, 0.3, most=1)
    phone.send("/crash")
    world.wait(days=40)
    document = " ".join(read(report(phone, "pdf")))
    for attempt in (1, 2):
        caption = report(phone, "trend", attempt).file.caption.splitlines()
        assert caption[1].startswith("Answered 3 times")
        assert caption[1] in document
        assert caption[-1] == "Shaded: a reported crash."
        assert caption[-1] in document
