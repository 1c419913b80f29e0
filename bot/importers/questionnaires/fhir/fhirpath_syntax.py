"""Parse as much FHIRPath as totals and simple conditions use."""

from functools import cache, lru_cache

from lark import Lark, LarkError, Token, Tree

from bot.files import limits

Syntax = Tree[Token]

_GRAMMAR = r"""
?start: any
?any: all (OR all)*
?all: member (AND member)*
?member: comparison | comparison "in" comparison
       | comparison "contains" comparison -> holds
?comparison: union | union COMPARE union
?union: sum ("|" sum)*
?sum: product ((PLUS | MINUS) product)*
?product: signed (TIMES signed)*
?signed: path | "-" signed -> negative
?path: atom | path "." step
?atom: NUMBER -> number
     | STRING -> string
     | DATE -> date
     | VARIABLE -> variable
     | "{" "}" -> nothing
     | "(" any ")"
     | step
step: NAME ("(" (any ("," any)*)? ")")?

OR.2: /or\b/
AND.2: /and\b/
COMPARE: /!=|<=|>=|=|<|>/
PLUS: "+"
MINUS: "-"
TIMES: /[*\/]/
NUMBER: /[0-9]{1,15}(\.[0-9]{1,15})?/
STRING: /'([^'\\]|\\.)*'/
DATE: /@[0-9]{4}-[0-9]{2}-[0-9]{2}/
VARIABLE: /%[A-Za-z_][A-Za-z0-9_]*/
NAME: /[A-Za-z_][A-Za-z0-9_]*/
%ignore /\s+/
"""


class UnsupportedError(Exception):
    """FHIRPath whose meaning we cannot be sure to keep."""


@lru_cache(64)  # A variable is read again wherever it is named.
def parse_fhirpath(text: str) -> Syntax:
    if len(text) > limits.EXPRESSION_CHARACTERS:
        raise UnsupportedError
    try:
        return _parser().parse(text)
    except LarkError:
        raise UnsupportedError from None


def subtrees(syntax: Syntax) -> list[Syntax]:
    return [each for each in syntax.children if isinstance(each, Tree)]


def tokens(syntax: Syntax) -> list[str]:
    return [str(each) for each in syntax.children if isinstance(each, Token)]


def text_of(syntax: Syntax) -> str:
    if syntax.data != "string":
        raise UnsupportedError
    return tokens(syntax)[0][1:-1].replace("\\'", "'").replace("\\\\", "\\")


@cache
def _parser() -> Lark:
    return Lark(_GRAMMAR, parser="lalr")
