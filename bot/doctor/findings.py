"""One line of the report."""

from typing import Literal, NamedTuple


class Finding(NamedTuple):
    verdict: Literal["ok", "warning", "FAILED", "skipped"]
    subject: str
    words: str  # With the mend, and with no chat id, participant, token or password.
