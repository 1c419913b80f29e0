"""What follows from a stored answer, whether it came from the chat or from staff."""

from bot.protocol.answers.alerts import judge_alerts
from bot.protocol.facts import AnswerGiven
from bot.protocol.staff.extensions import note_late_answer
from bot.protocol.turn import Turn


def judge_answers(turn: Turn) -> None:
    given = (each for each in turn.facts if isinstance(each, AnswerGiven))
    entries = {(each.participant_id, each.attempt): each.entry for each in given}
    for (who, number), entry in entries.items():
        participant = turn.state.participants[who]
        (attempt,) = participant.attempts_among([number])
        attempt.note_source(entry.source if entry else "chat")
        if entry is None:
            note_late_answer(participant, attempt)
        judge_alerts(turn, participant, attempt)
