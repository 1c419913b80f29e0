"""No row of the table is used twice or lost, and no blinded or future arm is shown."""

import os
import shutil
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from itertools import count, groupby
from threading import Barrier

import pytest

from bot.errors import UserError
from bot.operations import randomising
from bot.operations.caller import Caller
from bot.storage.database.opening import open_database
from tests.support.forked import Forked
from tests.support.protocols import answer, entry
from tests.support.world import KEY, study_text
from tests.trial.conftest import FIELDS, NORTH, RANDOMISED, SCHEDULE, rows_of

SCREENED = (
    RANDOMISED + '[screening]\ninstrument = "intake"\neligible_if = "intake.q1 = 1"\n'
    'approve = "staff"\n'
)
KILLED_AT_A_STATEMENT = """
import itertools, os, pathlib, sys
from datetime import datetime
from bot.operations import caller, randomising
from bot.storage.database.opening import open_database
from tests.support.world import KEY

folder, now, last = pathlib.Path(sys.argv[1]), datetime.fromisoformat(sys.argv[2]), int(sys.argv[3])
db, writes = open_database(folder, KEY), itertools.count(1)
db.set_trace_callback(
    lambda sql: sql.startswith("SELECT") or next(writes) < last or os.kill(os.getpid(), 9)
)
randomising.randomise(caller.Caller(db, folder, "invented", lambda: now), "P1")
"""


def kits(trial):
    return dict(trial.rows("SELECT code, kit FROM allocations WHERE code NOT NULL"))


def restore(trial, *, lose_data):
    trial.close()
    if lose_data:
        shutil.rmtree(trial.folder / "data")
    return trial.restore(trial.folder.parent / "copy.db")


def test_each_stratum_is_used_in_its_order_and_the_arm_is_shown_nowhere(trial):
    trial.load_usual_table()
    phones = [trial.enrol(*each) for each in [("P1", "north"), ("P2", "south"), ("P3", "north")]]
    assert "Waiting for `pacebot randomise`: P1, P2, P3" in trial.run("status")
    said = [trial.run("randomise", code) for code in ("P1", "p2", "P3")]
    assert said[0].startswith("Randomised P1 (site=north).\nKit: N1\nThe arm is blinded.\n")
    assert trial.arms() == {"P1": "verum", "P2": "sham", "P3": "sham"}
    phones[0].send("/mydata")
    said += [each.file.content.decode(errors="ignore") for each in phones[0].messages if each.file]
    said += [trial.run(*each.split()) for each in ("status", "audit", "allocations count", "flow")]
    said += [trial.run("randomise", "P1", fails=True)]
    people = trial.exported("participants", "--history")
    said += [each.read_text("utf-8") for each in (trial.folder.parent / "export").glob("*.csv")]
    assert "randomised,,,,3" in trial.run("flow")
    assert [each for each in said if "verum" in each or "sham" in each or "N3" in each] == []
    assert [(each["kit"], each["stratum"]) for each in people] == [
        ("N1", "site=north"),
        ("S1", "site=south"),
        ("N2", "site=north"),
    ]
    assert all(each["randomised_at"] and not each["unblinded_at"] for each in people)


def test_an_open_trial_prints_the_arm_and_plans_by_it(make_trial):
    only_verum = entry('every = "once"', "only_if = \"arm = 'verum'\"", instrument="other")
    trial = make_trial(RANDOMISED.replace(", blinded = true", ""), SCHEDULE + only_verum)
    trial.load("north,verum", header="site,arm")
    trial.enrol("P1")
    assert "arm: verum" in trial.run("randomise", "P1")
    assert trial.outcomes("other") == ["open"]


def test_nobody_is_randomised_before_they_are_eligible_or_twice(make_trial):
    trial = make_trial(SCREENED)
    trial.load_usual_table()
    phone = trial.enrol("P1", site=None, answers=None)
    trial.enrol("P2", answers=("Never", "Never"))
    assert "have not passed screening" in trial.run("randomise", "P1", fails=True)
    assert "have not passed screening" in trial.run("randomise", "P2", fails=True)
    answer(phone, "Often", "Often")
    assert "waits for an approval" in trial.run("randomise", "P1", fails=True)
    trial.run("approve", "P1")
    assert "set site first" in trial.run("randomise", "P1", fails=True)
    trial.run("set", "P1", "site=north")
    trial.run("randomise", "P1")
    trial.run("set", "P1", "site=south")
    again = trial.run("randomise", "P1", fails=True)
    assert "P1 was randomised on 2027-01-31 (site=north).\nKit: N1" in again
    assert kits(trial) == {"P1": "N1"}


def test_nothing_else_sets_the_arm(trial, tmp_path):
    trial.load_usual_table()
    trial.enrol("P1"), trial.enrol("P2")
    trial.run("randomise", "P1")
    people = tmp_path / "people.csv"
    people.write_text("participant,arm\nP9,sham\n")
    for words in (
        ["set", "P1", "arm=sham"],
        ["set", "P1", "arm=verum"],
        ["set", "P1", "arm="],
        ["set", "P2", "arm=sham"],
        ["invite", "--from", people, "--bot", "invented_bot"],
    ):
        assert "only `pacebot randomise` sets this" in trial.run(*words, fails=True)
    with pytest.raises(UserError, match="people have been randomised"):
        trial.restart(study_text(SCHEDULE, FIELDS))
    assert trial.arms() == {"P1": "verum", "P2": None}


