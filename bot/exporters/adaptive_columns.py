"""The columns that tell an item that an adaptive form did not choose from a skipped one."""

from bot.exporters.columns import Column, Row
from bot.exporters.participant_data import Attempt
from bot.instruments.irt.adapting import choose, in_order_met
from bot.instruments.routing import route
from bot.storage.turns.history import current_answers

COLUMNS = (
    Column("items_asked", "text", "Items answered or skipped, in the order asked, joined by |"),
    Column("items_skipped", "text", "Those of them that stand skipped"),
    Column(
        "stop_reason",
        "text",
        "The adaptive form's stopping rule that the answers meet, if any",
        {
            "se": "The standard error is under stop_at_se",
            "gain": "No item would lower the standard error by stop_at_gain",
            "max_items": "max_items were asked",
            "no_items": "No item is left",
        },
    ),
)


def cells(attempt: Attempt) -> Row:
    instrument = attempt.instrument
    if not instrument.adaptive:
        return (None,) * len(COLUMNS)
    answers = current_answers(attempt.db, attempt.participant_id, attempt.row.number)
    way = route(instrument, answers)
    asked = [item.id for item in in_order_met(instrument, answers, way) if item.id in answers]
    skipped = [name for name in asked if answers[name] is None]
    return "|".join(asked), "|".join(skipped) or None, choose(instrument, answers, way).stop_reason
