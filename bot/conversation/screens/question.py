"""The card for one item."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from itertools import takewhile

from bot.conversation.buttons import Verb, button
from bot.conversation.cards import (
    MARK,
    OWN_ROW,
    Button,
    Card,
    Line,
    Row,
    column,
    grid,
    marked,
    paragraphs,
)
from bot.conversation.screens.phrases import about_line
from bot.conversation.state import Attempt, Seat
from bot.conversation.tasks import Progress
from bot.i18n import Translator
from bot.instruments.model import Instrument, Item, Text, Value, pick
from bot.instruments.typed import option_numbers

PAGE_SIZE = 10
_LONGEST_UNPAGED = 12
_MOST_NUMBER_BUTTONS = 31  # A month of days.


@dataclass(frozen=True, slots=True)
class Question:
    """An item as it stands for one person at one step."""

    words: Translator
    seat: Seat
    instrument: Instrument
    attempt: Attempt
    progress: Progress
    item: Item

    @property
    def language(self) -> str:
        """The language in which this item's wording is shown."""
        wanted = self.instrument.language_for(self.words.language)
        return wanted if wanted in self.item.text else next(iter(self.item.text), wanted)

    @property
    def key(self) -> str:
        return f"{self.attempt.number}/{self.attempt.step}"

    @property
    def earlier(self) -> Value | None:
        return self.attempt.answers.get(self.item.id)

    @property
    def ticked(self) -> list[int | str]:
        chosen = self.earlier if self.attempt.draft is None else self.attempt.draft
        return list(chosen) if isinstance(chosen, list) else []

    def wording(self, text: Text) -> str:
        return pick(text, self.language)

    def button(self, label: str, verb: Verb, *arguments: int | str) -> Button:
        attempt, position = self.attempt, self.instrument.positions[self.item.id]
        place = (attempt.participant_id, attempt.number, attempt.step, position)
        return button(label, verb, *place, *arguments)


def question_card(question: Question, page: int | None = None, *, recalls: bool = True) -> Card:
    _, item, seat = question.words, question.item, question.seat
    opens_sitting = question.attempt.sitting_at != seat.role.sitting_at
    recall = question.wording(question.instrument.recall) if opens_sitting and recalls else ""
    answer_lines, answer_rows = _options(question, page) if item.options else _entry(question)
    lines = paragraphs(
        Line(recall, "italic"),
        *(question.wording(note.text) for note in _notes_before(question)),
        [
            *filter(None, [about_line(_, seat)]),
            _heading(question),
            Line(question.wording(item.stem)),
        ],
        [Line(question.wording(item.text), "bold"), Line(pick(item.hint, _.language), "italic")],
        answer_lines,
    )
    return Card(lines, (*answer_rows, *_navigation(question)))


def confirmation_card(question: Question, readings: Sequence[Value]) -> Card:
    """Ask which reading of a typed answer was meant."""
    _ = question.words
    return Card(
        paragraphs(
            about_line(_, question.seat),
            Line(question.wording(question.item.text), "bold"),
            _("Which do you mean?"),
        ),
        column(
            *(_reading_button(question, reading) for reading in readings),
            question.button(_("Neither"), Verb.PAGE, 0),
        ),
    )


def review_card(_: Translator, seat: Seat, attempt: Attempt, skipped: int) -> Card:
    place = (attempt.participant_id, attempt.number, attempt.step)
    text = _.plural(
        "That was the last question. {count} was skipped.",
        "That was the last question. {count} were skipped.",
        skipped,
    )
    return Card(
        paragraphs(about_line(_, seat), text),
        column(
            button(_.plural("See it again", "See them again", skipped), Verb.REVIEW, *place),
            button(_("Finish"), Verb.FINISH, *place),
        ),
    )


def written(question: Question, value: Value) -> str:
    """Write an answer as the person would read it."""
    _, item = question.words, question.item
    if item.options:
        codes = value if isinstance(value, list) else [value]
        labels = [question.wording(each.label) for each in item.options if each.code in codes]
        return ", ".join(labels) or _("None of these")
    if item.type == "date":
        return _.date(date.fromisoformat(str(value)))
    return _.number(value) if isinstance(value, int | float) else str(value)


