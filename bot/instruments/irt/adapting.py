"""What an adaptive form asks next. It follows from the answers as they stand, in any order."""

from math import sqrt
from typing import Literal, NamedTuple

from bot.instruments.formulas import Formula
from bot.instruments.model import Instrument, Item
from bot.instruments.program import program
from bot.instruments.routing import Answers, Route

StopReason = Literal["se", "gain", "max_items", "no_items"]


class Choice(NamedTuple):
    item: str | None = None
    stop_reason: StopReason | None = None
    most: int = 0  # How many of the bank's items may still come, this one included.
    is_exact: bool = True  # Exactly `most` items will come.


def choose(instrument: Instrument, answers: Answers, way: Route) -> Choice:
    """Choose the next item. Skipped items count towards `max_items`, which people are promised."""
    bank, rules = program(instrument).bank, instrument.adaptive
    if bank is None or rules is None:
        return Choice()
    hidden = frozenset(name for name in way.hidden if name in bank.parameters)
    asked = {name: answers[name] for name in answers.keys() - hidden if name in bank.parameters}
    pattern = bank.pattern(asked)
    theta, se = bank.estimate(pattern)
    lacking, unused = bank.min_items - len(pattern), len(bank.parameters) - len(asked) - len(hidden)
    if lacking <= 0 and se < rules.stop_at_se:
        return Choice(stop_reason="se")
    if len(asked) >= rules.max_items:
        return Choice(stop_reason="max_items")
    most = min(rules.max_items - len(asked), unused + len(hidden & way.undecided))
    if not unused:
        return Choice(stop_reason="no_items", most=most, is_exact=not most)
    item, information = bank.most_informative(theta, hidden.union(asked))
    if lacking <= 0 and _gain(se, information) < rules.stop_at_gain:
        return Choice(stop_reason="gain")
    is_exact = most <= max(1, lacking) and way.undecided.isdisjoint(bank.parameters)
    return Choice(item, most=most, is_exact=is_exact)


def in_order_met(
    instrument: Instrument, answers: Answers, way: Route, next_item: str | None = None
) -> tuple[Item, ...]:
    """List the items to show, with the bank's in the order of `answers`, and then the next.

    An uncalibrated item that the file has among the bank's items comes first, as their conditions
    may use it. If it has a condition of its own, which may use their answers, it comes after.
    """
    bank, positions = instrument.adaptive_items, instrument.positions
    if not bank:
        return way.shown
    met = [name for name in answers if name in bank and name not in way.abandoned]
    first, last = positions[next(iter(bank))], positions[next(reversed(bank))]
    before: list[Item] = []
    after: list[Item] = []
    for item in instrument.items_outside_bank:
        if item.id not in way.hidden:
            is_before = positions[item.id] < (first if item.show_if else last)
            (before if is_before else after).append(item)
    return (*before, *map(instrument.item, [*met, next_item] if next_item else met), *after)


def often_blank(instrument: Instrument) -> set[str]:
    """Name the items that may not be chosen, and the scores whose formulas need them."""
    compiled, found = program(instrument), set(instrument.adaptive_items)
    for name in compiled.order:
        formula = compiled.formulas.get(name)
        if isinstance(formula, Formula) and not found.isdisjoint(formula.names):
            found.add(name)
    return found


def _gain(se: float, information: float) -> float:
    """Predict how far one more item would lower the standard error."""
    return se - se / sqrt(1 + se * se * information)
