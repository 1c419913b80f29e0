"""Noting treatments in the chat and as staff, and where they are shown. All names are invented."""

import csv
import io
import json
import shutil
import subprocess
from datetime import date

import pytest
from openpyxl import load_workbook

from bot.errors import UserError
from bot.exporters.export import export
from bot.protocol.staff.actions import Erase
from bot.protocol.staff.treatments import NoteTreatment
from tests.support.slow import bedbound, join, template, until_next_visit, whole_visit
from tests.support.world import study_text

needs_pdftotext = pytest.mark.skipif(not shutil.which("pdftotext"), reason="needs pdftotext")


@pytest.fixture
def world(make_world):
    return make_world(template("personal"))


@pytest.fixture
def phone(world):
    return join(world)


def noted(world):
    return world.rows("SELECT name, event, day, noted_by FROM treatments ORDER BY number")


def note(phone, name, event="Started"):
    phone.send("/treatments")
    phone.send(name)
    phone.tap(event)


def pages_of(message):
    done = subprocess.run(
        ["pdftotext", "-", "-"], input=message.file.content, capture_output=True, check=True
    )
    return [" ".join(page.split()) for page in done.stdout.decode().split("\f")[:-1]]


def helper(world, phone):
    phone.send("/carer")
    return world.phone(2).join(energy=None, link=phone.last.text.split("start=")[1].split()[0])


def test_a_name_is_typed_once_and_the_date_is_today(world, phone):
    phone.send("/treatments")
    phone.send("  Inventol   5 mg ")
    assert noted(world) == [], "typing alone stores nothing"
    phone.tap("Started")
    assert phone.card.text == "Noted.\nInventol 5 mg: started 31 Jan 2027"
    phone.tap("Done")
    assert "How is your energy now?" in phone.card.text
    world.wait(days=3)
    phone.send("/treatments")
    phone.tap("Inventol 5 mg", "Stopped")
    assert noted(world) == [
        ("Inventol 5 mg", "started", "2027-01-31", "self"),
        ("Inventol 5 mg", "stopped", "2027-02-03", "self"),
    ]


@pytest.mark.parametrize("labels", [(), ("Not today",)])
def test_a_sentence_about_a_medicine_is_not_saved_but_shown_the_way(world, phone, labels):
    phone.tap(*labels)
    phone.send("I started a new medicine today")
    assert "Not saved" in phone.card.text
    phone.tap("Note a treatment")
    assert phone.card.text.startswith("Type the name of a treatment")
    assert noted(world) == []


@pytest.mark.parametrize(
    ("typed", "day"),
    [
        ("yesterday", "2027-01-30"),
        ("3 January", "2027-01-03"),
        ("14 Nov", "2026-11-14"),
        ("25.12", "2026-12-25"),
        ("2025-06-01", "2025-06-01"),
        ("2027-02-05", "2027-01-31"),
        ("some time ago", "2027-01-31"),
    ],
)
def test_another_date(world, phone, typed, day):
    note(phone, "Inventol")
    phone.tap("Another date")
    phone.send(typed)
    assert [row[2] for row in noted(world)] == [day]
    assert ("could not be read" in phone.card.text) == (day == "2027-01-31")


def test_a_date_that_can_be_read_in_two_ways_is_asked_about(world, phone):
    note(phone, "Inventol")
    phone.tap("Another date")
    phone.send("3/4/2026")
    phone.tap("3 April 2026")
    assert noted(world)[0][2] == "2026-04-03"


def test_an_entry_can_be_removed_and_old_buttons_do_nothing(world, phone):
    phone.send("/treatments")
    phone.send("Inventol")
    card = phone.card
    started = card.data("Started")
    for _ in range(2):
        phone.tap_data(started, card.id)
    note(phone, "INVENTOL")
    assert len(noted(world)) == 1
    phone.send("/treatments")
    phone.tap("Correct an entry", "1")
    remove = phone.card.data("Remove")
    phone.tap("Remove")
    note(phone, "Another")
    phone.tap_data(remove, phone.card.id)
    assert [row[0] for row in noted(world)] == ["Another"]


def test_remove_on_an_old_card_only_shows_the_entry(world, phone):
    note(phone, "Inventol")
    old = phone.card
    world.wait(days=2)
    phone.tap("Remove", on=old)
    assert len(noted(world)) == 1


def test_distress_and_long_sentences_are_no_names(world, phone):
    phone.send("/treatments")
    phone.send("I have tried so many things over the years and not one of them has helped")
    assert "Not saved" in phone.card.text
    assert "I need help" in phone.card.labels
    phone.send("I want to die")
    assert "findahelpline.com" in phone.last.text
    assert world.rows("SELECT subject FROM screens") == [(None,)]


