"""What was decided after a backup outlives its restore."""

import shutil
from contextlib import closing
from datetime import timedelta
from pathlib import Path

import pytest

from bot.clock import system_clock
from bot.protocol.staff.actions import Erase, Pause, SetFields, Withdraw, WriteTo
from bot.storage.database import meta
from bot.storage.database.backups import write_backup
from bot.storage.database.connection import connect
from bot.storage.database.folder import database_path, decisions_path
from bot.storage.database.opening import open_database
from bot.storage.queries import unused_invitations
from bot.storage.staff import members, staff_chats
from bot.storage.turns import alerts, invitations
from tests.support.pages import decrypted_pages
from tests.support.world import KEY, MONTHLY_FUNCAP, study_text

FORMAT_1 = Path(__file__).with_name("format_1") / "study"
ACCOUNTS = """SELECT code, substr(address, 10) + 0
    FROM participants JOIN roles ON participant_id = participants.id
    JOIN accounts ON accounts.id = account_id WHERE kind = ?"""


@pytest.fixture
def world(make_world):
    """It lies in the past, as the real command reads the real clock."""
    study = study_text(f"[erasure]\ntell_staff = true\n{MONTHLY_FUNCAP}")
    return make_world(study, system_clock() - timedelta(days=70))


@pytest.fixture
def backup(tmp_path):
    return tmp_path / "elsewhere" / "copy.db"


@pytest.fixture
def restore(world, backup, process):
    def run(accident=lambda folder: None, file=backup):
        world.close()
        accident(world.folder)
        said = process(world.folder, "restore", file, "--force").stderr
        world.db, world.now = None, max(world.now, system_clock())
        world.restart()
        return said

    return run


def enrol(world, *codes):
    return [world.phone(chat).join(link=world.invite(code)) for chat, code in enumerate(codes, 1)]


def link_to(world, code, kind="self"):
    return invitations.invite_again(world.db, code, kind, "test", world.now)


def lose_data(folder):
    shutil.rmtree(folder / "data")


def damage(folder):
    database_path(folder).write_bytes(b"\0" * 5000 + database_path(folder).read_bytes()[5000:])


def lose_backups(folder):
    shutil.rmtree(folder / "backups")


@pytest.mark.parametrize("accident", [lose_data, damage, lose_backups])
def test_erasures_deaths_moves_and_used_links_outlive_two_restores(
    world, backup, restore, accident
):
    old_phone, *_ = enrol(world, "moved", "erased", "dead", "stays")
    used, revoked, unused = map(world.invite, ("late", "revoked", "unused"))
    move = link_to(world, "moved")
    write_backup(world.db, backup, KEY)
    new_phone = world.phone(11).join(link=move, energy=None)
    world.phone(12).join(link=used)
    unused_invitations.revoke(world.db, "revoked", "self", "test", world.now)
    world.staff(Erase, "erased")
    world.staff(Withdraw, "dead", "died")
    ending = "SELECT status, end_reason, is_final, ended_at FROM participants WHERE code = 'dead'"
    died = world.rows(ending)
    for each in (accident, lose_data):
        said = restore(each)
        assert "dead stays withdrawn (died, final)" in said
        assert "Warning" not in said
        assert dict(world.rows(ACCOUNTS, "self")) == {"moved": 11, "dead": 3, "stays": 4}
        assert world.rows(ending) == died
        assert world.rows("SELECT code FROM invitations") == [("unused",)]
    waves = "SELECT count(*) FROM waves JOIN participants ON id = participant_id WHERE code = ?"
    assert (world.rows(waves, "dead"), world.rows(waves, "stays")) == ([(1,)], [(3,)])
    for phone in (old_phone, new_phone):
        phone.send("/mydata")
    assert "Nothing about you is kept" in old_phone.last.text
    assert new_phone.last.file
    for link, words in ((move, "not work"), (revoked, "not work"), (unused, "I agree")):
        world.phone(13).send(f"/start {link.rpartition('=')[2]}")
        assert words in world.phone(13).last.text + str(world.phone(13).last.labels)


