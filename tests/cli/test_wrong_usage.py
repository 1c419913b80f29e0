"""Options and files that a command must refuse, with a message that says why."""

import shlex

import pytest

from bot.storage.database import meta
from tests.support.protocols import FORMS, entry, protocol


@pytest.fixture
def world(make_world):
    return make_world(protocol(entry()), instruments=FORMS)


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("exprot", "No such command"),
        ("backup data/copy.db", "the database's own folder"),
        ("check arm=drug", "needs --calendar"),
        ("dashboard --listen 8080", "is not HOST:PORT"),
        ("enter short empty.csv --source paper --reason Late", "there is no row to enter"),
        ("export --out data", "for encrypted files only"),
        ("export --out ids.csv/out", "ids.csv/out: Not a directory"),
        ("export --out out --format redcap --unblind", "holds no fields"),
        ("invite --count 2 --move P1", "exclude each other"),
        ("invite --keep-links", "goes with --from"),
        ("message P1 --text Hello --preview", "go with --all or --where"),
        ("note P\udce5 Hello", "is not UTF-8"),
        ("reachable --reason Checked", "Name the participants"),
        ("run --listen 127.0.0.1:0", "this needs --webhook"),
        ("run --webhook nonsense", "is not a web address"),
        ("set --from ids.csv", "no column is a field. Head one with arm or site or dosed"),
        ("staff add local --role manager --site ''", "name a site"),
        ("translate pl", "Give either --out"),
        ("translate pl --out polish.csv", "ends in .xlsx"),
    ],
)
def test_the_mistake_is_named(pacebot, study, command, message):
    (study / "ids.csv").write_text("id\nP1\n")
    (study / "empty.csv").write_text("participant,visit,date,q1,q2\n")
    assert message in pacebot(*shlex.split(command), fails=True).stderr


def test_a_managers_telegram_can_be_linked_once_the_bot_has_run(pacebot, study, world):
    pacebot("staff", "add", "local", "--role", "manager")
    assert "needs the bot's name" in pacebot("staff", "link", "local", fails=True).stderr
    meta.set_bot_username(world.db, "invented_bot")
    assert "t.me/invented_bot?start=staff-" in pacebot("staff", "link", "local").stdout
    pacebot("staff", "unlink", "local")
    assert world.rows("SELECT link_digest, address FROM staff") == [(None, None)]
