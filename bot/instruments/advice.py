"""Warnings about wording: cards that read alike, and proxy wording in a self-report form."""

import re
from collections import defaultdict
from pathlib import Path
from textwrap import shorten

from bot.files.notes import listed
from bot.instruments.inheritance import ancestors, read_with_parents
from bot.instruments.model import Instrument, Item, Text, pick
from bot.instruments.schema import InstrumentFile

_SOMEONE_ELSE = re.compile(
    r"\b(relative|patient|participant|person|child|he|she|his|her|they|their"
    r"|pårørende|pasienten|personen|han|hun|hans|hennes)\b",
    re.IGNORECASE,
)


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


def proxy_wording_warnings(path: Path) -> list[str]:
    file = read_with_parents(path)
    proxy = next((each for each in ancestors(path) if each.respondent == "proxy"), None)
    if file.respondent != "self" or proxy is None:
        return []
    inherited = _about_someone_else(proxy)
    kept = [
        place for place, text in _about_someone_else(file).items() if inherited.get(place) == text
    ]
    if not kept:
        return []
    return [
        f'Warning: {path.stem} has respondent = "self", but keeps wording that was written for a '
        f"proxy, who answers about someone else: {listed(kept)}. Reword these, or use the "
        "questionnaire's own self-report version."
    ]


def _about_someone_else(file: InstrumentFile) -> dict[str, list[str]]:
    """List the instructions, the stem, and the item texts that mention another person."""
    found = {"instructions": [*file.instructions.values()], "stem": [*file.stem.values()]}
    for item in file.items:
        texts = (text for each in (item.text, item.stem or {}, item.hint) for text in each.values())
        found[f"item {item.id}"] = [*filter(_SOMEONE_ELSE.search, texts)]
    return {place: texts for place, texts in found.items() if texts}
