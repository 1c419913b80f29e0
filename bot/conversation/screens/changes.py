"""The cards that lead from a summary to the answer that is to be changed."""

from collections.abc import Sequence

from bot.conversation.buttons import Verb, button
from bot.conversation.cards import Button, Card, Line, Row, column, fitted, paragraphs
from bot.conversation.question import Question, written
from bot.conversation.screens.phrases import about_line
from bot.i18n import Translator
from bot.instruments.model import Instrument, Item, pick
from bot.protocol.records import Attempt, Seat

_DOMAINS_A_PAGE = 9
_QUESTIONS_A_PAGE = 4
_ROOM_FOR_DOMAIN = 36
_ROOM_FOR_ANSWER = 80


def change_button(_: Translator, attempt: Attempt, *, on_note: bool) -> Button:
    place = (attempt.participant_id, attempt.number)
    return button(_("Change an answer"), Verb.CHANGE, *place, int(on_note))


def domains_card(
    _: Translator,
    seat: Seat,
    instrument: Instrument,
    attempt: Attempt,
    domains: Sequence[Sequence[Item]],
    last: Item,
    page: int,
) -> Card:
    place, language = (attempt.participant_id, attempt.number), instrument.language_for(_.language)
    shown, following = _page(len(domains), _DOMAINS_A_PAGE, page)
    unnamed = _("Other questions")
    choices = [
        button(
            fitted(pick(domains[index][0].section, language) or unnamed, _ROOM_FOR_DOMAIN),
            Verb.CHANGE_DOMAIN,
            *(*place, index, 0),
        )
        for index in shown
    ]
    more = None if following is None else button(_("More ›"), Verb.CHANGE_MENU, *place, following)
    latest = button(_("Last question"), Verb.CHANGE_ITEM, *place, instrument.positions[last.id])
    return Card(
        paragraphs(about_line(_, seat), _("Which answer?")),
        (*column(latest, *choices), _ways_out(_, more)),
    )


def questions_card(questions: Sequence[Question], domain: int, page: int) -> Card:
    """List a domain's questions with their answers, as a mistake is easier seen than remembered."""
    _, attempt = questions[0].words, questions[0].attempt
    place = (attempt.participant_id, attempt.number)
    shown, following = _page(len(questions), _QUESTIONS_A_PAGE, page)
    entries, choices = [], []
    for question in (questions[index] for index in shown):
        answer, number = question.earlier, str(question.number)
        given = _("Skipped.") if answer is None else written(question, answer)
        asked = Line(f"{number}  {question.wording(question.item.text)}", "numbered")
        entries.append([asked, Line(fitted(given, _ROOM_FOR_ANSWER), "italic")])
        position = question.instrument.positions[question.item.id]
        choices.append(button(number, Verb.CHANGE_ITEM, *place, position))
    more = None
    if following is not None:
        more = button(_("More ›"), Verb.CHANGE_DOMAIN, *place, domain, following)
    back = button(_("Back"), Verb.CHANGE_MENU, *place, 0)
    return Card(
        paragraphs(*entries, about_line(_, questions[0].seat), _("Which answer?")),
        (tuple(choices), (back, *_ways_out(_, more))),
    )


def _ways_out(_: Translator, more: Button | None) -> Row:
    cancel = button(_("Cancel"), Verb.CURRENT)
    return (more, cancel) if more else (cancel,)


def _page(count: int, size: int, page: int) -> tuple[range, int | None]:
    """Give the indexes on a page, and the next page if there are several."""
    pages = -(-count // size)
    start = page % pages * size
    return range(start, min(start + size, count)), (page + 1) % pages if pages > 1 else None
