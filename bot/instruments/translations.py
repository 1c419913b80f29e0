"""Wording that a study adds to an instrument, kept apart so that the version stays the same."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple
from zlib import crc32

from pydantic import Field

from bot.files.toml import read_toml
from bot.files.validation import validate
from bot.instruments.model import Frozen, Instrument, Text, pick
from bot.language_tags import is_language_code

# The texts that people answer. The other texts are names, and may change without a new version.
_ASKED = (
    "instructions", "recall", "section", "stem", "item", "hint", "unit", "option", "support", "rule"
)  # fmt: skip
_OF_THE_WHOLE = [key for key, each in Instrument.model_fields.items() if each.annotation == Text]


class Slot(NamedTuple):
    """One of an instrument's texts. Texts with the same `place` share a translation."""

    kind: str
    place: str
    text: Text
    source: str
    item: str = ""

    @property
    def is_asked(self) -> bool:
        return self.kind in _ASKED

    @property
    def has_words(self) -> bool:
        return any(map(str.isalpha, self.source))


class Translated(Frozen):
    of: str  # The source, so that a translation is never shown for other wording.
    text: str


class Translation(Frozen):
    finished: bool = False  # Every row has been filled in, also those that ask nothing.
    source: str = ""
    rights: str = ""
    texts: dict[str, Translated] = Field(default_factory=dict)

    def text_of(self, slot: Slot) -> str:
        found = self.texts.get(slot.place)
        return found.text if found and found.of == slot.source else ""


def slots(instrument: Instrument) -> Iterator[Slot]:
    """List the texts in the order in which people meet them."""
    return (each for each in _slots(instrument) if each.text)


def _slots(instrument: Instrument) -> Iterator[Slot]:
    first = instrument.languages[0]

    def shared(kind: str, text: Text, item: str = "", group: str = "") -> Slot:
        source = pick(text, first)
        return Slot(kind, f"{group or kind}-{fingerprint(source)}", text, source, item)

    for kind in _OF_THE_WHOLE:
        text = getattr(instrument, kind)
        yield Slot(kind, kind, text, pick(text, first))
    for item in instrument.items:
        yield from (shared(kind, getattr(item, kind), item.id) for kind in ("section", "stem"))
        yield Slot("item", f"item-{item.id}", item.text, pick(item.text, first), item.id)
        yield from (shared(kind, getattr(item, kind), item.id) for kind in ("hint", "unit"))
        # The same words may be translated otherwise in another set of options.
        labels = [pick(option.label, first) for option in item.options]
        scale = fingerprint("\n".join(labels))
        for number, (option, label) in enumerate(zip(item.options, labels, strict=True), 1):
            yield Slot("option", f"option-{scale}-{number}", option.label, label, item.id)
            yield shared("support", option.support, item.id)
    yield from (shared("rule", rule.message) for rule in instrument.rules)
    yield from (shared("score", score.name, group="section") for score in instrument.scores)
    yield from (shared("group", group.name) for group in instrument.reference_groups)


def fingerprint(text: str) -> str:
    return f"{crc32(text.encode()):08x}"


def translation_path(locales: Path, language: str, instrument_id: str) -> Path:
    return locales / language / "instruments" / f"{instrument_id}.toml"


def read_translation(path: Path) -> Translation:
    return validate(Translation, read_toml(path), path) if path.is_file() else Translation()


def with_translations(instrument: Instrument, locales: Path) -> Instrument:
    for path in sorted(locales.glob(str(translation_path(Path(), "*", instrument.id)))):
        if is_language_code(language := path.parts[-3]):
            instrument = _with(instrument, language, read_translation(path))
    return instrument


def _with(instrument: Instrument, language: str, translation: Translation) -> Instrument:
    """Add a language whole, or not at all."""
    is_new = language not in instrument.languages
    if is_new and not translation.finished:
        return instrument
    copy = _copy(instrument, (*instrument.languages, *[language] * is_new))
    for slot in slots(copy):
        if text := translation.text_of(slot):
            slot.text[language] = text
        elif not slot.has_words:
            slot.text.setdefault(language, slot.source)
        elif is_new and slot.is_asked and language not in slot.text:
            return instrument
    return copy


def as_shown_in(instrument: Instrument, language: str) -> Instrument:
    """Keep only what someone with this language reads."""
    copy = _copy(instrument, (language,))
    for slot in slots(copy):
        slot.text.clear()
        slot.text[language] = slot.source
    return copy


def _copy(instrument: Instrument, languages: tuple[str, ...]) -> Instrument:
    """Copy deeply. pydantic's own copy would share the texts, and keep the cached properties."""
    return Instrument.model_validate(instrument.model_dump() | {"languages": languages})
