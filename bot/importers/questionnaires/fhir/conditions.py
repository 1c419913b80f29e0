"""enableWhen in our expression language."""

from collections.abc import Mapping

from bot.importers.questionnaires.draft import CONDITIONS_PER_ITEM, Draft, refuse_over
from bot.importers.questionnaires.fhir.elements import (
    Element,
    children,
    choice_of,
    is_set,
    string,
    value_text,
)
from bot.importers.questionnaires.fhir.tree import Branch
from bot.importers.questionnaires.logic import joined
from bot.importers.questionnaires.options import code_from, literal
from bot.importers.questionnaires.wording import shortened
from bot.instruments.expressions import Call, Name, Node, Number, Operation, String, walk
from bot.instruments.expressions.tree import COMPARISONS
from bot.instruments.expressions.values import as_number
from bot.instruments.model import Code


def enable_when(draft: Draft, branch: Branch, by_link: Mapping[str, Branch]) -> Node | None:
    listed = children(branch.element, "enableWhen")
    refuse_over(len(listed), CONDITIONS_PER_ITEM, f'conditions on "{branch.link}"')
    behaviour = string(branch.element, "enableBehavior").lower()
    if len(listed) > 1 and behaviour not in ("all", "any"):
        draft.note(branch.link, "it has no enableBehavior, so any one of its conditions shows it.")
    tests = (_test(draft, condition, by_link) for condition in listed)
    return joined("and" if behaviour == "all" else "or", tests)


def under_parent(branch: Branch, own: Node | None) -> Node | None:
    """An item inside a question belongs to that question's answer, so it needs one."""
    parent = branch.parent and branch.parent.item
    if not parent or parent.type == "note":
        return None
    name = Name(parent.id)
    answered = Call("answered", (name,))
    if own and answered in walk(own):  # Also where the author wants it after a skip.
        return None
    match own:
        case Call("has", (tested, _)) | Operation("=", (tested, _)) if tested == name:
            return None
    return answered


def option_code(target: Branch, code: str, system: str = "") -> Code | None:
    """Find the option that a condition means. Authors often get the system wrong."""
    same_code = [each for each in target.offered if each.code == code]
    same_text = [each for each in target.offered if code in each.choice.label.values()]
    found = [each for each in same_code if each.system == system] or same_code or same_text
    return found[0].choice.code if found else None


def _test(draft: Draft, condition: Element, by_link: Mapping[str, Branch]) -> Node:
    link, operator = string(condition, "question"), string(condition, "operator").lower() or "="
    target = by_link.get(link)
    if target is None:
        return draft.unknown(f'"{shortened(link)}", which is not in the form')
    name = Name(target.id)
    if operator == "exists" or "hasAnswer" in condition:  # hasAnswer is from before R4.
        answered = Call("answered", (name,))
        wanted = is_set(condition, "hasAnswer") or value_text(condition, "answer").lower() == "true"
        return answered if wanted else Operation("not", (answered,))
    if operator not in COMPARISONS:
        return draft.unknown(f'the operator "{shortened(operator)}"')
    answer = _answer(condition, target, is_order=operator not in ("=", "!="))
    if answer is None:
        return draft.unknown(f'an answer that "{target.link}" cannot have here')
    if target.item and target.item.type == "multi" and operator in ("=", "!="):
        chosen = Call("has", (name, answer))
        return chosen if operator == "=" else Operation("not", (chosen,))
    return Operation(operator, (name, answer))


def _answer(condition: Element, target: Branch, *, is_order: bool) -> Node | None:
    kind, value = choice_of(condition, "answer")
    text, system = value_text(condition, "answer"), ""
    if isinstance(value, dict) and kind != "Quantity":
        text = string(value, "code") or string(value, "reference") or string(value, "display")
        system = string(value, "system")
    if not text:
        return None
    if target.type == "boolean" and not target.offered:
        return {"true": Number(1), "false": Number(0)}.get(text.lower())
    number = as_number(text)
    if target.offered:
        if is_order and not all(as_number(each.code) is not None for each in target.offered):
            return None  # Codes that are words have no order.
        code = option_code(target, text, system)
        if code is not None or not is_order:
            return None if code is None else literal(code)
    if number is not None and not (target.item and target.item.type == "date"):
        whole = code_from(text)
        return Number(whole if isinstance(whole, int) else number)
    return String(text[:10] if kind == "DateTime" else text)
