"""A lone tick box as a question with Yes and No, which takes one tap."""

import re
from collections.abc import Mapping
from functools import partial

from bot.importers.questionnaires.draft import Choice, Draft, DraftItem
from bot.importers.questionnaires.options import literal, stock_label
from bot.importers.questionnaires.wording import words
from bot.instruments.expressions import Call, Name, Node, Number, Operation, String
from bot.instruments.expressions.values import equal
from bot.instruments.model import Code, pick

_ONLY_A_MARK = re.compile(r"|1|x|yes|true|checked|ticked|ja|oui|s[ií]m?")


def is_bare_tick(item: DraftItem) -> bool:
    """Say whether the item's one option adds nothing to its text."""
    if len(item.options) != 1:
        return False
    return all(
        _ONLY_A_MARK.fullmatch(words(label)) or words(label) == words(pick(item.text, language))
        for language, label in item.options[0].label.items()
    )


def ask_lone_ticks(draft: Draft) -> None:
    lone = [item for item in draft.items if item.type == "multi" and len(item.options) == 1]
    ticked = {item.id: item.options[0].code for item in lone}
    for item in lone:
        (tick,) = item.options
        if not is_bare_tick(item):
            item.text = {
                language: f"{text}\n{pick(tick.label, language)}"
                for language, text in item.text.items()
            }
        unticked = "no" if equal(tick.code, 0) else 0
        item.type = "choice"
        item.options = [
            Choice(tick.code, stock_label(draft, item, "Yes"), tick.weight),
            Choice(unticked, stock_label(draft, item, "No"), None if tick.weight is None else 0),
        ]
        draft.note(
            item.source, f"a lone tick box is asked as Yes or No. No has the code {unticked}."
        )
    draft.rewrite_logic(partial(_no_as_blank, ticked))


def _no_as_blank(ticked: Mapping[str, Code], node: Node) -> Node | None:
    """In the source's logic, a box without a tick has no answer. In a sum, it adds 0."""

    def is_ticked(name: str, sign: str = "=") -> Node:
        return Operation(sign, (Name(name), literal(ticked[name])))

    match node:
        case Call("answered" | "count", (Name(name),)) if name in ticked:
            return is_ticked(name)
        case Operation("=" | "!=" as sign, (Name(name), String(""))) if name in ticked:
            return is_ticked(name, "!=" if sign == "=" else "=")
        case Call("has", (Name(name), Number(code) | String(code))) | Operation(
            "=" | "!=", (Name(name), Number(code) | String(code))
        ) if name in ticked and equal(code, ticked[name]):
            return node
        case Call("weight", _):
            return node
        case Call("sum", parts) if all(isinstance(part, Name) for part in parts):
            return node
        case Name(name) if name in ticked:
            return Call("if", (is_ticked(name), literal(ticked[name]), String("")))
    return None
