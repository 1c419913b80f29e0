"""The part of a FHIRPath expression that picks items and reads their answers."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal

from bot.importers.questionnaires.fhir.fhirpath_syntax import (
    Syntax,
    UnsupportedError,
    subtrees,
    text_of,
    tokens,
)
from bot.importers.questionnaires.fhir.options import LIST_TYPES, WEIGHTS
from bot.importers.questionnaires.fhir.tree import Branch
from bot.instruments.expressions import Call, Name, Node, String

_VALUES = re.compile(r"value(Coding|Integer|Decimal|Boolean|String|Date|Quantity)?|code")
_TYPES = ("coding", "integer", "decimal", "boolean", "string", "date", "quantity")
_MOST_PATTERN_FORKS = 3  # With more, a pattern could take exponential time.
_LONGEST_MATCHED = 100


@dataclass(frozen=True)
class Selection:
    branches: tuple[Branch, ...]
    reads: Literal["items", "answers", "extensions", "weights"] = "items"

    def step(
        self, name: str, arguments: list[Syntax], constant: Callable[[Syntax], Node]
    ) -> "Selection | None":
        """Follow a step of a path, or return None if it computes something."""
        if self.reads == "items":
            return self._among_items(name, arguments)
        if self.reads == "answers" and not arguments:
            if name in ("ordinal", "weight"):
                return replace(self, reads="weights")
            if _VALUES.fullmatch(name):
                return self
            if name == "extension":
                return replace(self, reads="extensions")
        if self.reads == "weights" and not arguments and _VALUES.fullmatch(name):
            return self
        if name == "ofType" and [_word(each).lower() in _TYPES for each in arguments] == [True]:
            return self
        if (self.reads, name) in (("answers", "extension"), ("extensions", "where")):
            if [_is_weight_url(each, constant) for each in arguments] != [True]:
                raise UnsupportedError
            return replace(self, reads="weights")
        return None

    def values(self) -> list[Node]:
        """Give what each selected question contributes."""
        asked = [each for each in self.branches if each.type not in ("group", "display")]
        if self.reads == "weights":
            # A list that was left out may have had weights. Keeping its name drops the total.
            asked = [
                each
                for each in asked
                if any(option.choice.weight is not None for option in each.offered)
                or (each.type in LIST_TYPES and not (each.item and each.offered))
            ]
        if self.reads in ("items", "extensions") or not asked:
            raise UnsupportedError
        names = [Name(each.id) for each in asked]
        return [Call("weight", (name,)) if self.reads == "weights" else name for name in names]

    @property
    def is_whole(self) -> bool:
        if self.reads == "weights":
            weights = (option.choice.weight for each in self.branches for option in each.offered)
            return all(weight is None or weight % 1 == 0 for weight in weights)
        return all(each.type == "integer" for each in self.branches)

    @property
    def has_several_answers(self) -> bool:
        return any(each.item and each.item.type == "multi" for each in self.branches)

    def _among_items(self, name: str, arguments: list[Syntax]) -> "Selection":
        repeats_items = name == "repeat" and [_word(each) for each in arguments] == ["item"]
        if name == "item":
            return Selection(tuple(inner for each in self.branches for inner in each.branches))
        if name == "descendants" or repeats_items:
            below = (inner for each in self.branches for inner in each.below())
            return Selection(tuple(dict.fromkeys(below)))
        if name == "where" and len(arguments) == 1:
            is_wanted = _link_test(arguments[0])
            return Selection(tuple(each for each in self.branches if is_wanted(each.link)))
        if name == "answer":
            return replace(self, reads="answers")
        if name == "first" and len(self.branches) == 1:
            return self
        raise UnsupportedError


def _is_weight_url(syntax: Syntax, constant: Callable[[Syntax], Node]) -> bool:
    """Read the argument of extension(…), or of extension.where(url = …)."""
    parts = subtrees(syntax)
    if syntax.data == "comparison" and tokens(syntax) == ["="] and _word(parts[0]) == "url":
        syntax = parts[1]
    url = constant(syntax)
    return isinstance(url, String) and url.value.endswith(WEIGHTS)


def _word(syntax: Syntax) -> str:
    return tokens(syntax)[0] if syntax.data == "step" and not subtrees(syntax) else ""


def _link_test(syntax: Syntax) -> Callable[[str], bool]:
    parts = subtrees(syntax)
    if syntax.data in ("any", "all"):
        tests, combine = [_link_test(part) for part in parts], any if syntax.data == "any" else all
        return lambda link: combine(test(link) for test in tests)
    if len(parts) != 2 or _word(parts[0]) != "linkId":
        raise UnsupportedError
    if syntax.data == "comparison" and tokens(syntax)[0] in ("=", "!="):
        wanted, is_equal = text_of(parts[1]), tokens(syntax)[0] == "="
        return lambda link: (link == wanted) == is_equal
    if syntax.data == "member":
        listed = subtrees(parts[1]) if parts[1].data == "union" else parts[1:]
        return {text_of(each) for each in listed}.__contains__
    if syntax.data == "path" and len(arguments := subtrees(parts[1])) == 1:
        return _text_test(tokens(parts[1])[0], text_of(arguments[0]))
    raise UnsupportedError


def _text_test(function: str, text: str) -> Callable[[str], bool]:
    if function == "startsWith":
        return lambda link: link.startswith(text)
    if function == "contains":
        return lambda link: text in link
    is_simple = len(re.findall(r"[(*+?{]", text)) <= _MOST_PATTERN_FORKS and not re.search(
        r"\)[*+{]|\[\[|--|&&|~~|\|\|", text
    )
    if function != "matches" or not is_simple:
        raise UnsupportedError
    try:
        pattern = re.compile(text)
    except (re.error, OverflowError):
        raise UnsupportedError from None
    return lambda link: bool(pattern.search(link[:_LONGEST_MATCHED]))
