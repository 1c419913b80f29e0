"""An item's type, options, bounds, unit and hints."""

import re

from babel import UnknownLocaleError
from babel.units import get_unit_name

from bot.importers.questionnaires import options
from bot.importers.questionnaires.draft import Choice, Draft, DraftItem
from bot.importers.questionnaires.fhir.elements import (
    Element,
    child,
    children,
    choice_of,
    control,
    extension,
    extensions,
    is_set,
    scalar,
    stacked,
    string,
    value_text,
    with_prefix,
    wording,
)
from bot.importers.questionnaires.fhir.options import (
    LIST_TYPES,
    NotListedError,
    Offered,
    ValueSets,
    from_answer_option,
    from_coding,
)
from bot.importers.questionnaires.fhir.tree import Branch
from bot.importers.questionnaires.ticks import is_bare_tick
from bot.importers.questionnaires.wording import one_line, shortened
from bot.instruments.expressions import Call, Name
from bot.instruments.model import ItemType, Text

# UCUM's codes that are not everyday symbols, by their names in Unicode's locale data.
_NAMED = {
    "[in_i]": "length-inch", "[in_us]": "length-inch", "[ft_i]": "length-foot",
    "[ft_us]": "length-foot", "[yd_i]": "length-yard", "[mi_i]": "length-mile",
    "[mi_us]": "length-mile", "[lb_av]": "mass-pound", "[oz_av]": "mass-ounce",
    "[stone_av]": "mass-stone", "[foz_us]": "volume-fluid-ounce", "[cup_us]": "volume-cup",
    "[pt_us]": "volume-pint", "[pt_br]": "volume-pint", "[tsp_us]": "volume-teaspoon",
    "[tbs_us]": "volume-tablespoon", "a": "duration-year", "mo": "duration-month",
    "wk": "duration-week", "d": "duration-day", "h": "duration-hour", "min": "duration-minute",
    "s": "duration-second",
}  # fmt: skip
_SYMBOLS = {
    "Cel": "°C", "[degF]": "°F", "mm[Hg]": "mmHg", "m2": "m²", "ug": "µg", "[iU]": "IU",
    "[IU]": "IU", "1": "",
}  # fmt: skip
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
        item.options = options.two_way(draft, item, "Yes", "No")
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
    label = label or options.stock_label(draft, item, "Other")
    item.options.append(Choice(code, label))
    other_id = draft.names.invent(f"{item.id}_other")
    draft.note(branch.link, f'an answer in one\'s own words goes to the added item "{other_id}".')
    chosen = Call("has", (Name(item.id), options.literal(code)))
    return DraftItem(other_id, other_id, "text", label, item.section, item.text, show_if=chosen)


def _offer(draft: Draft, branch: Branch, item: DraftItem, value_sets: ValueSets) -> str:
    """Find the options. If they are not available, return the reason."""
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
                Offered(Choice(code, options.stock_label(draft, item, word)), code)
                for code, word in standard.items()
            ]
    if None in found:
        draft.note(branch.link, "an option without a value is left out.")
    branch.offered = [each for each in found if each]
    is_computed = extension(element, "answerExpression", "candidateExpression")
    return "its options come from an expression" if is_computed else ""


def _list(draft: Draft, branch: Branch, item: DraftItem) -> None:
    item.type = "multi" if is_set(branch.element, "repeats") else "choice"
    options.set_options(draft, item, (each.choice for each in branch.offered))
    if len(item.options) == 1 and branch.type != "open-choice":
        is_box = control(branch.element) == "check-box"
        item.type = (
            "multi" if is_box or (item.options[0].label and is_bare_tick(item)) else item.type
        )
    options.stand_alone(
        draft, item, (each.choice.code for each in branch.offered if each.exclusive)
    )
    most = options.code_from(value_text(extension(branch.element, "maxOccurs")))
    if isinstance(most, int):
        options.at_most(draft, item, most)
    for each in branch.offered:
        if each.unread_weight:
            draft.note(
                branch.link,
                f'warning: the weight {each.unread_weight} of the option "{each.code}" is not a '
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
        low, high = low or options.SLIDER_ENDS[0], high or options.SLIDER_ENDS[1]
        draft.note(branch.link, "the slider is asked as a number.")
    if step and (step != "1" or item.type != "integer"):
        draft.note(branch.link, f"steps of {shortened(step)} are not enforced.")
    for name in ("minValue", "maxValue"):
        if (bound := extension(element, name)) and not value_text(bound):
            draft.note(branch.link, f"its {name} is calculated, so it is not checked.")
    options.set_bounds(draft, item, low, high)
    _set_unit(draft, branch, item)


def _hint(draft: Draft, display: Branch, item: DraftItem) -> Text:
    text = label_of(draft, display.element)
    end = {"lower": item.minimum, "upper": item.maximum}.get(control(display.element))
    return text if end is None else {language: f"{end} = {each}" for language, each in text.items()}


def _set_unit(draft: Draft, branch: Branch, item: DraftItem) -> None:
    stated = extensions(branch.element, "unit", "unitOption")
    bounds = extensions(branch.element, "minQuantity", "maxQuantity")
    unit = choice_of(next(iter(stated + bounds), {}))[1]
    unit = unit if isinstance(unit, dict) else {"code": scalar(unit)}
    code = string(unit, "code") or string(unit, "unit")
    named = wording(unit, "display", draft.language) or wording(unit, "unit", draft.language)
    for language in item.text if code else named:
        # Tools often copy the code into the display.
        if name := _in_words(named.get(language) or next(iter(named.values()), code), language):
            item.hint[language] = name
    if item.type in ("integer", "decimal"):
        item.unit = dict(item.hint)
    if any(re.search(r"[\[_]", name) for name in item.hint.values()):
        draft.note(branch.link, f'its unit reads "{shortened(code)}". Write it in words.')
    if len(stated) > 1:
        draft.note(branch.link, "only the first of its units is offered.")
    elif not (code or named) and branch.type == "quantity":
        draft.note(branch.link, "it names no unit. Add one to the text.")


def _in_words(code: str, language: str) -> str:
    """Write "[in_i]" as "inches", and "{drinks}/wk" as "drinks/week"."""
    first, *divisors = (_name(part, language) for part in code.split("/"))
    if language == "en":
        divisors = [re.sub(r"(?<=\w\w\w)s$", "", each) for each in divisors]
    return "/".join([first, *divisors])


def _name(code: str, language: str) -> str:
    if code not in _NAMED:
        return _SYMBOLS.get(code, one_line(re.sub(r"[{}#]", " ", code)))
    try:
        return get_unit_name(_NAMED[code], "long", language) or code
    except UnknownLocaleError:
        return _name(code, "en")
