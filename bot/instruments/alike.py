"""Questions that a person cannot tell apart, as a card shows one at a time."""

from collections import defaultdict
from textwrap import shorten

from bot.instruments.model import Instrument, Item, Text, pick


def alike_questions(instrument: Instrument) -> list[tuple[Item, ...]]:
    """Group the questions whose cards read the same, in any one language."""
    found: dict[tuple[str, ...], tuple[Item, ...]] = {}
    for language in instrument.languages:
        cards: dict[tuple[str, ...], list[tuple[Item, tuple[str, ...]]]] = defaultdict(list)
        notes: list[Item] = []
        for item in instrument.items:
            if not item.is_question:
                notes.append(item)
                continue
            texts = [item.section, item.stem, item.text, item.hint, item.unit]
            texts += [option.label for option in item.options]
            above = [note.text for note in notes if note.show_if in (None, item.show_if)]
            cards[_reading(texts, language)].append((item, _reading(above, language)))
            notes = []
        for same in cards.values():
            # Notes tell cards apart only if each card has one of its own.
            if len(same) > 1 and len({above for _, above in same if above}) < len(same):
                found[tuple(item.id for item, _ in same)] = tuple(item for item, _ in same)
    return list(found.values())


def alike_warning(group: tuple[Item, ...]) -> str:
    text = shorten(pick(group[0].text, "en"), 80, placeholder="…")
    return f'{len(group)} cards read alike ("{text}"). Say in a stem what each is about.'


def _reading(texts: list[Text], language: str) -> tuple[str, ...]:
    return tuple("".join(pick(text, language).casefold().split()).rstrip(".:?") for text in texts)
