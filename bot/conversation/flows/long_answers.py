"""A typed answer that a chat app has cut into several messages.

Nothing marks a message as a piece. The apps cut at 4,096 characters, or at a break before that, so
two pieces in a row are always more than one message holds, and they are sent together.
"""

from dataclasses import replace
from datetime import UTC, datetime
from typing import TypedDict

from bot.conversation.cards import utf16_length
from bot.conversation.flows.answering import as_given
from bot.conversation.question import Question, awaits_piece
from bot.conversation.state import DATING_ERROR
from bot.conversation.turn import Chat
from bot.files import limits
from bot.protocol.answers.attempts import correct
from bot.protocol.answers.progress import progress_of
from bot.protocol.records import Seat
from bot.protocol.tasks import pinned

_TRIMMED = 8  # Blank space at a cut, which the apps drop.
_SHORTEST_CUT = 2000  # A shorter message is taken as whole, or as the last piece.


class _Piece(TypedDict):
    """What ends an attempt's draft after a long text, until its next move. It has no words."""

    item: str
    account: int
    sent_at: float
    shown_at: float | None
    length: int
    is_saved: bool


def expect_more(
    question: Question, text: str, sent_at: datetime, shown_at: datetime | None
) -> None:
    attempt, item = question.attempt, question.item
    if utf16_length(text) >= _SHORTEST_CUT:
        piece = _Piece(
            item=item.id,
            account=question.seat.account.id,
            sent_at=sent_at.timestamp(),
            shown_at=shown_at.timestamp() if shown_at else None,
            length=utf16_length(text.rstrip()),
            is_saved=text_so_far(question) == text.strip(),
        )
        attempt.draft = [*(question.draft or ()), piece]


def text_so_far(question: Question) -> str:
    return str(question.draft[0] if question.draft else question.earlier or "")


def continued_question(chat: Chat, text: str, sent_at: datetime) -> Question | None:
    """Find the question whose answer this message is the next piece of."""
    for seat in chat.seats:
        for attempt in seat.participant.attempts:
            piece = attempt.draft[-1] if awaits_piece(attempt) and attempt.draft else None
            if piece and _is_followed_by(piece, seat, text, sent_at):
                instrument = pinned(chat.turn, attempt)
                progress, item = progress_of(instrument, attempt), instrument.item(piece["item"])
                return Question(chat.words, seat, instrument, attempt, progress, item)
    return None


def add_piece(chat: Chat, question: Question, text: str, sent_at: datetime) -> bool:
    """Add to the answer as a new revision, or to the draft that waits to be confirmed.

    Say whether the piece was kept. It is not, once the whole has grown too long.
    """
    attempt, length = question.attempt, utf16_length(text.rstrip())
    piece: _Piece = (attempt.draft or [])[-1]
    # A piece that fills its message was cut inside a word.
    gap = "" if piece["length"] >= limits.ANSWER_CHARACTERS else " "
    whole = f"{text_so_far(question)}{gap}{text}".rstrip()
    is_kept = piece["is_saved"] and len(whole.encode()) <= limits.TEXT_ANSWER_BYTES
    unconfirmed = [whole] if question.draft and is_kept else question.draft or []
    latest = piece | {"sent_at": sent_at.timestamp(), "length": length, "is_saved": is_kept}
    attempt.draft = [*unconfirmed, *[latest] * (length >= _SHORTEST_CUT)] or None
    if unconfirmed or not is_kept:
        return is_kept
    shown_at = datetime.fromtimestamp(piece["shown_at"], UTC) if piece["shown_at"] else None
    answer = replace(as_given(question, whole), shown_at=shown_at)
    if attempt.status == "open":
        attempt.answers[question.item.id] = whole
        chat.turn.record(answer)
    else:
        was_changed = attempt.was_changed
        correct(chat.turn, question.seat.participant, attempt, answer)
        attempt.was_changed = was_changed
    return True


def _is_followed_by(piece: _Piece, seat: Seat, text: str, sent_at: datetime) -> bool:
    return (
        piece["account"] == seat.account.id
        and abs(sent_at.timestamp() - piece["sent_at"]) <= 2 * DATING_ERROR.total_seconds()
        and piece["length"] + utf16_length(text) > limits.ANSWER_CHARACTERS - _TRIMMED
    )
