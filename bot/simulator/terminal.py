"""The demo's chat in a terminal: reading typed or piped lines, and acting on them."""

import asyncio
import codecs
import re
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from threading import Thread
from typing import BinaryIO, TextIO

from bot.simulator.chats import Button, Message
from bot.simulator.controls import Controls, demo_phones, links_in, other_phone, start_command
from bot.simulator.server import Simulator
from bot.simulator.terminal_screen import Printer, Screen

_NUMBER = re.compile(r"[+-]?\d+([.,]\d+)?")
_INTRODUCTION = """\
This is a demo with throwaway data. Nothing is sent to Telegram.
Type a button's label, or its start, to tap it. Type :help for more."""
_HELP = """\
  LABEL             Tap a button; the start of its label is enough
  tap LABEL         The same, also on older messages
  anything else     Send it as a message, such as /help
  :day [N]          Jump a day ahead, or N days
  :month [N]        Jump a month ahead, or N months
  :carer, :patient  Switch phone; paste a t.me link to open it there
  :link             Open this chat's newest t.me link on the other phone
  :language CODE    Set this phone's language
  :clear            Clear this chat
  :help, :quit"""


async def run_terminal(
    sim: Simulator,
    controls: Controls,
    source: BinaryIO | None = None,
    output: TextIO | None = None,
) -> None:
    """Chat until :quit or the end of the input. The streams default to the standard ones."""
    await _Terminal(sim, controls, source or sys.stdin.buffer, output or sys.stdout).run()


class _Terminal:
    def __init__(
        self, sim: Simulator, controls: Controls, source: BinaryIO, output: TextIO
    ) -> None:
        self._sim = sim
        self._controls = controls
        self._lines = read_lines(source)
        self._shows_typing = source.isatty() and output.isatty()
        self._printer = Printer(output)
        self._screens = {
            name: Screen(name, person, self._printer)
            for name, person in demo_phones(sim, controls).items()
        }
        self._screen = self._screens["patient"]
        self._unread_elsewhere = 0

    @property
    def _other(self) -> Screen:
        return self._screens[other_phone(self._screen.name)]

    @property
    def _prompt(self) -> str:
        return "> " if self._screen.name == "patient" else "carer> "

    async def run(self) -> None:
        self._printer.write(_INTRODUCTION)
        for label, url in self._controls.links:
            self._printer.write(f"{label}: {url}")
        self._printer.write(f"\n{self._prompt}/start")
        self._screen.person.send("/start")
        await self._catch_up()
        while (line := await self._next_line()) is not None and line.lower() != ":quit":
            if line.startswith(":") and line[1:2].isalpha():
                await self._obey(line)
            elif line:
                self._tap_or_send(line)
            await self._catch_up()

    async def _catch_up(self) -> None:
        await self._controls.until_idle()
        self._screen.print_news(self._controls.now().tzinfo)
        unread, name = len(self._other.unread), self._other.name
        if unread > self._unread_elsewhere:
            self._printer.write(f"~ The {name}'s phone has news. Type :{name} to read it.")
        self._unread_elsewhere = unread

    async def _next_line(self) -> str | None:
        """Wait for a line, and meanwhile print what the bot sends of its own accord."""
        reading = asyncio.create_task(self._lines.get())
        try:
            while not reading.done():
                if self._shows_typing:
                    self._printer.write(self._prompt, end="")
                await self._until_news_or(reading)
                if not reading.done():
                    await self._catch_up()
        finally:
            reading.cancel()
        line = reading.result()
        if line is None:
            self._printer.write("")
            return None
        if not self._shows_typing:
            self._printer.write(self._prompt + line.strip())
        return line.strip()

    async def _until_news_or(self, reading: asyncio.Task[str | None]) -> None:
        news = asyncio.create_task(self._sim.until(lambda: self._screen.has_news, timeout=None))
        try:
            await asyncio.wait([reading, news], return_when=asyncio.FIRST_COMPLETED)
        finally:
            news.cancel()

    def _tap_or_send(self, line: str) -> None:
        person, cards = self._screen.person, self._screen.within_reach
        found = find_button(line, cards)
        if found is None and line.lower().startswith("tap "):
            found = find_button(line[4:], cards) or find_button(line[4:], person.messages[::-1])
        if found is None:
            person.send(start_command(line) or line)
            return
        message, button = found
        self._controls.pause_between_taps()
        person.tap_data(button.data, message.id)

    async def _obey(self, line: str) -> None:
        match line[1:].split():
            case ["day" | "month" as unit]:
                await self._jump(unit, 1)
            case ["day" | "month" as unit, count] if re.fullmatch(r"[1-9][0-9]{0,2}", count):
                await self._jump(unit, int(count))
            case ["day" | "month" as unit, *_]:
                self._printer.write(f"~ Give a number from 1 to 999, as in :{unit} 3")
            case ["carer" | "patient" as name]:
                self._switch_to(self._screens[name])
            case ["link"]:
                self._open_newest_link()
            case ["language", tag] if tag in self._controls.languages:
                self._screen.person.language = tag
                self._printer.write(f"~ This phone's language is now {tag}.")
            case ["language", *_]:
                self._printer.write(f"~ The languages are {', '.join(self._controls.languages)}.")
            case ["clear"]:
                self._screen.person.clear_chat()
                self._printer.write("~ The chat is empty. Type /start to go on.")
            case ["help"]:
                self._printer.write(_HELP)
            case _:
                self._printer.write(f"~ There is no {line} here. Type :help for the list.")

    async def _jump(self, unit: str, count: int) -> None:
        days, months = (count, 0) if unit == "day" else (0, count)
        await self._controls.jump(days=days, months=months)
        now = self._controls.now()
        self._printer.write(f"~ It is now {now:%A} {now.day} {now:%B %Y, %H:%M}.")

    def _switch_to(self, screen: Screen) -> None:
        self._screen, self._unread_elsewhere = screen, 0
        self._printer.write(f"~ This is the {screen.name}'s phone.")

    def _open_newest_link(self) -> None:
        for message in reversed(self._screen.person.messages):
            for command in filter(None, map(start_command, links_in(message))):
                self._switch_to(self._other)
                self._printer.write(self._prompt + command)
                self._screen.person.send(command)
                return
        self._printer.write("~ This chat has no link to the bot.")


