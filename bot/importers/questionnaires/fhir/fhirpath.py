"""Translate the FHIRPath of totals and simple conditions. Anything else is refused whole."""

import re
from typing import TypeGuard

from bot.files import limits
from bot.importers.questionnaires.draft import FHIRPATH_STEPS, Draft
from bot.importers.questionnaires.fhir.conditions import option_code
from bot.importers.questionnaires.fhir.elements import Element, child, extensions, string
from bot.importers.questionnaires.fhir.fhirpath_syntax import (
    Syntax,
    UnsupportedError,
    parse_fhirpath,
    subtrees,
    text_of,
    tokens,
)
from bot.importers.questionnaires.fhir.selections import Selection
from bot.importers.questionnaires.fhir.tree import Branch
from bot.importers.questionnaires.options import literal
from bot.importers.questionnaires.wording import shortened
from bot.instruments.expressions import Call, Name, Node, Number, Operation, String

# How forms from before weight() find the extensions of the chosen option.
_WEIGHT_LOOK_UP = re.compile(
    r"%questionnaire(?P<path>(?:\.(?:item|repeat\(item\))\.where\(linkId='[^']*'\))++)"
    r"\.answerOption\.where\(value(?:Coding)?\.code ?= ?%resource(?P=path)"
    r"\.answer\.value(?:Coding)?\.code\)(?:\.value(?:Coding)?)?\.extension"
)
_UNCHANGED = ("first", "toDecimal", "single")
_ONE_TO_ONE = {name: name for name in ("round", "abs", "sqrt", "exp")} | {
    "floor": "rounddown",
    "ceiling": "roundup",
    "ln": "log",
}


def read_expression(draft: Draft, branch: Branch, extension: Element) -> Node:
    expression = child(extension, "valueExpression")
    text = string(expression, "expression") or string(extension, "valueString")
    language = string(expression, "language") or "text/fhirpath"
    if language != "text/fhirpath":
        return draft.unknown(shortened(language))
    try:
        return _as_sum(_Translation(draft, branch).of(text, 0))
    except UnsupportedError:
        return draft.unknown(f"FHIRPath that cannot be carried over ({shortened(text, 80)})")


class _Translation:
    def __init__(self, draft: Draft, branch: Branch) -> None:
        self._draft = draft
        outwards = list(branch.upwards())
        self._root = outwards[-1]
        variables = (
            child(each, "valueExpression")
            for scope in reversed(outwards)
            for each in extensions(scope.element, "variable")
        )
        self._variables = {f"%{string(each, 'name')}": each for each in variables}
        self._steps = 0

    def of(self, text: str, depth: int) -> Node:
        return self.value(self._parsed(text), depth)

    def _parsed(self, text: str) -> Syntax:
        self._draft.count_logic(min(len(text), limits.EXPRESSION_CHARACTERS))
        text = re.sub(r"(?<=linkId) ?= ?", "=", text)
        return parse_fhirpath(_WEIGHT_LOOK_UP.sub(r"%resource\g<path>.answer.extension", text))

    def value(self, syntax: Syntax, depth: int) -> Node:
        return _single(self._read(syntax, depth))

    def _read(self, syntax: Syntax, depth: int) -> Node | Selection:
        self._steps, depth = self._steps + 1, depth + 1
        if self._steps > FHIRPATH_STEPS or depth > limits.EXPRESSION_DEPTH:
            raise UnsupportedError
        parts, words = subtrees(syntax), tokens(syntax)
        match syntax.data:
            case "number" | "string" | "date" | "nothing":
                return _constant(syntax)
            case "holds":
                return _holds(self._read(parts[0], depth), text_of(parts[1]))
            case "variable":
                return self._variable(words[0], depth)
            case "path":
                return self._step(self._read(parts[0], depth), parts[1], depth)
            case "union":
                return _union([self._read(part, depth) for part in parts])
            case "comparison":
                return _comparison(words[0], *(self._read(part, depth) for part in parts))
            case "step" if words[0] == "null" and not parts:
                return String("")  # FHIRPath has no such word, so it selects nothing, as {} does.
            case "step" if words[0] == "QuestionnaireResponse":
                return Selection((self._root,))
            case "step" if words[0] in ("item", "repeat", "descendants"):
                return self._step(Selection((self._root,)), syntax, depth)
        return _combined(str(syntax.data), words, [self.value(part, depth) for part in parts])

    def _variable(self, name: str, depth: int) -> Node | Selection:
        if name == "%resource":
            return Selection((self._root,))
        text = string(self._variables.get(name, {}), "expression")
        return self._read(self._parsed(text), depth)

    def _step(self, subject: Node | Selection, step: Syntax, depth: int) -> Node | Selection:
        name, arguments = tokens(step)[0], subtrees(step)
        if isinstance(subject, Selection):
            if narrowed := subject.step(name, arguments, lambda each: self.value(each, depth)):
                self._steps += len(narrowed.branches) // 100
                return narrowed
            if name == "toInteger" and subject.is_whole:
                name = "toDecimal"
            if not arguments and (summary := _summary(name, subject)):
                return summary
        value, rest = _single(subject), tuple(self.value(each, depth) for each in arguments)
        if name in _UNCHANGED and not rest:
            return subject
        if name in _ONE_TO_ONE and len(rest) <= (name == "round"):
            return Call(_ONE_TO_ONE[name], (value, *rest))
        if name in ("exists", "empty") and not rest and not _is_test(value):
            answered = Call("answered", (value,))
            return answered if name == "exists" else Operation("not", (answered,))
        if name == "toInteger" and isinstance(value, Call) and value.function == "answered":
            return Call("if", (value, Number(1), Number(0)))
        if name == "power" and len(rest) == 1:
            return Operation("^", (value, *rest))
        # Only a test that is never empty can be negated: FHIRPath's not() keeps empty empty.
        if name == "not" and isinstance(value, Call) and value.function == "answered":
            return Operation("not", (value,))
        raise UnsupportedError


