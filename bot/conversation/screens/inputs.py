"""The ways to answer an item: buttons for its options or numbers, or a hint on what to type."""

from datetime import date
from typing import NamedTuple

from bot.conversation.buttons import Verb
from bot.conversation.cards import (
    Button,
    Line,
    Row,
    column,
    grid,
    marked,
)
from bot.conversation.question import Question, written
from bot.conversation.screens.phrases import unread_notice
from bot.i18n import Translator
from bot.instruments.model import Item
from bot.typed.answers import Reading, Refused
from bot.typed.choices import fit_on_buttons, number_buttons, option_numbers
from bot.typed.units import unit_name

PAGE_SIZE = 10
_EXAMPLE_DATE = date(2020, 3, 25)
_LONGEST_UNPAGED = 12
_SHORT_LABEL = 4


class Inputs(NamedTuple):
    key: list[Line]  # What each numbered button stands for.
    guidance: list[Line]  # How to answer.
    rows: tuple[Row, ...]


def inputs_for(question: Question, page: int | None) -> Inputs:
    return _option_buttons(question, page) if question.item.options else _entry_field(question)


def why_not_saved(question: Question, reading: Reading) -> str:
    _, item = question.words, question.item
    match reading:
        case Refused("too_long") if item.type == "text":
            return _("Too long to save. Please shorten it.")
        case Refused() if values := number_buttons(item):
            hint = _("Tap a number from {low} to {high}.", low=values[0], high=values[-1])
        case Refused("empty"):
            hint = _("That message is empty.")
        case Refused("not_a_number") if unit := unit_name(item, question.language):
            hint = _("Type one number, in {unit}.", unit=unit)
        case Refused("not_a_number"):
            hint = _("Type just one number.")
        case Refused("not_whole" | "out_of_range"):
            hint = _typing_hint(_, item)
        case Refused("not_a_date"):
            hint = _("Type a date, such as {date}.", date=_.date(_EXAMPLE_DATE))
        case _:
            hint = _choosing_hint(question)
    return f"{unread_notice(_)} {hint}".strip()


def _choosing_hint(question: Question) -> str:
    _, item = question.words, question.item
    if not item.options:
        return ""
    if fit_on_buttons([question.wording(option.label) for option in item.options]):
        return _("Tap an answer below.")
    numbers = sorted(option_numbers(item), key=int)
    return _("Tap a number from {low} to {high}.", low=numbers[0], high=numbers[-1])


def _option_buttons(question: Question, page: int | None) -> Inputs:
    _, item = question.words, question.item
    several = item.type == "multi"
    chosen = question.ticked if several else [question.earlier]
    labels = [question.wording(option.label) for option in item.options]
    is_chosen = [option.code in chosen for option in item.options]
    visible, paging = _page(question, page, is_chosen)

    def choice(index: int, label: str) -> Button:
        label = marked(label, is_chosen[index])
        if several:
            return question.button(label, Verb.TICK, index, int(not is_chosen[index]))
        return question.button(label, Verb.CHOOSE, index)

    if fit_on_buttons(labels):
        lines = []
        are_numbers = len(labels) > 5 and all(len(label) <= _SHORT_LABEL for label in labels)
        rows = grid([choice(index, labels[index]) for index in visible], 4 if are_numbers else 1)
    else:
        numbers = option_numbers(item)
        lines = [
            Line(marked(f"{numbers[each]}  {labels[each]}", is_chosen[each]), "numbered")
            for each in visible
        ]
        width = len(visible) if len(visible) <= 5 else 4
        rows = grid([choice(index, numbers[index]) for index in visible], width)
    guidance = []
    if several and len(labels) > 1:
        guidance.append(Line(_("Choose all that apply."), "italic"))
    elif paging:
        guidance.append(Line(_("You can also type your answer."), "italic"))
    if several:
        paging += column(
            question.button(_("Done") if chosen else _("None of these"), Verb.SAVE_DRAFT)
        )
    return Inputs(lines, guidance, rows + paging)


def _page(
    question: Question, page: int | None, is_chosen: list[bool]
) -> tuple[range, tuple[Row, ...]]:
    _, count = question.words, len(is_chosen)
    if count <= _LONGEST_UNPAGED:
        return range(count), ()
    if page is None:
        page = is_chosen.index(True) // PAGE_SIZE if any(is_chosen) else 0
    pages = -(-count // PAGE_SIZE)
    page %= pages
    turners = (
        question.button(_("‹ Earlier"), Verb.PAGE, (page - 1) % pages),
        question.button(_("More ›"), Verb.PAGE, (page + 1) % pages),
    )
    start = page * PAGE_SIZE
    return range(start, min(start + PAGE_SIZE, count)), (turners if page else turners[1:],)


def _entry_field(question: Question) -> Inputs:
    _, item, earlier = question.words, question.item, question.earlier
    name = question.wording(item.unit)
    is_said = name in ("", question.wording(item.hint))
    unit = [] if is_said else [Line(_("Unit: {unit}", unit=name), "italic")]
    if values := number_buttons(item):
        buttons = [
            question.button(marked(str(value), value == earlier), Verb.ENTER, value)
            for value in values
        ]
        return Inputs([], unit, grid(buttons, 4 if len(values) <= _LONGEST_UNPAGED else 7))
    lines = [] if earlier is None else [Line(marked(written(question, earlier), True))]
    return Inputs([], [*lines, Line(_typing_hint(_, item), "italic"), *unit], ())


def _typing_hint(_: Translator, item: Item) -> str:
    """Say what kind of answer an item without options takes."""
    if item.type == "text":
        return _("Type your answer.")
    low, high = (_bound(_, bound) for bound in (item.minimum, item.maximum))
    if item.type == "date" and not (low or high):
        return _("Type a date, such as {date}.", date=_.date(_EXAMPLE_DATE))
    kind = {"date": _("Type a date"), "integer": _("Type a whole number")}.get(item.type)
    kind = kind or _("Type a number")
    if low and high:
        return _("{type_a_value} from {low} to {high}.", type_a_value=kind, low=low, high=high)
    if low:
        return _("{type_a_value} from {low} on.", type_a_value=kind, low=low)
    return _("{type_a_value} up to {high}.", type_a_value=kind, high=high) if high else f"{kind}."


def _bound(_: Translator, bound: float | str | None) -> str:
    if isinstance(bound, str):
        return _.date(date.fromisoformat(bound), "yMMMd")
    return "" if bound is None else _.number(bound)
