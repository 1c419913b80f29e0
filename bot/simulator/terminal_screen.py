"""A phone's chat, printed as it changes."""

import re
from datetime import tzinfo
from pathlib import Path
from tempfile import mkdtemp
from textwrap import indent
from typing import TextIO

from bot.simulator.chats import Message
from bot.simulator.content import File
from bot.simulator.controls import links_in
from bot.simulator.person import Person

# Control characters can drive a terminal, and direction overrides can disguise text.
_UNPRINTABLE = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


class Printer:
    def __init__(self, output: TextIO) -> None:
        self._output = output
        self._folder: Path | None = None

    def write(self, text: str, end: str = "\n") -> None:
        printable = _UNPRINTABLE.sub("", text.replace("\t", " ")) + end
        encoding = self._output.encoding or "utf-8"
        self._output.write(printable.encode(encoding, errors="replace").decode(encoding))
        self._output.flush()

    def save(self, file: File, prefix: str) -> Path:
        """Keep a file in a temporary folder that outlives the demo, so that it can be opened."""
        self._folder = self._folder or Path(mkdtemp(prefix="pacebot-demo-"))
        path = self._folder / re.sub(r"[^\w.-]", "_", f"{prefix}-{file.name[-60:]}")
        path.write_bytes(file.content)
        return path


class Screen:
    """Remembers how much of one phone's chat has been printed."""

    def __init__(self, name: str, person: Person, printer: Printer) -> None:
        self.name = name
        self.person = person
        self._printer = printer
        self._printed: dict[int, tuple[int, str]] = {}  # By message: its edits, and its text.
        self._printed_toasts = 0
        self._latest_cards: list[Message] = []

    @property
    def unread(self) -> list[Message]:
        return [each for each in self.person.messages if each.from_bot and self._is_news(each)]

    @property
    def has_news(self) -> bool:
        return bool(self.unread) or len(self.person.toasts) > self._printed_toasts

    @property
    def within_reach(self) -> list[Message]:
        """The cards printed last, and the current one. Older cards have scrolled away."""
        card, present = self.person.card, self.person.messages
        latest = [message for message in reversed(self._latest_cards) if message in present]
        return latest + ([card] if card else [])

    def print_news(self, zone: tzinfo | None) -> None:
        for toast in self.person.toasts[self._printed_toasts :]:
            self._printer.write(f"  ({toast})")
        self._printed_toasts = len(self.person.toasts)
        unread = self.unread
        for message in unread:
            self._printer.write(f"\n{self._describe(message, zone)}\n")
            self._printed[message.id] = message.edits, message.text
        self._latest_cards = [each for each in unread if each.keyboard] or self._latest_cards

    def _is_news(self, message: Message) -> bool:
        """A card that has only lost its buttons would, printed again, read as asked again."""
        edits, text = self._printed.get(message.id, (None, None))
        return edits != message.edits and bool(message.keyboard or text != message.text)

    def _describe(self, message: Message, zone: tzinfo | None) -> str:
        when = (message.edited_at or message.sent_at).astimezone(zone)
        heading = f"bot, {when.day} {when:%b %H:%M}"
        if message.id in self._printed:
            heading += ", edited"
        elif not message.silent:
            heading += ", with sound"
        lines = []
        if file := message.file:
            path = self._printer.save(file, f"{self.name}-{message.id}")
            lines.append(f"{file.kind.capitalize()} saved as {path}")
        if message.text:
            lines.append(message.text)
        lines += [url for url in links_in(message) if url not in message.text]
        lines += [" ".join(f"[{button.label}]" for button in row) for row in message.buttons]
        return f"< {heading}\n" + indent("\n".join(lines), "  ")
