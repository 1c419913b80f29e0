"""Every way of making a decision is noticed, and a new kind needs only its definition."""

import shutil
from datetime import date, datetime

import pytest

from bot.errors import UserError
from bot.operations.restoring import restore
from bot.protocol.staff import repeats
from bot.protocol.staff.actions import (
    Erase,
    EraseCarer,
    Pause,
    Resume,
    SetFields,
    Withdraw,
    WriteTo,
)
from bot.storage.database import meta, row_decisions
from bot.storage.database.backups import write_backup
from bot.storage.database.connection import transaction
from bot.storage.queries import unused_invitations
from bot.storage.staff import members, staff_chats
from bot.storage.turns import invitations
from tests.storage.released import Released
from tests.support.world import KEY, MONTHLY_FUNCAP, study_text

OWN, CARER, SOLE_CARER, RESTING, LEFT, MANAGER, NEW = range(1, 8)  # Chats.
ROLES = "participants JOIN roles ON participant_id = participants.id JOIN accounts ON accounts.id"
WHAT_STANDS = (
    "SELECT code, status, ended_at, end_reason, is_final, paused_until FROM participants",
    f"""SELECT code, kind, address, may_assist, sees_scores, gets_reminders, resting_until
    FROM {ROLES} = account_id""",
    "SELECT digest FROM invitations",
    "SELECT name, address, link_digest FROM staff",
    "SELECT number, outcome FROM team_messages",
)


def what_stands(world):
    return {row for query in WHAT_STANDS for row in world.rows(query)}


def back_up(world):
    write_backup(world.db, world.folder.parent / "copy.db", KEY)


def lose_data_and_restore(world):
    """Only backups/decisions is left to say what was decided."""
    world.close()
    shutil.rmtree(world.folder / "data")
    done = restore(world.folder, world.folder.parent / "copy.db", [KEY], world.now, replace=False)
    world.db = None
    world.restart()
    return done.remarks


def new_link(world, code, kind="self"):
    return invitations.invite_again(world.db, code, kind, "test", world.now)


def join(world, chat, code, kind="self"):
    world.phone(chat).join(link=new_link(world, code, kind), energy=None)


def say(world, chat, command, *taps):
    world.phone(chat).send(command)
    world.phone(chat).tap(*taps)


def in_carer_menu(world, chat, *actions):
    phone = world.phone(chat)
    phone.send("/carer")
    stem = next(each.data for each in phone.card.buttons if "|ask_" in each.data)
    for action in actions:
        phone.tap_data(f"{stem.rpartition('|')[0]}|{action}", phone.card.id)


def link_manager(world, chat=None):
    link = staff_chats.new_link(world.db, members.called(world.db, "M"), "test", world.now)
    if chat:
        world.phone(chat).send(f"/start {link.rpartition('=')[2]}")


def let_links_expire(world):
    with transaction(world.db):
        invitations.prune_expired(world.db, world.now.replace(month=3))


@pytest.fixture
def cohort(world):
    for chat, code in ((OWN, "own"), (RESTING, "resting"), (LEFT, "left")):
        world.phone(chat).join(link=world.invite(code), energy=None)
    world.phone(SOLE_CARER).join(link=world.invite("cared", "carer"), energy=None)
    join(world, CARER, "own", "carer")
    in_carer_menu(world, OWN, "assist_on", "scores_on", "reminders_on")
    world.phone(RESTING).send("/crash")
    world.staff(Pause, "resting", "Invented reason")
    world.staff(Withdraw, "left", "lost")
    world.staff(WriteTo, "own", "Invented notice")
    world.invite("invited")
    new_link(world, "own")
    meta.set_bot_username(world.db, "invented_bot")
    members.add(world.db, "M", "manager", "test", world.now)
    link_manager(world, MANAGER)
    link_manager(world)
    return world


