import csv
import io
import json

import pytest

from bot.clock import system_clock
from tests.support.protocols import FORMS, entry, protocol


@pytest.fixture
def world(make_world):
    """P1 has just joined, by the machine's own clock."""
    world = make_world(protocol(entry()), now=system_clock(), instruments=FORMS)
    world.phone().join(link=world.invite("P1"))
    return world


def rows(result):
    return list(csv.DictReader(io.StringIO(result.stdout)))


def test_each_action_is_logged_with_its_reason(study, pacebot):
    assert "is open until" in pacebot("extend", "p1", "--days", 3, "--reason", "=away").stderr
    pacebot("pause", "P1", "--reason", "flu", "--until", "2199-01-01")
    assert "1 paused" in pacebot("status").stdout
    pacebot("resume", "P1")
    pacebot("note", "P1", "Rang them")
    pacebot("withdraw", "P1", "--reason", "lost", "--final")
    logged = [(each["action"], each["reason"]) for each in rows(pacebot("audit"))]
    assert logged[-5:] == [
        ("extension", "'=away"),
        ("pause", "flu"),
        ("resumption", ""),
        ("note", "Rang them"),
        ("withdrawal", "lost, final"),
    ]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("pause P1 --reason x --until 1/2/2199", "Write year-month-day"),
        ("pause P1", "--reason"),
        ("extend P2 --days 1 --reason x", 'no participant "P2"'),
        ("withdraw P1 --reason dead", "'died'"),
    ],
)
def test_a_mistake_says_what_to_fix(study, pacebot, words, message):
    assert message in pacebot(*words.split(), fails=True).stderr


def test_an_alert_shows_until_it_is_acknowledged(world, study, pacebot, tmp_path):
    world.restart(protocol(entry(), '[[alerts]]\nid = "low"\nwhen = "short.q1 > 0"'))
    assert "alerts.low: added" in pacebot("audit").stdout
    world.phone().tap("Often")
    assert json.loads(pacebot("status", "--json").stdout)["alerts"]["waiting"] == 1
    assert "Alerts waiting: 1" in pacebot("status").stdout
    pacebot("alerts", "ack", 1, "--note", "Rang them")
    assert "no alert 2" in pacebot("alerts", "ack", 2, "--note", "x", fails=True).stderr
    (listed,) = rows(pacebot("alerts", "list"))
    assert list(listed) == ["id", "participant", "alert", "raised_at", "acknowledged_at", "title"]
    assert all(listed.values())
    assert rows(pacebot("alerts", "list", "--waiting")) == []
    pacebot("export", "--out", tmp_path / "out")
    assert "1,P1,low," in (tmp_path / "out" / "alerts.csv").read_text()


def test_a_message_to_many_is_previewed_and_counted(world, study, pacebot):
    shown = pacebot("message", "--all", "--text", "Hello", "--preview").stderr
    assert "no `contact`" in shown
    assert "From the study team\n\nHello\n\nIt goes to 1 person" in shown
    assert world.rows("SELECT * FROM team_messages") == []
    assert "Give one of" in pacebot("message", "P1", "--all", "--text", "x", fails=True).stderr
    for _twice in range(2):
        pacebot("message", "--all", "--text", "Hello", "--now")
    world.wait(minutes=1)
    assert world.phone().last.text.count("Hello") == 1


def test_a_file_of_forms_is_entered_whole_or_not_at_all(world, study, pacebot, tmp_path):
    world.phone(2).join(link=world.invite("P2"))
    file, day = tmp_path / "forms.csv", f"{world.now:%d.%m.%Y}"
    words = ("enter", "short", file, "--source", "paper", "--reason", "Posted", "--dates", "dmy")
    good = f"Participant;Visit;Date;Q1;Q2\np1;Baseline;{day};Often;0\n"
    for row, message in [
        (f"P2;baseline;{day};7;0", "row 3, column Q1"),
        (f"P3;baseline;{day};1;0", 'row 3: There is no participant "P3"'),
        ("P2;baseline;;1;0", "row 3: Fill in"),
        (f"P1;baseline;{day};1;0", "row 3: An earlier row"),
    ]:
        file.write_text(good + row)
        assert message in pacebot(*words, fails=True).stderr
        assert world.answers() == {}
    file.write_text(good)
    assert "P1: complete" in pacebot(*words).stderr
    assert "already has answers" in pacebot(*words, fails=True).stderr

    correct = ("correct", "P1", "short", "baseline", "--reason", "Misread")
    for word, message in [("q1=7", "not a possible"), ("q3=1", "no item"), ("q1", "ITEM=VALUE")]:
        assert message in pacebot(*correct, word, fails=True).stderr
    pacebot(*correct, "q1=never", "Q2=")
    assert world.answers() == {"q1": 0, "q2": None}
