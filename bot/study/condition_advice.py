"""Warnings of conditions that are valid, but cannot do what their author meant."""

from collections.abc import Iterator, Mapping

from bot.instruments.expressions import Node, Operation, names, parse, render, walk
from bot.instruments.expressions.tree import children
from bot.instruments.model import Instrument, Item, Score
from bot.instruments.program import program
from bot.study.conditions import Condition, tested_for_blank
from bot.study.model import Study
from bot.study.possible_values import (
    ANY_NUMBER,
    ANYTHING,
    Possibilities,
    Possible,
    answers_to,
    between,
    cases,
    values_of,
    values_of_field,
    verdicts,
)

_CONSEQUENCES = {
    "eligible_if": "nobody can pass screening",
    "only_if": "it is never asked",
    "when": "the alert can never fire",
    "show_if": "it is never shown",
}


def condition_warnings(study: Study) -> Iterator[str]:
    results = {name: _results_of(each) for name, each in study.instruments.items()}
    alerts = {
        f"alerts[{number}].when": f'alerts[{number}].when ("{each.id}")'
        for number, each in enumerate(study.file.alerts, 1)
    }
    for key, text in study.file.conditions.items():
        condition, setting = study.condition(text), key.rpartition(".")[2]
        tree, items = condition.tree, condition.items
        given = {each.key: results[each.instrument][each.name] for each in condition.references}
        # An alert is judged only once one of the answers or scores that it names is there.
        never_blank = list(given) if setting == "when" and len(given) == 1 else []
        given |= {
            name: values_of_field(name, study.file.fields[name], tree) for name in condition.fields
        }
        known = _or_blank(given) | {name: given[name] for name in never_blank}
        yield from _never_true(alerts.get(key, key), _CONSEQUENCES[setting], tree, known, items)
        if setting == "only_if":
            yield from _true_by_a_blank(key, condition, given)
    for instrument in study.instruments.values():
        items = {item.id: item for item in instrument.questions}
        known = _or_blank(results[instrument.id])
        for item in instrument.items:
            # A constant, such as show_if = "false", hides an item on purpose.
            if item.show_if and names(tree := parse(item.show_if)):
                key = f'{instrument.id}: show_if of "{item.id}"'
                yield from _never_true(key, _CONSEQUENCES["show_if"], tree, known, items)


def _never_true(
    key: str, consequence: str, tree: Node, known: Possibilities, items: Mapping[str, Item]
) -> Iterator[str]:
    dead = list(_parts_never_true(tree, known, items))
    named = dict.fromkeys(name for part in dead or [tree] for name in names(part))
    limits = "".join(_limits(name, items[name]) for name in named if name in items)
    if True not in verdicts(tree, known, items):
        yield f"Warning: {key} can never be true, so {consequence}.{limits}"
    elif dead:
        parts = " and ".join(f'"{_as_written(part)}"' for part in dead)
        yield f"Warning: in {key}, {parts} can never be true.{limits}"


def _parts_never_true(
    node: Node, known: Possibilities, items: Mapping[str, Item]
) -> Iterator[Node]:
    """Find the smallest tests that are never true, looking inside `and`, `or` and `not`."""
    is_joint = isinstance(node, Operation) and node.operator in ("and", "or", "not")
    within = [
        part
        for operand in (children(node) if is_joint else ())
        for part in _parts_never_true(operand, known, items)
    ]
    if within:
        yield from within
    elif names(node) and True not in verdicts(node, known, items):
        yield node


def _true_by_a_blank(key: str, condition: Condition, given: Possibilities) -> Iterator[str]:
    """Find the names whose blank counts as a yes, as in `arm != 'placebo'`."""
    tree, items = condition.tree, condition.items
    tested = {tested_for_blank(node, items) for node in walk(tree)}
    for name in (each for each in given if each not in tested):
        if any(
            False not in verdicts(tree, {**case, name: [None]}, items)
            and False in verdicts(tree, case, items)
            for case in cases(tree, given, [each for each in given if each != name])
        ):
            blank = "skipped or not yet answered" if "." in name else "not set"
            yield (
                f"{key} also holds while {name} is {blank}. To leave those people out, add "
                f'"and answered({name})".'
            )


def _results_of(instrument: Instrument) -> dict[str, Possible]:
    items = {item.id: item for item in instrument.questions}
    found = {name: answers_to(item) for name, item in items.items()}
    compiled, scores = program(instrument), {each.id: each for each in instrument.scores}
    for name in (each for each in compiled.order if each in compiled.formulas):
        found[name] = _values_of_score(scores[name], _or_blank(found), items)
    return found


def _values_of_score(score: Score, known: Possibilities, items: Mapping[str, Item]) -> Possible:
    if score.table:
        return [row.value for row in score.table]
    if (score.minimum, score.maximum) != (None, None) or score.impute or score.theta_scale:
        return [between(score.minimum, score.maximum)]
    found = values_of(parse(score.formula), known, items)
    return [ANY_NUMBER] if ANYTHING in found else [each for each in found if each is not None]


def _or_blank(given: Possibilities) -> dict[str, Possible]:
    return {name: [*values, None] for name, values in given.items()}


def _limits(name: str, item: Item) -> str:
    if item.options:
        return f" The codes of {name} are {', '.join(str(each.code) for each in item.options)}."
    bounds = {"at least": item.minimum, "at most": item.maximum}
    said = " and ".join(f"{words} {bound}" for words, bound in bounds.items() if bound is not None)
    return f" {name} is {said}." if said else ""


def _as_written(node: Node) -> str:
    """Leave out the brackets that `render` puts around a name with a dot."""
    text = render(node)
    for name in names(node):
        text = text.replace(f"[{name}]", name)
    return text
