"""The columns that several tables share, and those that describe an adaptive attempt."""

from bot.exporters.columns import NO_YES, Column, Row
from bot.exporters.participant_data import Attempt, ParticipantData
from bot.instruments.irt.adapting import choose, in_order_met
from bot.instruments.model import Code
from bot.instruments.routing import route
from bot.protocol.records import AIDS, Aid
from bot.storage.turns.history import current_answers

PARTICIPANT = Column("participant", "text", "Participant's pseudonym")
INSTRUMENT = Column("instrument", "text", "Instrument id")
VERSION = Column("instrument_version", "text", "Version of the instrument")
WAVE = Column("wave", "integer", "Wave, from 1; empty for an attempt outside a wave")
VISIT = Column("visit", "text", "Planned time point, named the same for everyone")
ATTEMPT = Column("attempt", "integer", "Attempt, counted per participant across instruments")
ATTEMPT_STATUS = Column(
    "attempt_status",
    "text",
    "How far the attempt has come",
    {
        "open": "Under way; its answers and scores may still change",
        "complete": "Every question was answered or skipped",
        "partial": "Closed with questions left",
    },
)
STARTED_AT = Column("started_at", "time", "Time of the first answer")
FINISHED_AT = Column("finished_at", "time", "Time of the last answer of a complete attempt")
SITTINGS = Column("sittings", "integer", "Sittings with at least one answer")
DAYS_SPANNED = Column("days_spanned", "integer", "Local dates from first to last answer, inclusive")
RESPONDENT = Column(
    "respondent",
    "text",
    "Who gave the answer",
    {
        "self": "The participant",
        "assisted": "The participant's answer, entered by someone else",
        "proxy": "The carer's own judgement",
        "staff": "Staff, on a form of their own",
    },
)
SOURCES: dict[Code, str] = {
    "chat": "In the chat",
    "paper": "On paper, entered by staff",
    "phone": "By phone, entered by staff",
    "staff": "Filled in by staff",
    "earlier": "From before joining, entered by staff",
}
ORIGIN = (
    Column("source", "text", "How the answers came in", {**SOURCES, "mixed": "In several ways"}),
    Column("corrected", "integer", "Staff have corrected an answer", NO_YES),
)
_AIDS: dict[Aid, str] = {
    "carried": "An answer came after the deadline, as the visit was carried on",
    "short_cards": "An answer was given on a short card",
    "previous_shown": "An answer was given with last time's on the card",
    "confirmed": "Answers were confirmed from last time, several on one card",
}
AIDED = tuple(Column(name, "integer", _AIDS[name], NO_YES) for name in AIDS)

OF_ATTEMPT = (PARTICIPANT, INSTRUMENT, VERSION, WAVE, ATTEMPT, ATTEMPT_STATUS)
ADAPTIVE = (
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


def of_attempt(data: ParticipantData, attempt: Attempt) -> Row:
    row = attempt.row
    return (data.person.code, row.instrument, row.version, row.wave, row.number, row.status)


def adaptive_cells(attempt: Attempt) -> Row:
    instrument = attempt.instrument
    if not instrument.adaptive:
        return (None,) * len(ADAPTIVE)
    answers = current_answers(attempt.db, attempt.participant_id, attempt.row.number)
    way = route(instrument, answers)
    asked = [item.id for item in in_order_met(instrument, answers, way) if item.id in answers]
    skipped = [name for name in asked if answers[name] is None]
    return "|".join(asked), "|".join(skipped) or None, choose(instrument, answers, way).stop_reason
