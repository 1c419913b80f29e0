"""The part on questionnaires: every card of each, also those behind a branch."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import takewhile

from bot.conversation.cards import BLANK, Card, Line, paragraphs
from bot.conversation.flows.presenting import asking
from bot.conversation.question import Question, lacks_stem, note_stem_read
from bot.conversation.screens.inputs import PAGE_SIZE, inputs_for
from bot.conversation.screens.pacing import introduction_card, opening_card, respondent_card, untold
from bot.conversation.screens.phrases import about_line
from bot.conversation.screens.question import question_card, still_so_card
from bot.errors import counted
from bot.instruments.description import stopping_rules
from bot.instruments.model import Instrument, Item, pick
from bot.printout.conditions import item_condition
from bot.printout.content import (
    Entry,
    Heading,
    Shown,
    Table,
    ToFillIn,
    facts,
    listed,
    said,
)
from bot.printout.edition import Edition
from bot.printout.scene import Scene
from bot.protocol.answers.progress import progress_of
from bot.protocol.records import Attempt
from bot.protocol.tasks import attempt_for

_ANSWERED_BY = {
    "self": "The participant, or a carer who has permission to answer for them.",
    "proxy": "A carer, about the participant.",
    "staff": "Staff. It is never in the chat, but the participant can read it through /mydata.",
}


def questionnaires_part(edition: Edition) -> Iterator[Entry]:
    yield said(
        "Each question is one card, and any question can be skipped. Where a question is answered "
        "like an earlier one, its answers and buttons are not printed again. The short name beside "
        "a question is the one that it has in the data."
    )
    instruments = edition.study.instruments.values()
    if any(each.respondent == "self" for each in instruments):
        scene = Scene(edition, "self", "carer")
        yield Shown(
            "A carer who answers for the participant is first asked this, and it is recorded.",
            respondent_card(scene.turn, scene.seat),
        )
    for instrument in instruments:
        yield Heading(edition.name_of(instrument))
        yield from facts(_about(edition, instrument))
        if not (instrument.source and instrument.rights):
            yield ToFillIn("The source, and the right to use it. Its file does not give both.")
        if instrument.is_for_staff:
            yield _as_a_table(instrument)
            continue
        yield from _cards(edition, instrument)
        yield from _later_cards(edition, instrument)
        for rule in instrument.rules:
            check = item_condition(rule.check, instrument, edition.language)
            message = Card(paragraphs(pick(rule.message, edition.language)))
            yield Shown(f"An answer is refused with these words, unless {check}.", message)


def _about(edition: Edition, instrument: Instrument) -> dict[str, str]:
    language, size = edition.language, counted(instrument.most_questions, "question")
    shown_in = instrument.language_for(language)
    is_exact = progress_of(instrument, None).exact
    adaptive = (
        f"It asks {stopping_rules(instrument)}. Each answer decides which of the questions below "
        "comes next, so their order and numbers differ from person to person."
    )
    scores = (pick(each.name, language) for each in instrument.scores if each.kind != "detail")
    return {
        "Title": pick(instrument.title, language),
        "Answered by": _ANSWERED_BY[instrument.respondent],
        "Length": f"{size}." if is_exact else f"At most {size}.",
        "Adaptive": adaptive if instrument.adaptive else "",
        "Language": f"It has no wording in {language}, so it is shown in {shown_in}."
        * (shown_in != language and not instrument.is_for_staff),
        "Period asked about": pick(instrument.recall, shown_in),
        "Scores": "; ".join(scores),
        "Version in pacebot": instrument.version,
        "Source": instrument.source,
        "Rights": instrument.rights,
        "Permission": "It is needed before use." * instrument.needs_permission,
    }


def _as_a_table(instrument: Instrument) -> Table:
    rows = [
        [
            f"{item.id}{_if(item, instrument, 'en')}",
            pick(item.text, "en"),
            "; ".join(pick(each.label, "en") for each in item.options) or f"({item.type})",
        ]
        for item in instrument.questions
    ]
    return Table(["Name", "Question", "Answers"], rows)


def _cards(edition: Edition, instrument: Instrument) -> Iterator[Shown]:
    """Go through the questions in one sitting, as if each condition held."""
    scene = Scene.answering(edition, instrument)
    turn, seat, chat, task = scene.turn, scene.seat, scene.chat, scene.open(instrument)
    yield Shown("The card that opens it.", opening_card(turn, seat, [task]))
    seat.sitting.began_at = turn.now
    note_stem_read(turn, seat, task)
    if untold(chat.words, seat, instrument) or lacks_stem(turn, seat, task):
        yield Shown("Before the first question.", introduction_card(turn, seat, task))
        chat.just_introduced = bool(instrument.instructions)
    attempt = attempt_for(scene.person, task)
    model: Question | None = None  # The last one that was printed whole.
    for item in instrument.questions:
        question = _question(scene, instrument, attempt, item)
        pages = range(1 + len(item.options) // PAGE_SIZE)
        card, *further = dict.fromkeys(asking(chat, question, page) for page in pages)
        caption = _caption(instrument, item, edition.language)
        if model and _kind(question) == _kind(model):
            yield Shown(f"{caption} Answered like {model.item.id}.", _own_lines(card, question))
        else:
            yield Shown(caption, card)
            yield from (Shown(f"Further answers to {item.id}.", each) for each in further)
            model = question
        attempt.sitting_at = seat.sitting.began_at
        seat.sitting.stem_read = question.stem_mark or seat.sitting.stem_read
    for note in _notes_before(instrument, len(instrument.items)):
        caption = f"After the last question{_if(note, instrument, edition.language)}."
        yield Shown(caption, Card(paragraphs(pick(note.text, edition.language))))


def _question(scene: Scene, instrument: Instrument, attempt: Attempt, item: Item) -> Question:
    bank = instrument.adaptive_items
    shown = tuple(each for each in instrument.items if each is item or each.id not in bank)
    questions = tuple(each for each in shown if each.is_question)
    progress = replace(progress_of(instrument, None), shown=shown, questions=questions)
    return Question(scene.chat.words, scene.seat, instrument, attempt, progress, item)


def _kind(question: Question) -> tuple[object, ...]:
    """Give all that decides how a question is introduced and answered."""
    item = question.item
    options = [(each.code, question.wording(each.label)) for each in item.options]
    return item.type, item.stem, options, item.minimum, item.maximum, item.unit


def _own_lines(card: Card, question: Question) -> Card:
    """Leave out the lines that every question of this kind has."""
    key, guidance, _rows = inputs_for(question, None)
    stem = Line(question.wording(question.item.stem))
    shared = (*key, *guidance, stem, about_line(question.words, question.seat), BLANK)
    return Card(tuple(line for line in card.lines if line not in shared))


def _caption(instrument: Instrument, item: Item, language: str) -> str:
    parts = [f"Question {item.id}{_if(item, instrument, language)}"]
    for note in _notes_before(instrument, instrument.positions[item.id]):
        if note.show_if:
            parts.append(f"“{pick(note.text, language)}” is shown{_if(note, instrument, language)}")
    if instrument.adaptive and item.id not in instrument.adaptive_items:
        parts.append("It is not chosen adaptively")
    if item.identifier:
        parts.append("The answer may identify a person")
    return ". ".join(parts) + "."


def _if(item: Item, instrument: Instrument, language: str) -> str:
    return f", only if {item_condition(item.show_if, instrument, language)}" if item.show_if else ""


def _notes_before(instrument: Instrument, position: int) -> list[Item]:
    before = reversed(instrument.items[:position])
    return list(takewhile(lambda item: not item.is_question, before))[::-1]


def _later_cards(edition: Edition, instrument: Instrument) -> Iterator[Shown]:
    """Show each way in which the study makes a later visit lighter."""
    scene, file = Scene.answering(edition, instrument), edition.study.file
    attempt = scene.answer(instrument)
    answers, attempt.answers = attempt.answers, {}
    plans = [plan for plan in file.schedule if plan.instrument == instrument.id]
    asked = [each for each in instrument.questions if answers.get(each.id) is not None]
    questions = [_question(scene, instrument, attempt, each) for each in asked]
    attempt.card, scene.seat.sitting.stem_read = file.pacing.cards, ""
    first = next((each for each in questions if each.item.type != "text"), None)
    if first and any(plan.show_previous for plan in plans):
        card = question_card(first, previous=answers[first.item.id])
        yield Shown("At later visits, each card gives last time’s answer (here invented).", card)
    limited = [each for each in questions if each.item.cannot is not None][:2]
    if limited[1:] and not instrument.adaptive and any(plan.confirm_cannot for plan in plans):
        items = [each.item for each in limited]
        yield Shown(
            "At later visits, what the person could not do last time can be confirmed on one card, "
            f"such as {listed(each.id for each in items)}.",
            still_so_card(limited[0], items),
        )
    if questions and file.pacing.short_cards:
        scene.seat.sitting.aids = ["short_cards"]
        caption = "After one whole questionnaire, the person can choose shorter cards, like this."
        yield Shown(caption, question_card(questions[0]))
