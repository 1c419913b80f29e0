"""The one language of show_if, rules and formulas. REDCap's logic is nearly a subset of it."""

from bot.instruments.expressions.functions import FUNCTIONS
from bot.instruments.expressions.parser import ExpressionError, parse
from bot.instruments.expressions.tree import (
    Call,
    Name,
    Node,
    Number,
    Operation,
    String,
    names,
    render,
    walk,
)

__all__ = [
    "FUNCTIONS",
    "Call",
    "ExpressionError",
    "Name",
    "Node",
    "Number",
    "Operation",
    "String",
    "names",
    "parse",
    "render",
    "walk",
]
