"""Make a draft's conditions and calculations refer only to what was imported.

In doubt, a question is asked: an extra one can be skipped, but a lost one cannot be answered.
"""

from collections.abc import Iterable, Mapping, Set
from contextlib import suppress
from graphlib import CycleError, TopologicalSorter

from bot.files import limits
from bot.importers.questionnaires.draft import Draft, DraftItem, refuse_over
from bot.importers.questionnaires.wording import shortened
from bot.instruments.expressions import (
    ExpressionError,
    Name,
    Node,
    Operation,
    String,
    names,
    parse,
    render,
)

_MOST_CAUSES = 3


def joined(operator: str, parts: Iterable[Node | None]) -> Node | None:
    """Join conditions with "and" or "or", flat and without repeats."""
    flat = dict.fromkeys(each for part in parts if part for each in _clauses(operator, part))
    return Operation(operator, tuple(flat)) if len(flat) > 1 else next(iter(flat), None)


def resolve_logic(draft: Draft) -> None:
    refuse_over(len(draft.scores), limits.SCORES, "calculations in a form")
    refuse_over(len(draft.rules), limits.RULES, "rules in a form")
    _drop_lost(draft)
    _reverse_opt_outs(draft)
    _break_circles(draft)
    places = {item.id: place for place, item in enumerate(draft.items)}
    for item in draft.items:
        if item.show_if and any(places.get(n, 0) > places[item.id] for n in names(item.show_if)):
            draft.note(item.source, "its condition uses a later question. Consider moving it.")


def drop_too_long(draft: Draft) -> None:
    _drop_lost(draft)
    for item in draft.items:
        if item.show_if and not _fits(item.show_if):
            item.show_if = None
            draft.note(item.source, "its condition is too long, so it is always shown.")


def _drop_lost(draft: Draft) -> None:
    _resolve_scores(draft)
    known = draft.questions.keys() | {score.id for score in draft.scores}
    for item in draft.items:
        if item.show_if and (lost := [name for name in names(item.show_if) if name not in known]):
            _relax(draft, item, set(lost), f"its condition uses {_causes(draft, lost)}")


def _clauses(operator: str, node: Node) -> tuple[Node, ...]:
    return node.operands if isinstance(node, Operation) and node.operator == operator else (node,)


def _fits(node: Node) -> bool:
    try:
        parse(render(node))
    except (ExpressionError, RecursionError):
        return False
    return True


def _causes(draft: Draft, lost: list[str]) -> str:
    causes = [draft.lost.get(name, f'"{name}", which was not imported') for name in lost]
    distinct = list(dict.fromkeys(causes))
    more = ", and more" if len(distinct) > _MOST_CAUSES else ""
    return ", and ".join(distinct[:_MOST_CAUSES]) + more


def _outside_circles(needs: Mapping[str, Iterable[str]]) -> list[str]:
    """Order the names that lead to no circle, each after those that it needs."""
    sorter = TopologicalSorter(needs)
    with suppress(CycleError):
        sorter.prepare()
    order: list[str] = []
    while ready := sorter.get_ready():
        order += ready
        sorter.done(*ready)
    return order


def _resolve_scores(draft: Draft) -> None:
    needs = {score.id: names(score.formula) for score in draft.scores}
    too_long = {score.id for score in draft.scores if not _fits(score.formula)}
    usable, order = set(draft.questions), _outside_circles(needs)
    for name in order:
        if name in needs and name not in too_long and usable.issuperset(needs[name]):
            usable.add(name)
    circular = needs.keys() - order
    for score in draft.scores:
        if score.id in too_long:
            draft.leave_out(score.source, "its calculation is too long")
        elif score.id in circular:
            draft.leave_out(score.source, "its calculation goes in a circle")
        elif score.id not in usable:
            lost = [name for name in needs[score.id] if name not in usable]
            draft.leave_out(score.source, f"its calculation uses {_causes(draft, lost)}")
        elif score.conditional and not score.hidden:
            score.hidden = True
            draft.note(score.source, "a score has no condition, so it is exported but never shown.")
    draft.scores = [score for score in draft.scores if score.id in usable]


def _relax(draft: Draft, item: DraftItem, lost: Set[str], reason: str) -> None:
    item.show_if = item.show_if and _without(item.show_if, lost, assumed=True)
    if item.show_if:
        kept = shortened(render(item.show_if))
        draft.note(item.source, f"{reason}. Only this part is kept: {kept}")
    else:
        draft.note(item.source, f"{reason}. It is always shown.")


def _without(node: Node, lost: Set[str], *, assumed: bool) -> Node | None:
    """Give each test of a lost name the outcome that shows the item. None stands for `assumed`."""
    if lost.isdisjoint(names(node)):
        return node
    match node:
        case Operation("not", (operand,)):
            kept = _without(operand, lost, assumed=not assumed)
            return kept and Operation("not", (kept,))
        case Operation("and" | "or" as operator, operands):
            parts = [_without(operand, lost, assumed=assumed) for operand in operands]
            is_decided = None in parts and (operator == "or") == assumed
            return None if is_decided else joined(operator, parts)
    return None


def _reverse_opt_outs(draft: Draft) -> None:
    """A "don't know" box that hides the question above it would, in a chat, erase the answer."""
    later = draft.questions
    for item in draft.questions.values():
        del later[item.id]
        for name in names(item.show_if) if item.show_if else ():
            box = later.get(name)
            if box is None or _unanswered(name) not in _required_tests(item):
                continue
            if len(box.options) == 1 or _unanswered(item.id) in _required_tests(box):
                box.show_if = joined("and", [box.show_if, _unanswered(item.id)])
                rest = [each for each in _required_tests(item) if each != _unanswered(name)]
                item.show_if = joined("and", rest)
                draft.note(
                    item.source,
                    "an answer to a later question hid it. That question is now asked only "
                    "when this one is skipped.",
                )


def _unanswered(name: str) -> Node:
    return Operation("=", (Name(name), String("")))


def _required_tests(item: DraftItem) -> tuple[Node, ...]:
    return _clauses("and", item.show_if) if item.show_if else ()


def _break_circles(draft: Draft) -> None:
    needs = {item.id: names(item.show_if) for item in draft.items if item.show_if}
    needs |= {score.id: names(score.formula) for score in draft.scores}
    for name in _outside_circles(needs):
        needs.pop(name, None)
    needed_by: dict[str, set[str]] = {name: set() for name in needs}
    for name, needed in needs.items():
        for other in needs.keys() & needed:
            needed_by[other].add(name)
    # In the form's order, so that the earlier question of a circle loses its condition.
    for item in draft.items:
        if item.id in needs and (circle := _reached(item.id, needed_by) & set(needs[item.id])):
            _relax(draft, item, circle, "its condition depends, in a circle, on its own answer")
            for other in needs.keys() & needs[item.id]:
                if not item.show_if or other not in names(item.show_if):
                    needed_by[other].discard(item.id)


def _reached(start: str, leads_to: Mapping[str, Set[str]]) -> set[str]:
    reached, waiting = {start}, [start]
    while waiting:
        new = leads_to[waiting.pop()] - reached
        reached |= new
        waiting += new
    return reached
