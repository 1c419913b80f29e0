"""What follows from a stored answer, whoever gave it and by whichever way."""

from bot.protocol.alerts import judge_alerts
from bot.protocol.extensions import note_late_answer
from bot.protocol.facts import AnswerGiven
from bot.protocol.turn import Turn


def judge_answers(turn: Turn) -> None:
    given = [each for each in turn.facts if isinstance(each, AnswerGiven)]
    for who, number in dict.fromkeys((each.participant_id, each.attempt) for each in given):
        participant = turn.state.participants[who]
        (attempt,) = participant.attempts_among([number])
        note_late_answer(participant, attempt)
        judge_alerts(turn, participant, attempt)
