"""An instrument's sheet, and the file that it is installed in."""

from collections.abc import Mapping
from pathlib import Path

import tomlkit

from bot.instruments.model import Instrument, pick
from bot.instruments.translations import (
    Slot,
    Translated,
    Translation,
    read_translation,
    slots,
    translation_path,
)
from bot.translating.rows import Row, Sheet, sentences

_NOTES = {
    "name": "The short name. Leave it empty if it stays the same.",
    "title": "The full title.",
    "about": "One plain line on the subject. It is ours, so translate it.",
    "instructions": "The instructions, shown once.",
    "recall": "The period that the questions are about.",
    "section": "A heading, first over {item}.",
    "stem": "Stands before the questions, first before {item}.",
    "item": "Item {item}.",
    "hint": "A hint under {item}.",
    "unit": "The unit of the answer to {item}.",
    "option": "An answer to {item}, and to every question with the same answers.",
    "support": "Sent after an answer to {item}. Check that any helpline serves your readers.",
    "rule": "Shown when answers do not fit together.",
    "score": "A score's name. Translate it, unless the authorised version has one.",
    "group": "A group that scores are compared with. Translate it.",
}
_CREDITS = {
    "source": "Not a text to translate: say where the wording that you pasted is published.",
    "rights": "Not a text to translate: give that version's licence, or who gave permission.",
}
_WHOLE = "The questionnaire is shown in this language only once every row is filled in."
_VALIDATED = (
    "Validated wording: do not translate it yourself. Paste each text, unchanged and in full, from "
    "the authorised version in your language. If there is none, leave this sheet empty."
)
_UNSOURCED = (
    "This questionnaire names no source. If it is a validated one, paste its authorised version. "
    "If the study wrote it, translate it."
)
_HEADER = "Written by `pacebot translate`. A text is used only while `of` is the source's wording."


class InstrumentPart:
    def __init__(self, instrument: Instrument, locales: Path, language: str) -> None:
        self._instrument, self._language = instrument, language
        self._path = translation_path(locales, language, instrument.id)
        self.installed = read_translation(self._path)
        self._slots: dict[str, Slot] = {}
        for slot in slots(instrument):
            if slot.has_words:
                self._slots.setdefault(self._key(slot.place), slot)

    def _key(self, place: str) -> str:
        return f"{self._instrument.id}/{place}"

    def sheets(self) -> list[Sheet]:
        instrument = self._instrument
        if self._language == instrument.languages[0]:
            return []
        is_published = bool(instrument.source or instrument.rights)
        needs_credit = is_published and self._language not in instrument.languages
        rows = [
            Row(
                self._key(name),
                f"{name.capitalize()}: {getattr(instrument, name) or 'not stated'}",
                getattr(self.installed, name),
                note,
                is_optional=not needs_credit,
            )
            for name, note in _CREDITS.items()
        ]
        rows += [self._row(key, slot, is_published) for key, slot in self._slots.items()]
        guidance = sentences(_VALIDATED if is_published else _UNSOURCED, _WHOLE)
        return [Sheet("instrument", instrument.id, guidance, rows)]

    def _row(self, key: str, slot: Slot, is_published: bool) -> Row:
        current = self.installed.text_of(slot) or slot.text.get(self._language, "")
        is_pasted = is_published and (slot.is_asked or slot.kind == "title")
        note = sentences(
            _NOTES.get(slot.kind, "It is ours, so translate it.").format(item=slot.item),
            "Paste the authorised wording." if is_pasted and slot.kind != "support" else None,
            None if current else self._earlier(slot),
        )
        return Row(key, slot.source, current, note, is_optional=slot.kind == "name")

    def _earlier(self, slot: Slot) -> str | None:
        """Offer what was installed before the source changed."""
        texts = self.installed.texts
        alike = (each for each in texts.values() if each.of == slot.source)
        found = texts.get(slot.place) or next(alike, None)
        return f"Earlier, “{found.of}” was “{found.text}”." if found else None

    def answered_texts(self, stored: Instrument) -> dict[str, str]:
        """Give, by row, the wording of a version that people have answered in this language."""
        asked = [each for each in slots(stored) if each.is_asked]
        return {self._key(each.place): pick(each.text, self._language) for each in asked[::-1]}

    def files(self, changed: Mapping[str, str]) -> dict[Path, bytes]:
        installed = self.installed
        is_whole = all(row.key in changed for sheet in self.sheets() for row in sheet.lacking)
        is_changed = any(key.startswith(self._key("")) for key in changed)
        if not is_changed and (self._language in self._instrument.languages or not is_whole):
            return {}
        texts = {
            slot.place: Translated(of=slot.source, text=changed[key])
            for key, slot in self._slots.items()
            if key in changed
        }
        updated = Translation(
            finished=installed.finished or is_whole,
            source=changed.get(self._key("source"), installed.source),
            rights=changed.get(self._key("rights"), installed.rights),
            texts=installed.texts | texts,
        )
        return {self._path: f"# {_HEADER}\n{tomlkit.dumps(updated.model_dump())}".encode()}
