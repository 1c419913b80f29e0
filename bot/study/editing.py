"""Editing a study file's text, so that its comments and all its other settings stay."""

from typing import Any

import tomlkit
from tomlkit.items import AoT, Comment, Table, Whitespace


class StudyText:
    """Keys are found in any letter case, as the loader finds them."""

    def __init__(self, text: str) -> None:
        self._document = tomlkit.parse(text)

    def __str__(self) -> str:
        return tomlkit.dumps(self._document).rstrip() + "\n"

    def set(self, key: str, value: object) -> None:
        """Set a key such as "title" or "consent.text". None removes it."""
        table, _, name = key.rpartition(".")
        if table and _spelling(self._document, table) not in self._document:
            if value is not None:
                self._document[table] = {name: _as_toml(value)}
        else:
            _put(self._table(table) if table else self._document, name, value)

    def set_in_entry(self, entries: str, index: int, key: str, value: object) -> None:
        _put(self._table(entries)[index], key, value)

    def add_entry(self, entries: str, settings: dict[str, object]) -> None:
        if _spelling(self._document, entries) not in self._document:
            self._document[entries] = tomlkit.aot()
        found = self._table(entries)
        entry = tomlkit.table() if isinstance(found, AoT) else tomlkit.inline_table()
        entry.update(settings)
        found.append(entry)
        if isinstance(entry, Table):
            entry.add(tomlkit.nl())
        self._document = tomlkit.parse(str(self))

    def remove_entry(self, entries: str, index: int) -> None:
        """Comments below an entry are parsed as part of it, but are often about the next one."""
        found = self._table(entries)
        entry = found[index]
        if not isinstance(entry, Table):
            del found[index]
            return
        below = ""
        for _key, item in entry.value.body:
            below = below + item.as_string() if isinstance(item, Comment | Whitespace) else ""
        marker = tomlkit.table()
        marker[_GONE] = 0
        found[index] = marker
        lines = str(self).splitlines(keepends=True)
        at = next(at for at, line in enumerate(lines) if line.startswith(_GONE))
        kept = [*lines[: at - 1], below.lstrip(), *lines[at + 1 :]]
        self._document = tomlkit.parse("".join(kept))

    def _table(self, name: str) -> Any:
        return self._document[_spelling(self._document, name)]


_GONE = "this_entry_is_being_removed"


def _spelling(table: Any, name: str) -> str:
    return next((str(key) for key in table if key.strip().lower() == name), name)


def _put(table: Any, name: str, value: object) -> None:
    if value is None:
        table.pop(_spelling(table, name), None)
    else:
        table[_spelling(table, name)] = _as_toml(value)


def _as_toml(value: object) -> object:
    if not isinstance(value, dict):
        return value
    table = tomlkit.inline_table()
    table.update(value)
    return table
