"""The few answers that changed most between two attempts."""

from bot.conversation.cards import BLANK, Line
from bot.conversation.question import in_words, standing_alone
from bot.i18n import Translator
from bot.instruments.model import Instrument, Item, Value
from bot.instruments.program import program
from bot.instruments.results import Occasion
from bot.reports.occasions import shown_scores
from bot.reports.phrases import shorten

_MOST_NAMED = 3
_LONGEST = 200


def changed_most(
    instrument: Instrument, earlier: Occasion, latest: Occasion, _: Translator
) -> list[Line]:
    """Name them in the person's own answers. Without both sets of answers, there are none."""
    then, now, language = (
        earlier.answers or {},
        latest.answers or {},
        instrument.language_for(_.language),
    )
    sources = program(instrument).sources
    scored = {name for score in shown_scores(instrument) for name in sources[score.id]}
    old = earlier.instrument or instrument
    moves = [
        (_distance(item, then[item.id].value, now[item.id].value), item)
        for item in instrument.questions
        if item.id in scored and item.id in then and item.id in now
        if old.item(item.id).options == item.options
        # An answer that brings a helpline is not one to repeat unasked.
        if not any(option.support for option in item.options)
    ]
    alike: dict[tuple[str, ...], list[Line]] = {}  # Items with the same two answers share them.
    for distance, item in sorted(moves, key=lambda move: -move[0])[:_MOST_NAMED]:
        if distance:
            answers = (
                in_words(item, each[item.id].value or 0, _, language) for each in (then, now)
            )
            question = shorten(standing_alone(instrument.id, item, language), _LONGEST)
            key = tuple(shorten(each, _LONGEST) for each in answers)
            alike.setdefault(key, []).append(Line(f"• {question}"))
    lines: list[Line] = []
    for (was, is_now), questions in alike.items():
        lines += [BLANK, *([] if lines else [Line(_("Changed most"), "bold")]), *questions]
        lines.append(Line(_("Last time: {answer}", answer=was), "italic"))
        lines.append(Line(_("Now: {answer}", answer=is_now), "italic"))
    return lines


def _distance(item: Item, one: Value | None, other: Value | None) -> float:
    """Give a move as a share of the item's scale. An option with no place on it moves nothing."""
    is_weighted = any(option.weight is not None for option in item.options)
    steps = {
        option.code: step
        for option in item.options
        if isinstance(step := option.weight if is_weighted else option.code, int | float)
    }
    if not (isinstance(one, int | str) and isinstance(other, int | str)):
        return 0
    if one not in steps or other not in steps or steps[one] == steps[other]:
        return 0
    return abs(steps[one] - steps[other]) / (max(steps.values()) - min(steps.values()))
