"""Settings that come from the environment, or from .env in the study folder."""

import os
import re
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import urlsplit

from bot.errors import UserError
from bot.files.env import read_env

TELEGRAM = "https://api.telegram.org"
_TOKEN = re.compile(r"\d+:[\w-]+", re.ASCII)


@dataclass(frozen=True)
class BotAccess:
    token: str = field(repr=False)
    api_url: str


def saved_settings(folder: Path) -> dict[str, str]:
    path = folder / ".env"
    return read_env(path) if path.is_file() else {}


def setting(name: str, folder: Path) -> str:
    """Read a setting. The environment goes before .env."""
    return os.environ.get(name, "").strip() or saved_settings(folder).get(name, "").strip()


def bot_access(folder: Path) -> BotAccess:
    token = setting("TELEGRAM_BOT_TOKEN", folder)
    if not token:
        raise UserError(
            "No bot token. Get one from @BotFather in Telegram and set TELEGRAM_BOT_TOKEN, in the "
            f"environment or in {folder / '.env'}; `pacebot demo` needs none."
        )
    if not _TOKEN.fullmatch(token):
        raise UserError(
            "TELEGRAM_BOT_TOKEN is no bot token. Copy all of it from @BotFather: digits, a colon, "
            "then letters and digits."
        )
    return BotAccess(token, _api_url(setting("TELEGRAM_API_URL", folder) or TELEGRAM))


def is_web_address(url: str) -> bool:
    try:
        parts = urlsplit(url)
        return parts.scheme in ("http", "https") and bool(parts.hostname) and parts.port != 0
    except ValueError:
        return False


def _api_url(url: str) -> str:
    if not is_web_address(url):
        raise UserError(
            "TELEGRAM_API_URL is no web address. Give a scheme and a host, "
            "such as http://127.0.0.1:8081."
        )
    return url.rstrip("/").removesuffix("/bot")
