"""The instruments that a study can use: the shipped ones, and its own."""

from functools import cache
from pathlib import Path

from bot.errors import UserError, suggest
from bot.instruments.inheritance import instrument_files
from bot.instruments.loader import load_instrument
from bot.instruments.model import Instrument
from bot.instruments.translations import with_translations
from bot.resources import shipped

_load_shipped = cache(load_instrument)  # Unlike a study's own, these never change under a process.


class Library:
    """Files are read on first use, so one broken file does not hide the others."""

    def __init__(self, study_folder: Path | None = None) -> None:
        self._paths = instrument_files(shipped("instruments"))
        if study_folder is not None:
            self._paths |= instrument_files(study_folder / "instruments")
        self._locales = study_folder and study_folder / "locales"
        self._loaded: dict[str, Instrument] = {}

    def ids(self) -> list[str]:
        return sorted(self._paths)

    def own_paths(self) -> list[Path]:
        """List the files of the study's own instruments."""
        return [path for path in self._paths.values() if path.parent != shipped("instruments")]

    def path(self, instrument_id: str) -> Path:
        name = instrument_id.strip().lower()
        if name not in self._paths:
            advice = suggest(name, self._paths) or f" There are: {', '.join(self.ids())}."
            raise UserError(f'There is no instrument "{instrument_id}".{advice}')
        return self._paths[name]

    def find(self, id_or_file: str) -> Instrument:
        """Load an instrument by the id or the path that was given on the command line."""
        path = Path(id_or_file)
        if path.suffix.lower() in (".csv", ".tsv", ".xlsx"):
            raise UserError(
                f"{path}: this is a table, not an instrument. Name the instrument first."
            )
        return load_instrument(path) if path.suffix or path.parent.name else self.get(id_or_file)

    def get(self, instrument_id: str) -> Instrument:
        name = instrument_id.strip().lower()
        if name not in self._loaded:
            path = self.path(instrument_id)
            is_shipped = path.parent == shipped("instruments")
            instrument = _load_shipped(path) if is_shipped else load_instrument(path)
            if instrument.id != name:
                raise UserError(
                    f'{path}: id: "{instrument.id}" is not the file\'s name. '
                    f'Rename the file to {instrument.id}.toml, or write id = "{name}".'
                )
            if self._locales:
                instrument = with_translations(instrument, self._locales)
            self._loaded[name] = instrument
        return self._loaded[name]