DELETE = ("/leave", "Delete everything", "Yes, delete")
WAYS = {
    "staff erase": lambda w: w.staff(Erase, "own"),
    "they erase": lambda w: say(w, OWN, *DELETE),
    "they erase after leaving": lambda w: say(w, LEFT, *DELETE),
    "their only carer erases": lambda w: in_carer_menu(w, SOLE_CARER, "ask_erase", "erase"),
    "staff withdraw": lambda w: w.staff(Withdraw, "own", "died"),
    "staff change the reason": lambda w: w.staff(Withdraw, "left", "ineligible"),
    "staff make it final": lambda w: w.staff(Withdraw, "left", None, True),
    "they leave": lambda w: say(w, OWN, "/leave", "Stop"),
    "their only carer leaves": lambda w: say(w, SOLE_CARER, "/leave", "Stop"),
    "their only carer withdraws them": lambda w: in_carer_menu(w, SOLE_CARER, "withdraw"),
    "staff pause": lambda w: w.staff(Pause, "own", "Invented reason"),
    "staff shorten a pause": lambda w: w.staff(Pause, "resting", "Invented", date(2027, 3, 1)),
    "staff resume": lambda w: w.staff(Resume, "resting"),
    "they rest": lambda w: say(w, OWN, "/crash"),
    "their carer rests": lambda w: say(w, CARER, "/crash"),
    "they shorten a rest": lambda w: say(w, RESTING, "/crash", "3 days"),
    "they end a rest": lambda w: say(w, RESTING, "/start"),
    "they move": lambda w: join(w, NEW, "own"),
    "they move from an account that rests": lambda w: join(w, NEW, "resting"),
    "they move to a carer's account": lambda w: join(w, SOLE_CARER, "resting"),
    "they get their first account": lambda w: join(w, NEW, "cared"),
    "they unlink the carer": lambda w: in_carer_menu(w, OWN, "unlink"),
    "the carer unlinks": lambda w: in_carer_menu(w, CARER, "unlink"),
    "the carer leaves": lambda w: say(w, CARER, "/leave", "Stop"),
    "the carer erases": lambda w: say(w, CARER, *DELETE),
    "staff erase the carer": lambda w: w.staff(EraseCarer, "own"),
    "the carer may not assist": lambda w: in_carer_menu(w, OWN, "assist_off"),
    "the carer may not see scores": lambda w: in_carer_menu(w, OWN, "scores_off"),
    "they take reminders back": lambda w: in_carer_menu(w, OWN, "reminders_off"),
    "a message is sent": lambda w: w.wait(days=1),
    "they leave after a message": lambda w: (w.wait(days=1), w.staff(Withdraw, "own")),
    "a message lapses during a rest": lambda w: (say(w, OWN, "/crash"), w.wait(days=32)),
    "a link is revoked": lambda w: unused_invitations.revoke(w.db, "own", "self", "test", w.now),
    "an invitation is erased": lambda w: unused_invitations.erase(w.db, "invited", "test", w.now),
    "a link expires": let_links_expire,
    "a manager is removed": lambda w: members.remove(w.db, "M", "test", w.now),
    "a manager is unlinked": lambda w: staff_chats.unlink(
        w.db, members.called(w.db, "M"), "test", w.now
    ),
}


@pytest.mark.parametrize("way", WAYS)
def test_a_restore_brings_back_what_stood_after_a_decision(cohort, way):
    before = what_stands(cohort)
    back_up(cohort)
    WAYS[way](cohort)
    after = what_stands(cohort)
    assert after != before
    lose_data_and_restore(cohort)
    assert what_stands(cohort) == after


def test_what_was_replaced_does_not_come_back(cohort):
    back_up(cohort)
    join(cohort, NEW, "own", "carer")
    cohort.invite("invited")
    new_link(cohort, "own")
    link_manager(cohort, NEW + 1)
    lose_data_and_restore(cohort)
    assert cohort.rows(f"SELECT kind FROM {ROLES} = account_id WHERE code = 'own'") == [("self",)]
    assert cohort.rows("SELECT * FROM invitations") == []
    assert cohort.rows("SELECT address, link_digest FROM staff") == [(None, None)]


def test_a_link_that_is_deleted_by_cascade_stays_ended(cohort):
    back_up(cohort)
    cohort.db.execute("DELETE FROM participants WHERE code = 'own'")
    cohort.restart()
    lose_data_and_restore(cohort)
    assert cohort.rows("SELECT code FROM invitations") == [("invited",)]


def test_a_move_is_stored_as_version_0_2_reads_it(cohort):
    join(cohort, NEW, "resting")
    moves = "SELECT value ->> 1 FROM decisions WHERE kind = 'move'"
    assert cohort.rows(moves) == [(NEW,)]


def test_joining_and_answering_store_no_decision(world):
    world.phone().join().answer("4", 3)
    assert world.rows("SELECT * FROM decisions") == []


