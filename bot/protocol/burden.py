"""How much a study asks of someone, wave by wave."""

from dataclasses import dataclass, replace
from datetime import UTC, datetime
from itertools import groupby

from bot.protocol.records import Participant, State, Wave
from bot.protocol.schedule import upcoming
from bot.protocol.turn import Turn
from bot.protocol.waves import catch_up
from bot.study.calendar import DAY, Span, later
from bot.study.model import Study

_EXAMPLE_JOINING = datetime(2001, 1, 1, tzinfo=UTC)


@dataclass(frozen=True)
class Occasion:
    """The waves that open on one day."""

    days_after_joining: int
    waves: tuple[tuple[str, int], ...]  # Instrument and wave number.
    own_questions: int  # At most: branching may hide some.
    carer_questions: int


def first_year(study: Study) -> list[Occasion]:
    """List the occasions of a year from the last plan's start, for someone joining on 1 January."""
    occasions = []
    for opened_at, together in groupby(example_waves(study), lambda wave: wave.opened_at):
        waves = tuple((wave.instrument, wave.number) for wave in together)
        instruments = [study.instruments[name] for name, _number in waves]
        own, carer = (
            sum(len(each.questions) for each in instruments if each.respondent == respondent)
            for respondent in ("self", "proxy")
        )
        occasions.append(Occasion((opened_at - _EXAMPLE_JOINING).days, waves, own, carer))
    return occasions


def example_waves(study: Study) -> list[Wave]:
    """Let that year pass, by the rules that the bot goes by, for someone who never answers."""
    joined = _EXAMPLE_JOINING
    example = Participant(0, "example", joined, joined.date(), "en", "UTC", reminder_minute=0)
    study = replace(
        study,
        versions={(each.id, each.version): each for each in study.instruments.values()},
        planned_since=dict.fromkeys(study.instruments, joined),
    )
    turn = Turn(study=study, state=State(participants={0: example}), now=joined)
    last_start = max(moment for moment, _instrument in upcoming(turn, example))
    turn.now = later(last_start, Span(12, "month"), "UTC") - DAY
    catch_up(turn, example)
    return sorted(example.waves, key=lambda wave: wave.opened_at)
