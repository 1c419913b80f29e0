"""Who goes on from screening to the schedule."""

from bot.instruments.model import Instrument
from bot.instruments.scoring import score
from bot.protocol.conditions import attempts_at, holds
from bot.protocol.history import PastAttempt
from bot.protocol.records import Participant, Screened
from bot.protocol.schedule import settled_visits
from bot.protocol.turn import Turn
from bot.study.calendar import local
from bot.study.plans import SCREENING_VISIT, Screening

_NOW: dict[Screened | None, str] = {
    "passed": "They now pass screening, and their schedule counts from today.",
    "waiting": "Their screening now waits for an approval or a field.",
    "ineligible": "They do not pass screening.",
}


def judge_screening(turn: Turn, participant: Participant) -> None:
    """Start the schedule of whoever has nothing more to pass. A refusal stands until reopened."""
    screening = turn.study.file.screening
    if participant.started_at or participant.screening == "ineligible":
        return
    participant.screening = _verdict(turn, participant, screening) if screening else None
    if participant.screening in (None, "passed"):
        start_schedule(turn, participant)


def judge_afresh(participant: Participant) -> None:
    """Let a corrected answer or field overturn a refusal. A pass is never taken back."""
    if participant.screening == "ineligible":
        participant.screening = "open"


def start_schedule(turn: Turn, participant: Participant) -> None:
    participant.started_at = turn.now
    participant.started_on = local(turn.now, participant.timezone).date()


def may_screen_again(turn: Turn, participant: Participant) -> bool:
    """A crash in the first weeks should shut nobody out, unless the study has a hard end for it."""
    screening = turn.study.file.screening
    is_possible = screening is not None and screening.closes_after is None and is_enrolling(turn)
    return is_possible and participant.screening == "unfinished"


def is_enrolling(turn: Turn) -> bool:
    return not turn.study.file.has_closed_enrolment(turn.now)


def why_not_approvable(turn: Turn, participant: Participant) -> str:
    screening = turn.study.file.screening
    if screening is None or screening.approve != "staff":
        return 'the bot is not running with approve = "staff" under [screening].'
    if participant.started_at:
        return "their schedule has already started."
    if participant.status == "withdrawn":
        return "they have left the study."
    if participant.screening in ("open", "unfinished"):
        return "they have not finished the screening questions."
    if not holds(turn, participant, screening.eligible_if):
        return "eligible_if does not hold for them. If it names a field, set that first."
    return ""


def screening_remarks(
    turn: Turn, participant: Participant, instrument: str, before: Screened | None
) -> list[str]:
    """Tell staff what their change to these answers means for taking part."""
    screening, now = turn.study.file.screening, participant.screening
    if screening is None or screening.instrument != instrument:
        return []
    if now == "passed" and not holds(turn, participant, screening.eligible_if):
        return [
            "Warning: eligible_if no longer holds, but a pass is never taken back. To end their "
            "part, withdraw them with the reason ineligible."
        ]
    return [_NOW[now]] if now in _NOW and now != before else []


def _verdict(turn: Turn, participant: Participant, screening: Screening) -> Screened:
    visit = settled_visits(turn, participant).get((screening.instrument, SCREENING_VISIT))
    if visit is None or visit.outcome == "open":
        return "open"
    latest = next(attempts_at(turn, participant, screening.instrument), None)
    if latest is None or latest.status != "complete":
        return "unfinished"
    if holds(turn, participant, screening.eligible_if):
        return "passed" if screening.approve == "auto" else "waiting"
    condition = turn.study.condition(screening.eligible_if or "")
    instrument = turn.study.versions[screening.instrument, latest.version]
    if any(_is_blank_by_a_skip(instrument, latest, name) for _of, name in condition.results):
        return "unfinished"
    has_fields = all(name in participant.fields for name in condition.fields)
    return "ineligible" if has_fields else "waiting"


def _is_blank_by_a_skip(instrument: Instrument, attempt: PastAttempt, name: str) -> bool:
    skipped = [item for item, value in attempt.answers.items() if value is None]
    if name in instrument.positions or not skipped:
        return name in skipped
    found = score(instrument, attempt.answers).get(name)
    return found is not None and found.value is None
