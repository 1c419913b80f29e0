"""All that a study needs in one language, and how it is installed."""

import shutil
from collections.abc import Mapping
from contextlib import ExitStack
from pathlib import Path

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
            for name, each in study.instruments.items()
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
        """Write every file beside its place before any is replaced. study.toml comes last."""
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
