"""What the chat page and the terminal share: the demo's controls, its phones and their links."""

import re
from collections.abc import Sequence
from datetime import datetime
from typing import Protocol

from bot.simulator.chats import BOT_USERNAME, Message
from bot.simulator.person import Person
from bot.simulator.server import Simulator

CHAT_IDS = {"patient": 7_000_000_001, "carer": 7_000_000_002}
_START_LINK = re.compile(
    rf"(?:https?://)?t\.me/{BOT_USERNAME}\?start=([A-Za-z0-9_-]{{1,64}})", re.IGNORECASE
)


class Controls(Protocol):
    @property
    def languages(self) -> Sequence[str]:
        """The languages that a phone can be set to. It starts in the first."""

    @property
    def links(self) -> Sequence[tuple[str, str]]:
        """Labels and URLs to show beside the chat."""

    def now(self) -> datetime:
        """Return the simulated time, in the study's zone."""

    async def jump(self, days: int = 0, months: int = 0) -> None:
        """Move the clock ahead, and let the bot send what has fallen due."""

    async def until_idle(self) -> None:
        """Return when the bot has handled every update and delivered every reply."""

    def pause_between_taps(self) -> None:
        """Move the clock past the bot's slip guard."""


def demo_phones(sim: Simulator, controls: Controls) -> dict[str, Person]:
    return {name: sim.person(chat_id, controls.languages[0]) for name, chat_id in CHAT_IDS.items()}


def other_phone(name: str) -> str:
    return "carer" if name == "patient" else "patient"


def start_command(url: str) -> str | None:
    """Return what a phone sends on opening a link, if the link leads to this bot."""
    link = _START_LINK.fullmatch(url)
    return f"/start {link[1]}" if link else None


def links_in(message: Message) -> list[str]:
    units = message.text.encode("utf-16-le")
    links = []
    for entity in message.entities:
        if entity["type"] == "url":
            start, end = 2 * entity["offset"], 2 * (entity["offset"] + entity["length"])
            links.append(units[start:end].decode("utf-16-le", errors="replace"))
        elif "url" in entity:
            links.append(entity["url"])
    return links + [button["url"] for row in message.keyboard for button in row if "url" in button]