def read_lines(source: BinaryIO) -> asyncio.Queue[str | None]:
    """Queue each line of the source as it comes, then None."""
    loop = asyncio.get_running_loop()
    lines: asyncio.Queue[str | None] = asyncio.Queue()
    # Python aborts at exit if a thread holds a buffered reader's lock, so read beneath it.
    read = getattr(source, "raw", source).read

    def pump() -> None:
        with suppress(RuntimeError):  # The loop has closed, and nobody is listening.
            for line in _split_lines(read):
                loop.call_soon_threadsafe(lines.put_nowait, line)
            loop.call_soon_threadsafe(lines.put_nowait, None)

    # A daemon, unlike an executor's thread, does not hold up the exit after Ctrl-C.
    Thread(target=pump, name="terminal input", daemon=True).start()
    return lines


def find_button(typed: str, messages: Iterable[Message]) -> tuple[Message, Button] | None:
    """Find the one button that a line names. Among equal labels the earlier message wins."""
    by_label: dict[str, tuple[Message, Button]] = {}
    for message in messages:
        for button in (button for row in message.buttons for button in row if button.data):
            by_label.setdefault(_comparable(button.label), (message, button))
    wanted = _comparable(typed)
    # "1" must not tap "10" or "1 week": it may be the answer to a number item.
    if wanted in by_label or _NUMBER.fullmatch(wanted):
        return by_label.get(wanted)
    starts = [found for label, found in by_label.items() if label.startswith(wanted)]
    return starts[0] if len(starts) == 1 else None


def _comparable(label: str) -> str:
    return " ".join(label.removeprefix("✓ ").split()).casefold()


def _split_lines(read: Callable[[int], bytes | None]) -> Iterator[str]:
    decoder, rest = None, ""
    with suppress(OSError, ValueError):  # A closed terminal or stream is the end of the input.
        while chunk := read(4096):
            if decoder is None:
                # Windows PowerShell writes its files as UTF-16.
                wide = chunk.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
                decoder = codecs.getincrementaldecoder("utf-16" if wide else "utf-8-sig")("replace")
            *whole, rest = (rest + decoder.decode(chunk)).split("\n")
            yield from whole
    if rest:
        yield rest
