"""What is wrong with the running bot just now, each thing in words that say how to fix it."""

import asyncio
import logging
from collections.abc import Callable
from typing import Literal

log = logging.getLogger(__name__)

Kind = Literal[
    "start", "network", "sending", "token", "rival", "webhook", "clock", "database", "mail"
]
RIVAL_SECONDS = 30  # Twice the longest pause between another pacebot's tries.
_RIVAL = "Another program is using this bot token. Stop it: each takes the other's updates."


class Troubles:
    """The words are public, as /health shows them: they name no person, host or path."""

    def __init__(self, publish: Callable[[dict[Kind, str]], None] = lambda _all: None) -> None:
        self.current: dict[Kind, str] = {}
        self._publish = publish
        self._rival_gone: asyncio.TimerHandle | None = None

    def report(self, kind: Kind, words: str) -> None:
        if self.current.get(kind) != words:
            if kind not in self.current and kind != "start":
                log.log(logging.ERROR if kind == "database" else logging.WARNING, "%s", words)
            self.current[kind] = words
            self._publish(self.current)

    def report_rival(self) -> None:
        """Two programs take turns, so one call that succeeds does not show that it is over."""
        self.report("rival", _RIVAL)
        if self._rival_gone:
            self._rival_gone.cancel()
        self._rival_gone = asyncio.get_running_loop().call_later(RIVAL_SECONDS, self.clear, "rival")

    def clear(self, *kinds: Kind) -> None:
        for kind in kinds:
            if self.current.pop(kind, None):
                self._publish(self.current)
                if kind != "start":
                    log.info("That trouble (%s) is over.", kind)

    def close(self) -> None:
        """Keep only what explains why the bot has stopped."""
        self.current = {kind: words for kind, words in self.current.items() if kind == "token"}
        self._publish(self.current)
