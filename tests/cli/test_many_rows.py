"""`set --from`, `invite --from` and `message --all` on long lists of invented people."""

import sys
from pathlib import Path

import pytest

from bot.cli import output
from bot.operations import inviting
from bot.runtime.turns import Turns
from bot.storage.database import batches, connection
from bot.storage.turns import invitations, job_steps
from tests.cli.test_long_jobs import before_call, interrupt
from tests.support.protocols import FORMS, entry, protocol, table

CODES = ["P1", "P2", "P3", "P4"]
INVITE = ("invite", "--bot", "b", "--from", "people.csv")
SET = ("set", "--from", "people.csv")


@pytest.fixture
def world(make_world, monkeypatch):
    world = make_world(protocol(entry()), instruments=FORMS)
    monkeypatch.setattr("bot.cli.acting.system_clock", lambda: world.now)
    return world


@pytest.fixture
def one_at_a_time(monkeypatch):
    monkeypatch.setattr(batches, "HOLD_SECONDS", 0)
    monkeypatch.setattr(inviting, "_LINKS_AT_A_TIME", 1)


def write_list(codes):
    Path("people.csv").write_text("id,site\n" + "".join(f"{code},north\n" for code in codes))


def enrol(world):
    for number, code in enumerate(CODES, 1):
        world.phone(number).join(None, world.invite(code))


def sites(world):
    return [row["site"] for row in table(world, "participants")]


def test_the_work_grows_no_faster_than_the_list(pacebot, study, monkeypatch):
    """The steps of SQLite's own engine show a scan, which a count of statements would not."""
    steps, connect = [], connection._connection

    def counting(path):
        db = connect(path)
        db.set_progress_handler(lambda: steps.append(1), 100)
        return db

    def cost(rows):
        write_list(f"{rows}-{number}" for number in range(rows))
        steps.clear()
        for command in (INVITE, SET, INVITE):
            pacebot(*command)
        return len(steps)

    monkeypatch.setattr(connection, "_connection", counting)
    few = cost(40)
    assert cost(400) < 12 * few


def test_a_bad_last_row_changes_nothing(pacebot, study, world, one_at_a_time):
    enrol(world)
    write_list([*CODES, "stranger"])
    assert "neither joined nor been invited" in pacebot(*SET, fails=True).output
    write_list(["new", "P4"])
    assert pacebot(*INVITE, fails=True).stdout == ""
    assert (sites(world), world.rows("SELECT * FROM invitations")) == ([None] * 4, [])


def test_an_interrupted_set_is_finished_by_the_next_command(
    pacebot, study, world, monkeypatch, one_at_a_time
):
    enrol(world)
    write_list(CODES)
    before_call(monkeypatch, job_steps, "remove", 3, interrupt)
    assert "It is safe to run this again" in pacebot(*SET, fails=True).output
    assert sites(world) == ["north", "north", None, None]
    pacebot("status")
    assert sites(world) == ["north"] * 4


def test_an_interrupted_invitation_has_shown_every_link_that_it_made(
    pacebot, study, world, monkeypatch, one_at_a_time
):
    write_list(CODES)
    before_call(monkeypatch, invitations, "add_new", 3, interrupt)
    first = pacebot(*INVITE, fails=True)
    assert "The 2 links shown work" in first.stderr
    lines = first.stdout.split()[1:] + pacebot(*INVITE, "--keep-links").stdout.split()[1:]
    found = [invitations.find(world.db, line.partition("=")[2], world.now) for line in lines]
    assert [each.code for each in found] == CODES


def test_an_interrupted_message_reaches_only_the_rest_even_days_later(
    pacebot, study, world, monkeypatch, one_at_a_time
):
    enrol(world)
    message = ("message", "--all", "--now", "--text", "The clinic is closed.")
    before_call(monkeypatch, Turns, "act", 3, interrupt)
    assert "Run the same command again" in pacebot(*message, fails=True).output
    world.wait(days=2)
    assert "Left out 2 whom an interrupted" in pacebot(*message).output
    assert world.rows("SELECT count(*) FROM team_messages") == [(4,)]
    world.wait(days=2)
    pacebot(*message)
    assert world.rows("SELECT count(*) FROM team_messages") == [(8,)]


def test_a_wrong_clock_refuses_a_message_to_many(pacebot, study, world):
    enrol(world)
    world.restart()
    world.now = world.now.replace(year=2020)
    assert "Set the clock" in pacebot("message", "--all", "--text", "Hello", fails=True).output


def test_the_count_says_how_many_match_only_by_a_blank(pacebot, study, world):
    enrol(world)
    pacebot("set", "P1", "site=north")
    said = pacebot("message", "--where", "site != 'south'", "--text", "Hi", "--preview").output
    assert "It goes to 4 people" in said
    assert "With no value for site: 3." in said


def test_long_lists_show_their_progress_and_quick_ones_do_not(pacebot, study, world, monkeypatch):
    enrol(world)
    write_list(CODES)
    monkeypatch.setattr(output, "SECONDS_BETWEEN_LINES", 3600)
    assert "%" not in pacebot(*SET).output
    monkeypatch.setattr(output, "SECONDS_BETWEEN_LINES", 0)
    assert "Saving: 25%\nSaving: 50%\nSaving: 75%\n" in pacebot(*SET).stderr
    assert "Queueing: 75%\n" in pacebot("message", "--all", "--text", "Hello").stderr


def test_a_terminal_gets_a_bar_and_the_output_stays_where_it_was_sent(monkeypatch, capsys):
    monkeypatch.setattr("sys.stderr.isatty", lambda: True)
    monkeypatch.setenv("TTY_COMPATIBLE", "1")
    monkeypatch.setenv("TERM", "xterm")
    for code in output.tracked(CODES, "Saving"):
        sys.stdout.write(f"{code}\n")
    printed = capsys.readouterr()
    assert printed.out.split() == CODES
    assert "Saving" in printed.err


def test_a_slow_export_of_nobody_has_no_progress_to_show(pacebot, study, world, monkeypatch):
    monkeypatch.setattr(output, "SECONDS_BETWEEN_LINES", 0)
    assert "%" not in pacebot("export", "--out", "export").stderr
