"""Notes about a file, kept short however large the file is."""

from collections.abc import Sequence

from bot.files.text import log


class Tally:
    """Counts the rows that a note applies to, so that the note is printed once."""

    def __init__(self, what: str) -> None:
        self._what = what
        self.count = self._first = 0

    def add(self, row: int) -> None:
        self.count += 1
        self._first = self._first or row

    def text(self, name: str) -> str:
        more = f" and {self.count - 1:,} more" if self.count > 1 else ""
        return f"{name}: row {self._first}{more}: {self._what}"

    def report(self, name: str) -> None:
        if self.count:
            log.warning("%s", self.text(name))


def listed(names: Sequence[str], most: int = 10) -> str:
    return ", ".join(names[:most]) + (f" and {len(names) - most:,} more" if names[most:] else "")


def quoted(text: str) -> str:
    return f'"{" ".join(text.split())[:80]}"'