def test_what_was_taken_from_carers_stays_taken(world, backup, restore):
    ends, limits, _replaces = enrol(world, "ends", "limits", "replaces")
    for chat, code in enumerate(("ends", "limits", "replaces"), 11):
        world.phone(chat).join(link=link_to(world, code, "carer"), energy=None)
    world.phone(14).join(link=world.invite("cared", "carer"), energy=None)
    world.db.execute("UPDATE roles SET may_assist = 1, sees_scores = 1 WHERE kind = 'carer'")
    write_backup(world.db, backup, KEY)
    for phone, action in ((ends, "unlink"), (limits, "scores_off")):
        phone.send("/carer")
        stem = next(each.data for each in phone.card.buttons if "unlink" in each.data)
        phone.tap_data(stem.replace("ask_unlink", action), phone.card.id)
    world.phone(15).join(link=link_to(world, "replaces", "carer"), energy=None)
    world.phone(16).join(link=link_to(world, "cared"), energy=None)
    restore(lose_data)
    assert dict(world.rows(ACCOUNTS, "carer")) == {"limits": 12, "cared": 14}
    assert dict(world.rows(ACCOUNTS, "self"))["cared"] == 16
    permissions = """SELECT may_assist, sees_scores FROM roles JOIN accounts ON id = account_id
        WHERE kind = 'carer' ORDER BY substr(address, 10) + 0"""
    assert world.rows(permissions) == [(1, 0), (0, 0)]


def test_phones_that_changed_hands_open_nobody_elses_data(world, backup, restore):
    enrol(world, "first", "second")
    write_backup(world.db, backup, KEY)
    for code, chat in (("first", 3), ("second", 1), ("first", 2)):
        world.phone(chat).join(link=link_to(world, code), energy=None)
    assert "No account acts for second" in restore()
    assert dict(world.rows(ACCOUNTS, "self")) == {"first": 2}


def test_staff_stay_removed_and_unlinked(world, backup, restore):
    meta.set_bot_username(world.db, "invented_bot")
    links = {}
    for chat, name in enumerate(("Removed", "Unlinked", "Stays", "Late"), 21):
        members.add(world.db, name, "manager", "test", world.now)
        link = staff_chats.new_link(world.db, members.called(world.db, name), "test", world.now)
        links[name] = f"/start {link.rpartition('=')[2]}"
        if name != "Late":
            world.phone(chat).send(links[name])
    write_backup(world.db, backup, KEY)
    world.phone(24).send(links["Late"])
    members.remove(world.db, "Removed", "test", world.now)
    staff_chats.unlink(world.db, members.called(world.db, "Unlinked"), "test", world.now)
    restore(lose_data)
    assert world.rows(
        "SELECT name, substr(address, 10) + 0, link_digest FROM staff ORDER BY name"
    ) == [
        ("Late", None, None),
        ("Stays", 23, None),
        ("Unlinked", None, None),
    ]


def test_nobody_is_disturbed_by_a_restore(make_world, backup, process):
    world = make_world(now=system_clock() - timedelta(days=3))
    phones = _paused, crashed, written_to, _other = enrol(world, "paused", "crashed", "told", "x")
    world.staff(WriteTo, "told", "An invented notice.")
    write_backup(world.db, backup, KEY)
    world.staff(Pause, "paused", "In hospital")
    crashed.send("/crash")
    world.wait(days=2)
    world.close()
    lose_data(world.folder)
    process(world.folder, "restore", backup)
    world.db, world.now = None, system_clock()
    world.restart()
    world.wait(days=40)
    assert [bool(phone.reminders) for phone in phones] == [False, False, True, True]
    assert sum("invented notice" in each.text for each in written_to.messages) == 1


def test_a_corrected_withdrawal_stays_corrected(world, backup, restore):
    came_back, _ = enrol(world, "came-back", "alive")
    world.staff(Withdraw, "alive", "died")
    write_backup(world.db, backup, KEY)
    world.staff(Withdraw, "alive", "lost", False)
    world.staff(Withdraw, "came-back")
    came_back.send("/start")
    came_back.tap("I agree")
    restore(lose_data)
    assert world.rows("SELECT status, end_reason, is_final FROM participants ORDER BY code") == [
        ("withdrawn", "lost", 0),
        ("active", None, 0),
    ]


