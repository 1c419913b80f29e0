"""A clinic: the template, earlier results, the list by decline and the patient's document."""

import csv
import io
import shutil
import subprocess

import pytest

from bot.instruments.library import Library
from bot.storage.database import audit
from bot.storage.turns import alerts
from bot.study.scaffold import template_text
from tests.browser import look_at, skip_without_axe
from tests.dashboard.test_browser import log_in
from tests.support.invented import short_form, three_steps
from tests.support.protocols import answer, entry, protocol, table

ITEMS = [item.id for item in Library().get("funcap27").questions]


def fill_in(phone, *codes):
    answer(phone)
    for code in codes:
        if "Keep going" in phone.card.labels:
            phone.tap("Keep going")
        phone.send(str(code))


@pytest.fixture
def clinic(make_world):
    """Four invented patients. In their second month P1 is worse, and P2 better."""
    world = make_world(template_text("clinic") + "[fields]\nsite = {}\n")
    phones = {f"P{n}": world.phone(7_100_000_000 + n) for n in (3, 2, 1, 4)}
    for code, phone in phones.items():
        phone.join(link=world.invite(code))
        if code != "P4":
            fill_in(phone, *[3] * 27)
    world.wait(days=31)
    fill_in(phones["P1"], *[1] * 9, *[3] * 18)
    fill_in(phones["P2"], *[4] * 27)
    return world, phones


def text_of(pdf):
    if not shutil.which("pdftotext"):
        pytest.skip("pdftotext is not installed")
    done = subprocess.run(["pdftotext", "-", "-"], input=pdf, capture_output=True, check=True)
    return " ".join(done.stdout.decode().split())


def earlier_file(tmp_path, *rows):
    lines = [["participant", "date", *ITEMS], *([*each, *[5] * 27] for each in rows)]
    path = tmp_path / "earlier.csv"
    path.write_text("\n".join(",".join(map(str, line)) for line in lines))
    return str(path)


async def test_a_decline_is_on_today_and_first_in_the_list(clinic, serve, pacebot):
    world, phones = clinic
    dashboard = await serve(world)
    nurse = await dashboard.member()
    assert "P1 · FUNCAP27 has got worse by 0.5 or more" in (await nurse.get("/today")).text
    assert pacebot(world, "alerts", "list").stdout.splitlines()[1].endswith("by 0.5 or more")
    assert [each.participant for each in alerts.every(world.db)] == ["P1"]
    rows = (await nurse.get("/participants?order=decline")).table("Participants")
    assert [row[:3] for row in rows] == [
        ["P1", "2.3", "−0.8 worse"],
        ["P2", "4.0", "+1.0 better"],
        ["P3", "3.0", "–"],
        ["P4", "–", "–"],
    ]
    assert rows[0][3] == rows[1][3] != rows[2][3]
    said = " ".join(each.text for phone in phones.values() for each in phone.history).lower()
    assert "research" not in said
    assert "study" not in said


async def test_the_page_has_the_change_by_domain_and_item_and_the_crashes(clinic, serve):
    world, phones = clinic
    phones["P1"].send("/crash")
    world.wait(days=2)
    page = await (await (await serve(world)).member()).get("/participants/P1")
    by_score = page.table("FUNCAP27: change by score")
    assert [row[1:] for row in by_score[:2]] == [
        ["−0.8 worse", "2.3", "3.0"],
        ["−2.0 worse", "1.0", "3.0"],
    ]
    assert by_score[-1][1:] == ["0.0", "3.0", "3.0"]
    changed = page.table("FUNCAP27: answers that changed")
    assert [(row[1][0], row[2][0]) for row in changed] == [("1", "3")] * 9
    assert "18 answers are the same" in page.text
    assert "and not over 3 days" in page.text


