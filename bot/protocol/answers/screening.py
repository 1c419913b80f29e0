"""Who goes on from screening to the schedule."""

from bot.protocol.answers.eligibility import eligibility
from bot.protocol.conditions import attempts_at
from bot.protocol.records import Participant, Screened
from bot.protocol.turn import Turn
from bot.protocol.visits.schedule import stored_visits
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
    participant.started_on = participant.day_of(turn.now)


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
    if _eligibility(turn, participant, screening) != "passed":
        return "eligible_if does not hold for them. If it names a field, set that first."
    return ""


def why_not_randomisable(turn: Turn, participant: Participant) -> str:
    screening = turn.study.file.screening
    if participant.status == "withdrawn":
        return "they have left the study."
    if participant.screening == "waiting":
        return "their screening waits for an approval or a field."
    if not participant.started_at:
        return "they have not passed screening."
    if screening and _eligibility(turn, participant, screening) == "ineligible":
        return "eligible_if no longer holds for them."
    return ""


def screening_remarks(
    turn: Turn, participant: Participant, instrument: str, before: Screened | None
) -> list[str]:
    """Tell staff what their change to these answers means for taking part."""
    screening, now = turn.study.file.screening, participant.screening
    if screening is None or screening.instrument != instrument:
        return []
    if now == "passed" and _eligibility(turn, participant, screening) != "passed":
        return [
            "Warning: eligible_if no longer holds, but a pass is never taken back. To end their "
            "part, withdraw them with the reason ineligible."
        ]
    return [_NOW[now]] if now in _NOW and now != before else []


def _verdict(turn: Turn, participant: Participant, screening: Screening) -> Screened:
    visit = stored_visits(turn, participant).get((screening.instrument, SCREENING_VISIT))
    if visit is None or visit.outcome == "open":
        return "open"
    latest = next(attempts_at(turn, participant, screening.instrument), None)
    if latest is None or latest.status != "complete":
        return "unfinished"
    found = _eligibility(turn, participant, screening)
    return "waiting" if found == "passed" and screening.approve == "staff" else found


def _eligibility(turn: Turn, participant: Participant, screening: Screening) -> Screened:
    """Judge eligible_if on the latest screening form that they completed."""
    attempts = attempts_at(turn, participant, screening.instrument)
    latest = next((each for each in attempts if each.status == "complete"), None)
    if latest is None:
        return "unfinished"
    if not screening.eligible_if:
        return "passed"
    study, condition = turn.study, turn.study.condition(screening.eligible_if)
    instrument = study.versions[screening.instrument, latest.version]
    return eligibility(condition, instrument, latest.answers, participant.fields, study.file.fields)
