"""200 invented people live through 24 months, with relapses, blocks, carers and downtime."""

import heapq
import random
import re
from collections import Counter
from datetime import timedelta
from functools import partial
from itertools import count, pairwise

from bot.storage.database.times import from_ms
from bot.study.calendar import local
from tests.support.invented import short_form
from tests.support.world import START, schedule_of, study_text

NUDGES = 2
END = START + timedelta(days=731)
ZONES = ("Europe/Oslo", "America/Los_Angeles", "Australia/Sydney", "Asia/Kolkata")
FORMS = {
    "short": short_form(items=2),
    "rating": short_form("rating", items=2, extra='respondent = "proxy"'),
}
STUDY = study_text(
    schedule_of("short") + "times = 23\n" + schedule_of("rating") + 'every = "3 months"\ntimes = 8',
    settings="[pacing]\nslip_guard_ms = 0",
)


class Life:
    """What one person does, and when."""

    def __init__(self, run, phone, zone):
        self.run, self.phone, self.zone = run, phone, zone
        self.acted, self.silences = [], []
        self.heard, self.puts_off_until = 0, START

    def join(self, link=""):
        self.phone.join(energy=None, link=link)
        self.phone.send("/settings", after=0)
        self.phone.tap("Time zone", after=0)
        self.phone.send(self.zone, after=0)
        self.phone.tap("Yes", "Done", after=0)
        self.react()
        self.run.at(self.run.random.uniform(10, 600), self.relapse)

    def invite(self, carer):
        self.phone.send("/carer", after=0)
        self.acted.append(self.run.world.now)
        carer.join(re.search(r"https\S+", self.phone.last.text)[0])

    def is_away(self):
        return self.phone.is_blocking or (
            self.silences and self.silences[-1][1] > self.run.world.now
        )

    def react(self):
        if self.is_away():
            return
        self.phone.send("/continue", after=0)
        self.acted.append(self.run.world.now)
        if any(label.startswith("Good") for label in self.phone.last.labels):
            self.phone.tap("Good", on=self.phone.last, after=0)
            self.answer_soon()

    def answer(self):
        """Answer one item, slowly enough for a deadline to pass in the sitting."""
        card = self.phone.last
        if self.is_away() or "Often" not in card.labels:
            return
        began = self.acted[-1]
        self.phone.tap("Often", on=card, after=0)
        self.acted.append(self.run.world.now)
        if self.run.world.now - began < timedelta(minutes=30):
            assert self.phone.toast.startswith("Saved"), "an attempt closed during a sitting"
        self.run.answers += self.phone.toast.startswith("Saved")
        self.answer_soon()

    def answer_soon(self):
        if self.run.random.random() < 0.95:
            self.run.at(self.run.random.uniform(1, 29) / 24 / 60, self.answer)

    def relapse(self):
        days, now = self.run.random.uniform(2, 90), self.run.world.now
        self.silences.append((now, now + timedelta(days=days)))
        if self.run.random.random() < 0.75:
            self.phone.send("/crash", after=0)
        else:
            self.phone.block(tell=self.run.random.random() < 0.5)
        self.run.at(days, self.recover)

    def recover(self):
        self.silences[-1] = (self.silences[-1][0], self.run.world.now)
        if self.phone.is_blocking:
            self.phone.block(False)
        self.react()
        self.run.at(self.run.random.uniform(60, 900), self.relapse)

    def notice_reminders(self):
        for message in self.phone.messages[self.heard :]:
            roll = self.run.random.random()
            if message.is_reminder and roll < 0.6 and message.at > self.puts_off_until:
                # Some leave it until minutes before the deadline.
                days = 14 - 0.005 if roll < 0.08 else self.run.random.uniform(0, 2)
                self.puts_off_until = message.at + timedelta(days=days)
                self.run.at(days, self.react, since=message.at)
        self.heard = len(self.phone.messages)


class Run:
    def __init__(self, world):
        self.world, self.random = world, random.Random(2027)
        self.lives, self.answers = [], 0
        self._agenda, self._order = [], count()

    def at(self, days, action, since=None):
        moment = (since or self.world.now) + timedelta(days=days)
        heapq.heappush(self._agenda, (moment, next(self._order), action))

    def add_life(self):
        life = Life(self, self.world.phone(len(self.lives) + 1), self.random.choice(ZONES))
        self.lives.append(life)
        return life

    def each_day(self):
        for life in self.lives:
            life.notice_reminders()
        if self.random.random() < 0.06:
            self.world.restart(down_for=timedelta(hours=self.random.choice([0, 1, 5, 30, 100])))
        self.at(1, self.each_day)

    def go(self):
        while self._agenda[0][0] < END:
            moment, _order, action = heapq.heappop(self._agenda)
            self.world.wait_until(moment)
            action()
        self.world.wait(days=60)


def test_two_years(make_world):
    world = make_world(STUDY, instruments=FORMS)
    run = Run(world)
    for number in range(200):
        life = run.add_life()
        joins = run.random.uniform(0, 8)
        run.at(joins, life.join)
        if number % 5 == 0:
            run.at(joins + 0.2, partial(life.invite, run.add_life()))
    run.at(0, run.each_day)
    run.go()

    outcomes = Counter(outcome for (outcome,) in world.rows("SELECT outcome FROM waves"))
    assert outcomes.total() == 200 * (23 + 8)
    assert set(outcomes) == {"complete", "partial", "missed", "resting", "unreachable", "no_carer"}
    assert world.rows("SELECT count(*) FROM answers") == [(run.answers,)]
    in_overtime = """SELECT count(*) FROM attempts a JOIN waves w
        ON (w.participant_id, w.attempt) = (a.participant_id, a.number)
        WHERE started_at > start_by OR finished_at > finish_by"""
    assert world.rows(in_overtime)[0][0] > 10
    for life in run.lives:
        check_reminders(world, life)


def check_reminders(world, life):
    ((who, minute),) = world.rows(
        """SELECT participant_id, reminder_minute FROM roles
        JOIN accounts ON id = account_id WHERE chat_id = ?""",
        life.phone.chat_id,
    )
    sent = [each.at for each in life.phone.reminders]
    openings = [
        from_ms(at)
        for (at,) in world.rows("SELECT opened_at FROM waves WHERE participant_id = ?", who)
    ]
    assert sent
    assert all(later - earlier > timedelta(hours=12) for earlier, later in pairwise(sent))
    assert not [at for at in sent for start, end in life.silences if start < at < min(end, END)]
    for at in sent:
        there = local(at, life.zone)
        assert (there.hour * 60 + there.minute - minute) % (24 * 60) <= 4 * 60, "in their night"
    timeline = sorted(
        [(at, 0, 1 + NUDGES) for at in openings]
        + [(at, 2, NUDGES) for at in life.acted]
        + [(each.at, 1, -1) for each in life.phone.reminders if "is over" not in each.text]
    )
    allowance = 0
    for _at, _order, change in timeline:
        allowance = allowance - 1 if change < 0 else change
        assert allowance >= 0, "past the cap"
