"""The message that offers a person's earlier results by date."""

from bot.conversation.buttons import Verb, button
from bot.conversation.cards import Card, column, grid, paragraphs
from bot.conversation.summaries import earlier_button
from bot.i18n import Translator
from bot.instruments.results import Occasion, Results
from bot.reports import phrases
from bot.reports.occasions import has_a_score, is_whole

_DATES_A_PAGE = 12


def earlier_results(results: Results) -> list[Occasion]:
    """List them newest first."""
    return [each for each in reversed(results.occasions[:-1]) if has_a_score(results, each)]


def dates_card(results: Results, participant_id: int, _: Translator) -> Card:
    earlier, choices = earlier_results(results), []
    shown = earlier[:_DATES_A_PAGE]
    for each in shown:
        day = _.date(each.day, "yMMMd")
        label = day if is_whole(results, each) else _("{date}, in part", date=day)
        choices.append(button(label, Verb.REPORT, participant_id, "summary", each.number))
    more = earlier_button(_, participant_id, shown[-1].number) if earlier != shown else None
    question = _("{instrument}: which date?", instrument=phrases.instrument_name(results, _))
    text = question if shown else _("There are no results to show yet.")
    return Card(paragraphs(*phrases.about(results, _), text), (*grid(choices, 2), *column(more)))
