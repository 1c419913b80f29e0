"""Whatever the protocol and whatever befalls it, each planned visit has one row and one outcome.

The expected visits and dates are worked out here, with no help from the engine.
"""

from calendar import monthrange
from collections import Counter
from dataclasses import dataclass
from datetime import date, timedelta
from random import Random
from zoneinfo import ZoneInfo

import pytest

from bot.protocol.staff.actions import Withdraw
from bot.protocol.visits.outcomes import NOT_DUE
from bot.protocol.visits.planned import VISIT_OUTCOMES
from bot.storage.queries.visits import Visits
from tests.support.protocols import FORMS, entry, protocol, set_fields, table

OSLO = ZoneInfo("Europe/Oslo")
INSTRUMENTS, PEOPLE = ("short", "other"), ("P1", "P2", "P3")


@dataclass(frozen=True)
class Entry:
    instrument: str
    anchor: str
    visits: dict  # By name: a count, and its unit.
    lines: tuple
    is_plain: bool = False

    @property
    def text(self):
        return entry(*self.lines, instrument=self.instrument)


def after(day, count, unit):
    if unit != "month":
        return day + timedelta(days=count * (7 if unit == "week" else 1))
    year, month = divmod(day.year * 12 + day.month - 1 + count, 12)
    return date(year, month + 1, min(day.day, monthrange(year, month + 1)[1]))


def random_entry(random, instrument, anchor):
    prefix = "dosed_" if anchor == "dosed" else ""
    unit = random.choice(("day", "week", "month"))
    step = random.choice((3, 10) if unit == "day" else (1, 2))
    if random.random() < 0.5:
        counts = random.sample(range(-2 if prefix else 0, 7), 3)
        visits = {
            f"{prefix}v{unit}{at * step}".replace("-", "m"): (at * step, unit) for at in counts
        }
        named = ", ".join(f'{name} = "{count} {unit}s"' for name, (count, _) in visits.items())
        lines = [f"at = {{ {named} }}"]
    else:
        times = random.randint(2, 6)
        visits = {f"{prefix}{unit}_{at * step}": (at * step, unit) for at in range(1, times)}
        visits[f"{prefix}day_0" if prefix else "baseline"] = (0, unit)
        lines = [f'every = "{step} {unit}s"', f"times = {times}"]
    options = ('opens_early = "2 days"', 'closes_after = "5 days"', "only_if = \"site = 'a'\"")
    lines += [f'from = "{anchor}"', *(each for each in options if random.random() < 0.3)]
    return Entry(instrument, anchor, visits, tuple(lines))


def random_entries(random, instrument):
    if random.random() < 0.25:  # As the simplest study has it.
        step = random.choice((1, 2))
        months = {f"month_{at}" if at else "baseline": (at, "month") for at in range(0, 120, step)}
        return [Entry(instrument, "joining", months, (f'every = "{step} months"',), is_plain=True)]
    anchors = random.sample(("joining", "dosed"), random.randint(1, 2))
    return [random_entry(random, instrument, anchor) for anchor in anchors]


