"""An item as it stands for one person at one step."""

from dataclasses import dataclass
from datetime import date
from zlib import crc32

from bot.conversation.buttons import Verb, button
from bot.conversation.cards import Button
from bot.conversation.turn import ChatTurn
from bot.i18n import Translator
from bot.instruments.model import Instrument, Item, Text, Value, pick
from bot.protocol.answers.progress import Progress
from bot.protocol.records import Attempt, Seat
from bot.protocol.tasks import Task

_FULL_STOPS = (".", "?", "!", "。", "？", "؟")
_OPEN_ENDS = ("…", "...")


@dataclass(frozen=True, slots=True)
class Question:
    words: Translator
    seat: Seat
    instrument: Instrument
    attempt: Attempt
    progress: Progress
    item: Item

    @property
    def language(self) -> str:
        """The language in which this item's wording is shown."""
        wanted = self.instrument.language_for(self.words.language)
        return wanted if wanted in self.item.text else next(iter(self.item.text), wanted)

    @property
    def number(self) -> int:
        return 1 + [item.id for item in self.progress.questions].index(self.item.id)

    @property
    def stem_mark(self) -> str | None:
        return stem_mark(self.instrument.id, self.item)

    @property
    def before(self) -> Item | None:
        return self.progress.questions[self.number - 2] if self.number > 1 else None

    @property
    def is_short(self) -> bool:
        return "short_cards" in self.seat.sitting.aids

    @property
    def earlier(self) -> Value | None:
        return self.attempt.answers.get(self.item.id)

    @property
    def draft(self) -> list[int | str] | None:
        """The boxes that are ticked, or the text that waits to be confirmed."""
        draft = self.attempt.draft
        return (draft[:-1] or None) if draft and awaits_piece(self.attempt) else draft

    @property
    def ticked(self) -> list[int | str]:
        chosen = self.earlier if self.draft is None else self.draft
        return list(chosen) if isinstance(chosen, list) else []

    def wording(self, text: Text) -> str:
        return pick(text, self.language)

    def button(self, label: str, verb: Verb, *arguments: int | str) -> Button:
        attempt, position = self.attempt, self.instrument.positions[self.item.id]
        place = (attempt.participant_id, attempt.number, attempt.step, position)
        return button(label, verb, *place, *arguments)


def awaits_piece(attempt: Attempt) -> bool:
    """Say whether the draft notes that the last typed answer may go on in another message."""
    return any(isinstance(each, dict) for each in attempt.draft or ())


def written(question: Question, value: Value) -> str:
    """Write an answer as the person would read it."""
    return in_words(question.item, value, question.words, question.language)


def in_words(item: Item, value: Value, _: Translator, language: str) -> str:
    if item.options:
        codes = value if isinstance(value, list) else [value]
        labels = [pick(each.label, language) for each in item.options if each.code in codes]
        return ", ".join(labels) or _("None of these")
    if item.type == "date":
        return _.date(date.fromisoformat(str(value)))
    if isinstance(value, int | float):
        return f"{_.number(value)} {pick(item.unit, language)}".strip()
    return str(value)


def stem_mark(instrument_id: str, item: Item) -> str | None:
    """Name a stem that need be read only once a sitting. One that begins the sentence has none."""
    for language, stem in item.stem.items():
        text = item.text.get(language, "")
        goes_on = text[:1].islower() or text.startswith(_OPEN_ENDS)
        if goes_on or stem.endswith(_OPEN_ENDS) or not stem.endswith(_FULL_STOPS):
            return None
    return f"{instrument_id}/{crc32(str(item.stem).encode()):x}" if item.stem else None


def standing_alone(instrument_id: str, item: Item, language: str) -> str:
    """Word a question for a list. It has its stem only if that begins the sentence."""
    stem = "" if stem_mark(instrument_id, item) else pick(item.stem, language)
    return f"{stem} {pick(item.text, language)}".strip()


def is_short(turn: ChatTurn, seat: Seat, instrument_id: str) -> bool:
    """Short cards are only for a questionnaire that has once been answered whole."""
    is_chosen = turn.study.file.pacing.short_cards and seat.account.short_cards
    return is_chosen and knows(seat, instrument_id)


def knows(seat: Seat, instrument_id: str) -> bool:
    track = seat.participant.tracks.get(instrument_id)
    return track is not None and track.was_completed


def stem_to_give(turn: ChatTurn, seat: Seat, task: Task) -> Item | None:
    """Find the item whose stem belongs on the card that leads up to it.

    That is once a sitting with compact cards, and once an attempt with short ones.
    """
    is_led_up_to = turn.is_compact
    if is_short(turn, seat, task.instrument.id):
        is_led_up_to = not (task.attempt and task.attempt.started_at)
    item = task.next_item() if is_led_up_to else None
    return item if item and stem_mark(task.instrument.id, item) else None


def note_stem_read(turn: ChatTurn, seat: Seat, task: Task) -> None:
    item = stem_to_give(turn, seat, task)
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
    return not has_one and stem_to_give(turn, seat, task) is not None
