import json
from datetime import timedelta

import pytest

from bot.cli.dashboard import exposure_warning
from bot.clock import system_clock
from bot.storage.database import meta, trouble_file
from bot.storage.database.folder import sole_runner
from tests.dashboard.scenes import everyone_fares_differently, join
from tests.support.world import schedule_of, study_text

NONE = dict.fromkeys(
    ("open", "complete", "partial", "missed", "resting", "unreachable", "no_carer", "withdrawn"), 0
)


def status_of(world, pacebot):
    return json.loads(pacebot(world, "status", "--json").stdout)


def test_status_counts_people_and_outcomes(make_world, pacebot, monkeypatch):
    world = make_world(study_text(schedule_of("funcap27", "whodas12_proxy")))
    everyone_fares_differently(world)
    monkeypatch.setattr("bot.cli.status.system_clock", lambda: world.now)
    status = status_of(world, pacebot)

    assert status["enrolment"] == {
        "enrolled": 6, "active": 3, "resting": 1, "unreachable": 1,
        "paused": 0, "waiting_for_a_date": [], "finished": 0, "withdrawn": 1,
        "erased": 1, "unused_invitations": 1, "waiting_for_staff": [],
    }  # fmt: skip
    each = dict.fromkeys(
        ("complete", "partial", "missed", "resting", "unreachable", "withdrawn"), 1
    )
    assert status["waves"] == [
        {"instrument": name, "wave": wave, "opened": sum(counts.values()), **NONE, **counts}
        for name, wave, counts in [
            ("funcap27", 1, each),
            ("funcap27", 2, {"open": 5}),
            ("whodas12_proxy", 1, {"no_carer": 5, "withdrawn": 1}),
            ("whodas12_proxy", 2, {"open": 5}),
        ]
    ]
    assert (
        "FUNCAP27\n"
        "   visit due complete scorable partial missed resting unreachable withdrawn"
        " after_withdrawal open\n"
        "baseline   6        1        1       1      1       1           1         1"
        "                0    0\n"
        " month_1   6        0        0       0      0       0           0         0"
        "                1    5\n"
    ) in pacebot(world, "status").stdout


def test_only_the_account_that_speaks_for_someone_makes_them_unreachable(world, pacebot):
    join(world, "through-carer", kind="carer").block()
    own = join(world, "own")
    own.send("/carer")
    link = next(word for each in own.messages for word in each.text.split() if "?start=" in word)
    world.phone(7_400_000_001).join(None, link).block()

    enrolment = status_of(world, pacebot)["enrolment"]
    assert (enrolment["active"], enrolment["unreachable"]) == (1, 1)


@pytest.mark.parametrize(
    ("age", "alive", "words"),
    [(timedelta(), True, "1 message is on the way"), (timedelta(hours=1), False, "not working")],
)
def test_status_tells_a_live_bot_from_a_stalled_one(make_world, pacebot, age, alive, words):
    world = make_world(now=system_clock() - age)
    world.can_deliver = False
    world.phone().send("/start", after=0)
    meta.set_heartbeat(world.db, world.now)
    with sole_runner(world.folder, ""):
        status = status_of(world, pacebot)
        assert words in pacebot(world, "status").stdout

    assert (status["bot"]["running"], status["bot"]["alive"]) == (True, alive)
    assert (status["outbox"]["waiting"], status["outbox"]["draining"]) == (1, alive)
    assert "not running" in pacebot(world, "status").stdout


def test_status_needs_no_instrument_file(world, pacebot):
    join(world, "someone")
    (world.folder / "instruments" / "funcap27.toml").write_text("broken [")
    assert "FUNCAP27" in pacebot(world, "status").stdout


def test_staff_are_added_once_and_listed_as_text(world, pacebot):
    added = pacebot(world, "staff", "add", "=1+1", "--role", "viewer")
    pacebot(world, "staff", "add", "Økonomi", "--role", "manager")
    listed = pacebot(world, "staff", "list").stdout

    assert len(added.stdout.split()) == 1
    assert [line.split(",")[:2] for line in listed.splitlines()] == [
        ["name", "role"], ["'=1+1", "viewer"], ["Økonomi", "manager"],
    ]  # fmt: skip
    for words, message in [
        (("add", "økonomi", "--role", "viewer"), "already on the staff"),
        (("add", " ", "--role", "viewer"), "printable"),
        (("add", "a\x1b[0m", "--role", "viewer"), "printable"),
        (("remove", "okonomi"), 'Did you mean "Økonomi"?'),
    ]:
        refused = pacebot(world, "staff", *words)
        assert (refused.exit_code, refused.stdout, message in refused.stderr) == (1, "", True)


def test_only_loopback_goes_without_a_warning():
    hosts = ("127.0.0.1", "::1", "localhost", "0.0.0.0", "study.invalid")
    assert [bool(exposure_warning(host)) for host in hosts] == [False, False, False, True, True]


def test_check_fails_unless_the_bot_is_well(make_world, pacebot):
    world = make_world(now=system_clock())
    meta.set_heartbeat(world.db, world.now)
    assert pacebot(world, "status", "--check").exit_code == 1
    with sole_runner(world.folder, ""):
        assert pacebot(world, "status", "--check").exit_code == 0
        trouble_file.write(world.folder, {"rival": "An invented trouble."})
        checked = pacebot(world, "status", "--check")
    assert (checked.exit_code, "An invented trouble." in checked.stdout) == (1, True)


async def test_the_dashboard_shows_a_wrong_clock_and_does_not_act_by_it(world, serve):
    join(world, "someone")
    manager = await (await serve(world)).member()
    meta.set_heartbeat(world.db, world.now)
    with sole_runner(world.folder, ""):
        assert "Needs attention" not in (await manager.get("/")).text
        trouble_file.write(world.folder, {"clock": "An invented trouble."})
        for page in ("/", "/today"):
            assert "An invented trouble." in (await manager.get(page)).text
        refusal = await manager.post("/participants/someone/note", text="Invented")
    assert (refusal.status, "Nothing was done" in refusal.text) == (400, True)