class Run:
    def __init__(self, make_world, seed):
        self.random = Random(seed)
        self.entries = {name: random_entries(self.random, name) for name in INSTRUMENTS}
        self.world = make_world(self.text, instruments=FORMS)
        self.meanings, self.joined, self.dosed, self.closed = {}, {}, {}, {}
        self.every_date = {code: set() for code in PEOPLE}

    @property
    def current(self):
        return [each for entries in self.entries.values() for each in entries]

    @property
    def text(self):
        return protocol(*(each.text for each in self.current))

    def step(self):
        random, world, code = self.random, self.world, self.random.choice(PEOPLE)
        phone = world.phone(1 + PEOPLE.index(code))
        if code not in self.joined:
            phone.join(energy=None, link=world.invite(code))
            self.joined[code] = date.fromisoformat(
                world.rows("SELECT joined_on FROM participants WHERE code = ?", code)[0][0]
            )
        match random.choice(("answer", "answer", "leave", "date", "site", "amend", "down", "wait")):
            case "answer":
                self.answer(phone)
            case "leave":
                world.staff(Withdraw, code)
            case "date":
                self.dosed[code] = world.now.date() + timedelta(random.randint(-40, 20))
                self.every_date[code].add(self.dosed[code])
                self.set_field(code, dosed=str(self.dosed[code]))
            case "site":
                self.set_field(code, site=random.choice("ab"))
            case "amend":
                name = random.choice(INSTRUMENTS)
                self.entries[name] = random_entries(random, name)
                world.restart(self.text, down_for=timedelta(random.choice((0, 9))))
            case "down":
                world.restart(down_for=timedelta(random.randint(1, 50)))
        world.wait(hours=random.randint(1, 240))

    def set_field(self, code, **change):
        """Only a new value can take back a visit that has closed, and only one with no answers."""
        before = table(self.world, "participants", participant=code)
        set_fields(self.world, code, **change)
        if any(before[0][name] != value for name, value in change.items()):
            self.closed = {
                key: outcome
                for key, outcome in self.closed.items()
                if key[0] != code or outcome in ("complete", "partial", "withdrawn")
            }

    def answer(self, phone):
        """Someone who has left returns."""
        phone.send("/start")
        for _ in range(self.random.randint(1, 9)):
            ways = ("I agree", "Good", "Begin", "Continue", "Often")
            if labels := [each for each in phone.last.labels if each.startswith(ways)]:
                phone.tap(labels[0], on=phone.last)

    def check(self):
        for each in self.current:
            self.meanings |= {name: (each.anchor, *span) for name, span in each.visits.items()}
        rows = table(self.world)
        found = {(row["participant"], row["instrument"], row["visit"]): row for row in rows}
        assert len(found) == len(rows)
        assert self.planned() <= found.keys()
        for key, row in found.items():
            assert row["outcome"] in VISIT_OUTCOMES
            self.check_date(row)
            if row["wave"] and row["outcome"] != "open":
                assert self.closed.setdefault(key, row["outcome"]) == row["outcome"]
        assert self.closed.keys() <= found.keys()
        assert sum(row["wave"] is not None for row in rows) == len(
            self.world.rows("SELECT 1 FROM waves")
        )
        self.check_counts(rows)

    def planned(self):
        yesterday = self.world.now.date() - timedelta(1)
        return {
            (code, each.instrument, name)
            for code, joined in self.joined.items()
            for each in self.current
            for name, span in each.visits.items()
            if not each.is_plain or after(joined, *span) <= yesterday
        }

    def check_date(self, row):
        code, (anchor, *span) = row["participant"], self.meanings[row["visit"]]
        if anchor == "joining":
            origins = {self.joined[code]}
        else:
            origins = self.every_date[code] if row["wave"] else {self.dosed.get(code)}
            if row["outcome"] in ("not_asked", "not_applicable", "after_withdrawal"):
                origins = origins | self.every_date[code]
        assert row["planned_on"] in {each and str(after(each, *span)) for each in origins}, row
        if row["outcome"] == "upcoming":
            assert row["planned_on"] >= str(self.world.now.date()), row

    def check_counts(self, rows):
        now = self.world.now
        today = str(now.astimezone(OSLO).date())
        due = Counter(
            (row["instrument"], row["visit"])
            for row in rows
            if row["outcome"] not in NOT_DUE
            if row["outcome"] != "after_withdrawal" or (row["planned_on"] or "9") <= today
        )
        counts = Visits(self.world.db, self.world.study.file, now).counts()
        assert {(each.instrument, each.visit): each.due for each in counts} == due


@pytest.mark.parametrize("seed", range(25))
def test_every_planned_visit_has_one_row_and_its_name_one_meaning(make_world, seed):
    run = Run(make_world, seed)
    run.check()
    for _ in range(30):
        run.step()
        run.check()
