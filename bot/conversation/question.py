"""An item as it stands for one person at one step."""

from dataclasses import dataclass
from datetime import date

from bot.conversation.buttons import Verb, button
from bot.conversation.cards import Button
from bot.conversation.stems import stem_mark
from bot.i18n import Translator
from bot.instruments.model import Instrument, Item, Text, Value, pick
from bot.protocol.progress import Progress
from bot.protocol.records import Attempt, Seat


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
