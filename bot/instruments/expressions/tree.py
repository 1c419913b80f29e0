"""A parsed expression, and the way back to text."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Number:
    value: int | float


@dataclass(frozen=True, slots=True)
class String:
    value: str  # The empty string is blank.


@dataclass(frozen=True, slots=True)
class Name:
    id: str  # Of an item or a score.


@dataclass(frozen=True, slots=True)
class Call:
    function: str
    arguments: tuple["Node", ...]


@dataclass(frozen=True, slots=True)
class Operation:
    """One operand for "not" and a minus sign. Two or more otherwise: a - b - c is one node."""

    operator: str  # or, and, not, =, !=, <, <=, >, >=, +, -, *, / or ^
    operands: tuple["Node", ...]


Node = Number | String | Name | Call | Operation

COMPARISONS = ("=", "!=", "<", "<=", ">", ">=")
_LEVELS = (("or",), ("and",), ("not",), COMPARISONS, ("+", "-"), ("*", "/"), ("sign",), ("^",))
_BINDING = {operator: level for level, group in enumerate(_LEVELS) for operator in group}
_BARE_NAME = re.compile(r"(?!(and|or|not|true|false)$)[a-z_][a-z0-9_]*")


def children(node: Node) -> tuple[Node, ...]:
    if isinstance(node, Call):
        return node.arguments
    return node.operands if isinstance(node, Operation) else ()


def walk(node: Node) -> Iterator[Node]:
    """Yield every node, in the order of the text."""
    waiting = [node]
    while waiting:
        yield (node := waiting.pop())
        waiting.extend(reversed(children(node)))


def rewritten(node: Node, change: Callable[[Node], Node | None]) -> Node:
    """Replace parts from the top down. Where `change` gives None, it is tried further in."""
    if (changed := change(node)) is not None:
        return changed
    parts = tuple(rewritten(part, change) for part in children(node))
    if isinstance(node, Call):
        return Call(node.function, parts)
    return Operation(node.operator, parts) if isinstance(node, Operation) else node


def names(node: Node) -> tuple[str, ...]:
    """List the items and scores that an expression names, once each."""
    return tuple(dict.fromkeys(part.id for part in walk(node) if isinstance(part, Name)))


def render(node: Node) -> str:
    """Write an expression so that it parses to the same meaning."""
    match node:
        case Number(value):
            return repr(value)
        case String(value):
            quote = '"' if "'" in value else "'"
            return quote + value.replace(quote, quote * 2) + quote
        case Name(name):
            looks_back = name.endswith(")")  # As in previous(mood.total).
            return name if looks_back or _BARE_NAME.fullmatch(name) else f"[{name}]"
        case Call(function, arguments):
            return f"{function}({', '.join(map(render, arguments))})"
    level = _binding(node)
    chains = len(node.operands) > 1 and node.operator not in (*COMPARISONS, "^")
    parts = []
    for position, operand in enumerate(node.operands):
        bare = _binding(operand) > level or (chains and not position and _binding(operand) == level)
        parts.append(render(operand) if bare else f"({render(operand)})")
    if len(parts) == 1 and node.operator in ("not", "-"):
        return f"not {parts[0]}" if node.operator == "not" else f"-{parts[0]}"
    return f" {node.operator} ".join(parts)


def _binding(node: Node) -> int:
    if isinstance(node, Operation):
        is_sign = node.operator == "-" and len(node.operands) == 1
        return _BINDING["sign" if is_sign else node.operator]
    return _BINDING["sign"] if isinstance(node, Number) and node.value < 0 else len(_LEVELS)
