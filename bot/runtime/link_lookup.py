"""What is known about links that chats have tried. Strangers are remembered in memory only."""

from datetime import datetime, timedelta

from bot.conversation.state import Invitation
from bot.protocol.addresses import Address
from bot.runtime.throttle import forget_older
from bot.storage.database.connection import Connection
from bot.storage.turns import invitations

MOST_MISSES = 5
WINDOW = timedelta(hours=1)
_OPENED_FOR = timedelta(days=1)


class LinkLookup:
    def __init__(self) -> None:
        # By chat, oldest first.
        self._misses: dict[Address, tuple[datetime, set[str]]] = {}
        self._opened: dict[Address, tuple[datetime, str]] = {}

    def find(
        self, db: Connection, address: Address, secret: str, now: datetime
    ) -> Invitation | None:
        """Look a link up, unless this chat has guessed too often."""
        forget_older(self._misses, now, WINDOW)
        forget_older(self._opened, now, _OPENED_FOR)
        if address in self._misses and len(self._misses[address][1]) >= MOST_MISSES:
            return None
        self.close(address)
        invitation = invitations.find(db, secret, now)
        if invitation:
            self._opened[address] = now, secret
        else:  # A set, because opening the same dead link again is no guess.
            self._misses.setdefault(address, (now, set()))[1].add(secret)
        return invitation

    def opened_by(self, address: Address) -> str:
        """Give the link whose consent card this chat is looking at."""
        return self._opened[address][1] if address in self._opened else ""

    def close(self, address: Address) -> None:
        self._opened.pop(address, None)
