"""Put a converted form into a study's folder."""

import os
from contextlib import suppress
from pathlib import Path

from bot.errors import UserError
from bot.importers.questionnaires.converting import Conversion
from bot.instruments.inheritance import instrument_files
from bot.instruments.loader import load_instrument
from bot.instruments.versions import differences
from bot.resources import shipped


def place(conversion: Conversion, study: Path, *, force: bool = False) -> tuple[Path, list[str]]:
    """Write instruments/ID.toml whole or not at all. Return it, and what `force` overrode."""
    name, folder = conversion.instrument.id, study / "instruments"
    existing = instrument_files(folder).get(name)  # Also finds ID.TOML.
    path = existing or folder / f"{name}.toml"
    advice = "Choose another id with --id, or use --force to"
    overridden = []
    if existing:
        if not force:
            raise UserError(f"{path} exists already. {advice} replace it and lose any edits.")
        overridden.append(f"Replaced the earlier {path.name}.{_version_advice(path, conversion)}")
    if kind := _shipped_kind(name):
        if not force:
            raise UserError(
                f'"{name}" is the id of a shipped {kind}. {advice} hide the shipped one.'
            )
        overridden.append(f'In this study, the file now hides the shipped {kind} "{name}".')
    folder.mkdir(parents=True, exist_ok=True)
    _write_whole(path, conversion.toml.encode())
    return path, overridden


def _shipped_kind(name: str) -> str | None:
    folders = {"instrument": shipped("instruments"), "item bank": shipped("instruments") / "banks"}
    return next((kind for kind, each in folders.items() if name in instrument_files(each)), None)


def _version_advice(path: Path, conversion: Conversion) -> str:
    with suppress(UserError):  # A broken file is a good reason to import again.
        earlier, new = load_instrument(path), conversion.instrument
        if earlier.version != new.version or differences(earlier, new):
            return (
                f' It had version "{earlier.version}". If people have answered, '
                "give the new file a version that has not been used."
            )
    return ""


def _write_whole(path: Path, content: bytes) -> None:
    unfinished = path.with_name(f".{path.name}.{os.getpid()}")
    try:
        with unfinished.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        unfinished.replace(path)
    except OSError as error:
        raise UserError(f"{path}: {error.strerror}. Nothing was written.") from None
    finally:
        unfinished.unlink(missing_ok=True)
