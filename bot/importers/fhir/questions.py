"""An item's type, options, bounds and hints."""

from bot.importers import answers
from bot.importers.draft import Choice, Draft, DraftItem
from bot.importers.fhir.elements import (
    Element,
    child,
    children,
    control,
    extension,
    is_set,
    stacked,
    string,
    value_text,
    with_prefix,
    wording,
)
from bot.importers.fhir.options import LIST_TYPES, Offered, from_answer_option, from_coding
from bot.importers.fhir.tree import Branch
from bot.importers.fhir.units import set_unit
from bot.importers.fhir.value_sets import NotListedError, ValueSets
from bot.importers.ticks import is_bare_tick
from bot.importers.wording import shortened
from bot.instruments.expressions import Call, Name
from bot.instruments.model import ItemType, Text

_TYPED: dict[str, ItemType] = {
    "integer": "integer",
    "decimal": "decimal",
    "quantity": "decimal",
    "date": "date",
    "datetime": "date",
    "time": "text",
    "string": "text",
    "text": "text",
    "url": "text",
}
_CHANGED = {
    "datetime": "only the date is asked, without the time of day.",
    "time": "any text is accepted: it is not checked to be a time.",
    "url": "any text is accepted: it is not checked to be a web address.",
}
_UNASKABLE = {
    "attachment": "a chat takes no uploads",
    "reference": "its answer is a record on a FHIR server",
    "": "it has no type",
}
_YES_NO = {"Y": "Yes", "N": "No"}
_STANDARD_LISTS = {
    "http://hl7.org/fhir/ValueSet/yesnodontknow": _YES_NO | {"asked-unknown": "Don't know"},
    "http://terminology.hl7.org/ValueSet/v2-0136": _YES_NO,
}
_SLIDER_ENDS = ("0", "100")


def label_of(draft: Draft, element: Element) -> Text:
    """Read an item's prefix and its text, or else what its code is called."""
    texts = (wording(each, "display", draft.language) for each in children(element, "code"))
    text = wording(element, "text", draft.language)
    if not text and string(element, "type").lower() not in ("group", "display"):
        text = next(filter(None, texts), {})
    return with_prefix(wording(element, "prefix", draft.language), text)


def is_hint(branch: Branch) -> bool:
    """A display item inside a question is its help text, unless it has a condition of its own."""
    in_question = branch.parent and branch.parent.parent and branch.parent.type != "group"
    is_conditional = "enableWhen" in branch.element or extension(
        branch.element, "enableWhenExpression"
    )
    return bool(branch.type == "display" and in_question and not is_conditional)


def question(draft: Draft, branch: Branch, value_sets: ValueSets) -> DraftItem | None:
    label = label_of(draft, branch.element)
    item = DraftItem(branch.id, branch.link, "choice", label or draft.text(branch.link))
    lacking = _offer(draft, branch, item, value_sets)
    if branch.offered:
        _list(draft, branch, item)
    elif branch.type == "boolean":
        item.options = answers.two_way(draft, item, "Yes", "No")
    elif branch.type in _TYPED or branch.type == "open-choice":
        _typed(draft, branch, item)
        if lacking:
            draft.note(branch.link, f"the answer is typed, since {lacking}.")
    else:
        unknown = f'"{shortened(branch.type)}" is not a FHIR item type'
        no_list = lacking or "it has no answer options"
        draft.leave_out(
            branch.link,
            no_list if branch.type in LIST_TYPES else _UNASKABLE.get(branch.type, unknown),
        )
        return None
    if not label:
        draft.note(branch.link, "it has no text, so its linkId is shown. Write the question.")
    if is_set(branch.element, "repeats") and item.type != "multi":
        draft.note(branch.link, "it may repeat in the source, but takes one answer here.")
    hints = (_hint(draft, each, item) for each in branch.branches if is_hint(each))
    item.hint = stacked(*hints, item.hint)
    return item


