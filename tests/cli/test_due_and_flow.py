import pytest

from bot.protocol.staff.actions import Erase, Pause, Withdraw
from bot.protocol.staff.extensions import Extend
from bot.protocol.tasks import all_tasks
from bot.protocol.turn import Turn
from bot.storage.queries.worklist import open_visits
from bot.storage.turns.states import StoredState
from tests.cli.test_coordinating import rows
from tests.support.protocols import FORMS, entry, protocol, set_fields

SCREENING = '[screening]\ninstrument = "intake"\neligible_if = "intake.q1 = 1"\n'


@pytest.fixture
def world(make_world, monkeypatch):
    world = make_world(protocol(SCREENING, entry()), instruments=FORMS)
    monkeypatch.setattr("bot.cli.listings.system_clock", lambda: world.now)
    return world


def join(world, number, *labels):
    phone = world.phone(number).join(link=world.invite(f"P{number}"))
    phone.tap(*labels)
    return phone


def test_due_lists_what_is_open_with_what_a_coordinator_needs(world, study, pacebot):
    silent, resting, slow, _paused = (join(world, each, "Often", "Often") for each in (1, 2, 3, 4))
    resting.send("/crash")
    world.wait(days=59, hours=1)
    world.staff(Pause, "P4", "away")
    world.staff(Extend, "P1", 2, "away")
    slow.start_sitting()
    slow.tap("Often")
    listed = {each.pop("participant"): each for each in rows(pacebot("due"))}
    assert list(listed)[-1] == "P1"
    assert listed["P1"] == {
        "instrument": "short", "visit": "month_2", "deadline": "2027-04-16T13:00:00+00:00",
        "items_left": "2", "reminders": "1", "misses_in_a_row": "2", "standing": "active",
    }  # fmt: skip
    assert [listed["P2"][name] for name in ("standing", "misses_in_a_row")] == ["resting", "0"]
    assert (listed["P3"]["items_left"], listed["P4"]["standing"]) == ("1", "paused")
    assert len(silent.reminders) > 1
    for visit in open_visits(world.db, world.now):
        stored = StoredState(world.db)
        person = stored.load_participant(visit.participant_id)
        (task,) = all_tasks(Turn(study=world.study, state=stored.state, now=world.now), person)
        assert task.deadline.timestamp() * 1000 == visit.deadline


def test_the_flow_now_and_as_it_stood(world, study, pacebot):
    join(world, 1, "Often", "Often", "Continue", "Often", "Often")
    join(world, 2, "Often", "Often")
    join(world, 3, "Never", "Never")
    join(world, 4)
    world.invite("P5")
    set_fields(world, "P1", site="north")
    world.wait(days=20)
    join(world, 6)
    world.staff(Erase, "P6")
    world.staff(Withdraw, "P2", "died")
    world.wait(days=10)

    def flow(*options):
        listed = rows(pacebot("flow", *options))
        return {
            " ".join(filter(None, (each["stage"], each["visit"], each["detail"]))): ",".join(
                list(each.values())[4:]
            )
            for each in listed
        }

    assert flow("--by", "site") == {
        "invited": "5,1,4", "joined": "4,1,3", "screened": "3,1,2", "eligible": "2,1,1",
        "visit screening due": "4,1,3", "visit screening complete": "3,1,2",
        "visit screening missed": "1,0,1", "visit screening scorable": "3,1,2",
        "visit baseline due": "2,1,1", "visit baseline complete": "1,1,0",
        "visit baseline missed": "1,0,1", "visit baseline scorable": "1,1,0",
        "visit month_1 due": "2,1,1", "visit month_1 open": "1,1,0",
        "visit month_1 complete": "0,0,0", "visit month_1 after_withdrawal": "1,0,1",
        "visit month_1 scorable": "0,0,0",
        "ended": "3,0,3", "ended not_screened": "1,0,1", "ended ineligible": "1,0,1",
        "ended died": "1,0,1", "erased": "1,,",
    }  # fmt: skip
    then = flow("--as-of", "2027-02-01")
    assert [then[name] for name in ("visit baseline open", "ended", "erased")] == ["1", "1", "0"]
    assert "visit month_1 due" not in then
    assert set(flow("--as-of", "2027-01-30").values()) == {"0"}
    assert "is blinded" in pacebot("flow", "--by", "arm", fails=True).stderr
