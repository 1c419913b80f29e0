"""The checks of the connection to Telegram, and of the bot there. They change nothing."""

from collections.abc import AsyncIterator
from datetime import timedelta
from pathlib import Path
from urllib.parse import urlsplit

from telegram.error import InvalidToken, TelegramError

from bot.channels.telegram.api import TOKEN_REFUSED, Api, cannot_reach
from bot.channels.telegram.checked_clock import TOLERANCE, CheckedClock, skew_in_words
from bot.channels.telegram.connecting import CertificateDateError, ProxyError, UntrustedError
from bot.channels.telegram.own_bot import BotName, KnownBot, is_own, read_name
from bot.channels.telegram.transport import AiohttpRequest
from bot.channels.telegram.webhook_watch import delivery_failure
from bot.clock import system_clock
from bot.doctor.findings import Finding
from bot.environment import BotAccess, bot_access
from bot.errors import UserError

SUBJECTS = ("proxy", "certificates", "token", "bot", "clock", "webhook")
_CLOSE_ENOUGH = timedelta(minutes=1)


async def check_token(
    folder: Path, known: KnownBot | None, token: str = ""
) -> AsyncIterator[Finding]:
    """Try the token that is set, or another."""
    try:
        access, clock = bot_access(folder, token), CheckedClock(system_clock)
        async with AiohttpRequest(clock=clock) as transport:
            async for finding in _check_network(Api(access, transport), access, clock, known):
                yield finding
    except UserError as error:
        yield Finding("FAILED", "settings", str(error))


async def _check_network(
    api: Api, access: BotAccess, clock: CheckedClock, known: KnownBot | None
) -> AsyncIterator[Finding]:
    """Stop at the first failure that the later checks depend on."""
    try:
        me = await api.call("getMe")
    except InvalidToken:
        me = None
    except TelegramError as error:
        is_certificate = isinstance(error, UntrustedError | CertificateDateError)
        subject = "proxy" if isinstance(error, ProxyError) else "network"
        yield Finding("FAILED", "certificates" if is_certificate else subject, cannot_reach(error))
        return
    through = urlsplit(access.proxy or "").netloc.rpartition("@")[2]
    yield Finding("ok", "proxy", f"Connected through {through}." if through else "None is used.")
    if access.is_encrypted:
        yield Finding("ok", "certificates", "The server's certificate is trusted.")
    else:
        words = "TELEGRAM_API_URL is plain HTTP. Use that only on your own machine or network."
        yield Finding("warning", "certificates", words)
    yield _clock(clock.skew)
    if me is None:
        yield Finding("FAILED", "token", TOKEN_REFUSED)
        return
    found = read_name(me)
    yield Finding("ok", "token", "Telegram accepts it.")
    if known:
        yield await _bot(api, known, found)
    yield await _webhook(api)


def _clock(skew: timedelta | None) -> Finding:
    advice = "Keep the clock synchronised, for example with `timedatectl set-ntp true`."
    if skew is None:
        words = "The server sends no Date, so a wrong clock would pass for downtime."
        return Finding("warning", "clock", f"{words} {advice}")
    if abs(skew) <= _CLOSE_ENOUGH:
        return Finding("ok", "clock", "It is within a minute of Telegram's.")
    words = f"{skew_in_words(skew)} {advice}"
    return Finding("FAILED" if abs(skew) > TOLERANCE else "warning", "clock", words)


async def _bot(api: Api, known: KnownBot, found: BotName) -> Finding:
    if not await is_own(api, known, found):
        return Finding("FAILED", "bot", known.refusal(found))
    whose = "is this study's bot" if known.username else "becomes this study's bot at its first run"
    return Finding("ok", "bot", f"@{found.username} {whose}.")


async def _webhook(api: Api) -> Finding:
    try:
        info = await api.call("getWebhookInfo")
    except TelegramError as error:
        return Finding("warning", "webhook", f"The server would not say: {error.message}.")
    if not isinstance(info, dict) or not info.get("url"):
        return Finding("ok", "webhook", "None is set, which suits long polling.")
    if failure := delivery_failure(info):
        return Finding("FAILED", "webhook", failure)
    host = urlsplit(info["url"]).hostname  # The path may be a secret.
    words = f"It goes to {host}, with nothing stuck. If that is not this study, stop what set it."
    return Finding("ok", "webhook", words)
