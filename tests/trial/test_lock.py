"""While the data is locked, every command, route and chat action leaves it as it is."""

import json
import shutil

import pytest

from bot.cli.main import main
from bot.conversation.buttons import Verb, button
from bot.conversation.commands import command_menu
from bot.dashboard.app import RULES
from bot.errors import UserError
from bot.i18n import translator
from bot.storage.turns import data_locks
from tests.dashboard.test_sites_and_blinding import FILLED_IN
from tests.support.invented import short_form
from tests.support.protocols import answer, entry
from tests.support.world import study_text
from tests.test_docs import commands
from tests.trial.conftest import RANDOMISED, SCHEDULE, rows_of

SETTINGS = "keep_crashes = true\nkeep_treatments = true\nsafety.alert_staff = true\n" + RANDOMISED
EVERYTHING = SCHEDULE + entry('every = "on request"', instrument="other")
DATA = (
    "attempts", "answers", "scores", "visits", "consents", "field_changes", "crashes", "treatments",
    "allocations", "team_messages", "definitions", "plans",
)  # fmt: skip
CLOSED = "No answers are being taken now"


@pytest.fixture
def trial(make_trial):
    """P1 has finished a visit, P2 is halfway through it, and P3 is invited."""
    trial = make_trial(SETTINGS, EVERYTHING)
    trial.load_usual_table()
    trial.done, trial.busy = trial.enrol("P1"), trial.enrol("P2", answers=["Often"])
    trial.link = trial.invite("P3")
    trial.run("randomise", "P1")
    trial.said = trial.run("lock", "--reason", "Last visit done")
    return trial


def data(trial):
    people = "SELECT code, status, fields, language, timezone, paused_until FROM participants"
    others = "SELECT code, fields FROM invitations", "SELECT resting_until FROM accounts"
    queries = people, *others, *(f"SELECT * FROM {name}" for name in DATA)
    return [*map(trial.rows, queries), data_locks.checksum_of_data(trial.db)]


def test_locking_prints_a_checksum_that_can_be_checked_later(trial):
    checksum = trial.said.split()[-1]
    assert len(checksum) == 64
    assert "Warning: 1 visit is still open" in trial.said
    assert "locked since 2027-01-31" in trial.run("status")
    assert json.loads(trial.run("status", "--json"))["locked"] is True
    trial.days_pass(90)
    assert "has not changed since" in trial.run("lock", "--reason", "Checking")
    logged = [each for each in rows_of(trial.run("audit")) if each["action"] in "lock checksum"]
    assert [each["reason"] or each["detail"] for each in logged] == ["Last visit done", checksum]
    trial.db.execute("UPDATE participants SET fields = json_set(fields, '$.arm', 'sham')")
    assert f"has changed since it was locked with the checksum {checksum}" in trial.run(
        "lock", "--reason", "Checking"
    )


def test_every_command(trial, tmp_path):
    forms = tmp_path / "forms.csv"
    forms.write_text("participant,visit,date,q2\nP2,baseline,2027-01-31,1")
    (earlier := tmp_path / "earlier.csv").write_text("participant,date,q1\nP2,2026-01-31,1")
    (sites := tmp_path / "sites.csv").write_text("participant,site\nP1,south\nP3,south")
    (table := tmp_path / "more.csv").write_text("site,arm\nnorth,sham")
    refused = [
        "invite --bot b", "invite --move P1 --bot b", "set P1 site=south", "set P3 site=south",
        f"set --from {sites}", "approve P2", "approve P2 --decline", "resume P2",
        "extend P2 --days 3 --reason x", "pause P2 --reason x", "reachable P2 --reason x",
        "treatment P1 started x", "message P1 --text x", "message --all --text x --yes",
        "correct P1 short baseline q1=0 --reason x", f"enter short {earlier} --earlier",
        f"enter short {forms} --source paper --reason x", f"allocations load {table}",
        "randomise P2", "withdraw P2", "withdraw P2 --reason lost",
        f"restore {tmp_path / 'copy.db'} --force",
    ]  # fmt: skip
    harmless = [
        f"backup {tmp_path / 'copy.db'}", "check", "status", "due", "flow", "audit", "alerts list",
        f"psychometrics short --out {tmp_path / 'tables'}",
        "note P1 x", "unblind P1 --reason x", "lock --reason x", "allocations count",
        f"export --out {tmp_path / 'out'} --unblind", f"document P1 --out {tmp_path / 'p.pdf'}",
    ]  # fmt: skip
    tested_below = {"unlock", "erase", "run", "serve", "dashboard"}
    touch_no_data = {
        "demo", "init", "rehearse", "instruments", "score", "import", "translate", "schemas",
        "completion", "doctor", "rekey", "printout", "staff", "allocations make", "alerts ack",
    }  # fmt: skip
    known = (*refused, *harmless, *tested_below, *touch_no_data)
    for name in (name.removeprefix("pacebot ") for name, _command in commands(main)):
        assert any(f"{each} ".startswith(f"{name} ") or name.startswith(each) for each in known)
    before = data(trial)
    for line in harmless:
        trial.run(*line.split())
    for line in refused:
        assert "data is locked" in trial.run(*line.split(), fails=True), line
    assert data(trial) == before


