"""Times of day as people type them."""

import re

_TIME = re.compile(r"\D*?(\d{1,2})(?:[:.,h ]?(\d\d))?\s*(?:([ap])\.?m\.?)?", re.ASCII)


def read_time(text: str) -> int | None:
    """Give the minute of the day."""
    match = _TIME.fullmatch(text.strip().lower()[:20])
    if not match:
        return None
    hour, minute = int(match[1]), int(match[2] or 0)
    if match[3]:
        if not 1 <= hour <= 12:
            return None
        hour = hour % 12 + (12 if match[3] == "p" else 0)
    return hour * 60 + minute if hour < 24 and minute < 60 else None