def test_a_new_kind_about_a_participant_needs_only_its_definition(make_world, monkeypatch):
    monkeypatch.setitem(repeats.KINDS, "arm", None)  # So that it is removed after the test.

    @repeats.Kind("arm", lambda who: (who.fields.get("arm"), who.joined_at))
    def allocate(repeat, turn, who, arm: str, joined: datetime):
        who.fields = {"arm": arm}
        turn.remarks.append(f"{who.code}, of {joined:%B}, keeps their arm.")

    world = make_world(study_text(f'[fields]\narm = {{ type = "text" }}\n{MONTHLY_FUNCAP}'))
    world.phone().join(link=world.invite("P1"))
    back_up(world)
    world.staff(SetFields, "P1", {"arm": "drug"})
    assert "P1, of January, keeps their arm." in lose_data_and_restore(world)
    assert world.rows("SELECT fields ->> 'arm' FROM participants") == [("drug",)]


def test_a_new_kind_about_rows_needs_only_its_definition_and_outlives_erasure(world, monkeypatch):
    repeat = "UPDATE kits SET used_at = :value ->> 0 WHERE id = :about"
    kind = row_decisions.RowKind("kit", ("kits", "used_at"), repeat, "id", ("id", "used_at"))
    monkeypatch.setattr(row_decisions, "KINDS", [*row_decisions.KINDS, kind])
    world.db.execute(
        "CREATE TABLE kits (id, used_at, who REFERENCES participants ON DELETE SET NULL)"
    )
    world.db.execute("INSERT INTO kits (id) VALUES (1), (2)")
    world.restart()
    world.phone().join()
    back_up(world)
    world.db.execute(
        "UPDATE kits SET used_at = 5, who = (SELECT id FROM participants) WHERE id = 1"
    )
    world.staff(Erase, world.code())
    lose_data_and_restore(world)
    assert world.rows("SELECT * FROM kits") == [(1, 5, None), (2, None, None)]


@pytest.mark.parametrize("kind", ["invented", "pause"])
def test_a_newer_versions_decision_stops_a_restore(world, kind):
    world.phone().join()
    back_up(world)
    world.db.execute(
        "INSERT INTO new_decisions SELECT id, ?, 0, '[1, 2]' FROM participants", [kind]
    )
    world.restart()
    with pytest.raises(UserError, match="A newer pacebot"):
        lose_data_and_restore(world)


def test_what_was_decided_in_format_1_is_found_by_comparing(tmp_path):
    released = Released("format_1", tmp_path)
    released.execute("UPDATE roles SET sees_scores = 1")
    shutil.copy(released.folder / "data" / "pacebot.db", tmp_path / "copy.db")
    released.execute(
        """UPDATE participants SET status = 'withdrawn', ended_at = 1803000000000
            WHERE code = 'invented-2';
        UPDATE accounts SET chat_id = 999 WHERE chat_id = 101;
        UPDATE roles SET sees_scores = 0;
        DELETE FROM accounts WHERE chat_id = 106;
        INSERT INTO audit VALUES (NULL, 1, 'test', 'account_moved', NULL, '')"""
    )
    with released.started() as world:
        assert lose_data_and_restore(world) == [
            "invented-2 stays withdrawn (other).",
            "invented-5's earlier carer stays unlinked.",
            "Permissions taken from invented-1's carer stay taken.",
            "invented-1 stays on their new account.",
        ]


def test_what_format_2_decided_after_its_backup_is_applied(tmp_path):
    released = Released("format_2", tmp_path)
    shutil.copy(released.folder / "data" / "pacebot.db", tmp_path / "copy.db")
    released.execute(  # Its own triggers record these.
        """UPDATE participants SET status = 'withdrawn', ended_at = 1803997100000,
            end_reason = 'died', is_final = 1 WHERE code = 'invented-3';
        UPDATE accounts SET chat_id = 999 WHERE chat_id = 102;
        UPDATE roles SET account_id = account_id WHERE participant_id = 221548936502770;
        DELETE FROM roles WHERE kind = 'carer';
        DELETE FROM participants WHERE code = 'invented-8';
        DELETE FROM staff"""
    )
    with released.started() as world:
        assert lose_data_and_restore(world) == [
            "invented-3 stays withdrawn (died, final).",
            "invented-1's earlier carer stays unlinked.",
            "invented-2 stays on their new account.",
            "People who stay erased: 1.",
            "north desk stays removed from the staff.",
        ]
        moved = f"SELECT address FROM {ROLES} = account_id WHERE code = 'invented-2'"
        assert world.rows(moved) == [("telegram:999",)]
