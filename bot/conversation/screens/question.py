"""The card for one item."""

from collections.abc import Sequence
from itertools import takewhile

from bot.conversation.buttons import Verb, button, spoken
from bot.conversation.cards import (
    Button,
    Card,
    Line,
    Row,
    column,
    fitted,
    paragraphs,
)
from bot.conversation.question import Question, written
from bot.conversation.screens.inputs import PAGE_SIZE, inputs_for
from bot.conversation.screens.phrases import about_line
from bot.i18n import Translator
from bot.instruments.model import Item, Value, pick
from bot.protocol.records import Attempt, Seat

_ECHO_ROOM = 80


def question_card(question: Question, page: int | None = None, *, recalls: bool = True) -> Card:
    _, item, attempt, sitting = (
        question.words,
        question.item,
        question.attempt,
        question.seat.sitting,
    )
    is_compact = attempt.card == "compact"
    was_led_up_to = is_compact and sitting.stem_read and question.stem_mark == sitting.stem_read
    opens_sitting = attempt.status == "open" and attempt.sitting_at != sitting.began_at
    recalls = recalls and opens_sitting and not was_led_up_to
    recall = Line(question.wording(question.instrument.recall) if recalls else "", "italic")
    notes = [question.wording(note.text) for note in _notes_before(question)]
    heading = [_heading(question), Line("" if was_led_up_to else question.wording(item.stem))]
    asked = [Line(question.wording(item.text), "bold"), Line(pick(item.hint, _.language), "italic")]
    key, guidance, rows = inputs_for(question, page)
    about = _about(question)
    if is_compact:
        lines = paragraphs(recall, *notes, key, [*about, *heading, *asked, *guidance])
    else:
        lines = paragraphs(recall, *notes, heading, asked, key + guidance, about)
    return Card(lines, (*rows, *_navigation(question)))


def confirmation_card(question: Question, readings: Sequence[Value]) -> Card:
    """Ask which reading of a typed answer was meant."""
    _ = question.words
    return Card(
        paragraphs(
            about_line(_, question.seat),
            Line(question.wording(question.item.text), "bold"),
            _("Which do you mean?") if readings[1:] else _("Do you mean this?"),
        ),
        column(
            *(_reading_button(question, reading) for reading in readings[:PAGE_SIZE]),
            question.button(_("Neither") if readings[1:] else _("Not that"), Verb.PAGE, 0),
        ),
    )


def early_answer_card(question: Question, value: Value) -> Card:
    """Ask about an answer that may have been sent before its question was on screen."""
    _ = question.words
    label = _("Save that as my answer")
    is_in_draft = question.item.type in ("text", "multi")
    save = (
        question.button(label, Verb.SAVE_DRAFT) if is_in_draft else _reading_button(question, value)
    )
    return Card(
        paragraphs(
            about_line(_, question.seat),
            [_heading(question), Line(question.wording(question.item.text), "bold")],
            [
                Line(_("Is this your answer to this question?")),
                Line(echoed(question, value), "italic"),
            ],
        ),
        column(save._replace(label=label), question.button(_("Not that"), Verb.DISCARD_DRAFT)),
    )


def echoed(question: Question, value: Value) -> str:
    return fitted(" ".join(written(question, value).split()), _ECHO_ROOM)


def answer_or_button_card(question: Question, save: Button, typed: str) -> Card:
    """Ask whether free text that reads like a button was meant as the answer."""
    _ = question.words
    named = [
        each for row in _navigation(question) for each in row if spoken(each.label) == spoken(typed)
    ]
    lines = paragraphs(
        about_line(_, question.seat),
        Line(question.wording(question.item.text), "bold"),
        _("Which do you mean?"),
    )
    return Card(lines, column(save, *named))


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
            button(_("Back"), Verb.BACK_FROM_END, *place),
        ),
    )


def _reading_button(question: Question, reading: Value) -> Button:
    label, codes = written(question, reading), [option.code for option in question.item.options]
    if isinstance(reading, list):
        return question.button(label, Verb.TICK, codes.index(reading[0]), 1)
    if codes and not isinstance(reading, float):
        return question.button(label, Verb.CHOOSE, codes.index(reading))
    return question.button(label, Verb.ENTER, str(reading))


def _about(question: Question) -> list[Line]:
    """Tell a carer whom the card is about, and as whose their answers are recorded."""
    _, line = question.words, about_line(question.words, question.seat)
    if line is None or question.instrument.respondent == "proxy":
        return [line] if line else []
    whose = _("your judgement") if question.seat.role.answers_as == "proxy" else _("their answers")
    return [line._replace(text=f"{line.text} · {whose}")]


def _heading(question: Question) -> Line:
    _, progress = question.words, question.progress
    number = question.number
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


def _navigation(question: Question) -> tuple[Row, ...]:
    _, attempt = question.words, question.attempt
    who = attempt.participant_id
    is_answered = question.earlier is not None and question.item.type != "multi"
    keep = question.button(_("Keep this answer"), Verb.KEEP)
    skip = question.button(_("Skip"), Verb.SKIP)
    if attempt.status != "open":
        return column(skip if question.earlier is None else keep)
    can_finish = attempt.reviewed is not None and question.progress.unasked is None
    return (
        *column(
            keep if is_answered else None,
            button(_("Finish"), Verb.FINISH, who, attempt.number, attempt.step)
            if can_finish
            else None,
        ),
        (
            question.button(_("Back"), Verb.BACK),
            skip,
            button(_("Rest"), Verb.REST, who),
            button(_("Help"), Verb.HELP, who),
        ),
    )
