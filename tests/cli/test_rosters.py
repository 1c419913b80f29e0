"""Lists of invented ids, as `invite --from` and `set --from` read them."""

import csv
import io
from pathlib import Path

import pytest
import xlsxwriter

from bot.storage.turns import invitations
from tests.support.world import KEY, schedule_of, study_text

FIELDS = '[fields]\nsite = { type = "text" }\ndosed = { type = "date" }'


@pytest.fixture
def trial(make_world, monkeypatch):
    world = make_world(study_text(schedule_of("funcap27"), FIELDS))
    monkeypatch.setenv("PACEBOT_KEY", KEY.digits)
    monkeypatch.chdir(world.folder)
    return world


@pytest.fixture
def invite(pacebot, trial):
    def run(content, *options, fails=False):
        if content:
            Path("ids").write_text(content, encoding="utf-8")
        result = pacebot("invite", "--bot", "b", "--from", "ids", *options, fails=fails)
        return dict(list(csv.reader(io.StringIO(result.stdout)))[1:]), result.stderr

    return run


def test_ids_keep_the_zeros_that_their_sheet_shows(invite):
    with xlsxwriter.Workbook("ids") as book:
        book.add_worksheet().write_column(0, 0, ["id", "other"])
        sheet = book.add_worksheet("Second")
        sheet.write(0, 0, "id")
        shown = ((7, "0000"), (12345, "0000"), (8, '"ME-"000'), (1002, "00\\-000"), (9, "0.00"))
        for row, (number, pattern) in enumerate(shown, start=1):
            sheet.write(row, 0, number, book.add_format({"num_format": pattern}))
    assert list(invite("", "--sheet", "second")[0]) == ["0007", "12345", "ME-008", "01-002", "9"]


@pytest.mark.parametrize(
    "content",
    ["ID,Subject,code\nME01,Invented A,x1\n", "Participant,ID\nAda,ME01\n", "record_id,ID\n1,ME01"],
)
def test_several_columns_that_could_be_the_ids_are_asked_about(invite, content):
    assert "Name the column with --column" in invite(content, fails=True)[1]
    assert list(invite(content, "--column", "id")[0]) == ["ME01"]


@pytest.mark.parametrize("content", ["id,participant\n1,ME01\n", "id,code,subject\nME01,ME01,\n"])
def test_our_own_heading_or_equal_columns_need_no_question(invite, content):
    assert list(invite(content)[0]) == ["ME01"]


@pytest.mark.parametrize("last", ["Total", "SUM:", "Grand total", "participant"])
def test_a_total_is_left_out_with_a_note(invite, caplog, last):
    assert list(invite(f"participant,age\n007,34\nSumi,51\n{last},85\n")[0]) == ["007", "Sumi"]
    assert f'row 4, column "participant": "{last}" is a total' in caplog.text


def test_an_id_is_the_same_however_its_accents_are_stored(invite):
    assert list(invite("id\nA\u030a1\n")[0]) == ["\xc51"]


def test_inviting_a_list_again_says_how_many_links_it_replaced(invite, trial):
    first, said = invite("id\nA\nB\n")
    assert not said
    second, said = invite("id\na\nB\nC\n")
    assert "Replaced 2 unused links" in said
    assert first["B"] != second["B"]


def test_links_can_be_kept(invite, trial):
    first, _ = invite("id\nA\nB\n")
    trial.phone().join(link=first["A"].partition("=")[2])
    second, said = invite("id,site\nA,x\nB,y\nC,z\n", "--keep-links")
    assert list(second) == ["C"]
    assert "Kept 1 unused link." in said
    assert "Left out 1 who had joined" in said
    kept = invitations.find(trial.db, first["B"].partition("=")[2], trial.now)
    assert (kept.code, kept.fields) == ("B", {"site": "y"})


def test_a_date_field_is_read_in_the_order_of_its_column(invite, pacebot, trial):
    invite("id,dosed\nA,03/04/2027\nB,25/11/2027\n")
    assert invitations.fields_of(trial.db, "A") == {"dosed": "2027-04-03"}
    Path("ids").write_text("id,dosed\nA,05/06/2027\n")
    assert "or give --dates" in pacebot("set", "--from", "ids", fails=True).stderr
    pacebot("set", "--from", "ids", "--dates", "mdy")
    assert invitations.fields_of(trial.db, "A") == {"dosed": "2027-05-06"}
