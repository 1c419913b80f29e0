"""invite, erase, audit, backup and restore."""

import csv
import io
import shutil

import openpyxl
import pytest

from bot.clock import system_clock
from bot.storage.database.folder import database_path, sole_runner


def table(result):
    return list(csv.DictReader(io.StringIO(result.stdout)))


def test_links_enrol_under_the_printed_ids(pacebot, study, world):
    world.now = system_clock()
    assert "--bot NAME" in pacebot("invite", fails=True).stderr
    rows = table(pacebot("invite", "--count", 3, "--bot", "@invented_bot"))
    assert len({row["link"] for row in rows}) == 3
    assert rows[1]["link"].startswith("https://t.me/invented_bot?start=")
    world.phone().join(link=rows[1]["link"])
    assert world.code() == rows[1]["participant"]
    assert rows[0]["link"][-32:] not in repr(world.rows("SELECT * FROM invitations"))
    (moved,) = table(pacebot("invite", "--move", world.code(), "--bot", "invented_bot"))
    world.phone(2).join(link=moved["link"])
    assert world.rows("SELECT address FROM accounts") == [("telegram:2",)]


def test_own_ids_come_from_a_table_as_people_save_it(pacebot, study):
    (study / "ids.csv").write_bytes(
        "Cohort A\r\n\r\nSite; Record ID \r\nx;007\r\ny; Å-2 \r\n".encode("utf-16")
    )
    book = openpyxl.Workbook()
    for row in (["number"], [12], ["B.1"]):
        book.active.append(row)
    book.save(study / "ids.xlsx")
    for arguments, ids in (
        (["ids.csv"], ["007", "Å-2"]),
        (["ids.xlsx", "--column", "Number"], ["12", "B.1"]),
    ):
        rows = table(pacebot("invite", "--bot", "b", "--from", *arguments))
        assert [row["participant"] for row in rows] == ids


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("id\nA\nB\na\n", 'row 4, column "id": "a" also stands in row 2'),
        ("id\n=1+1\n", "row 2"),
        ("A1\nA2\n", 'no column is named "participant"'),
        ("id\nnew\njoined\n", '"joined" has already joined'),
    ],
)
def test_a_bad_table_of_ids_makes_no_link(pacebot, study, world, content, words):
    world.phone().join(link=world.invite("joined"))
    (study / "ids.csv").write_text(content)
    assert words in pacebot("invite", "--bot", "b", "--from", "ids.csv", fails=True).stderr
    assert world.rows("SELECT * FROM invitations") == []


def test_erasure_shows_in_the_audit_log_without_the_person(pacebot, study, world):
    world.phone().join(link=world.invite("P1")).tap("4")
    assert [row["action"] for row in table(pacebot("audit", "--participant", "p1"))] == ["consent"]
    assert "no carer" in pacebot("erase", "P1", "--carer", fails=True).stderr
    assert "no participant" in pacebot("erase", "P2", fails=True).stderr
    pacebot("erase", "P1")
    assert [(row["action"], row["participant"]) for row in table(pacebot("audit"))] == [
        ("invitation", ""),
        ("consent", ""),
        ("erasure", ""),
    ]
    assert world.rows("SELECT * FROM answers") == world.rows("SELECT * FROM accounts") == []


def test_a_backup_restores_and_nothing_is_overwritten_in_silence(pacebot, study, world, tmp_path):
    phone, backup = world.phone().join(), tmp_path / "safe" / "copy.db"
    phone.tap("4")
    pacebot("backup", backup)
    assert b"SQLite" not in backup.read_bytes()
    assert "--force" in pacebot("backup", backup, fails=True).stderr
    phone.tap("5")
    world.close()
    world.db = None
    assert "--force" in pacebot("restore", backup, fails=True).stderr
    with sole_runner(study, ""):
        assert "already running" in pacebot("restore", backup, "--force", fails=True).stderr
    pacebot("restore", backup, "--force")
    world.restart()
    assert world.answers() == {"a1": 4}
    world.close()
    world.db = None
    (replaced,) = (study / "backups").glob("replaced-*.db")
    pacebot("restore", replaced, "--force")
    world.restart()
    assert world.answers() == {"a1": 4, "a2": 5}


@pytest.mark.parametrize("damage", ["flipped", "cut", "empty", "text"])
def test_a_damaged_backup_is_refused(pacebot, study, world, tmp_path, damage):
    world.phone().join().tap("4")
    backup = tmp_path / "copy.db"
    pacebot("backup", backup)
    content, live = backup.read_bytes(), database_path(study).read_bytes()
    damaged = {
        "flipped": content[:-9000] + bytes([content[-9000] ^ 1]) + content[-8999:],
        "cut": content[:-8192],
        "empty": b"",
        "text": b"not a database",
    }
    backup.write_bytes(damaged[damage])
    assert str(backup) in pacebot("restore", backup, "--force", fails=True).stderr
    assert database_path(study).read_bytes() == live


def test_a_lost_database_is_not_replaced_by_an_empty_one(pacebot, study, world):
    world.phone().join()
    pacebot("backup", "backups/daily-2027-01-31.db")
    world.close()
    shutil.rmtree(study / "data")
    assert "pacebot restore" in pacebot("status", fails=True).stderr
    pacebot("restore", "backups/daily-2027-01-31.db")
    assert len(table(pacebot("audit"))) == 2


def test_the_bots_name_is_taken_as_botfather_shows_it(pacebot, study):
    (row,) = table(pacebot("invite", "--bot", "https://t.me/invented_bot"))
    assert row["link"].startswith("https://t.me/invented_bot?start=")
    assert "not a username" in pacebot("invite", "--bot", "My study", fails=True).stderr