async def test_a_viewer_and_another_site_see_none_of_it(clinic, serve):
    world, phones = clinic
    phones["P1"].send("/crash")
    world.wait(days=2)
    dashboard = await serve(world)
    viewer, elsewhere = await dashboard.member("viewer"), await dashboard.member(site="south")
    listed = await viewer.get("/participants?order=decline")
    assert [row[0] for row in listed.table("Participants")] == ["P4", "P1", "P2", "P3"]
    assert "worse" not in listed.text
    page = (await viewer.get("/participants/P1")).text
    assert [word for word in ("worse", "Crashes", "document") if word in page] == []
    assert (await viewer.get("/participants/P1/document")).status == 403
    assert (await elsewhere.get("/participants/P1/document")).status == 404


async def test_a_rise_is_a_decline_where_lower_is_better(make_world, serve):
    form = 'direction = "higher_is_worse"\n' + three_steps()
    world = make_world(protocol(entry()), instruments={"short": form})
    phones = [world.phone(7_100_000_000 + n).join(link=world.invite(f"P{n}")) for n in (1, 2)]
    for labels in (("Sometimes", "Sometimes"), ("Never", "Often")):
        for phone, label in zip(phones, labels, strict=True):
            answer(phone, label, "Never")
        world.wait(days=31)
    page = await (await (await serve(world)).member()).get("/participants?order=decline")
    rows = page.table("Participants")
    assert [(row[0], row[2].split()[1]) for row in rows] == [("P2", "worse"), ("P1", "better")]


async def test_staff_get_the_document_and_that_is_logged(clinic, serve, pacebot, tmp_path):
    world, _phones = clinic
    nurse = await (await serve(world)).member(name="nurse")
    reply = await nurse.get("/participants/P1/document")
    assert "Reported health and daily function" in text_of(reply.body)
    assert text_of(reply.body).count("P1 ") == reply.body.count(b"/Type /Page\n")
    assert 'filename="P1-pacebot-' in reply.headers["Content-Disposition"]
    assert pacebot(world, "document", "p1", "--out", str(tmp_path / "p1.pdf")).exit_code == 0
    assert "2.3" in text_of((tmp_path / "p1.pdf").read_bytes())
    logged = [each[1:4:2] for each in audit.entries(world.db) if each.detail == "their document"]
    assert logged == [("staff:nurse", "P1"), ("command line", "P1")]
    assert "answered nothing yet" in (await nurse.get("/participants/P4/document")).text
    assert "not a PDF" in pacebot(world, "document", "P1", "--out", "study.toml").stderr


async def test_an_unfinished_questionnaire_says_how_far_it_got(clinic, serve):
    world, phones = clinic
    fill_in(phones["P4"], *[3] * 8)
    nurse = await (await serve(world)).member(name="nurse")
    page = (await nurse.get("/participants/P4")).text
    assert "with 8 of 27 questions answered or skipped" in page
    assert page.count("Not answered yet") == 19
    document = text_of((await nurse.get("/participants/P4/document")).body)
    assert "Not yet finished. Only 8 of 27 questions are answered" in document
    assert "Only" not in text_of((await nurse.get("/participants/P1/document")).body)


def test_the_document_does_not_show_what_a_carer_calls_the_person(make_world, pacebot, tmp_path):
    world = make_world(protocol(entry()), instruments={"short": short_form(items=1)})
    world.phone().join(link=world.invite("P1", "carer")).tap("Often")
    assert world.rows("SELECT label FROM roles") == [("Partner",)]
    assert pacebot(world, "document", "P1", "--out", str(tmp_path / "p1.pdf")).exit_code == 0
    assert "Partner" not in text_of((tmp_path / "p1.pdf").read_bytes())


@pytest.fixture
def enter_earlier(clinic, pacebot, tmp_path, monkeypatch):
    world, _phones = clinic
    monkeypatch.setattr("bot.cli.acting.system_clock", lambda: world.now)
    return lambda *rows: pacebot(
        world, "enter", "funcap27", earlier_file(tmp_path, *rows), "--earlier"
    )