def test_staff_are_warned_before_a_stratum_is_used_up_and_can_add_to_it(trial):
    trial.load(*[f"{site},sham,{site}{at}" for site in ("north", "south") for at in range(6)])
    assert "Warning" not in trial.run("status")
    for number in range(7):
        trial.enrol(f"P{number}", answers=None)
    assert "few allocations are left: 5 for site=north." in trial.run("randomise", "P0")
    assert "5 for site=north." in trial.run("status")
    for number in range(1, 6):
        trial.run("randomise", f"P{number}")
    assert "no allocation is left for site=north" in trial.run("randomise", "P6", fails=True)
    trial.load("north,verum,more1")
    assert "Kit: more1" in trial.run("randomise", "P6")
    assert trial.run("allocations", "count").split() == [
        *("stratum,used,left", "site=north,7,0", "site=south,0,6")
    ]


def test_coordinators_who_randomise_at_once_share_no_row(trial):
    trial.load_usual_table()
    codes = [f"P{number}" for number in range(8)]
    for code in codes:
        trial.enrol(code, answers=None)
    together = Barrier(4)

    def randomise_all(order):
        with closing(open_database(trial.folder, KEY)) as db:
            caller, done = Caller(db, trial.folder, "invented", lambda: trial.now), []
            for code in order:
                together.wait()
                try:
                    done += randomising.randomise(caller, code)[:1]
                except UserError as refusal:
                    assert "was randomised on" in str(refusal)  # noqa: PT017
            return done

    with ThreadPoolExecutor(4) as pool:
        said = [each for its in pool.map(randomise_all, [codes, codes[::-1]] * 2) for each in its]
    assert len(said) == 8
    assert {each.split()[1]: each.split()[4] for each in said} == kits(trial)
    assert sorted(kits(trial).values()) == [f"N{at}" for at in range(1, 9)]
    assert trial.arms() == {code: NORTH[int(kit[1]) - 1] for code, kit in kits(trial).items()}


def test_a_kill_at_any_statement_uses_the_row_and_sets_the_arm_or_does_neither(trial, tmp_path):
    trial.load_usual_table()
    trial.enrol("P1")
    for last in count(1):
        words = ["-c", KILLED_AT_A_STATEMENT, trial.folder, trial.now.isoformat(), last]
        ending = Forked(words, os.environ, tmp_path / "log").join(30)
        assert ending in (0, -9), (tmp_path / "log").read_text()
        if kits(trial):
            break
        assert trial.arms() == {"P1": None}
    assert last > 5
    assert (kits(trial), trial.arms()) == ({"P1": "N1"}, {"P1": "verum"})


def test_an_erased_persons_row_stays_used(trial):
    trial.load_usual_table()
    trial.enrol("P1")
    trial.run("randomise", "P1")
    trial.run("erase", "P1", "--yes")
    assert trial.rows("SELECT 1 FROM decisions WHERE value LIKE '%P1%'") == []
    trial.enrol("P1")
    assert "Kit: N2" in trial.run("randomise", "P1")


@pytest.mark.parametrize("lose_data", [False, True])
@pytest.mark.parametrize("table_is_in_backup", [False, True])
def test_a_restore_keeps_every_allocation(trial, lose_data, table_is_in_backup):
    trial.enrol("P1"), trial.enrol("P2")
    if table_is_in_backup:
        trial.load_usual_table()
    trial.run("backup", trial.folder.parent / "copy.db")
    if not table_is_in_backup:
        trial.load_usual_table()
    trial.enrol("P3")
    for code in ("P1", "P2", "P3"):
        trial.run("randomise", code)
    trial.run("unblind", "P1", "--reason", "An invented emergency")
    trial.run("erase", "P2", "--yes")
    said = restore(trial, lose_data=lose_data)
    assert "P3 was randomised, and is not in this backup" in said
    assert "verum" not in said
    assert trial.arms() == {"P1": "verum"}
    assert trial.exported("participants")[0]["unblinded_at"]
    trial.enrol("P4"), trial.enrol("P3")
    trial.run("randomise", "P4")
    assert "keeps their earlier allocation" in trial.run("randomise", "P3")
    assert kits(trial) == {"P1": "N1", "P3": "N3", "P4": "N4"}


