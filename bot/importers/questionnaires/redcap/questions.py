"""A field's type, options and bounds."""

import re

from bot.importers.questionnaires import options
from bot.importers.questionnaires.draft import Choice, Draft, DraftItem
from bot.importers.questionnaires.redcap.fields import Field, is_yes
from bot.importers.questionnaires.redcap.labels import Labels
from bot.importers.questionnaires.ticks import is_bare_tick
from bot.importers.questionnaires.wording import one_line, prefixed, shortened
from bot.instruments.model import Code, pick

_LISTS = ("radio", "dropdown", "select", "checkbox")
_TWO_WAY = {"yesno": ("Yes", "No"), "truefalse": ("True", "False")}
_FREE_TEXT = ("text", "notes", "textarea")
_PERSONAL = ("email", "phone", "ssn", "mrn", "vmrn")
_TIME_FORMATS = {"time": "HH:MM", "time_hh_mm_ss": "HH:MM:SS", "time_mm_ss": "MM:SS"}
_INNER_CODE = re.compile(r"(?<![0-9.-])(?<!^)([0-9]{1,4}) ?[,=](?![0-9])")
_OTHER_SEPARATOR = re.compile(r"(?:[;¦\n]| /) ?(?:-?[0-9]{1,4}|[a-zA-Z]) ?[,=](?![0-9])")
# REDCap has no column for a unit. Authors write it as the field note, or after the label.
_UNIT = (
    r"(?:in )?(kg|g|mg|lbs?|cm|mm|m|km|ml|mmHg|bpm|%|°[CF]|inch(?:es)?|feet|ft"
    r"|(?:kilo|milli|centi)?(?:gram|met(?:er|re)|lit(?:er|re))s?"
    r"|(?:pound|mile|second|min|minute|hr|hour|day|week|month|year|step)s?)"
)
_UNIT_ALONE = re.compile(rf"\(?{_UNIT}\)?\.?", re.IGNORECASE)
_UNIT_AT_END = re.compile(rf"[(\[]{_UNIT}[)\]][:?]?$", re.IGNORECASE)
ASKABLE = (*_LISTS, *_TWO_WAY, *_FREE_TEXT, "slider")


def question(draft: Draft, labels: Labels, field: Field, item_id: str) -> DraftItem | None:
    item = DraftItem(item_id, field.name, "choice", labels.text(field, field.label))
    item.text = draft.text(prefixed(one_line(field.number), pick(item.text, draft.language)))
    item.hint = labels.text(field, field.note)
    item.identifier = is_yes(field.identifier) or field.validation.startswith(_PERSONAL)
    if not item.text:
        item.text = draft.text(field.name)
        draft.note(field.name, "it has no label, so its name is shown. Write the question.")
    if field.type in _TWO_WAY:
        item.options = options.two_way(draft, item, *_TWO_WAY[field.type])
    elif field.type in _LISTS:
        item.type = "multi" if field.type == "checkbox" else "choice"
        options.set_options(draft, item, _choices(draft, labels, field))
    elif field.type == "slider":
        _slider(draft, labels, field, item)
    else:
        _typed(draft, field, item)
    _apply_tags(draft, field, item)
    if item.type in ("choice", "multi") and not item.options:
        draft.leave_out(field.name, "it has no choices")
        return None
    if is_bare_tick(item):
        item.type = "multi"
    return item


def _choices(draft: Draft, labels: Labels, field: Field) -> list[Choice]:
    # Without bars, the choices are as typed in the online designer: one a line.
    separator = r"\|" if "|" in field.choices else r"\\n|\n"
    choices = []
    for piece in filter(one_line, re.split(separator, field.choices)):
        code, comma, label = piece.partition(",")
        if not comma or not one_line(code):
            code = label = piece
            draft.note(field.name, "a choice without a code has its text as its code.")
        choices.append(Choice(options.code_from(code), labels.text(field, label)))
    codes = {choice.code for choice in choices}
    for choice in choices:
        label = pick(choice.label, draft.language)
        if _holds_another(label, choice.code, codes):
            draft.note(
                field.name,
                f'warning: "{shortened(label)}" is one choice, but looks like several. '
                "In the dictionary, put | between choices.",
            )
    return choices


def _holds_another(label: str, code: Code, codes: set[Code]) -> bool:
    inner = {int(number) for number in _INNER_CODE.findall(label)} - codes
    has_next = isinstance(code, int) and bool(inner & {code - 1, code + 1})
    return has_next or bool(_OTHER_SEPARATOR.search(label))


def _slider(draft: Draft, labels: Labels, field: Field, item: DraftItem) -> None:
    item.type = "integer"
    lowest, highest = options.SLIDER_ENDS
    options.set_bounds(draft, item, field.minimum or lowest, field.maximum or highest)
    anchors = [one_line(labels.read(field, anchor)) for anchor in field.choices.split("|")]
    if isinstance(item.minimum, int) and isinstance(item.maximum, int) and len(anchors) <= 3:
        low, high = item.minimum, item.maximum
        places = (low, high) if len(anchors) == 2 else (low, (low + high) / 2, high)
        pairs = zip((f"{place:g}" for place in places), anchors, strict=False)
        anchors = [f"{place} = {anchor}" for place, anchor in pairs if anchor not in ("", place)]
    _add_hint(draft, item, ", ".join(filter(None, anchors)))
    draft.note(field.name, "the slider is asked as a whole number.")


def _typed(draft: Draft, field: Field, item: DraftItem) -> None:
    validation = field.validation
    if validation in ("integer", "int"):
        item.type = "integer"
    elif validation.startswith(("number", "float")):
        item.type = "decimal"
    elif validation.startswith("date"):
        item.type = "date"
        if validation.startswith("datetime"):
            draft.note(field.name, "only the date is asked, without the time of day.")
    else:
        item.type = "text"
        _add_hint(draft, item, _TIME_FORMATS.get(validation, ""))
        if validation:
            draft.note(
                field.name, f'any text is accepted: "{shortened(validation)}" is not checked.'
            )
        if field.choices:
            draft.note(field.name, f'asked as free text, without "{shortened(field.choices)}".')
    options.set_bounds(draft, item, field.minimum, field.maximum)
    if item.type in ("integer", "decimal"):
        note, label = (pick(text, draft.language) for text in (item.hint, item.text))
        unit = _UNIT_ALONE.fullmatch(note) or _UNIT_AT_END.search(label)
        item.unit = draft.text(unit[1] if unit else "")


def _add_hint(draft: Draft, item: DraftItem, line: str) -> None:
    item.hint = draft.text(f"{pick(item.hint, draft.language)}\n{line}".strip())


def _apply_tags(draft: Draft, field: Field, item: DraftItem) -> None:
    for tag, setting in field.tags.items():
        codes = [options.code_from(code) for code in setting.split(",")]
        if tag == "HIDECHOICE":
            item.options = [choice for choice in item.options if choice.code not in codes]
            draft.note(field.name, f"the hidden choices ({shortened(setting)}) are left out.")
        elif tag == "NONEOFTHEABOVE":
            options.stand_alone(draft, item, codes)
        elif tag == "MAXCHECKED" and isinstance(codes[0], int):
            options.at_most(draft, item, codes[0])
        elif not tag.startswith(("HIDDEN-", "READONLY-", "HIDEBUTTON")):  # About other screens.
            draft.note(field.name, f"@{shortened(tag)} has no effect in a chat.")
    if is_yes(field.ranking):
        draft.note(field.name, "the ranking is not enforced: two rows can get the same answer.")