async def test_every_route(trial, serve):
    admin, before = await (await serve(trial)).member("admin"), data(trial)
    query, said = "?attempt=1&instrument=short&visit=baseline", {}
    filled_in = FILLED_IN | {"field-site": "south", "participant": "P2", "ids": "P9", "code": "P9"}
    filled_in |= {"event": "started", "name": "Invented", "item-q1": "0", "was-q1": "1"}
    for rule in RULES:
        if rule.method == "POST" and rule.path not in ("/login", "/logout", "/trial/unlock"):
            is_entry = rule.path.endswith("enter")
            form = filled_in | ({"item-q1": ""} if is_entry else {})
            said[rule.path] = await admin.post(rule.path.format(code="P2") + query, **form)
    assert data(trial) == before
    refused = {
        path.rpartition("/")[2]
        for path, reply in said.items()
        if reply.status >= 400 and "data is locked" in reply.text
    }
    assert refused == {
        *("set", "approve", "decline", "randomise", "extend", "pause", "resume", "message"),
        *("treatment", "withdraw", "correct", "enter", "new", "move"),
    }
    assert "locked since" in (await admin.get("/today")).text
    assert "the data is locked" in (await admin.get("/participants/P2/enter")).text


def test_every_button(trial):
    before = data(trial)
    for phone, code in ((trial.busy, "P2"), (trial.done, "P1")):
        for message, each in [(it, each) for it in phone.messages for each in it.buttons]:
            phone.tap_data(each.data, message.id)
        ((who, attempt, step),) = trial.rows(
            "SELECT id, number, step FROM participants JOIN attempts ON id = participant_id "
            "WHERE code = ?",
            code,
        )
        for verb in Verb:
            numbers = iter([who, attempt, step, 1, 0, 0])
            arguments = [next(numbers) if kind is int else "good" for kind in verb.value[1:]]
            phone.tap_data(button("", verb, *arguments).data, phone.last.id)
    assert data(trial) == before
    trial.busy.tap_data(button("", Verb.CRASH).data, trial.busy.last.id)
    assert trial.busy.toast == "That was not saved."
    assert CLOSED in trial.busy.last.text


def test_every_chat_command_and_typed_text(trial):
    before, phone = data(trial), trial.busy
    working = {"help", "privacy", "mydata", "leave", "results"}
    for name in command_menu(translator("en"), trial.study):
        phone.send(f"/{name}")
        assert (CLOSED in phone.last.text) == (name not in working), name
    for text in ("Often", "2", "stop", "I am back"):
        phone.send(text)
        assert "Not saved" in phone.last.text
    stranger = trial.phone(99)
    stranger.send(f"/start {trial.link.rpartition('=')[2]}")
    assert stranger.last.text.startswith(CLOSED)
    assert data(trial) == before


def test_a_consent_card_from_before_the_lock_enrols_nobody(trial):
    trial.run("unlock", "--reason", "One more")
    phone = trial.phone(99)
    phone.send(f"/start {trial.link.rpartition('=')[2]}")
    trial.run("lock", "--reason", "No more")
    phone.tap("I agree")
    assert CLOSED in phone.last.text
    assert len(trial.arms()) == 2


