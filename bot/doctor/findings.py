"""One line of the report."""

from typing import Literal, NamedTuple


class Finding(NamedTuple):
    verdict: Literal["ok", "warning", "FAILED", "skipped"]
    subject: str
    words: str  # Says how to fix it. Never holds a chat id, participant, token or password.

    @classmethod
    def skipped(cls, subject: str) -> "Finding":
        return cls("skipped", subject, "Fix what failed first.")
