"""Lines from a keyboard or a pipe, and the buttons that they name."""

import asyncio
import codecs
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from threading import Thread
from typing import BinaryIO

from bot.simulator.chats import Button, Message

_NUMBER = re.compile(r"[+-]?\d+([.,]\d+)?")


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
