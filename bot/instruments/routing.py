"""Which items a person meets, given their answers so far."""

from collections.abc import Mapping
from dataclasses import dataclass

from bot.instruments.model import Instrument, Item, Rule, Value
from bot.instruments.program import program
from bot.instruments.scoring import work_out

Answers = Mapping[str, Value | None]  # An absent key is not yet asked; None is skipped.


@dataclass(frozen=True, slots=True)
class Route:
    shown: tuple[Item, ...]  # Notes included.
    undecided: frozenset[str] = frozenset()  # Unasked questions that may yet appear or vanish.
    abandoned: frozenset[str] = frozenset()  # Answered or skipped, and now hidden.
    hidden: frozenset[str] = frozenset()


def route(instrument: Instrument, answers: Answers) -> Route:
    compiled = program(instrument)
    if not compiled.conditions:
        return Route(instrument.items)
    values = dict(answers)
    unasked = {item.id for item in instrument.questions if item.id not in answers}
    pending = set(unasked)  # Names whose value can change without going back.
    hidden, uncertain = set(), set()
    for name in compiled.routing_order:
        if formula := compiled.formulas.get(name):
            values[name] = formula(values).value
            if not pending.isdisjoint(formula.names):
                pending.add(name)
            continue
        condition = compiled.conditions[name]
        visible = condition.verdict(values, pending)
        if visible is None:
            uncertain.add(name)
            pending.add(name)
            visible = condition.holds(values)
        elif not visible:
            pending.discard(name)
        if not visible:
            hidden.add(name)
            values.pop(name, None)
    return Route(
        shown=tuple(item for item in instrument.items if item.id not in hidden),
        undecided=frozenset(uncertain & unasked),
        abandoned=frozenset(hidden & answers.keys()),
        hidden=frozenset(hidden),
    )


def broken_rule(instrument: Instrument, answers: Answers, item_id: str) -> Rule | None:
    """Find the first rule about this item that is false, of those that can be judged yet."""
    return next((rule for rule, ids in broken_rules(instrument, answers) if item_id in ids), None)


def broken_rules(instrument: Instrument, answers: Answers) -> list[tuple[Rule, frozenset[str]]]:
    """List every false rule whose names all have values, with the items behind it."""
    compiled = program(instrument)
    if not compiled.rules:
        return []
    values, _ = work_out(compiled, answers)
    return [
        (rule, compiled.items_behind(check.names))
        for rule, check in compiled.rules
        if all(values.get(name) is not None for name in check.names) and not check.holds(values)
    ]
