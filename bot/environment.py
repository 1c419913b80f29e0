"""Settings that come from the environment, or from .env in the study folder."""

import os
import re
from contextlib import suppress
from dataclasses import dataclass, field
from ipaddress import ip_address
from pathlib import Path
from urllib.parse import unquote, urlsplit
from urllib.request import proxy_bypass_environment  # type: ignore[attr-defined]

from bot.errors import UserError
from bot.files.env import read_env

TELEGRAM = "https://api.telegram.org"
TOKEN, SMTP_URL = "TELEGRAM_BOT_TOKEN", "SMTP_URL"
_SMTP_PORTS = {"smtp": 587, "smtps": 465}
TOKEN_SHAPE = re.compile(r"\d+:[\w-]+", re.ASCII)


@dataclass(frozen=True)
class BotAccess:
    token: str = field(repr=False)
    api_url: str
    proxy: str | None = field(default=None, repr=False)  # It may hold a password.
    certificates: str | None = None  # A file of further authorities to trust.

    @property
    def is_encrypted(self) -> bool:
        return urlsplit(self.api_url).scheme == "https"


@dataclass(frozen=True)
class MailServer:
    host: str
    port: int
    starts_encrypted: bool  # Otherwise it must offer STARTTLS, unless it is on this machine.
    user: str = field(default="", repr=False)
    password: str = field(default="", repr=False)
    certificates: str | None = None


def saved_settings(folder: Path) -> dict[str, str]:
    path = folder / ".env"
    return read_env(path) if path.is_file() else {}


def setting(name: str, folder: Path) -> str:
    """Read a setting. The environment overrides .env."""
    return os.environ.get(name, "").strip() or saved_settings(folder).get(name, "").strip()


def uses_telegram(folder: Path, *, has_web: bool) -> bool:
    """A study with a web page has a bot too only if a token is set."""
    return not has_web or bool(setting(TOKEN, folder))


def bot_access(folder: Path, token: str = "") -> BotAccess:
    """Say how to reach the bot whose token is set, or that of another `token`."""
    token = token or setting(TOKEN, folder)
    if not token:
        raise UserError(
            "No bot token. Get one from @BotFather in Telegram and set TELEGRAM_BOT_TOKEN, in the "
            f"environment or in {folder / '.env'}; `pacebot demo` needs none. "
            "Nor does a study with [web] in study.toml, which runs as a web page."
        )
    if not TOKEN_SHAPE.fullmatch(token):
        raise UserError(
            "TELEGRAM_BOT_TOKEN is not a bot token. Copy all of it from @BotFather: digits, "
            "a colon, then letters and digits."
        )
    url = _api_url(setting("TELEGRAM_API_URL", folder) or TELEGRAM)
    if not (direct := BotAccess(token, url)).is_encrypted:
        return direct  # A proxy could read the token and the answers.
    return BotAccess(token, url, _proxy(url, folder), setting("SSL_CERT_FILE", folder) or None)


def mail_server(folder: Path, url: str | None = None) -> MailServer | None:
    """Read SMTP_URL, or another `url`. No message quotes it, as it holds a password."""
    if not (url := setting(SMTP_URL, folder) if url is None else url):
        return None
    with suppress(ValueError):
        parts = urlsplit(url)
        is_bare = parts.path in ("", "/") and not (parts.query or parts.fragment)
        if parts.scheme in _SMTP_PORTS and parts.hostname and parts.port != 0 and is_bare:
            return MailServer(
                parts.hostname,
                parts.port or _SMTP_PORTS[parts.scheme],
                parts.scheme == "smtps",
                unquote(parts.username or ""),
                unquote(parts.password or ""),
                setting("SSL_CERT_FILE", folder) or None,
            )
    raise UserError(
        "SMTP_URL is not a mail server's address. Write it like smtp://user:password@host:587 or "
        "smtps://user:password@host:465. In the password, write / as %2F, # as %23 and ? as %3F."
    )


def is_loopback(host: str) -> bool:
    try:
        return host == "localhost" or ip_address(host).is_loopback
    except ValueError:
        return False


def is_web_address(url: str) -> bool:
    try:
        parts = urlsplit(url)
        return parts.scheme in ("http", "https") and bool(parts.hostname) and parts.port != 0
    except ValueError:
        return False


def _api_url(url: str) -> str:
    if not is_web_address(url):
        raise UserError(
            "TELEGRAM_API_URL is not a web address. Give a scheme and a host, "
            "such as http://127.0.0.1:8081."
        )
    return url.rstrip("/").removesuffix("/bot")


def _proxy(url: str, folder: Path) -> str | None:
    proxy, exempt = (
        setting(name.lower(), folder) or setting(name, folder)
        for name in ("HTTPS_PROXY", "NO_PROXY")
    )
    if not proxy or proxy_bypass_environment(urlsplit(url).netloc, {"no": exempt}):
        return None
    proxy = proxy if "://" in proxy else f"http://{proxy}"
    if not is_web_address(proxy):
        raise UserError(
            "HTTPS_PROXY is not an HTTP proxy's address. Write it like "
            "http://proxy.example.org:3128, with any user:password@ percent-encoded. "
            "SOCKS is not supported."
        )
    return proxy