def other_text(draft: Draft, branch: Branch, item: DraftItem) -> DraftItem | None:
    """Turn an open choice into a closed one with "Other", and a question for the text."""
    allows_text = string(branch.element, "answerConstraint") == "optionsOrString"
    if not branch.offered or not (branch.type == "open-choice" or allows_text):
        return None
    code = "other"
    while any(str(choice.code).lower() == code for choice in item.options):
        code += "_text"
    label = wording(extension(branch.element, "openLabel"), "valueString", draft.language)
    label = label or answers.stock_label(draft, item, "Other")
    item.options.append(Choice(code, label))
    other_id = draft.names.invent(f"{item.id}_other")
    draft.note(branch.link, f'an answer in one\'s own words goes to the added item "{other_id}".')
    chosen = Call("has", (Name(item.id), answers.literal(code)))
    return DraftItem(other_id, other_id, "text", label, item.section, item.text, show_if=chosen)


def _offer(draft: Draft, branch: Branch, item: DraftItem, value_sets: ValueSets) -> str:
    """Find the options. Return why a list that the item names cannot be had."""
    element, language = branch.element, draft.language
    listed = children(element, "answerOption") or children(element, "option")  # As before R4.
    found = [from_answer_option(option, language) for option in listed]
    reference = string(element, "answerValueSet") or string(child(element, "options"), "reference")
    if reference and not listed:
        try:
            found = [from_coding(coding, language) for coding in value_sets.codings(reference)]
        except NotListedError as error:
            if not (standard := _STANDARD_LISTS.get(reference.partition("|")[0])):
                return (
                    f"the answers of {shortened(str(error), 200)} are not listed in the file. "
                    "Give them with --value-sets FILE"
                )
            found = [
                Offered(Choice(code, answers.stock_label(draft, item, word)), code)
                for code, word in standard.items()
            ]
    if None in found:
        draft.note(branch.link, "an option without a value is left out.")
    branch.offered = [each for each in found if each]
    is_computed = extension(element, "answerExpression", "candidateExpression")
    return "its options come from an expression" if is_computed else ""


def _list(draft: Draft, branch: Branch, item: DraftItem) -> None:
    item.type = "multi" if is_set(branch.element, "repeats") else "choice"
    answers.set_options(draft, item, (each.choice for each in branch.offered))
    if len(item.options) == 1 and branch.type != "open-choice":
        is_box = control(branch.element) == "check-box"
        item.type = (
            "multi" if is_box or (item.options[0].label and is_bare_tick(item)) else item.type
        )
    answers.stand_alone(
        draft, item, (each.choice.code for each in branch.offered if each.exclusive)
    )
    most = answers.code_from(value_text(extension(branch.element, "maxOccurs")))
    if isinstance(most, int):
        answers.at_most(draft, item, most)
    for each in branch.offered:
        if each.unread_weight:
            draft.note(
                branch.link,
                f'warning: the weight {each.unread_weight} of the option "{each.code}" is no '
                "number, so the option counts as a missing answer. Give it a weight.",
            )
    if not all(choice.label for choice in item.options):
        draft.note(branch.link, "an option without wording shows its code.")


def _typed(draft: Draft, branch: Branch, item: DraftItem) -> None:
    element = branch.element
    item.type = _TYPED.get(branch.type, "text")
    if branch.type in _CHANGED:
        draft.note(branch.link, _CHANGED[branch.type])
    low = value_text(extension(element, "minValue", "minQuantity"))
    high = value_text(extension(element, "maxValue", "maxQuantity"))
    step = value_text(extension(element, "sliderStepValue"))
    if control(element) == "slider":
        low, high = low or _SLIDER_ENDS[0], high or _SLIDER_ENDS[1]
        draft.note(branch.link, "the slider is asked as a number.")
    if step and (step != "1" or item.type != "integer"):
        draft.note(branch.link, f"steps of {shortened(step)} are not enforced.")
    for name in ("minValue", "maxValue"):
        if (bound := extension(element, name)) and not value_text(bound):
            draft.note(branch.link, f"its {name} is calculated, so it is not checked.")
    answers.set_bounds(draft, item, low, high)
    set_unit(draft, branch, item)


def _hint(draft: Draft, display: Branch, item: DraftItem) -> Text:
    text = label_of(draft, display.element)
    end = {"lower": item.minimum, "upper": item.maximum}.get(control(display.element))
    return text if end is None else {language: f"{end} = {each}" for language, each in text.items()}
