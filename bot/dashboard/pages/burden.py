"""What a questionnaire costs people: time, sittings, and the items that hold them up."""

from dataclasses import dataclass

from aiohttp import web

from bot.dashboard.charts import Spread, is_too_few, spread_of
from bot.dashboard.context import Context
from bot.dashboard.pages.questionnaires import questionnaires
from bot.instruments.model import Instrument, Item
from bot.storage.database.connection import Connection, snapshot
from bot.storage.queries import aggregates
from bot.storage.queries.aggregates import Count, Effort, ItemProblems, Tally
from bot.storage.staff.members import Member

# A label, and the most that it covers.
_SITTINGS = (("1", 1), ("2", 2), ("3", 3), ("4 to 5", 5), ("6 or more", float("inf")))
_DAYS = (("1", 1), ("2", 2), ("3 to 4", 4), ("5 to 7", 7), ("8 or more", float("inf")))


@dataclass(frozen=True)
class Cost:
    people: int
    seconds: Spread
    sittings: Spread
    days: Spread
    by_sittings: dict[str, int]
    by_days: dict[str, int]
    questions: Spread | None  # Of an adaptive form.


@dataclass(frozen=True)
class ItemRow:
    item: Item
    counts: list[int | None]  # Stopped, skipped and corrected. None is withheld.
    asked: int | None  # By an adaptive form.


@dataclass(frozen=True)
class Burden:
    instrument: Instrument
    begun: Count
    cost: Cost | None
    is_cost_withheld: bool
    rows: list[ItemRow]  # Empty if withheld.

    @property
    def highest(self) -> int:
        return max((count or 0 for row in self.rows for count in row.counts), default=0)


def show(db: Connection, context: Context) -> web.Response:
    with snapshot(db):
        asked = questionnaires(db, context)
        burdens = [_burden(db, each, context.member) for each in asked.versions(asked.chosen)]
    return context.render(
        "burden.html", asked=asked, burdens=[each for each in burdens if each.begun.attempts]
    )


def _burden(db: Connection, instrument: Instrument, member: Member) -> Burden:
    which = (db, instrument.id, instrument.version)
    effort, item_problems = aggregates.effort(*which), aggregates.item_problems(*which)
    asked = aggregates.times_asked(*which) if instrument.adaptive else {}
    lengths = aggregates.lengths(*which) if instrument.adaptive else {}
    withheld = is_too_few(member, effort.people)
    cost = _cost(effort, lengths) if effort.people and not withheld else None
    items = () if is_too_few(member, item_problems.begun.people) else instrument.questions
    rows = [_row(item, item_problems, asked, member) for item in items]
    return Burden(instrument, item_problems.begun, cost, withheld, rows)


def _cost(effort: Effort, lengths: Tally) -> Cost:
    return Cost(
        people=effort.people,
        seconds=spread_of(effort.seconds),
        sittings=spread_of(effort.sittings),
        days=spread_of(effort.days),
        by_sittings=_grouped(effort.sittings, _SITTINGS),
        by_days=_grouped(effort.days, _DAYS),
        questions=spread_of(lengths) if lengths else None,
    )


def _grouped(tally: Tally, groups: tuple[tuple[str, float], ...]) -> dict[str, int]:
    counts = {label: 0 for label, _ in groups}
    for value, count in tally.items():
        counts[next(label for label, most in groups if value <= most)] += count
    return counts


def _row(item: Item, problems: ItemProblems, asked: dict[str, Count], member: Member) -> ItemRow:
    def shown(counts: dict[str, Count]) -> int | None:
        found = counts.get(item.id, Count())
        return None if is_too_few(member, found.people) else found.attempts

    kinds = (problems.stopped, problems.skipped, problems.corrected)
    return ItemRow(item, list(map(shown, kinds)), shown(asked))
