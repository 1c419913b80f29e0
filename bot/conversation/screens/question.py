"""The card for one item."""

from collections.abc import Sequence
from itertools import takewhile
from zlib import crc32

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
from bot.typed.choices import fit_on_buttons, option_numbers

_ECHO_ROOM = 80


def question_card(
    question: Question,
    page: int | None = None,
    *,
    recalls: bool = True,
    previous: Value | None = None,
    with_key: bool = False,
) -> Card:
    _, item, attempt = question.words, question.item, question.attempt
    stem = Line(question.wording(item.stem) if with_key or _needs_stem(question) else "")
    opens_sitting = (
        attempt.status == "open" and attempt.sitting_at != question.seat.sitting.began_at
    )
    recalls = recalls and opens_sitting and not (question.is_short or _was_led_up_to(question))
    recall = Line(question.wording(question.instrument.recall) if recalls else "", "italic")
    notes = [question.wording(note.text) for note in _notes_before(question)]
    heading = [_heading(question, with_section=not question.is_short), stem]
    asked = [Line(question.wording(item.text), "bold"), Line(pick(item.hint, _.language), "italic")]
    asked += [] if previous is None else [_last_time(question, previous)]
    key, guidance, rows = inputs_for(question, page)
    about, is_shortened = _about(question), question.is_short and not with_key
    hides_key = is_shortened and bool(key) and _repeats_its_key(question)
    offers_key = hides_key or (is_shortened and bool(item.stem) and not stem.text)
    key = [] if hides_key else key
    if attempt.card == "compact" or question.is_short:
        lines = paragraphs(recall, *notes, key, [*about, *heading, *asked, *guidance])
    else:
        lines = paragraphs(recall, *notes, heading, asked, key + guidance, about)
    return Card(lines, (*rows, *_navigation(question, offers_key=offers_key)))


def still_so_card(question: Question, items: Sequence[Item]) -> Card:
    """List the items that were last answered with "cannot", and ask whether that still holds."""
    _, first, who = question.words, question.item, question.attempt.participant_id
    stem = Line(question.wording(first.stem) if _needs_stem(question) else "")
    texts = (f"• {question.wording(item.text)} {pick(item.hint, _.language)}" for item in items)
    listed = [Line(text.rstrip()) for text in texts]
    answer = next(option for option in first.options if option.code == first.cannot)
    last_time = _("Last time: {answer}", answer=question.wording(answer.label))
    return Card(
        paragraphs(
            *(question.wording(note.text) for note in _notes_before(question)),
            [*_about(question), _heading(question), stem, *listed],
            Line(last_time, "bold"),
        ),
        (
            (
                question.button(_("Still so"), Verb.CONFIRM, list_stamp(items)),
                question.button(_("Ask me each"), Verb.ASK_EACH),
            ),
            (
                question.button(_("Back"), Verb.BACK),
                button(_("Rest"), Verb.REST, who),
                button(_("Help"), Verb.HELP, who),
            ),
        ),
    )


def list_stamp(items: Sequence[Item]) -> int:
    return crc32(" ".join(item.id for item in items).encode())


def _was_led_up_to(question: Question) -> bool:
    read = question.seat.sitting.stem_read
    return question.attempt.card == "compact" and read is not None and read == question.stem_mark


def _needs_stem(question: Question) -> bool:
    if not question.is_short:
        return not _was_led_up_to(question)
    # The first question's stem stood on the card before it.
    return not question.stem_mark or question.item.stem != (question.before or question.item).stem


def _repeats_its_key(question: Question) -> bool:
    """A short card leaves out only a key that the question before it had too."""
    item, before = question.item, question.before
    others = [before] if before else question.instrument.questions
    return item.type == "choice" and any(
        each is not item and each.options == item.options for each in others
    )


def _last_time(question: Question, value: Value) -> Line:
    _, item, answer = question.words, question.item, echoed(question, value)
    labels = [question.wording(option.label) for option in item.options]
    if item.type == "choice" and not fit_on_buttons(labels):
        at = [option.code == value for option in item.options].index(True)
        answer = f"{option_numbers(item)[at]}, {labels[at]}"
    return Line(_("Last time: {answer}", answer=answer), "italic")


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


def _heading(question: Question, *, with_section: bool = True) -> Line:
    _, progress = question.words, question.progress
    number = question.number
    if progress.exact:
        place = _("{number} of {total}", number=number, total=progress.total)
    else:
        place = _("{number} of up to {total}", number=number, total=progress.total)
    section = question.wording(question.item.section or question.instrument.name)
    return Line(f"{section} · {place}" if with_section else place)


def _notes_before(question: Question) -> list[Item]:
    """Collect the display-only text that leads up to the item, which so costs no tap."""
    shown = question.progress.shown
    before = shown[: [item.id for item in shown].index(question.item.id)]
    return list(takewhile(lambda item: not item.is_question, reversed(before)))[::-1]


def _navigation(question: Question, *, offers_key: bool = False) -> tuple[Row, ...]:
    _, attempt = question.words, question.attempt
    who = attempt.participant_id
    is_answered = question.earlier is not None and question.item.type != "multi"
    keep = question.button(_("Keep this answer"), Verb.KEEP)
    skip = question.button(_("Skip"), Verb.SKIP)
    key = question.button(_("Key"), Verb.KEY) if offers_key else None
    if attempt.status != "open":
        return column(skip if question.earlier is None else keep, key)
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
            key or button(_("Help"), Verb.HELP, who),
        ),
    )
