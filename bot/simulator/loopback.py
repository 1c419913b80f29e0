"""The simulator talks to this machine only."""

from ipaddress import ip_address
from urllib.parse import urlsplit

ADDRESS = "127.0.0.1"


def is_loopback_url(url: str) -> bool:
    """Judge by spelling alone: a name that merely resolves to loopback can be re-pointed."""
    try:
        parts = urlsplit(url)
        host = parts.hostname or ""
        plain = parts.scheme in ("http", "https") and "@" not in parts.netloc and parts.port != 0
        return plain and (host == "localhost" or ip_address(host).is_loopback)
    except ValueError:
        return False