def _constant(syntax: Syntax) -> Node:
    written = "".join(tokens(syntax))
    if syntax.data == "number":
        return Number(float(written) if "." in written else int(written))
    return String(text_of(syntax) if syntax.data == "string" else written.removeprefix("@"))


def _holds(read: Node | Selection, code: str) -> Node:
    if not isinstance(read, Selection) or read.reads != "answers" or len(read.branches) != 1:
        raise UnsupportedError
    if (found := option_code(read.branches[0], code)) is None:
        raise UnsupportedError
    return Call("has", (Name(read.branches[0].id), literal(found)))


def _union(parts: list[Node | Selection]) -> Selection:
    """Join items. A union of answers would drop those that are equal, which no formula does."""
    items = [each for each in parts if isinstance(each, Selection) and each.reads == "items"]
    if len(items) < len(parts):
        raise UnsupportedError
    return Selection(tuple(dict.fromkeys(branch for each in items for branch in each.branches)))


def _is_test(node: Node) -> bool:
    return isinstance(node, Operation) and node.operator not in ("+", "-", "*", "/", "^")


def _single(read: Node | Selection) -> Node:
    if not isinstance(read, Selection):
        return read
    values = read.values()
    if len(values) > 1 or read.has_several_answers:
        raise UnsupportedError
    return values[0]


def _summary(name: str, selection: Selection) -> Node | None:
    values = tuple(selection.values())
    if name in ("exists", "empty"):
        tests = tuple(Call("answered", (value,)) for value in values)
        exists = Operation("or", tests) if len(tests) > 1 else tests[0]
        return exists if name == "exists" else Operation("not", (exists,))
    # Of several choices, weight() gives their sum, and the bare name the list.
    exact_for_several = "sum" if selection.reads == "weights" else "count"
    if selection.has_several_answers and name != exact_for_several:
        return None
    function = {"sum": "sum", "count": "count", "avg": "mean", "min": "min", "max": "max"}.get(name)
    return Call(function, values) if function else None


def _comparison(sign: str, left: Node | Selection, right: Node | Selection) -> Node:
    first, second = _single(left), _single(right)
    if _is_test(first) or second == String(""):
        raise UnsupportedError  # FHIRPath tells an empty result from a false one. We cannot.
    if isinstance(left, Selection) and isinstance(first, Name) and isinstance(second, String):
        target = next(each for each in left.branches if each.id == first.id)
        code = option_code(target, second.value)
        second = second if code is None else literal(code)
    test = Operation(sign, (first, second))
    # In FHIRPath, a missing answer is neither equal nor unequal to anything.
    open_ends = [each for each in (first, second) if not isinstance(each, Number | String)]
    if sign == "!=" or (sign == "=" and len(open_ends) == 2):
        guards = [Call("answered", (each,)) for each in open_ends if isinstance(each, Name | Call)]
        if len(guards) < len(open_ends) or any(_is_computed(each) for each in open_ends):
            raise UnsupportedError
        return Operation("and", (*guards, test)) if guards else test
    return test


def _is_computed(node: Node) -> bool:
    """Repeating these in a guard could double an expression at every level."""
    return isinstance(node, Call) and not all(isinstance(each, Name) for each in node.arguments)


def _combined(kind: str, words: list[str], values: list[Node]) -> Node:
    if kind in ("any", "all"):
        return Operation(words[0], tuple(values))
    if kind == "negative":
        return Operation("-", tuple(values))
    if kind in ("sum", "product") and not any(map(_gives_text, values)):
        if len(set(words)) == 1:
            return Operation(words[0], tuple(values))
        if len(words) <= limits.EXPRESSION_DEPTH:
            result = values[0]
            for sign, value in zip(words, values[1:], strict=True):
                result = Operation(sign, (result, value))
            return result
    if kind == "step" and words[0] in ("true", "false"):
        return Number(int(words[0] == "true"))
    if kind == "step" and words[0] == "iif" and len(values) in (2, 3):
        choice = Call("if", (*values, String(""))[:3])
        if not _gives_text(choice):
            return choice
    raise UnsupportedError


def _gives_text(node: Node) -> bool:
    if isinstance(node, Call) and node.function == "if":
        return any(map(_gives_text, node.arguments[1:]))
    return isinstance(node, String) and bool(node.value)


def _as_sum(node: Node) -> Node:
    """Write "each weight, or 0 without one, if any is answered" as the sum() that it is."""
    match node:
        case Call("if", (Operation("or", tests), Operation("+", terms), String(""))):
            values = [term.arguments[1] for term in terms if _is_value_or_zero(term)]
            answered = {Call("answered", (value,)) for value in values}
            if len(values) == len(terms) and set(tests) == answered:
                return Call("sum", tuple(values))
    return node


def _is_value_or_zero(term: Node) -> TypeGuard[Call]:
    match term:
        case Call("if", (Call("answered", (tested,)), value, Number(0))):
            return tested == value
    return False
