"""The values that an expression can take when its names are not known exactly.

A result may list a value that cannot occur, but it never leaves out one that can. So "never true"
and "always true" can be trusted.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from enum import Enum
from functools import partial, reduce
from itertools import combinations, product
from math import prod

from bot.instruments.expressions import Call, Name, Node, Number, Operation, String, walk
from bot.instruments.expressions.evaluation import evaluator
from bot.instruments.expressions.tree import COMPARISONS, children
from bot.instruments.expressions.values import Result, as_number, compare, is_blank, is_true
from bot.instruments.model import Item
from bot.study.fields import FieldKind


@dataclass(frozen=True)
class Range:
    """Any number, or any ISO date, from `low` to `high`."""

    low: float | str
    high: float | str


class Unlimited(Enum):
    ANYTHING = "any value, or a blank"


ANYTHING = Unlimited.ANYTHING
ANY_NUMBER = Range(-1e15, 1e15)
ANY_DATE = Range(date.min.isoformat(), date.max.isoformat())
Possibility = Result | Range | Unlimited
Possible = Sequence[Possibility]
Possibilities = Mapping[str, Possible]  # By name.

_MOST_COMBINATIONS = 256
_JUST_BESIDE = 1e-9
_SOME_OTHER_TEXT = "\0"
# These can be worked out two arguments at a time.
_CHAINED = ("+", "-", "*", "/", "sum", "min", "max")
# Over a range, these are lowest and highest at its ends.
_MONOTONE = (*_CHAINED, "mean", "median", "round", "roundup", "rounddown", "days_between", "count")


def answers_to(item: Item) -> Possible:
    """List what can be answered. A skip is not among them."""
    codes = [option.code for option in item.options]
    if item.type == "choice":
        return codes
    if item.type == "multi" and 2 ** len(codes) <= _MOST_COMBINATIONS:
        return [list(each) for size in range(len(codes) + 1) for each in combinations(codes, size)]
    if item.type in ("multi", "text"):
        return [ANYTHING]
    whole = between(item.minimum, item.maximum, ANY_DATE if item.type == "date" else ANY_NUMBER)
    if item.type == "integer" and int(whole.high) - int(whole.low) < _MOST_COMBINATIONS:
        return range(int(whole.low), int(whole.high) + 1)
    return [whole]


def values_of_field(name: str, kind: FieldKind, tree: Node) -> Possible:
    """List what a field can be set to, as far as an expression can tell the values apart."""
    if kind.options:
        return kind.options
    if kind.type != "text":
        return [ANY_DATE if kind.type == "date" else ANY_NUMBER]
    equated, nodes = constants_equated_with(name, tree), list(walk(tree))
    if len(equated) + nodes.count(Call("answered", (Name(name),))) < nodes.count(Name(name)):
        return [ANYTHING]
    return [*(each for each in equated if each != ""), _SOME_OTHER_TEXT]


def between(low: float | str | None, high: float | str | None, widest: Range = ANY_NUMBER) -> Range:
    return Range(widest.low if low is None else low, widest.high if high is None else high)


def verdicts(tree: Node, known: Possibilities, items: Mapping[str, Item]) -> set[bool]:
    """Find whether a condition can be true, and whether it can be false."""
    uses = Counter(node.id for node in walk(tree) if isinstance(node, Name))
    # A name has the same value wherever it stands, as in `age < 18 and age > 65`.
    repeated = [name for name, count in uses.items() if count > 1]
    return {
        verdict
        for case in cases(tree, known, repeated)
        for verdict in _truths(values_of(tree, case, items))
    }


def cases(tree: Node, known: Possibilities, names: Iterable[str]) -> Iterator[Possibilities]:
    """Go through the combinations of values of these names, or of as many as is quick."""
    split: dict[str, Possible] = {}
    for name in names:
        pieces = [piece for each in known[name] for piece in _pieces(tree, each)]
        if prod(map(len, split.values())) * len(pieces) <= _MOST_COMBINATIONS * 2:
            split[name] = pieces
    for chosen in product(*split.values()):
        yield {**known, **{name: [each] for name, each in zip(split, chosen, strict=True)}}


def values_of(node: Node, known: Possibilities, items: Mapping[str, Item]) -> Possible:
    match node:
        case Number(constant) | String(constant):
            return [constant]
        case Name(name):
            return known[name]
        case Call("weight", (Name(name),)) if name in items and items[name].options:
            weigh = evaluator(node, items)
            return [
                ANYTHING if isinstance(each, Range | Unlimited) else weigh({name: each})
                for each in known[name]
            ]
    parts = [values_of(each, known, items) for each in children(node)]
    match _what(node):
        case "not":
            return [not each for each in _truths(parts[0])]
        case "and" | "or" as word:
            decisive, truths = word == "or", list(map(_truths, parts))
            can_decide = any(decisive in each for each in truths)
            can_pass = all((not decisive) in each for each in truths)
            return [decisive] * can_decide + [not decisive] * can_pass
        case "if":
            return [each for truth in _truths(parts[0]) for each in parts[1 if truth else 2]]
        case "count":
            counts = [_combined(node, part) for part in parts]
            return reduce(partial(_combined, Operation("+", ())), counts)
        case "mean" | "median" if prod(map(len, parts)) > _MOST_COMBINATIONS:
            return _widened([each for part in parts for each in part])
        case what if what in _CHAINED and len(parts) > 1:
            return reduce(partial(_combined, node), parts)
    return _combined(node, *parts)


def constants_equated_with(name: str, tree: Node) -> list[Result]:
    """List the constants that a name is tested against with = or !=, once for each test."""
    found: list[Result] = []
    for node in walk(tree):
        match node:
            case Operation(
                "=" | "!=",
                (Name(named), String(value) | Number(value))
                | (String(value) | Number(value), Name(named)),
            ) if named == name:
                found.append(value)
    return found


def _what(node: Node) -> str:
    if isinstance(node, Call):
        return node.function
    return node.operator if isinstance(node, Operation) else ""


def _truths(possible: Possible) -> set[bool]:
    truths: set[bool] = set()
    for each in possible:
        if isinstance(each, Range | Unlimited):
            truths |= {True, each is not ANYTHING and not _overlap(each, 0)}
        else:
            truths.add(is_true(each))
    return truths


def _combined(node: Node, *parts: Possible) -> Possible:
    """Apply a node's function or operator to each combination of arguments."""
    if prod(map(len, parts)) > _MOST_COMBINATIONS:
        parts = tuple(_widened(each) if len(each) > 1 else each for each in parts)
    if prod(map(len, parts)) > _MOST_COMBINATIONS:
        return [ANYTHING]
    places = tuple(Name(str(place)) for place in range(len(parts)))
    what = _what(node)
    apply = evaluator(Call(what, places) if isinstance(node, Call) else Operation(what, places), {})
    found: list[Possibility] = []
    for arguments in product(*parts):
        if ANYTHING in arguments:
            return [ANYTHING]
        at_the_ends = [
            apply({str(place): value for place, value in enumerate(corner)})
            for corner in product(*map(_ends, arguments))
        ]
        if len(at_the_ends) == 1:
            found += at_the_ends
        elif what in COMPARISONS:
            found += at_the_ends + [compare(what, 0, 0)] * _overlap(*arguments)
        elif what in _MONOTONE and not (what == "/" and _overlap(arguments[-1], 0)):
            found += _widened(at_the_ends)
        else:
            return [ANYTHING]
    return list({repr(each): each for each in found}.values())


