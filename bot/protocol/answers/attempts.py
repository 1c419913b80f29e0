"""Scoring an attempt as it closes, and changing one that has closed."""

from bot.instruments.model import Instrument
from bot.instruments.results import is_scorable
from bot.instruments.scoring import score
from bot.protocol.answers.alerts import judge_alerts
from bot.protocol.answers.progress import progress_of
from bot.protocol.answers.screening import judge_afresh
from bot.protocol.conditions import attempts_at
from bot.protocol.facts import AnswerGiven, AttemptScored
from bot.protocol.history import PastAttempt
from bot.protocol.records import Attempt, Participant
from bot.protocol.tasks import pinned
from bot.protocol.turn import Turn
from bot.protocol.visits import outcomes


def correct(turn: Turn, participant: Participant, attempt: Attempt, answer: AnswerGiven) -> None:
    """Add a revision to a closed attempt, whoever gives it. The attempt keeps its dates."""
    instrument = pinned(turn, attempt)
    were_shown = {item.id for item in progress_of(instrument, attempt).questions}
    attempt.answers[answer.item], attempt.was_changed = answer.value, True
    attempt.note_respondent(answer.respondent)
    turn.record(answer)
    attempt.follow_ups = [
        item.id
        for item in progress_of(instrument, attempt).questions
        if item.id not in attempt.answers and item.id not in instrument.adaptive_items
        if item.id in attempt.follow_ups or item.id not in were_shown
    ]
    score_attempt(turn, participant, attempt)
    for wave in participant.waves:
        if wave.attempt == attempt.number:
            wave.outcome = outcomes.after_a_change(wave, attempt)
    judge_afresh(participant)
    participant.schedule_due_at = turn.now


def score_attempt(turn: Turn, participant: Participant, attempt: Attempt) -> None:
    """Work out a closed attempt's status and scores from its current answers."""
    instrument = pinned(turn, attempt)
    progress = progress_of(instrument, attempt)
    attempt.abandoned = sorted(progress.abandoned)
    if progress.unasked:
        attempt.status, attempt.finished_at = "partial", None
        attempt.stopped_at = progress.unasked.id
    else:
        attempt.status, attempt.finished_at = "complete", attempt.last_answer_at
        attempt.stopped_at = None
    scores = score(instrument, attempt.answers)
    turn.record(AttemptScored(participant.id, attempt.number, scores))
    if instrument.irt and progress.unasked:  # Alerts have waited for the estimate to be final.
        judge_alerts(turn, participant, attempt)
    for wave in participant.waves:
        if wave.attempt == attempt.number:
            missing = {name for name, each in scores.items() if each.value is None}
            wave.scorable = is_scorable(instrument, attempt.status, missing)
    track = participant.track(attempt.instrument)
    track.was_completed |= attempt.status == "complete" and "chat" in attempt.sources
    began, latest = attempt.started_at, track.result_started_at
    is_older = began and latest and began < latest and attempt.number != track.result_attempt
    if has_summary(instrument, attempt) and not is_older:
        track.result_attempt, track.result_version = attempt.number, attempt.version
        track.result_started_at = attempt.started_at


def go_back_to_earlier_result(turn: Turn, participant: Participant, reopened: Attempt) -> None:
    """An open attempt has no scores, so /results shows the one before it meanwhile."""
    track = participant.track(reopened.instrument)
    if track.result_attempt != reopened.number:
        return
    track.result_attempt = track.result_version = track.result_started_at = None
    for each in attempts_at(turn, participant, track.instrument):
        instrument = turn.study.versions[track.instrument, each.version]
        if each.status != "open" and has_summary(instrument, each):
            track.result_attempt, track.result_version = each.number, each.version
            track.result_started_at = each.started_at
            return


def has_summary(instrument: Instrument, attempt: Attempt | PastAttempt) -> bool:
    shown = [each.id for each in instrument.scores if each.kind != "detail"]
    if attempt.status == "complete":
        return bool(shown)
    scores = score(instrument, attempt.answers)
    return any(scores[name].value is not None for name in shown)
