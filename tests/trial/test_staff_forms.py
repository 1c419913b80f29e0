"""A form for staff is on Today when it is due, and never in the chat."""

import json

import pytest
from click.testing import CliRunner

from bot.cli.main import main
from tests.support.invented import short_form
from tests.support.protocols import FORMS, answer, entry
from tests.trial.conftest import FIELDS, SCHEDULE

DOSE = short_form("dose", items=2, first="Was it given?", extra='respondent = "staff"')
FOR_STAFF = (
    entry('at = { baseline = "0 days", week2 = "2 weeks" }', instrument="dose")
    + entry('every = "on request"', instrument="adverse_event")
    + '[[alerts]]\nid = "serious"\nwhen = "adverse_event.serious = 1"\n'
)
EVENT = "participant,date,what,began,severity,serious,related,ended"


@pytest.fixture
def trial(make_trial):
    trial = make_trial(FIELDS, SCHEDULE + FOR_STAFF, FORMS | {"dose": DOSE})
    trial.patient = trial.enrol("P1")
    return trial


def enter(trial, name, *lines, fails=False):
    path = trial.folder.parent / "forms.csv"
    path.write_text("\n".join(lines))
    return trial.run("enter", name, path, fails=fails)


def test_neither_a_participant_nor_a_carer_meets_it_in_the_chat(trial):
    patient, carer = trial.patient, trial.phone(5)
    patient.send("/carer")
    carer.join(link=patient.last.text.partition("start=")[2].split()[0], energy=None)
    patient.send("/carer")
    stem = next(each.data for each in patient.card.buttons if "|ask_" in each.data)
    for action in ("assist_on", "reminders_on", "scores_on"):
        patient.tap_data(f"{stem.rpartition('|')[0]}|{action}", patient.card.id)
    enter(trial, "dose", "participant,visit,date,q1,q2", "P1,baseline,2027-01-31,1,1")
    trial.days_pass(20)
    who = trial.rows("SELECT id FROM participants")[0][0]
    for phone in (patient, carer):
        for command in ("/start", "/continue", "/results", "/report", "/help"):
            phone.send(command)
        for data in (f"1|x|{who}|dose", f"1|g|{who}|dose", f"1|x|{who}|adverse_event"):
            phone.tap_data(data, phone.last.id)
        seen = " ".join(each.text + " ".join(each.labels) for each in phone.messages)
        assert [word for word in ("Dose", "given", "Adverse", "/report") if word in seen] == []
        assert phone.reminders == []
    trial.days_pass(10)
    assert trial.outcomes("dose") == ["complete", "missed"]


def test_it_is_exported_and_in_the_participants_own_data(trial, tmp_path):
    enter(trial, "dose", "participant,visit,date,q1,q2", "P1,baseline,2027-01-31,1,0")
    trial.run("correct", "P1", "dose", "baseline", "q2=1", "--reason", "Mistyped")
    (row,) = trial.exported("wide_dose")
    assert (row["respondent"], row["source"], row["total"]) == ("staff", "staff", "2.0")
    trial.run("export", "--out", tmp_path / "fhir", "--format", "fhir")
    assert "RelatedPerson" not in (tmp_path / "fhir" / "fhir_bundle.json").read_text()
    trial.patient.send("/mydata")
    theirs = json.loads(trial.patient.last.file.content)["as_participant"]["attempts"]
    assert theirs[-1]["answers"][0]["question"] == "Was it given?"


def test_a_form_on_request_has_no_visit_and_raises_its_alert(trial):
    rash, fall = "P1,2027-01-31,Rash,2027-01-30,1,0,1,1", "P1,2027-01-31,Fall,2027-01-31,3,1,0,0"
    assert "attempt:3 for P1" in enter(trial, "adverse_event", EVENT, rash, fall)
    assert "this very form" in enter(trial, "adverse_event", EVENT, rash, fails=True)
    assert [each["what"] for each in trial.exported("wide_adverse_event")] == ["Rash", "Fall"]
    assert [each["alert"] for each in trial.exported("alerts")] == ["serious"]
    early, late = rash.replace("P1,2027", "P1,2026"), rash.replace("P1,2027", "P1,2028")
    assert "joined on 2027-01-31" in enter(trial, "adverse_event", EVENT, early, fails=True)
    assert "in the future" in enter(trial, "adverse_event", EVENT, late, fails=True)
    no_visit = "participant,visit,date,q1,q2", "P1,,2027-01-31,1,1"
    assert "Fill in participant, visit and date" in enter(trial, "dose", *no_visit, fails=True)
    assert "Missing option '--source'" in enter(trial, "short", *no_visit, fails=True)


async def test_today_lists_it_also_for_someone_who_rests(trial, serve):
    manager = await (await serve(trial)).member()
    trial.patient.send("/crash")
    today = await manager.get("/today")
    assert "Forms for staff P1 · Dose, baseline" in today.text
    assert "Resting or paused" not in today.text
    form = {"date": "2027-01-31", "item-q1": "1", "item-q2": "0"}
    await manager.post("/participants/P1/enter?instrument=dose&visit=baseline", **form)
    assert "Forms for staff" not in (await manager.get("/today")).text
    assert "A form on request Adverse event" in (await manager.get("/participants/P1/enter")).text
    form = {"date": "2027-01-31", "item-what": "Fall", "item-serious": "0"}
    await manager.post("/participants/P1/enter?instrument=adverse_event", **form)
    assert "P1 · Serious" in (await manager.get("/today")).text
    assert (await manager.get("/participants/P1")).status == 200


def test_staff_can_screen(make_trial):
    screening = '[screening]\ninstrument = "dose"\neligible_if = "dose.q1 = 1"\n'
    trial = make_trial(FIELDS + screening, SCHEDULE, FORMS | {"dose": DOSE})
    phone = trial.enrol("P1", answers=None)
    assert "Nothing is due" in phone.last.text
    enter(trial, "dose", "participant,visit,date,q1,q2", "P1,screening,2027-01-31,1,0")
    answer(phone, "Often", "Often")
    assert trial.outcomes("short") == ["complete"]


def test_a_rehearsal_and_the_printout_have_it(trial, tmp_path):
    trial.run("rehearse", "--out", tmp_path / "out", "--people", 3, "--months", 2)
    assert (tmp_path / "out" / "wide_dose.csv").read_text().count(",staff,") >= 3
    trial.run("printout", "--out", tmp_path / "study.pdf")
    assert "dose (version 1): 2 questions for staff" in trial.run("check")


def test_a_missing_source_is_a_mistake_of_usage_for_any_other_form(trial, tmp_path):
    words = ["enter", "short", str(tmp_path / "forms.csv"), "--study", str(trial.folder)]
    assert CliRunner().invoke(main, words).exit_code == 2