def test_help_and_peoples_rights_still_work(trial):
    trial.busy.send("I want to kill myself")
    assert "emergency number" in trial.busy.last.text
    assert "distress" in trial.run("alerts", "list", "--waiting")
    trial.done.send("/mydata")
    assert [each.file.name.rpartition(".")[2] for each in trial.done.messages[-2:]] == [
        "xlsx",
        "json",
    ]
    trial.done.send("/leave")
    trial.done.send("Stop, keep my answers")
    trial.busy.send("/leave")
    trial.busy.tap("Delete everything", "Yes, delete")
    assert trial.rows("SELECT code, status FROM participants") == [("P1", "withdrawn")]
    trial.run("erase", "P1", "--yes")
    assert trial.arms() == {}


def test_the_locked_card_leads_back_to_the_questions_once_unlocked(trial):
    trial.busy.tap("Never")
    trial.run("unlock", "--reason", "It goes on")
    trial.busy.tap("Continue")
    assert "Question 2?" in trial.busy.card.text


def test_staff_can_record_a_request_to_leave(trial):
    assert "Withdrew P2" in trial.run("withdraw", "P2", "--reason", "request")


def test_time_changes_nothing_and_nobody_is_asked(trial, tmp_path):
    def files():
        trial.run("export", "--out", tmp_path / "out", "--history")
        return {each.name: each.read_bytes() for each in (tmp_path / "out").glob("*.csv")}

    before = data(trial), files(), len(trial.done.messages), len(trial.busy.messages)
    trial.days_pass(40)
    trial.restart()
    trial.days_pass(400)
    assert (data(trial), files(), len(trial.done.messages), len(trial.busy.messages)) == before


def test_a_waiting_reminder_is_taken_back(make_trial):
    trial = make_trial()
    phone, trial.can_deliver = trial.enrol("P1"), False
    trial.days_pass(29)
    assert trial.rows("SELECT count(*) FROM outbox") == [(1,)]
    trial.run("lock", "--reason", "Stopped early")
    trial.can_deliver = True
    trial.restart()
    assert phone.reminders == []


@pytest.mark.parametrize(
    "edit",
    [
        {"study": study_text(SCHEDULE, SETTINGS)},
        {"instruments": {"short": short_form("short", "2", items=2)}},
        {"instruments": {"short": short_form("short", items=2).replace('"total"', '"sum"')}},
    ],
)
def test_the_study_cannot_be_amended(trial, edit):
    with pytest.raises(UserError, match="data is locked, so the study cannot change"):
        trial.restart(**edit)


def test_after_unlocking_no_visit_counts_as_missed_for_the_lock(trial):
    trial.run("unlock", "--reason", "Enrolling one more")
    idle = trial.enrol("P4", answers=None)
    trial.run("lock", "--reason", "Interim analysis")
    trial.days_pass(60)
    assert "Unlocked" in trial.run("unlock", "--reason", "It goes on")
    assert "not locked" in trial.run("unlock", "--reason", "Again")
    outcomes = {}
    for each in trial.exported("visits"):
        outcomes.setdefault(each["participant"], []).append(each["outcome"])
    assert outcomes == {
        "P1": ["complete", "not_asked", "open"],
        "P2": ["partial", "not_asked", "open"],
        "P4": ["paused", "not_asked", "open"],
    }
    trial.days_pass(1)
    assert len(idle.reminders) == 1
    answer(idle, "Often", "Often")
    assert trial.exported("visits")[-1]["outcome"] == "complete"


@pytest.mark.parametrize("is_unlocked_since", [False, True])
def test_a_restore_keeps_the_lock_as_it_last_stood(trial, tmp_path, is_unlocked_since):
    if not is_unlocked_since:
        trial.run("unlock", "--reason", "For a backup from before the lock")
    trial.days_pass(2)
    trial.run("backup", tmp_path / "copy.db")
    trial.run("unlock" if is_unlocked_since else "lock", "--reason", "After the backup")
    trial.close()
    shutil.rmtree(trial.folder / "data")
    trial.restore(tmp_path / "copy.db")
    trial.days_pass(28)
    assert bool(trial.done.reminders) == is_unlocked_since
    assert json.loads(trial.run("status", "--json"))["locked"] != is_unlocked_since
