"""The sheet for the study's own texts, which are installed in study.toml."""

from collections.abc import Callable, Iterator, Mapping, MutableMapping
from pathlib import Path
from typing import Any

import tomlkit
from pydantic import BaseModel

from bot.files.text import read_text
from bot.instruments.model import Text
from bot.language_tags import base_language
from bot.study.loader import STUDY_FILE
from bot.study.model import Study
from bot.study.settings import ANY_LANGUAGE
from bot.translating.rows import Row, Sheet

_NOTES = {
    "title": "The study's name, over the consent text.",
    "contact": "Whom to ask. Leave it empty if it stays the same.",
    "consent.text": "What people agree to. Use the wording that the ethics committee approved.",
    "consent.details": "More on consent, behind “Read more”. Use the approved wording.",
    "consent.carer_text": "What a carer agrees to. Use the approved wording.",
    "safety.help": "Sent to someone who may be in danger. Name helplines that serve your readers.",
    "screening.not_eligible": "Told to someone whom the study cannot include.",
}
_GUIDANCE = "What the study team wrote. An empty row is shown as it stands under Source."


def study_key(setting: str) -> str:
    return f"study.toml/{setting}"


class StudyPart:
    def __init__(self, study: Study, language: str) -> None:
        self._study, self._language = study, language

    def sheets(self) -> list[Sheet]:
        study, language, rows = self._study, self._language, []
        first = study.file.languages[0]
        for setting, text in _texts(study.file):
            is_source = language == first and (language in text or ANY_LANGUAGE in text)
            if text and not is_source:
                source, current = study.say(text, first), text.get(language, "")
                note = _NOTES.get(setting, "")
                rows.append(Row(study_key(setting), source, current, note, setting == "contact"))
        return [Sheet("study", "Study", _GUIDANCE, rows)]

    def files(self, changed: Mapping[str, str]) -> dict[Path, bytes]:
        path, languages = self._study.folder / STUDY_FILE, self._study.file.languages
        before = read_text(path)
        document = tomlkit.parse(before)
        for setting, _text in _texts(self._study.file):
            if text := changed.get(study_key(setting)):
                self._set(document, setting, text)
        if self._language not in languages:
            key = _as_written(document, "languages")
            if key in document:
                document[key].append(self._language)
            else:
                document[key] = [*languages, self._language]
        if (after := document.as_string()) == before:
            return {}
        return {path: after.replace("\n", "\r\n" if b"\r" in path.read_bytes() else "\n").encode()}

    def _set(self, table: MutableMapping[str, Any], setting: str, text: str) -> None:
        *outer, name = setting.split(".")
        for key in outer:
            table = table[_as_written(table, key)]
        name = _as_written(table, name)
        if isinstance(table[name], str):
            by_language = tomlkit.inline_table()
            by_language[self._study.file.languages[0]] = str(table[name])
            by_language[self._language] = text
            table[name] = by_language
        else:
            table[name][_as_written(table[name], self._language, base_language)] = text


def _texts(table: BaseModel, prefix: str = "") -> Iterator[tuple[str, Text]]:
    for key, field in type(table).model_fields.items():
        if isinstance(value := getattr(table, key), BaseModel):
            yield from _texts(value, f"{prefix}{key}.")
        elif field.annotation == Text:
            yield prefix + key, value


def _as_written(table: Mapping[str, Any], name: str, read: Callable[[str], str] = str.lower) -> str:
    """Find a key, which the study file takes in any letter case."""
    return next((key for key in table if read(key.strip()) == name), name)
