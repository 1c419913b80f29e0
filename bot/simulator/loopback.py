"""The simulator talks to this machine only."""

from urllib.parse import urlsplit

from bot.environment import is_loopback

ADDRESS = "127.0.0.1"


def is_loopback_url(url: str) -> bool:
    """Judge by spelling alone: a name that merely resolves to loopback can be re-pointed."""
    try:
        parts = urlsplit(url)
        host = parts.hostname or ""
        plain = parts.scheme in ("http", "https") and "@" not in parts.netloc and parts.port != 0
        return plain and is_loopback(host)
    except ValueError:
        return False