def test_nothing_of_an_erased_person_can_be_read_back(world, backup, restore):
    code, chat = "Invented-Zebra", 7_111_222_333
    enrol(world, code)
    ((internal,),) = world.rows("SELECT id FROM participants")
    write_backup(world.db, backup, KEY)
    world.phone(chat).join(link=link_to(world, code), energy=None)
    world.staff(Withdraw, code, "ineligible")
    record = decisions_path(world.folder)
    assert str(chat).encode() in decrypted_pages(record, KEY)
    world.staff(Erase, code)
    restore(lose_data)
    (report,) = alerts.waiting(world.db)
    alerts.acknowledge(world.db, report.id, "", "test", world.now)
    restore(lose_data)
    assert alerts.every(world.db) == []
    world.close()
    assert b"erasure" not in record.read_bytes()
    numbers = [form for each in (chat, internal) for form in (each.to_bytes(6), b"%d" % each)]
    for path in (record, database_path(world.folder)):
        pages = decrypted_pages(path, KEY)
        assert [each for each in (code.encode(), *numbers) if each in pages] == []
    assert b"ineligible" not in decrypted_pages(record, KEY)


def test_a_new_machine_is_told_what_cannot_be_known(world, backup, restore):
    enrol(world, "erased")
    write_backup(world.db, backup, KEY)
    world.staff(Erase, "erased")

    def start_afresh(folder):
        lose_data(folder)
        lose_backups(folder)
        open_database(folder, KEY).close()

    assert "cannot be known" in restore(start_afresh)


def test_a_study_with_no_audit_entry_yet_gets_no_false_warning(world, backup, restore):
    assert world.rows("SELECT * FROM audit") == []
    write_backup(world.db, backup, KEY)
    world.phone().join()
    said = restore()
    assert "Warning" not in said
    assert "were read from" not in said


def test_another_studys_backup_is_named_as_that(world, make_world, backup, restore):
    enrol(world, "ours")
    other = make_world(now=world.now + timedelta(days=1))
    enrol(other, "theirs")
    write_backup(other.db, backup, KEY)
    assert "another study's backup" in restore()


def test_a_damaged_record_is_written_anew_or_else_stops_a_restore(world, backup, process):
    enrol(world, "first", "second")
    write_backup(world.db, backup, KEY)
    record = decisions_path(world.folder)
    world.staff(Erase, "first")
    record.write_bytes(b"damaged" * 1000)
    world.staff(Erase, "second")
    world.close()
    lose_data(world.folder)
    assert "stay erased: 2" in process(world.folder, "restore", backup).stderr
    record.write_bytes(b"damaged" * 1000)
    lose_data(world.folder)
    assert str(record) in process(world.folder, "restore", backup, fails=True).stderr


def test_a_backup_of_format_1_restores_with_what_was_decided_before_and_after_the_upgrade(
    tmp_path, process
):
    folder = shutil.copytree(FORMAT_1, tmp_path / "study")
    backup = shutil.copy(database_path(folder), tmp_path / "copy.db")
    active = "SELECT code FROM participants WHERE status = 'active' ORDER BY code"
    with closing(connect(database_path(folder), KEY)) as db:
        (before,), (after,), *others = db.execute(active).fetchall()
        # What `erase` and `staff remove` did in that format.
        db.execute("DELETE FROM participants WHERE code = ?", (before,))
        db.execute("DELETE FROM staff")
        db.execute("INSERT INTO audit VALUES (NULL, 1, 'test', 'erasure', NULL, 'participant')")
    process(folder, "withdraw", after, "--reason", "died")
    for _ in range(2):
        lose_data(folder)
        process(folder, "restore", backup)
        with closing(open_database(folder, KEY)) as db:
            assert (db.execute(active).fetchall(), members.members(db)) == (others, [])
        (folder / "backups" / "format-1.db").unlink(missing_ok=True)


def test_the_history_of_fields_says_what_a_restore_undid(world, backup, restore, process):
    world.restart(study_text(f'[fields]\nsite = {{ type = "text" }}\n{MONTHLY_FUNCAP}'))
    enrol(world, "P1")
    world.staff(SetFields, "P1", {"site": "a"})
    process(world.folder, "backup", backup)
    world.staff(SetFields, "P1", {"site": "b"})
    restore()
    changes = world.rows("SELECT new_value, changed_by = 'restore' FROM field_changes ORDER BY id")
    assert changes == [('"a"', 0), ('"b"', 0), ('"a"', 1)]
