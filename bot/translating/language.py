"""A study's texts in one language, how they are installed, and which variant they are in."""

import shutil
from collections.abc import Mapping
from contextlib import ExitStack
from pathlib import Path

from babel.core import get_global

from bot.errors import UserError
from bot.files.text import read_text
from bot.i18n import known_locale, translator
from bot.study.model import Study
from bot.translating.catalogue_part import CataloguePart
from bot.translating.instrument_part import InstrumentPart
from bot.translating.study_part import StudyPart


class Language:
    def __init__(self, study: Study, code: str) -> None:
        self.study, self.code = study, code
        self.instruments = {
            name: InstrumentPart(each, study.locales, code)
            for name, each in study.in_the_chat.items()
        }
        self._parts: list[StudyPart | InstrumentPart | CataloguePart] = [
            StudyPart(study, code),
            *self.instruments.values(),
            CataloguePart(study, code),
        ]
        self.sheets = [sheet for part in self._parts for sheet in part.sheets() if sheet.rows]

    @property
    def name(self) -> str:
        locale = known_locale(self.code)
        return f"{locale.get_language_name('en')} ({self.code})" if locale else self.code

    def install(self, changed: Mapping[str, str]) -> list[Path]:
        """Write a draft of every file before any is replaced. study.toml comes last."""
        files = {
            path: content
            for part in reversed(self._parts)
            for path, content in part.files(changed).items()
        }
        drafts = {path: path.resolve().with_name(f".{path.name}.new") for path in files}
        with ExitStack() as tidying:
            for path, draft in drafts.items():
                draft.parent.mkdir(parents=True, exist_ok=True)
                tidying.callback(draft.unlink, missing_ok=True)
                draft.write_bytes(files[path])
                if path.exists():
                    shutil.copymode(path, draft)
            for path, draft in drafts.items():
                draft.replace(path.resolve())
        translator.cache_clear()
        return list(files)


def refuse_another_variant(study: Study, code: str, tag: str) -> None:
    """`tag` is what was asked for, such as zh-Hant, and `code` what it is filed under."""
    if not _variant(tag):
        return
    if (record := _record(study, code)).is_file():
        installed = read_text(record).strip()
        is_another = _variant(installed) != _variant(tag)
    else:
        installed = code
        is_in_use = code in study.file.languages or record.parent.is_dir()
        is_another = is_in_use and _script(code, tag) != _script(code, code)
    if is_another:
        raise UserError(
            f'This study has "{installed}", and "{tag}" would replace it, as both are filed under '
            f'"{code}". To revise what is there, use `pacebot translate {code}`. To offer both, '
            "give the second a code for private use: `pacebot translate qaa`."
        )


def remember_variant(study: Study, code: str, tag: str) -> None:
    if _variant(tag):
        record = _record(study, code)
        record.parent.mkdir(parents=True, exist_ok=True)
        record.write_text(f"{tag}\n", encoding="utf-8")


def _record(study: Study, code: str) -> Path:
    return study.locales / code / "variant.txt"


def _variant(tag: str) -> list[str]:
    return tag.strip().lower().replace("_", "-").split("-")[1:]


def _script(code: str, tag: str) -> str:
    """Give the script that a tag states, or else the usual one: Hant for zh-TW."""
    first, likely = "".join(_variant(tag)[:1]), get_global("likely_subtags")
    if len(first) == len("Hant"):
        return first.title()
    usual = likely.get(f"{code}_{first.upper()}") or likely.get(code, "_")
    return str(usual).split("_")[1]
