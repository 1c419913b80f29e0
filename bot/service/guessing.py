"""A limit on trying links. It lives in memory, as nothing is stored about strangers."""

from datetime import datetime, timedelta

MOST_MISSES = 5
WINDOW = timedelta(hours=1)


class GuessLimit:
    def __init__(self) -> None:
        self._misses: dict[int, tuple[datetime, set[str]]] = {}  # Oldest first.

    def allows(self, chat_id: int, now: datetime) -> bool:
        while self._misses:
            oldest = next(iter(self._misses))
            if abs(now - self._misses[oldest][0]) < WINDOW:
                break
            del self._misses[oldest]
        return chat_id not in self._misses or len(self._misses[chat_id][1]) < MOST_MISSES

    def count_miss(self, chat_id: int, secret: str, now: datetime) -> None:
        """Count each wrong secret once: opening the same dead link again is no guess."""
        self._misses.setdefault(chat_id, (now, set()))[1].add(secret)
