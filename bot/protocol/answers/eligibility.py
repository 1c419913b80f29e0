"""Judging eligible_if. Nobody passes or fails on the strength of something that is not known."""

from collections.abc import Mapping

from bot.instruments.expressions import Call, Node, Number, names, parse, walk
from bot.instruments.expressions.evaluation import Values, evaluator, weights_of
from bot.instruments.expressions.tree import rewritten
from bot.instruments.expressions.values import is_true
from bot.instruments.model import Instrument, Item, Score
from bot.instruments.program import program
from bot.instruments.routing import Answers
from bot.instruments.scoring import work_out
from bot.protocol.records import Screened
from bot.study.conditions import Condition, tested_for_blank
from bot.study.fields import FieldKind, FieldValue
from bot.study.possible_values import (
    ANYTHING,
    Possibilities,
    Possible,
    answers_to,
    cases,
    values_of,
    values_of_field,
    verdicts,
)

# A formula that uses one of these makes up for missing answers. A sum counts them as zero.
_AVERAGES = ("mean", "median", "count")


def eligibility(
    condition: Condition,
    instrument: Instrument,
    answers: Answers,
    fields: Mapping[str, FieldValue],
    kinds: Mapping[str, FieldKind],
) -> Screened:
    """Someone passes if the condition holds for any value of skipped items and unset fields."""
    results, _ = work_out(program(instrument), answers)
    doubts = _in_doubt(instrument, answers, results)
    given = {f"{of}.{name}": results.get(name) for of, name in condition.results}
    values = condition.in_own_spelling({**fields, **given})
    skipped = {f"{of}.{name}": doubts[name] for of, name in condition.results if name in doubts}
    known = {*instrument.positions, *(each.id for each in instrument.scores)}
    # They answered an earlier version, which did not ask this.
    skipped |= {f"{of}.{name}": [ANYTHING] for of, name in condition.results if name not in known}
    tree, items = condition.tree, condition.items
    unset = {
        name: values_of_field(name, kinds[name], tree)
        for name in condition.fields
        if name not in fields
    }
    possible = _possible(tree, values, skipped | unset)
    holds = condition.holds(values)
    if holds and False not in verdicts(_blanks_judged(tree, values, items), possible, items):
        return "passed"
    if not holds and True not in verdicts(tree, possible, items):
        return "ineligible"
    as_answered = _blanks_judged(tree, given, items, only=set(given))
    fields_can_decide = any(
        False not in verdicts(as_answered, case, items) for case in cases(tree, possible, unset)
    )
    return "waiting" if unset and (fields_can_decide or not skipped) else "unfinished"


def _in_doubt(instrument: Instrument, answers: Answers, results: Values) -> dict[str, Possible]:
    """Find what each skipped item could have been, and each item or score that depends on one."""
    compiled, items = program(instrument), {item.id: item for item in instrument.questions}
    scores = {each.id: each for each in instrument.scores}
    skips = [name for name, value in answers.items() if value is None and name in items]
    doubts = {name: answers_to(items[name]) for name in skips if name not in compiled.conditions}
    for name in compiled.order:
        if name in compiled.formulas:
            is_missing = results.get(name) is None
            sources = compiled.sources[name]
            if is_missing and any(_is_dont_know(items[each], results) for each in sources):
                doubts[name] = [ANYTHING]
            elif not doubts.keys().isdisjoint(compiled.formulas[name].names):
                doubts[name] = _scores_within_reach(scores[name], results, doubts, items)
        elif name in items and results.get(name) is None:
            show_if = _blanks_judged(parse(items[name].show_if or ""), results, items)
            if compiled.conditions[name].holds(results):
                is_in_doubt = name in skips
            else:  # A skip may be what hid it.
                is_in_doubt = True in verdicts(show_if, _possible(show_if, results, doubts), items)
            if is_in_doubt:
                doubts[name] = answers_to(items[name])
    return doubts


def _scores_within_reach(
    score: Score, results: Values, doubts: Possibilities, items: Mapping[str, Item]
) -> Possible:
    value = results.get(score.id)
    if value is None:
        return [ANYTHING]
    if score.impute or score.theta_scale:
        return [value]
    formula = parse(score.formula)
    if any(isinstance(node, Call) and node.function in _AVERAGES for node in walk(formula)):
        return [value]
    formula = _blanks_judged(formula, results, items)
    found = values_of(formula, _possible(formula, results, doubts), items)
    if not score.table:
        return found
    converted = {row.raw: row.value for row in score.table}
    return [
        converted.get(raw, ANYTHING) if isinstance(raw, int | float) else ANYTHING for raw in found
    ]


def _is_dont_know(item: Item, results: Values) -> bool:
    """Say whether they chose an option that gives no number, among others that do."""
    weights = weights_of(item)
    unweighted = [code for code, weight in weights.items() if weight is None]
    return results.get(item.id) in unweighted and len(unweighted) < len(weights)


def _possible(tree: Node, values: Values, doubts: Possibilities) -> Possibilities:
    return {name: doubts.get(name, [values.get(name)]) for name in names(tree)}


def _blanks_judged(
    tree: Node, values: Values, items: Mapping[str, Item], only: set[str] | None = None
) -> Node:
    """Replace each test for a blank with its result, since such a test allows for skips."""

    def judge(node: Node) -> Node | None:
        name = tested_for_blank(node, items)
        if name is None or (only is not None and name not in only):
            return None
        return Number(int(is_true(evaluator(node, items)(values))))

    return rewritten(tree, judge)