def _ends(possibility: Possibility) -> list[Result]:
    if isinstance(possibility, Range):
        return [possibility.low, possibility.high]
    return [] if possibility is ANYTHING else [possibility]


def _overlap(first: Possibility, second: Possibility) -> bool:
    one, other = _ends(first), _ends(second)
    return compare("<=", one[0], other[-1]) and compare("<=", other[0], one[-1])


def _widened(possible: Possible) -> Possible:
    """Put one range in place of many numbers."""
    ends = [end for each in possible for end in _ends(each)]
    numbers = [number for end in ends if (number := as_number(end)) is not None]
    blanks = sum(map(is_blank, ends))
    if ANYTHING in possible or len(numbers) + blanks < len(ends):
        return [ANYTHING]
    return [*([Range(min(numbers), max(numbers))] if numbers else []), *[None] * bool(blanks)]


def _pieces(tree: Node, possibility: Possibility) -> Possible:
    """Divide a range at the expression's constants."""
    if not isinstance(possibility, Range):
        return [possibility]
    kind = String if isinstance(possibility.low, str) else Number
    constants = {node.value for node in walk(tree) if isinstance(node, kind)}
    pieces: list[Possibility] = []
    low = possibility.low
    for cut in sorted(each for each in constants if _overlap(possibility, each)):
        if compare("<", low, cut):
            pieces.append(Range(low, cut if isinstance(cut, str) else cut - _JUST_BESIDE))
        pieces.append(cut)
        low = cut if isinstance(cut, str) else cut + _JUST_BESIDE
    return pieces + [Range(low, possibility.high)] * compare("<", low, possibility.high)
