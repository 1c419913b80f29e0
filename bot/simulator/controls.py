"""What the chat page and the terminal need from whoever runs the bot."""

from collections.abc import Sequence
from datetime import datetime
from typing import Protocol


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

    async def settle(self) -> None:
        """Return when the bot has handled every update and delivered every reply."""

    def pause_between_taps(self) -> None:
        """Move the clock past the bot's slip guard."""