def typing_hint(_: Translator, item: Item) -> str:
    """Say what kind of answer an item takes."""
    if item.options:
        return _("Tap an answer, or type its number or text.")
    if item.type == "text":
        return _("Type your answer.")
    low, high = (_bound(_, bound) for bound in (item.minimum, item.maximum))
    kind = {"date": _("Type a date"), "integer": _("Type a whole number")}.get(item.type)
    kind = kind or _("Type a number")
    if low and high:
        return _("{type_a_value} from {low} to {high}.", type_a_value=kind, low=low, high=high)
    if low:
        return _("{type_a_value} from {low} on.", type_a_value=kind, low=low)
    return _("{type_a_value} up to {high}.", type_a_value=kind, high=high) if high else f"{kind}."


def _reading_button(question: Question, reading: Value) -> Button:
    label, codes = written(question, reading), [option.code for option in question.item.options]
    if isinstance(reading, list):
        return question.button(label, Verb.TICK, codes.index(reading[0]), 1)
    if codes and not isinstance(reading, float):
        return question.button(label, Verb.CHOOSE, codes.index(reading))
    return question.button(label, Verb.ENTER, str(reading))


def _bound(_: Translator, bound: float | str | None) -> str:
    if isinstance(bound, str):
        return _.date(date.fromisoformat(bound), "yMMMd")
    return "" if bound is None else _.number(bound)


def _heading(question: Question) -> Line:
    _, progress = question.words, question.progress
    number = 1 + [item.id for item in progress.questions].index(question.item.id)
    if progress.exact:
        place = _("{number} of {total}", number=number, total=progress.total)
    else:
        place = _("{number} of up to {total}", number=number, total=progress.total)
    section = question.wording(question.item.section or question.instrument.name)
    return Line(f"{section} · {place}")


def _notes_before(question: Question) -> list[Item]:
    """Collect the display-only text that leads up to the item, which so costs no tap."""
    shown = question.progress.shown
    before = shown[: [item.id for item in shown].index(question.item.id)]
    return list(takewhile(lambda item: not item.is_question, reversed(before)))[::-1]


def _options(question: Question, page: int | None) -> tuple[list[Line], tuple[Row, ...]]:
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

    if all(0 < len(label) <= OWN_ROW - len(MARK) and "\n" not in label for label in labels):
        lines = []
        rows = column(*(choice(index, labels[index]) for index in visible))
    else:
        numbers = option_numbers(item)
        lines = [
            Line(marked(f"{numbers[each]}  {labels[each]}", is_chosen[each])) for each in visible
        ]
        width = len(visible) if len(visible) <= 5 else 4
        rows = grid([choice(index, numbers[index]) for index in visible], width)
    if several:
        lines.append(Line(_("Choose all that apply."), "italic"))
        paging += column(
            question.button(_("Done") if chosen else _("None of these"), Verb.SAVE_DRAFT)
        )
    return lines, rows + paging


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
        question.button(f"‹ {(page - 1) % pages + 1}/{pages}", Verb.PAGE, (page - 1) % pages),
        question.button(_("More ›"), Verb.PAGE, (page + 1) % pages),
    )
    start = page * PAGE_SIZE
    return range(start, min(start + PAGE_SIZE, count)), (turners if page else turners[1:],)


def _entry(question: Question) -> tuple[list[Line], tuple[Row, ...]]:
    item, earlier = question.item, question.earlier
    low, high = item.minimum, item.maximum
    if item.type == "integer" and isinstance(low, int | float) and isinstance(high, int | float):
        values = range(int(low), int(high) + 1)
        if high - low < _MOST_NUMBER_BUTTONS:
            buttons = [
                question.button(marked(str(value), value == earlier), Verb.ENTER, value)
                for value in values
            ]
            return [], grid(buttons, 4 if len(values) <= _LONGEST_UNPAGED else 7)
    lines = [] if earlier is None else [Line(marked(written(question, earlier), True))]
    return [*lines, Line(typing_hint(question.words, item), "italic")], ()


def _navigation(question: Question) -> tuple[Row, ...]:
    _, attempt = question.words, question.attempt
    who = attempt.participant_id
    is_answered = question.earlier is not None and question.item.type != "multi"
    can_finish = attempt.reviewed is not None and question.progress.unasked is None
    return (
        *column(
            question.button(_("Keep this answer"), Verb.KEEP) if is_answered else None,
            button(_("Finish"), Verb.FINISH, who, attempt.number, attempt.step)
            if can_finish
            else None,
        ),
        (
            question.button(_("Back"), Verb.BACK),
            question.button(_("Skip"), Verb.SKIP),
            button(_("Rest"), Verb.REST, who),
            button(_("Help"), Verb.HELP, who),
        ),
    )
