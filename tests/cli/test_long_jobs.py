"""`enter` with a long file. All people and answers here are invented."""

from datetime import timedelta

import pytest

from bot.operations import long_jobs
from bot.operations.long_jobs import FormRow
from bot.protocol.staff.actions import Erase
from bot.storage.database import batches
from bot.storage.turns import job_steps
from bot.storage.turns.states import enrolled_id
from tests.support.live import LiveBot
from tests.support.protocols import FORMS, answer, entry, protocol
from tests.support.world import KEY, START

ENTER = ("enter", "short", "diary.csv", "--source", "paper", "--reason", "Kept on paper")


@pytest.fixture
def diary(make_world, monkeypatch):
    """Someone who has missed some days of a diary, and a file that holds each of them."""

    def missed(days):
        world = make_world(protocol(entry('every = "1 day"')), instruments=FORMS)
        world.phone().join(link=world.invite("P1"))
        world.restart(down_for=timedelta(days))
        rows = [
            f"P1,{f'day_{day}' if day else 'baseline'},{START.date() + timedelta(day)},1,1"
            for day in range(days + 1)
        ]
        (world.folder / "diary.csv").write_text("\n".join(["participant,visit,date,q1,q2", *rows]))
        monkeypatch.setenv("PACEBOT_KEY", KEY.digits)
        monkeypatch.chdir(world.folder)
        monkeypatch.setattr("bot.cli.acting.system_clock", lambda: world.now)
        return world

    return missed


@pytest.fixture
def one_step_a_commit(monkeypatch):
    monkeypatch.setattr(batches, "HOLD_SECONDS", 0)


def before_call(monkeypatch, owner, name, number, happening):
    real, calls = getattr(owner, name), []

    def watched(*arguments):
        calls.append(arguments)
        if len(calls) == number:
            happening()
        return real(*arguments)

    monkeypatch.setattr(owner, name, watched)


def interrupt():
    raise KeyboardInterrupt


def steps_of_sqlite(db, work):
    """Count the work done in the database, in instructions of its virtual machine."""
    steps = []
    db.set_progress_handler(lambda: steps.append(1), 1)
    work()
    db.set_progress_handler(None, 0)
    return len(steps)


def entered(world):
    return world.outcomes("short").count("complete")


def test_a_refused_last_row_leaves_every_row_out(diary, pacebot, one_step_a_commit):
    world = diary(5)
    with (world.folder / "diary.csv").open("a") as file:
        file.write("\nP1,day_9,2027-02-01,1,1")
    assert "row 8: day_9 has not opened" in pacebot(*ENTER, fails=True).output
    assert entered(world) == 0


def test_a_job_that_dies_before_it_is_accepted_enters_nothing(
    diary, pacebot, monkeypatch, one_step_a_commit
):
    world = diary(5)
    before_call(monkeypatch, job_steps, "add", 4, interrupt)
    pacebot(*ENTER, fails=True)
    assert job_steps.any_left(world.db)
    assert "interrupted" not in pacebot("audit").output
    assert (entered(world), job_steps.any_left(world.db)) == (0, False)


def test_the_next_command_finishes_a_job_that_died_halfway(
    diary, pacebot, monkeypatch, one_step_a_commit
):
    world = diary(5)
    before_call(monkeypatch, job_steps, "remove", 4, interrupt)
    pacebot(*ENTER, fails=True)
    assert entered(world) == 3
    assert "Its work is now finished" in pacebot("audit").output
    assert entered(world) == 6
    assert world.rows("SELECT count(*), max(revision) FROM answers") == [(12, 0)]


async def test_the_running_bot_finishes_a_job_that_died_halfway(
    diary, pacebot, monkeypatch, one_step_a_commit
):
    world = diary(5)
    study = (world.folder / "study.toml").read_text()
    live = LiveBot(world.folder)
    (world.folder / "study.toml").write_text(study)
    live.clock.offset += world.now - START
    before_call(monkeypatch, job_steps, "remove", 4, interrupt)
    pacebot(*ENTER, fails=True)
    async with live.sim:
        await live.start()
        await live.bot.jobs.finish_staff_job()
        await live.stop()
    assert entered(world) == 6


def test_an_erasure_takes_along_what_a_dead_job_had_left(
    diary, pacebot, monkeypatch, one_step_a_commit
):
    world = diary(5)
    before_call(monkeypatch, job_steps, "remove", 4, interrupt)
    pacebot(*ENTER, fails=True)
    world.staff(Erase, "P1")
    assert not job_steps.any_left(world.db)


def test_a_visit_that_is_answered_in_the_chat_meanwhile_keeps_those_answers(
    diary, pacebot, monkeypatch, one_step_a_commit
):
    world = diary(5)
    before_call(
        monkeypatch, long_jobs.LongJob, "run", 1, lambda: answer(world.phone(), "Never", "Never")
    )
    said = pacebot(*ENTER, fails=True).output
    assert "Row 7 (short day_5) was left out: day_5 already has answers" in said
    assert world.rows("SELECT sources FROM attempts WHERE visit = 'day_5'") == [('["chat"]',)]
    assert entered(world) == 6
    assert "left_out" in pacebot("audit").output


def test_the_database_is_free_while_the_rows_are_tried(diary, pacebot, monkeypatch):
    world = diary(2)
    world.db.execute("PRAGMA busy_timeout = 0")
    before_call(monkeypatch, FormRow, "take", 2, lambda: world.phone().send("/help"))
    pacebot(*ENTER)
    assert entered(world) == 3


def test_a_row_and_a_later_message_cost_the_same_however_long_the_diary(diary):
    def costs(days):
        world = diary(days)
        who = enrolled_id(world.db, "P1")

        def enter(day):
            form = ("short", "1", f"day_{day}", START.date() + timedelta(day), {"q1": 1, "q2": 0})
            FormRow(day, who, "test", *form, "paper", "Diary").take(
                world.db, world.turns, world.now
            )

        for day in range(1, days - 1):
            enter(day)
        row = steps_of_sqlite(world.db, lambda: enter(days - 1))
        world.phone().send("/start")  # This brings the summary, which compares with the past.
        return row, steps_of_sqlite(world.db, lambda: world.phone().send("/start"))

    for short, long in zip(costs(10), costs(100), strict=True):
        assert long <= 1.02 * short