async def test_earlier_results_are_in_trends_but_in_no_visit(
    clinic, enter_earlier, serve, pacebot, tmp_path
):
    world, phones = clinic
    before = table(world), table(world, "analysis")
    assert enter_earlier(("P3", "2023-05-02"), ("P4", "2024-01-09")).exit_code == 0
    assert (table(world), table(world, "analysis")) == before
    nurse = await (await serve(world)).member()
    trend = (await nurse.get("/participants/P3")).table("FUNCAP27: scores")
    assert [(row[0], row[2]) for row in trend] == [("Before joining", "5.0"), ("baseline", "3.0")]
    document = text_of((await nurse.get("/participants/P3/document")).body)
    assert "In a square: from before joining." in document
    assert "From before joining, entered afterwards" in document
    answer(phones["P4"])
    assert "Last time" not in phones["P4"].card.text
    fill_in(phones["P4"], *[1] * 27)
    assert [each.participant for each in alerts.every(world.db)] == ["P1"]
    for name in ("redcap", "fhir", "xlsx", "spss", "csv"):
        assert (
            pacebot(world, "export", "--format", name, "--out", str(tmp_path / name)).exit_code == 0
        )
    answers = csv.DictReader(io.StringIO((tmp_path / "csv/answers.csv").read_text("utf-8-sig")))
    assert sum(row["source"] == "earlier" and not row["visit"] for row in answers) == 54


@pytest.mark.parametrize(
    ("day", "words"),
    [
        ("2023-05-02", "has a result from 2023-05-02 already"),
        ("2024-01-09", "same participant and date"),
        ("1023-05-02", "row 3"),
        ("", "Fill in participant and date"),
        (None, "is not earlier"),
    ],
)
def test_a_wrong_date_enters_no_row(clinic, enter_earlier, day, words):
    world, _phones = clinic
    enter_earlier(("P3", "2023-05-02"))
    refused = enter_earlier(("P3", "2024-01-09"), ("P3", world.now.date() if day is None else day))
    assert words in refused.stderr
    assert world.rows("SELECT count(*) FROM attempts WHERE instr(sources, 'earlier')") == [(1,)]


async def test_an_earlier_result_can_be_typed_into_the_page(clinic, serve):
    world, _phones = clinic
    nurse = await (await serve(world)).member()
    assert "earlier=1" in (await nurse.get("/participants/P4/enter")).html
    sent = await nurse.post(
        "/participants/P4/enter?instrument=funcap27&earlier=1",
        date="2024-01-09",
        reason="From their notes",
        **{f"item-{name}": "2" for name in ITEMS},
    )
    assert sent.status == 303
    assert "Before joining" in (await nurse.get("/participants/P4")).text


def test_the_everyday_forms_can_be_answered_and_say_that_they_are_not_validated(make_world):
    names = "background", "symptoms", "overall_change", "side_effects"
    typed = {
        "background": ["1980", "Female", "2015", "ME/CFS"],
        "symptoms": ["7", "8", "6", "5", "0", "10"],
        "overall_change": ["A little worse"],
        "side_effects": ["A little", "A rash", "2024-03-01", "Yes"],
    }
    for name in names:
        world = make_world(protocol(entry(instrument=name)))
        phone = world.phone().join()
        for text in typed[name]:
            phone.send(text, after=60)
            if "Save" in phone.last.labels:
                phone.tap("Save")
        assert world.outcomes(name) == ["complete"], phone.card.text
        assert "Not validated" in world.study.instruments[name].rights


async def test_the_consultation_pages_in_a_browser(clinic, serve, pacebot, page, tmp_path):
    world, _phones = clinic
    earlier = earlier_file(tmp_path, ["P1", "2026-05-01"])
    assert pacebot(world, "enter", "funcap27", earlier, "--earlier").exit_code == 0
    dashboard = await serve(world)
    await log_in(page, dashboard.url, dashboard.add_staff("manager"))
    for name, path in (("list", "participants?order=decline"), ("person", "participants/P1")):
        await page.goto(dashboard.url + path)
        await look_at(page, f"clinic-{name}")
    skip_without_axe()
