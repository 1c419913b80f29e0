"""A language that is added while a study runs. All wording and answers are invented."""

import csv
import shutil
from functools import partial

import pytest

from bot.errors import UserError
from tests.support.world import MONTHLY_FUNCAP, schedule_of, study_text
from tests.translating import invented
from tests.translating.invented import invent, put

TOILET = "Using the toilet (not bedpan or bedside commode)"
# Only wording has versions, and these sheets take most of the time.
THE_BOTS_OWN = ("3 Messages", "4 Typed words")
add_language = partial(invented.add_language, without=THE_BOTS_OWN)
workbook = partial(invented.workbook, without=THE_BOTS_OWN)


def join_in_polish(world, answers):
    phone = world.phone(2, "pl")
    phone.send("/start")
    phone.tap("I agree", "Good", "Begin", *["2"] * answers)
    return phone


def test_both_languages_share_a_version_and_a_table(pacebot, world, study, tmp_path):
    english = world.phone().join()
    english.answer("4", 10)
    add_language(pacebot, study, "pl")
    assert "funcap27: gains wording in pl" in pacebot("check").output
    world.restart()
    english.send("/settings")
    english.tap("Language", "Polski", "Done")
    english.answer("4", 17)
    join_in_polish(world, 27)
    assert world.rows("SELECT version FROM definitions") == [("1",)]
    assert world.rows("SELECT language, count(*) FROM answers GROUP BY 1") == [
        ("en", 10),
        ("pl", 44),
    ]
    pacebot("export", "--out", tmp_path / "out")
    (wide,) = (tmp_path / "out").glob("*funcap27*.csv")
    rows = list(csv.DictReader(wide.read_text("utf-8-sig").splitlines()))
    assert sorted(float(row["total"]) for row in rows) == [2, 4]
    assert invent(TOILET) in (tmp_path / "out" / "codebook.csv").read_text("utf-8-sig")


def test_wording_can_be_corrected_until_someone_answers_in_it(pacebot, world, study):
    world.phone().join().answer("4", 3)
    add_language(pacebot, study, "pl")
    world.restart()
    path = workbook(pacebot, study, "pl")
    put(path, TOILET, "Poprawione")
    pacebot("translate", "pl", "--from", path)
    world.restart()
    assert "Poprawione" in join_in_polish(world, 0).card.text

    row = put(path, TOILET, "Znowu")
    put(path, "Total", "Razem")
    lines = pacebot("translate", "pl", "--from", path, fails=True).output.splitlines()
    assert f'{row} this must stay "Poprawione". People have answered in it.' in lines[1]
    assert len(lines) == 2
    (study / "instruments" / "funcap27.toml").write_text('extends = "funcap27"\nversion = "2"')
    pacebot("translate", "pl", "--from", path)
    world.restart()
    wording = {v: each.items[0].text["pl"] for (_id, v), each in world.study.versions.items()}
    assert wording == {"1": "Poprawione", "2": "Znowu"}


def test_answered_wording_cannot_be_edited_or_removed_by_hand(pacebot, world, study):
    add_language(pacebot, study, "pl")
    world.restart()
    join_in_polish(world, 27)
    path = study / "locales" / "pl" / "instruments" / "funcap27.toml"
    path.write_text(path.read_text("utf-8").replace(invent(TOILET), "Inne"), "utf-8")
    assert "the wording of item a1 changed in pl" in pacebot("check", fails=True).output
    pacebot("translate", "pl", "--from", study / "pl.xlsx")
    pacebot("check")
    shutil.rmtree(path.parent)
    assert "its wording in pl is gone" in pacebot("check", fails=True).output


def test_wording_in_the_instrument_file_needs_no_new_version(make_world):
    form = 'version = "1"\n[[items]]\nid = "a"\ntype = "integer"\ntext = {{ {} }}'.format
    world = make_world(study_text(schedule_of("own")), instruments={"own": form('en = "Steps"')})
    world.phone().join().send("5")
    world.restart(instruments={"own": form('en = "Steps", nb = "Skritt"')})
    assert world.study.versions["own", "1"].languages == ("en", "nb")
    with pytest.raises(UserError, match=r"the wording of item a changed\."):
        world.restart(instruments={"own": form('en = "Walks", nb = "Skritt", de = "Wege"')})


def test_consent_may_gain_a_translation_but_not_be_reworded(pacebot, world, study):
    world.restart(study_text(f'[consent]\ntext = "Invented terms"\n{MONTHLY_FUNCAP}'))
    add_language(pacebot, study, "pl", lambda key: "consent" not in key)
    world.restart()
    join_in_polish(world, 1)
    settings = (study / "study.toml").read_text("utf-8")
    with pytest.raises(UserError, match="its text has changed"):
        world.restart(settings.replace("Invented terms", "Other terms"))
    world.restart(settings)
    add_language(pacebot, study, "pl")
    world.restart()
    row = put(study / "pl.xlsx", "Invented terms", "Inne")
    said = pacebot("translate", "pl", "--from", study / "pl.xlsx", fails=True).output
    assert f"{row} this must stay" in said