def test_without_the_setting_there_is_no_such_command(make_world):
    world = make_world(study_text())
    phone = join(world)
    phone.send("/treatments")
    assert "That is no command" in phone.card.text
    phone.send("I started a new medicine today")
    assert "Note a treatment" not in phone.card.labels
    with pytest.raises(UserError, match="keep_treatments"):
        world.staff(NoteTreatment, "P1", "Inventol", "started")


def test_a_carer_needs_permission_and_sees_only_their_own_entries(world, phone):
    note(phone, "Privatol")
    carer = helper(world, phone)
    carer.send("/treatments")
    assert "once you may enter their answers" in carer.last.text
    phone.send("/carer")
    phone.tap_data(next(b.data for b in phone.card.buttons if "assist_on" in b.data), phone.card.id)
    note(carer, "Inventol")
    ((who,),) = world.rows("SELECT id FROM participants")
    for action in ("entry", "pick", "remove", "2020-01-01"):
        carer.tap_data(f"1|tr|{who}|{action}|1", carer.card.id)
    carer.send("/mydata")
    assert not any("Privatol" in each.text for each in carer.messages)
    assert b"Privatol" not in carer.last.file.content
    assert [(row[0], row[2], row[3]) for row in noted(world)] == [
        ("Privatol", "2027-01-31", "self"),
        ("Inventol", "2027-01-31", "carer"),
    ]


def test_staff_add_and_remove_entries_and_the_log_names_none(world, phone):
    day = date(2027, 1, 5)
    for _ in range(2):
        world.staff(NoteTreatment, "P1", "Inventol", "started", day)
    phone.send("/treatments")
    assert "Inventol: started 5 Jan 2027" in phone.card.text
    assert "Inventol" not in str(world.rows("SELECT * FROM audit"))
    for name, when, problem in [("X", date(2027, 3, 1), "future"), (" ", day, "1 to 60")]:
        with pytest.raises(UserError, match=problem):
            world.staff(NoteTreatment, "P1", name, "started", when)
    with pytest.raises(UserError, match="Theirs: Inventol, started on 2027-01-05"):
        world.staff(NoteTreatment, "P1", "Inventol", "stopped", day, True)
    world.staff(NoteTreatment, "P1", "inventol", "started", day, True)
    assert noted(world) == []


def test_consent_privacy_mydata_exports_and_erasure_cover_them(world, phone, tmp_path):
    note(phone, "=Inventol")
    assert "Treatments that are noted" in world.rows("SELECT details FROM consent_texts")[0][0]
    phone.send("/privacy")
    assert "Treatments that are noted" in phone.last.text
    phone.send("/mydata")
    workbook, data = (each.file.content for each in phone.messages[-2:])
    assert json.loads(data)["as_participant"]["treatments"][0]["name"] == "=Inventol"
    assert load_workbook(io.BytesIO(workbook))["Treatments"]["B2"].data_type == "s"
    for kind in ("csv", "redcap", "fhir"):
        export(world.db, world.folder, tmp_path / kind, kind, actor="test", now=world.now)
        with (tmp_path / kind / "treatments.csv").open(encoding="utf-8") as file:
            assert list(csv.reader(file))[1][:5] == [
                "P1",
                "'=Inventol",
                "started",
                "2027-01-31",
                "self",
            ]
    phone.send("/treatments")
    phone.tap("=Inventol")
    world.staff(Erase, "P1")
    assert "Inventol" not in str(
        world.rows("SELECT * FROM treatments") + world.rows("SELECT * FROM screens")
    )


@needs_pdftotext
def test_the_trend_and_the_document_show_the_results_before_and_after(world, phone):
    whole_visit(phone, bedbound, energy="Good")
    world.wait(days=5)
    note(phone, "Inventol")
    until_next_visit(world)
    whole_visit(phone, lambda item: 4, energy="Good")
    summary = phone.last
    around = "Before: 0.4 (31 Jan 2027). After: 0.8 (28 Feb 2027)."
    phone.tap("Trend", on=summary)
    assert f"1. Inventol: started 5 Feb 2027\nTotal. {around}" in phone.last.text
    assert "does not show that the treatment caused it" in phone.last.text
    phone.tap("PDF", on=summary)
    pages = pages_of(phone.last)
    assert "(1) Inventol: started 5 Feb 2027." in pages[0]
    assert "Showering standing up ‡" in pages[0]
    assert "‡ Confirmed as unchanged" in pages[0]
    assert f"FUNCAP27, Total. {around}" in pages[-1]
    assert "does not show that the treatment caused it" in pages[-1]


@needs_pdftotext
def test_a_result_that_spans_the_day_is_neither_before_nor_after(world, phone):
    whole_visit(phone, days_between=2)
    world.staff(NoteTreatment, "P1", "Inventol", "started", date(2027, 2, 5))
    phone.tap("PDF", on=phone.last)
    assert "Before: no result. After: no result." in pages_of(phone.last)[-1]
