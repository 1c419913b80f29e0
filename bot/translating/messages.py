"""The bot's messages, read from its own code, which every installation has."""

import ast
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from itertools import takewhile
from pathlib import Path
from typing import Literal

Use = Literal["text", "button", "toast", "command"]

_PACKAGE = Path(__file__).parent.parent
_CALL = re.compile(r"\b_(?:\.plural)?\(")
_COMMENT = "Translators:"
# What a message is for, by the name of a call, an assignment or a function that it stands in.
_USES: dict[str, Use] = {
    "button": "button", "position": "button", "_energy_label": "button",
    "toast": "toast", "hint": "toast", "_why_none": "toast", "command_menu": "command",
}  # fmt: skip
# In the chat, a capitalised text with no closing punctuation is a button's label.
_LABEL = re.compile(r"(?!Type |From )[A-Z0-9][^.?:\n]*")


@dataclass(frozen=True)
class Message:
    text: str
    plural: str | None
    use: Use
    module: str  # Such as "conversation/screens/consent".
    comment: tuple[str, ...]


@cache
def bot_messages() -> list[Message]:
    """List each message once. If it has several uses, a use with a length limit is kept."""
    found: dict[str, Message] = {}
    for path in sorted(_PACKAGE.rglob("*.py")):
        source = path.read_text(encoding="utf-8")
        if _CALL.search(source):
            module = path.relative_to(_PACKAGE).with_suffix("").as_posix()
            for each in _within(ast.parse(source), "text", module, source.split("\n")):
                if found.setdefault(each.text, each).use == "text" != each.use:
                    found[each.text] = each
    return list(found.values())


def _within(node: ast.AST, use: Use, module: str, lines: list[str]) -> Iterator[Message]:
    match node:
        case ast.Call(ast.Name("_"), [ast.Constant(str(text))]):
            is_label = use == "text" and "conversation/" in module and _LABEL.fullmatch(text)
            use = "button" if is_label else use
            yield Message(text, None, use, module, _comment_above(lines, node.lineno))
        case ast.Call(
            ast.Attribute(ast.Name("_"), "plural"),
            [ast.Constant(str(text)), ast.Constant(str(plural)), *_],
        ):
            yield Message(text, plural, use, module, _comment_above(lines, node.lineno))
        case ast.Assign([ast.Name("hint")]):
            pass  # A line on a card, unlike `chat.hint`.
        case (
            ast.Call(ast.Name(name) | ast.Attribute(attr=name))
            | ast.Assign([ast.Name(name)])
            | ast.FunctionDef(name)
        ):
            use = _USES.get(name, use)
    for child in ast.iter_child_nodes(node):
        yield from _within(child, use, module, lines)


def _comment_above(lines: list[str], number: int) -> tuple[str, ...]:
    above = (line.strip() for line in reversed(lines[: number - 1]))
    comment = [line[1:].strip() for line in takewhile(lambda line: line.startswith("#"), above)]
    if not comment or not comment[-1].startswith(_COMMENT):
        return ()
    return tuple(reversed(comment))
