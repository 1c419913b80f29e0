"""Parse the text of an expression into a tree."""

import math
from functools import cache
from typing import Any

from lark import Lark, Token, Transformer, UnexpectedCharacters, UnexpectedToken, v_args

from bot.errors import UserError, suggest
from bot.files import limits
from bot.instruments.expressions.functions import FUNCTIONS
from bot.instruments.expressions.tree import Call, Name, Node, Number, Operation, String, children
from bot.instruments.expressions.values import as_code

_GRAMMAR = r"""
?start: any
?any: all | any OR all -> chain
?all: negation | all AND negation -> chain
?negation: comparison | NOT negation -> negated
?comparison: sum | sum COMPARE sum -> pair
?sum: product | sum (PLUS | MINUS) product -> chain
?product: signed | product TIMES signed -> chain
?signed: power | (PLUS | MINUS) signed -> sign
?power: atom | atom POWER signed -> pair
?atom: NUMBER -> number
     | STRING -> string
     | NAME -> name
     | FIELD -> field
     | NAME "(" (any ("," any)*)? ")" -> call
     | "(" any ")"

OR.2: /or\b|\|\|/i
AND.2: /and\b|&&/i
NOT.2: /not\b/i
COMPARE: /<>|!=|<=|>=|==?|<|>/
PLUS: "+"
MINUS: "-"
TIMES: /[*\/]/
POWER: "^"
NUMBER: /([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?/
STRING: /'([^']|'')*'|"([^"]|"")*"/
NAME: /[A-Za-z_][A-Za-z0-9_]*(\.[A-Za-z_][A-Za-z0-9_]*)?/
FIELD: /\[ *[A-Za-z0-9_.]+ *(\([^()\[\]]+\))? *\]/
%ignore /\s+/
"""
LOOKING_BACK = ("previous", "baseline")
_SPELLINGS = {"||": "or", "&&": "and", "<>": "!=", "==": "="}


class ExpressionError(UserError):
    """An expression that cannot be used. Whoever read it from a file adds the place."""


def parse(text: str, *, may_look_back: bool = False) -> Node:
    """Parse an expression. REDCap's [box(2)] becomes has(box, 2).

    With `may_look_back`, previous(mood.total) becomes one name that is spelled just so.
    """
    if len(text) > limits.EXPRESSION_CHARACTERS:
        raise ExpressionError(
            f"an expression may have at most {limits.EXPRESSION_CHARACTERS:,} characters."
        )
    try:
        tree: Any = _parser(may_look_back).parse(text)
    except UnexpectedCharacters as error:
        raise ExpressionError(_unexpected(text, error.pos_in_stream or 0)) from None
    except UnexpectedToken as error:
        if error.token.type == "$END":
            raise ExpressionError("the expression ends too soon. Check its brackets.") from None
        raise ExpressionError(_unexpected(text, error.token.start_pos or 0)) from None
    root: Node = tree
    level = [root]
    for _ in range(limits.EXPRESSION_DEPTH):
        if not (level := [child for node in level for child in children(node)]):
            return root
    raise ExpressionError(f"an expression may nest at most {limits.EXPRESSION_DEPTH} deep.")


def _unexpected(text: str, position: int) -> str:
    advice = " Use straight quotes." if text[position] in "“”„‘’" else ""
    rest = " ".join(text[position : position + 20].split())
    return f'the expression cannot be read from character {position + 1}, "{rest}".{advice}'


@cache
def _parser(may_look_back: bool) -> Lark:
    return Lark(_GRAMMAR, parser="lalr", lexer="basic", transformer=_Builder(may_look_back))


def _operator(token: Token) -> str:
    return _SPELLINGS.get(token, token.lower())


@v_args(inline=True)
class _Builder(Transformer[Token, Node]):
    def __init__(self, may_look_back: bool) -> None:
        super().__init__()
        self._looking_back = LOOKING_BACK if may_look_back else ()

    def chain(self, left: Node, token: Token, right: Node) -> Node:
        # Flat, so that a sum of hundreds of items is not hundreds deep.
        operator = _operator(token)
        if isinstance(left, Operation) and left.operator == operator and len(left.operands) > 1:
            return Operation(operator, (*left.operands, right))
        return Operation(operator, (left, right))

    def pair(self, left: Node, token: Token, right: Node) -> Node:
        return Operation(_operator(token), (left, right))

    def negated(self, _: Token, operand: Node) -> Node:
        return Operation("not", (operand,))

    def sign(self, sign: Token, operand: Node) -> Node:
        if sign == "+":
            return operand
        return Number(-operand.value) if isinstance(operand, Number) else Operation("-", (operand,))

    def number(self, token: Token) -> Node:
        value = float(token)
        if not math.isfinite(value):
            raise ExpressionError(f"the number {token[:20]} is too large.")
        return Number(int(value) if token.isdecimal() and value < 1e15 else value)

    def string(self, token: Token) -> Node:
        return String(token[1:-1].replace(token[0] * 2, token[0]))

    def name(self, token: Token) -> Node:
        word = token.lower()
        return Number(int(word == "true")) if word in ("true", "false") else Name(word)

    def field(self, token: Token) -> Node:
        name, _, box = token[1:-1].partition("(")
        field = Name(name.strip().lower())
        if not box:
            return field
        code = as_code(box.strip("'\" )"))
        return Call("has", (field, String(code) if isinstance(code, str) else Number(code)))

    def call(self, token: Token, *arguments: Node) -> Node:
        name = token.lower()
        if name in self._looking_back:
            match arguments:
                case (Name(result),) if "." in result and "(" not in result:
                    return Name(f"{name}({result})")
            raise ExpressionError(f"give {name} one item or score, as in {name}(funcap27.total).")
        if name not in FUNCTIONS:
            hint = suggest(name, [*FUNCTIONS, *self._looking_back])
            raise ExpressionError(f'there is no function "{name}".{hint}')
        function = FUNCTIONS[name]
        counted = function.fewest <= len(arguments) <= function.most
        if not counted or (name == "weight" and not isinstance(arguments[0], Name)):
            raise ExpressionError(f"write {name} as {name}({function.usage}).")
        return Call(name, arguments)
