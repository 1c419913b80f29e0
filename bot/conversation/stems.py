"""When a compact card may leave out its stem, which the card before it then shows."""

from zlib import crc32

from bot.conversation.turn import ChatTurn
from bot.instruments.model import Item
from bot.protocol.records import Seat
from bot.protocol.tasks import Task

_FULL_STOPS = (".", "?", "!", "。", "？", "؟")
_OPEN_ENDS = ("…", "...")


def stem_mark(instrument_id: str, item: Item) -> str | None:
    """Name a stem that need be read only once a sitting. One that begins the sentence has none."""
    for language, stem in item.stem.items():
        text = item.text.get(language, "")
        goes_on = text[:1].islower() or text.startswith(_OPEN_ENDS)
        if goes_on or stem.endswith(_OPEN_ENDS) or not stem.endswith(_FULL_STOPS):
            return None
    return f"{instrument_id}/{crc32(str(item.stem).encode()):x}" if item.stem else None


def stem_to_give(turn: ChatTurn, task: Task) -> Item | None:
    """Find the item whose stem belongs on the card that leads up to it."""
    item = task.next_item() if turn.is_compact else None
    return item if item and stem_mark(task.instrument.id, item) else None


def note_stem_read(turn: ChatTurn, seat: Seat, task: Task) -> None:
    item = stem_to_give(turn, task)
    seat.sitting.stem_read = stem_mark(task.instrument.id, item) if item else None


def note_other_stem(seat: Seat, instrument_id: str, item: Item) -> None:
    """Where items come in any order, a stem is shown again after a card with another, or none."""
    if seat.sitting.stem_read and seat.sitting.stem_read != stem_mark(instrument_id, item):
        seat.sitting.stem_read = f"{instrument_id}/"


def lacks_stem(turn: ChatTurn, seat: Seat, task: Task) -> bool:
    """Say whether a questionnaire would start in mid-sitting with no card to have led up to it."""
    if task.attempt and task.attempt.sitting_at == seat.sitting.began_at:
        return False
    has_one = (seat.sitting.stem_read or "").startswith(f"{task.instrument.id}/")
    return not has_one and stem_to_give(turn, task) is not None
