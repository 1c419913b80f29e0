"""Merge an instrument file with the item bank or the instrument that it extends."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TypeVar

from bot.errors import UserError, suggest
from bot.files import limits
from bot.files.toml import read_toml
from bot.files.validation import validate
from bot.instruments.schema import Entry, InstrumentFile, ItemEntry, ScoreEntry, item_id
from bot.resources import shipped

Named = TypeVar("Named", ItemEntry, ScoreEntry)
Settings = TypeVar("Settings", bound=Entry)


def instrument_files(folder: Path) -> dict[str, Path]:
    """Find a folder's TOML files by id. Editors' lock and backup files are passed over."""
    found: dict[str, Path] = {}
    for path in sorted(folder.iterdir()) if folder.is_dir() else ():
        if path.suffix.lower() == ".toml" and not path.name.startswith((".", "~")):
            twin = found.setdefault(path.stem.strip().lower(), path)
            if twin != path:
                raise UserError(f"{path}: {twin.name} has the same id. Rename or remove one.")
    return found


def read_with_parents(path: Path, children: tuple[Path, ...] = ()) -> InstrumentFile:
    file = validate(InstrumentFile, read_toml(path), path)
    _refuse_repeats((entry.id for entry in file.items), path, "items")
    _refuse_repeats((entry.id for entry in file.scores), path, "scores")
    if file.irt and file.irt.parameters:
        file.irt.parameters = str(_beside(path, file.irt.parameters))
    parent = InstrumentFile()
    if file.extends:
        parent_path = _find_parent(file.extends, path)
        if parent_path.resolve() in children:
            raise UserError(f'{path}: extends: "{file.extends}" extends this file in its turn.')
        if len(children) >= limits.EXTENDS_DEPTH:
            raise UserError(f"{path}: extends: at most {limits.EXTENDS_DEPTH} steps are allowed.")
        parent = read_with_parents(parent_path, (*children, path.resolve()))
    items = _merge_by_id(parent.items, file.items)
    if file.ask:
        items = _select(items, file.ask, parent, path)
    if parent.irt:  # A short form needs the bank's row ids only for the items that it asks.
        asked = {item.id for item in items}
        parent.irt.rows = {name: row for name, row in parent.irt.rows.items() if name in asked}
    merged = {
        "id": file.id,
        "version": file.version,  # Never inherited: the result is another questionnaire.
        "citation": file.citation or ({} if file.source else parent.citation),
        "domains": parent.domains | file.domains,
        "scales": parent.scales | file.scales,
        "tables": parent.tables | file.tables,
        "items": items,
        "rules": parent.rules + file.rules,
        "scores": _merge_by_id(parent.scores, file.scores),
        "irt": _merge_keys(parent.irt, file.irt),
        "adaptive": _merge_keys(parent.adaptive, file.adaptive),
    }
    return parent.model_copy(update=file.stated() | merged)


def ancestors(path: Path) -> Iterator[InstrumentFile]:
    """Yield what a valid file extends, the nearest first."""
    while name := validate(InstrumentFile, read_toml(path), path).extends:
        path = _find_parent(name, path)
        yield read_with_parents(path)


def _find_parent(name: str, path: Path) -> Path:
    known: list[str] = []
    for folder in (path.parent, shipped("instruments")):
        for files in (instrument_files(folder), instrument_files(folder / "banks")):
            # A study's file may extend the shipped one of the same name.
            if name in files and not files[name].samefile(path):
                return files[name]
            known += [other for other in files if other != name]
    raise UserError(
        f'{path}: extends: there is no instrument or bank "{name}".{suggest(name, known)}'
    )


def _beside(path: Path, name: str) -> Path:
    """Refuse a path outside the instrument's folder, as a copy of the study would lack the file."""
    if Path(name).is_absolute() or ".." in Path(name).parts or not name.isprintable():
        raise UserError(f"{path}: irt.parameters: put the file beside this one, and give its name.")
    return path.parent / name


def _merge_keys(inherited: Settings | None, own: Settings | None) -> Settings | None:
    return inherited.model_copy(update=own.stated()) if inherited and own else own or inherited


def _merge_by_id(inherited: list[Named], own: list[Named]) -> list[Named]:
    merged = {entry.id: entry for entry in inherited}
    for entry in own:
        changes = entry.stated()
        if "options" in changes or "scale" in changes:  # Either one replaces the other.
            changes = {"options": [], "scale": None} | changes
        earlier = merged.get(entry.id)
        merged[entry.id] = earlier.model_copy(update=changes) if earlier else entry
    return list(merged.values())


def _select(
    items: list[ItemEntry], ask: list[str], parent: InstrumentFile, path: Path
) -> list[ItemEntry]:
    by_id = {item.id: item for item in items}
    has_logic = parent.rules or parent.scores or any(item.show_if for item in parent.items)
    chosen = []
    for entry in ask:
        old, _, new = " ".join(entry.lower().split()).partition(" as ")
        if old not in by_id:
            raise UserError(f'{path}: ask: there is no item "{old}".{suggest(old, by_id)}')
        if new and (has_logic or parent.irt):
            raise UserError(
                f'{path}: ask: "{old}" cannot be renamed, since inherited show_if, rules, '
                "scores or parameters use the old ids. Extend a bank that has only items."
            )
        try:
            chosen.append(by_id[old].model_copy(update={"id": item_id(new or old)}))
        except ValueError as error:
            raise UserError(f"{path}: ask: {error}") from None
    _refuse_repeats((item.id for item in chosen), path, "ask")
    return chosen


def _refuse_repeats(ids: Iterable[str], path: Path, key: str) -> None:
    seen: set[str] = set()
    for number, name in enumerate(ids, start=1):
        if name in seen:
            raise UserError(f'{path}: {key}[{number}]: the id "{name}" is used twice. Rename one.')
        seen.add(name)
