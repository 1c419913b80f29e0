"""Read a study folder."""

from pathlib import Path

from bot.errors import KeyedError, UserError
from bot.files.toml import read_toml
from bot.files.validation import validate
from bot.i18n import available_languages, translator
from bot.instruments.library import Library
from bot.instruments.model import Instrument
from bot.study.contradictions import contradictions
from bot.study.model import Study, StudyFile

STUDY_FILE = "study.toml"


def study_path(folder: Path) -> Path:
    """Find the study file, or say how to get one."""
    path = folder / STUDY_FILE
    if not path.is_file():
        raise UserError(
            f"{path}: no study here. Name its folder with --study DIR, "
            "or make one with `pacebot init DIR`."
        )
    return path


def load_study_file(folder: Path, text: str | None = None) -> StudyFile:
    """Read the study's settings alone. Stored data stays readable while an instrument is broken."""
    path = study_path(folder) if text is None else folder / STUDY_FILE
    return validate(StudyFile, read_toml(path, text), path)


def load_study(folder: Path, *, needs_catalogues: bool = True, text: str | None = None) -> Study:
    """Read a study. With `text`, read it as it would be if that were its file."""
    file = load_study_file(folder, text)
    for language in file.languages if needs_catalogues else ():
        _check_language(language, folder)
    study = Study(folder, file, _scheduled_instruments(file, folder))
    if problems := dict(contradictions(study)):
        raise KeyedError(problems, folder / STUDY_FILE)
    return study


def _check_language(language: str, folder: Path) -> None:
    known = available_languages(folder / "locales")
    if language not in known:
        raise UserError(
            f'{folder / STUDY_FILE}: languages: the bot has no text in "{language}". Choose from '
            f"{', '.join(known)}, or start with `pacebot translate {language} --out FILE.xlsx`."
        )
    translator(language, folder / "locales")


def _scheduled_instruments(file: StudyFile, folder: Path) -> dict[str, Instrument]:
    library = Library(folder)
    instruments: dict[str, Instrument] = {}
    keys = {"screening": file.screening.instrument} if file.screening else {}
    keys |= {f"schedule[{at}]": plan.instrument for at, plan in enumerate(file.schedule, 1)}
    for key, name in keys.items():
        try:
            instruments[name] = library.get(name)
        except UserError as error:
            if name in library.ids():
                raise
            raise UserError(f"{folder / STUDY_FILE}: {key}.instrument: {error}") from None
    return instruments