def test_unblinding_shows_one_arm_and_leaves_a_record(trial):
    trial.load_usual_table()
    trial.enrol("P1"), trial.enrol("P2")
    assert "nothing to show" in trial.run("unblind", "P1", "--reason", "Early", fails=True)
    trial.run("randomise", "P1"), trial.run("randomise", "P2")
    assert "The reason is empty" in trial.run("unblind", "P2", "--reason", " ", fails=True)
    assert "arm: sham" in trial.run("unblind", "P2", "--reason", "An invented emergency")
    people = trial.exported("participants")
    assert [bool(each["unblinded_at"]) for each in people] == [False, True]
    assert "arm" not in people[0]
    trial.exported("participants", "--unblind", "--reason", "Final analysis")
    logged = [each for each in rows_of(trial.run("audit")) if each["reason"]]
    assert [(each["action"], each["participant"], each["reason"]) for each in logged] == [
        ("unblinding", "P2", "An invented emergency"),
        ("export", "", "Final analysis"),
    ]


def test_the_history_of_fields_has_blinded_values_only_when_unblinded(trial):
    trial.load_usual_table()
    trial.enrol("P1", "south")
    trial.run("set", "P1", "site=north", "--reason", "=Mistyped")
    trial.run("randomise", "P1")
    wanted = ("field", "old_value", "new_value", "changed_by", "reason")

    def changes(*options):
        rows = trial.exported("field_history", "--history", *options)
        return [tuple(each[name] for name in wanted) for each in rows]

    sites = [
        ("site", "", "south", "command line", ""),
        ("site", "south", "north", "command line", "'=Mistyped"),
    ]
    assert changes() == sites
    assert changes("--unblind") == [*sites, ("arm", "", "verum", "command line", "Randomised")]


@pytest.mark.parametrize("seed", range(3))
def test_a_made_table_is_balanced_in_each_block_and_can_be_loaded(trial, tmp_path, seed):
    def make(name, seed):
        options = "--per-stratum", 41, "--blocks", "4,6", "--seed", seed
        trial.run("allocations", "make", "--out", tmp_path / name, *options)
        return rows_of((tmp_path / name).read_text())

    rows = make("table.csv", seed)
    assert rows == make("same.csv", seed) != make("other.csv", seed + 1)
    assert Counter(each["site"] for each in rows) == {"north": 42, "south": 42}
    blocks = groupby(rows, lambda each: (each["site"], each["block"]))
    arms = [Counter(each["arm"] for each in block) for _which, block in blocks]
    assert {(each["verum"], each["sham"]) for each in arms} == {(2, 2), (3, 3)}
    assert len({each["kit"] for each in rows}) == 84
    assert "Loaded 84 allocations" in trial.run("allocations", "load", tmp_path / "table.csv")


@pytest.mark.parametrize(
    ("options", "said"),
    [
        (("--per-stratum", 10, "--blocks", "4,5"), "each is a multiple of 2"),
        (("--per-stratum", 10, "--blocks", "four"), "Write them like 4,6"),
        (("--per-stratum", 0, "--blocks", "4"), "at least one row"),
        (("--per-stratum", 10**9, "--blocks", "4"), "under 100,000"),
    ],
)
def test_a_table_that_cannot_be_made(trial, tmp_path, options, said):
    out = tmp_path / "table.csv"
    assert said in trial.run("allocations", "make", "--out", out, *options, fails=True)
    assert not out.exists()


@pytest.mark.parametrize(
    ("header", "line", "said"),
    [
        ("site,kit", "north,N1", 'no column is named "arm"'),
        ("site,arm", "east,sham", "row 3, site:"),
        ("site,arm", "north,", "row 3, arm: it is empty"),
        ("site,arm,kit", "north,sham,k0", "also stands in row 2"),
    ],
)
def test_a_faulty_table_loads_nothing(trial, header, line, said):
    first = ",".join(["north", "verum", "K0"][: header.count(",") + 1])
    assert said in trial.load(first, line, header=header, fails=True)
    assert trial.rows("SELECT * FROM allocations") == []


def test_a_table_as_a_spreadsheet_saves_it(trial):
    trial.load("", "Kit;ARM;Site", "K1;Verum; North ", ";;", "K2;sham;north", header="My table;;")
    assert trial.rows("SELECT arm, kit FROM allocations") == [("verum", "K1"), ("sham", "K2")]


def test_a_table_is_not_loaded_twice_by_mistake_and_is_replaced_only_before_its_use(trial):
    lines, plain = ("north,verum", "north,sham"), {"header": "site,arm"}
    trial.load(*lines, **plain)
    assert "loaded already" in trial.load(*lines, "north,sham", **plain, fails=True)
    trial.load("north,sham", **plain, options=["--replace"])
    trial.enrol("P1")
    trial.run("randomise", "P1")
    assert trial.arms() == {"P1": "sham"}
    assert "can only be added to" in trial.load(*lines, **plain, options=["--replace"], fails=True)


@pytest.mark.parametrize(
    ("table", "said"),
    [
        ('field = "army"', 'there is no field "army". Did you mean'),
        ('field = "arm"\nby = ["remark"]', 'list the values of "remark"'),
        ('field = "site"\nby = ["arm"]', '"arm" is blinded'),
        ('field = "arm"\nby = ["site", "site"]', 'a column "site" already'),
    ],
)
def test_mistakes_in_the_study_file(make_trial, table, said):
    with pytest.raises(UserError, match=said):
        make_trial(f"{FIELDS}[randomisation]\n{table}\n")
