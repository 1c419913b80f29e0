"""REDCap's branching logic and calculations, in our expression language."""

import re
from collections.abc import Mapping

from bot.files import limits
from bot.importers.questionnaires.draft import Draft
from bot.importers.questionnaires.redcap.fields import Field
from bot.importers.questionnaires.wording import one_line, shortened
from bot.instruments.expressions import (
    FUNCTIONS,
    Call,
    ExpressionError,
    Name,
    Node,
    Number,
    Operation,
    String,
    parse,
)
from bot.instruments.expressions.values import as_code, as_number

_PART = re.compile(
    r"""(?P<string>"[^"]*"|'[^']*')"""
    r"|(?P<comment>(?://|\#)[^\n]*|/\*.*?(?:\*/|\Z))"
    r"|(?P<reference>(?:\[[^\[\]]*\])+)"
    r"|(?<![\w.])(?P<function>[A-Za-z_]\w*+)\s*+\(",
    re.DOTALL,
)
_FIELD = re.compile(r"(?P<name>[^():]+)(?P<box>\([^()]+\))?(?::value)?")
_STRAIGHTENED = str.maketrans("“”„‘’\u00a0−", '"""\'\' -')
_HERE_AND_NOW = ("event-name", "current-instance")
_JAVASCRIPT = re.compile(r"\$\(|\b(Math|document|window)\.|\bfunction\s*\(|\b(var|return)\s|===")
_REWRITTEN = ("datediff", "isblankormissingcode")
_DAYS_IN = {"d": 1, "M": 30.44, "y": 365.2425}


class Expressions:
    """What cannot be translated becomes an unknown name, so that the rest can be kept."""

    def __init__(
        self, draft: Draft, ids: Mapping[str, str], everywhere: Mapping[str, Field]
    ) -> None:
        self._draft = draft
        self._ids = ids
        self._everywhere = everywhere
        self._dates = {
            ids[name] for name in ids if everywhere[name].validation.split("_")[0] == "date"
        }

    def read(self, text: str) -> Node:
        if len(text) > limits.EXPRESSION_CHARACTERS:
            return self._draft.unknown(f"over {limits.EXPRESSION_CHARACTERS:,} characters of logic")
        self._draft.count_logic(len(text))
        if '"' not in text and "'" not in text:
            text = text.translate(_STRAIGHTENED)  # Undo a word processor's curly quotes.
        try:
            return self._tidied(parse(one_line(_PART.sub(self._respelled, text))))
        except ExpressionError as error:
            if _JAVASCRIPT.search(text):
                return self._draft.unknown(f"JavaScript ({shortened(text, 80)})")
            # The parser's other messages point into our respelling, which nobody has seen.
            limit = f"; {str(error).rstrip('.')}" if "at most" in str(error) else ""
            return self._draft.unknown(f"logic that cannot be read ({shortened(text, 80)}{limit})")

    def _respelled(self, part: re.Match[str]) -> str:
        if part["comment"]:
            return " "
        if part["reference"]:
            return self._reference(part[0])
        function = (part["function"] or "").lower()
        if not function or function in FUNCTIONS or function in ("and", "or", "not"):
            return part[0]
        # The parser refuses functions that it lacks, so these are parsed as a marked count().
        if function in _REWRITTEN:
            return f"count(_{function}, "
        return f"count({self._draft.unknown(f'the function {function}()').id}, "

    def _reference(self, written: str) -> str:
        parts = [part.strip() for part in written[1:-1].split("][")]
        parts = [part for part in parts if part.lower() not in _HERE_AND_NOW]
        field = _FIELD.fullmatch(parts[0]) if len(parts) == 1 else None
        name = field["name"].strip().lower() if field else ""
        if field and name in self._ids:
            return f"[{self._ids[name]}{field['box'] or ''}]"
        if name in self._everywhere:
            cause = f'from the form "{self._everywhere[name].form}"'
        elif len(parts) > 1:
            cause = "from another event or instance"
        elif not field or "-" in name:
            cause = "which only REDCap knows"
        else:
            cause = "which is not in the file"
        return f" {self._draft.unknown(f'{shortened(written)}, {cause}').id} "

    def _tidied(self, node: Node) -> Node:
        match node:
            case String("NaN") | Name("nan") if "nan" not in self._ids:
                return String("")  # How older projects write a blank.
            case String(text) if isinstance(code := as_code(text), int):
                return Number(code)
            case Call(function, arguments):
                return self._call(function, tuple(map(self._tidied, arguments)))
            case Operation(operator, operands):
                return _plainer(Operation(operator, tuple(map(self._tidied, operands))))
        return node

    def _call(self, function: str, arguments: tuple[Node, ...]) -> Node:
        match arguments:
            case (Name("_isblankormissingcode"), value):
                return Operation("=", (value, String("")))
            case (Name("_datediff"), first, second, String(unit), *settings):
                return self._date_difference(first, second, unit, settings)
            case (Name("_datediff" | "_isblankormissingcode" as marker), *_):
                return self._draft.unknown(f"a form of {marker[1:]}() that cannot be read")
        return Call(function, arguments)

    def _date_difference(self, first: Node, second: Node, unit: str, settings: list[Node]) -> Node:
        for end in (first, second):
            match end:
                case String(word) if word.lower() in ("today", "now"):
                    return self._draft.unknown("today's date")
                case String(day) if re.fullmatch(r"\d{4}-\d\d-\d\d", day):
                    pass
                case Name(name) if name in self._dates or name in self._draft.lost:
                    pass
                case _:
                    return self._draft.unknown("datediff() on something other than plain dates")
        if unit not in _DAYS_IN:
            return self._draft.unknown("datediff() in a unit below days")
        days: Node = Call("days_between", (first, second))
        if not {Number(1), String("true")} & set(settings):  # Unsigned unless asked for.
            days = Call("abs", (days,))
        return days if unit == "d" else Operation("/", (days, Number(_DAYS_IN[unit])))


def _plainer(test: Operation) -> Node:
    """Write [box(2)] = 1 as has(box, 2)."""
    match test:
        case Operation("=" | "!=" as sign, (Call("has", _) as ticked, Number(0 | 1 as state))):
            return ticked if (sign == "=") == (state == 1) else Operation("not", (ticked,))
    return test


def gives_text(node: Node, not_numbers: set[str]) -> bool:
    """Say whether a calculation can give something that no score can hold."""
    match node:
        case String(text):
            return bool(text) and as_number(text) is None
        case Name(name):
            return name in not_numbers
        case Call("if", (_, *outcomes)):
            return any(gives_text(outcome, not_numbers) for outcome in outcomes)
    return False
