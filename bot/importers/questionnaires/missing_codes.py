"""Codes such as -99 for "No reply" are not amounts, and are kept out of scores."""

import re
from collections import defaultdict
from collections.abc import Mapping
from functools import partial
from graphlib import TopologicalSorter

from bot.importers.questionnaires.draft import Choice, Draft, DraftItem, DraftScore
from bot.importers.questionnaires.logic import joined
from bot.importers.questionnaires.options import literal
from bot.importers.questionnaires.ranges import span
from bot.instruments.expressions import Call, Name, Node, Number, Operation, String, names, walk
from bot.instruments.expressions.tree import COMPARISONS, rewritten
from bot.instruments.expressions.values import as_number, compare

_Markers = dict[str, list[Number | String]]  # For each name, the values that mean "missing".
_BLANK = String("")
_USUAL = re.compile(r"-?(9+[5-9]|88+|77+|666+|555+)|-[7-9]")
_NO_ANSWER = re.compile(
    r"\b(no (reply|answer|response)|(do ?n.t|not) (know|known|answer|apply)|not applicable|n/a"
    r"|unknown|unsure|not sure|can.?(no)?t (say|remember)|refused?|declined?|prefer not|missing"
    r"|vet ikke|ved ikke|vet inte|weiß nicht)\b",
    re.IGNORECASE,
)
_FAR = 3  # Times the largest amount of the scale: 99 may end a scale of 0, 33 and 66.


def handle_missing_codes(draft: Draft) -> None:
    questions = draft.questions
    for item in questions.values():
        _mark(item)
    markers: _Markers = {
        item.id: [literal(choice.code) for choice in item.options if choice.means_missing]
        for item in questions.values()
    }
    scores = {score.id: score for score in draft.scores}
    needs = {score.id: names(score.formula) for score in draft.scores}
    for name in filter(scores.__contains__, TopologicalSorter(needs).static_order()):
        score, before = scores[name], scores[name].formula
        _blank_results(draft, score, markers)
        _guard(draft, score, markers, questions)
        if score.formula != before:
            markers[name] = [_BLANK]


def _mark(item: DraftItem) -> None:
    if item.type != "choice":
        return
    is_weighted = any(choice.weight is not None for choice in item.options)
    amounts = [choice.weight if is_weighted else as_number(choice.code) for choice in item.options]
    pairs = [pair for pair in zip(item.options, amounts, strict=True) if pair[1] is not None]
    labelled_missing = [_is_labelled_as_missing(choice) for choice, _ in pairs]
    scale = [
        amount
        for (_, amount), said in zip(pairs, labelled_missing, strict=True)
        if amount is not None and not (said or _is_usual(amount))
    ]
    low, high = min(scale, default=0), max(scale, default=0)
    for (choice, amount), said in zip(pairs, labelled_missing, strict=True):
        if scale and amount:
            is_apart = amount < min(low, 0) or amount > high + 1
            is_far = abs(amount) > _FAR * max(-low, high) or (amount < 0 <= low and -amount != high)
            choice.means_missing = (said and is_apart) or (_is_usual(amount) and is_far)


def _is_usual(amount: float) -> bool:
    return bool(_USUAL.fullmatch(f"{amount:g}"))


def _blank_results(draft: Draft, score: DraftScore, markers: _Markers) -> None:
    """Turn if(a = -99, -99, …) into if(a = -99, '', …)."""
    found: list[Number] = []

    def is_code(test: Node, result: Node, other: Node) -> bool:
        if not isinstance(result, Number):
            return False
        codes = [code for name in names(test) for code in markers.get(name, ())]
        is_about_missing = any(
            part in (_BLANK, *codes) or (isinstance(part, Call) and part.function == "answered")
            for part in walk(test)
        )
        is_below = (usual := span(other, draft.questions)) and result.value < 0 <= usual.low
        return result in codes or (is_about_missing and bool(is_below or _is_usual(result.value)))

    def blanked(node: Node) -> Node:
        match node:
            case Call("if", (test, yes, no)):
                pairs = ((yes, no), (no, yes))
                coded = [each for each, other in pairs if is_code(test, each, other)]
                found.extend(each for each in coded if isinstance(each, Number))
                results = (_BLANK if each in coded else blanked(each) for each in (yes, no))
                return Call("if", (test, *results))
        return node

    score.formula = blanked(score.formula)
    for code in dict.fromkeys(found):
        draft.note(score.source, f"where the source gives {code.value:g}, there is no score.")
        draft.rewrite_logic(partial(_test_of_blank, Name(score.id), code))


def _test_of_blank(name: Name, code: Number, node: Node) -> Node | None:
    """Keep the outcome of a test such as total = -99, now that the total is blank there."""
    match node:
        case Operation(sign, (tested, Number(value))) if tested == name and sign in COMPARISONS:
            if (held := compare(sign, code.value, value)) != compare(sign, None, value):
                blank = Operation("=" if held else "!=", (name, _BLANK))
                return Operation("or" if held else "and", (node, blank))
    return None


def _guard(
    draft: Draft, score: DraftScore, markers: _Markers, questions: Mapping[str, DraftItem]
) -> None:
    """Give no score where the source would add a code up without looking at it."""
    tests, amounts = _uses(score.formula)
    unguarded = (
        Operation("=", (Name(name), marker))
        for name in amounts
        for marker in markers.get(name, ())
        # A test for a blank, or for another of its codes, lets this one through.
        if tests[name] <= {_BLANK, *markers[name]} - {marker}
    )
    if is_missing := joined("or", unguarded):
        score.formula = Call("if", (is_missing, _BLANK, score.formula))
        draft.note(
            score.source,
            "the source would count a code for a missing answer as an amount. "
            "With such an answer, there is no score.",
        )
    for item in filter(None, map(questions.get, amounts)):
        if tests[item.id] <= {_BLANK} and any(map(_counts_though_no_answer, item.options)):
            draft.note(
                score.source,
                'warning: an option such as "don\'t know" counts as an amount, as in the source.',
            )


def _uses(formula: Node) -> tuple[dict[str, set[Node]], list[str]]:
    """Find what each name is tested against, and the names that are used as amounts."""
    tests: dict[str, set[Node]] = defaultdict(set)

    def without_test(node: Node) -> Node | None:
        match node:
            case Call("has", (Name(name), code)) | Operation(
                "=" | "!=", (Name(name), Number() | String() as code)
            ):
                tests[name].add(code)
            case Operation(
                sign, (Name(name) | Call("weight", (Name(name),)), Number() | String())
            ) if sign in COMPARISONS:
                tests[name].add(node)  # Such as a >= 0, which may well cover every code.
            case _:
                return None
        return _BLANK

    return tests, list(names(rewritten(formula, without_test)))


def _is_labelled_as_missing(choice: Choice) -> bool:
    return any(map(_NO_ANSWER.search, choice.label.values()))


def _counts_though_no_answer(choice: Choice) -> bool:
    amount = as_number(choice.code) if choice.weight is None else choice.weight
    return bool(amount) and not choice.means_missing and _is_labelled_as_missing(choice)
