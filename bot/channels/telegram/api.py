"""The Bot API client."""

import asyncio
import os
from contextlib import suppress
from datetime import timedelta
from typing import Any

from telegram import Bot, InputFile
from telegram.error import BadRequest, InvalidToken, RetryAfter, TelegramError, TimedOut

from bot.channels.telegram.checked_clock import CheckedClock
from bot.channels.telegram.connecting import ProxyLoginError, UntrustedError
from bot.channels.telegram.transport import AiohttpRequest
from bot.environment import BotAccess
from bot.errors import UserError
from bot.runtime.backoff import backoff
from bot.runtime.troubles import Troubles

UPDATE_KINDS = ["message", "edited_message", "callback_query", "my_chat_member"]
TOKEN_REFUSED = (
    "Telegram refused the bot token. Copy it again from @BotFather into TELEGRAM_BOT_TOKEN, "  # noqa: S105
    "and check TELEGRAM_API_URL if it is set."
)


class Api(Bot):
    """A Bot whose calls return plain JSON.

    One update that the library cannot parse would otherwise fail its whole batch, for ever, and
    building objects for replies that nobody reads would double the cost of a tap.
    """

    __slots__ = ("_transport", "troubles")

    def __init__(
        self, access: BotAccess, transport: AiohttpRequest, troubles: Troubles | None = None
    ) -> None:
        transport.route(access)
        os.environ["PTB_TIMEDELTA"] = "1"  # Otherwise every 429 prints a deprecation warning.
        super().__init__(
            access.token,
            base_url=f"{access.api_url}/bot",
            base_file_url=f"{access.api_url}/file/bot",
            request=transport,
            get_updates_request=transport,
        )
        with self._unfrozen():
            self._transport, self.troubles = transport, troubles or Troubles()

    def __repr__(self) -> str:
        return "Api()"  # The library's repr shows the token.

    async def call(self, method: str, read_seconds: float | None = None, /, **fields: Any) -> Any:
        try:
            if InputFile in map(type, fields.values()):
                return await self._post(method, fields, read_timeout=read_seconds)
            url = f"{self.base_url}/{method}"
            return await self._transport.post_fields(url, fields, read_seconds)
        except (KeyError, TypeError, AttributeError):
            raise TimedOut("a reply without a result") from None


def seconds_to_wait(error: RetryAfter) -> float:
    wait = error.retry_after
    return wait.total_seconds() if isinstance(wait, timedelta) else wait


def is_token_refused(error: TelegramError) -> bool:
    """The library raises InvalidToken also for a method that the server lacks."""
    return isinstance(error, InvalidToken) and "unauthorized" in error.message.lower()


def cannot_reach(error: TelegramError) -> str:
    return f"Cannot reach Telegram: {error.message}."


async def call_patiently(api: Api, method: str, **fields: Any) -> Any:
    """Make a call that the bot cannot start without, waiting out any outage."""
    pauses = backoff()
    while True:
        try:
            result = await api.call(method, **fields)
        except InvalidToken:
            raise UserError(TOKEN_REFUSED) from None
        except (UntrustedError, ProxyLoginError) as error:  # Waiting fixes neither of these.
            raise UserError(cannot_reach(error)) from None
        except RetryAfter as error:
            await asyncio.sleep(seconds_to_wait(error))
        except BadRequest:
            raise
        except TelegramError as error:
            api.troubles.report("network", cannot_reach(error))
            await asyncio.sleep(next(pauses))
        else:
            api.troubles.clear("network")
            return result


async def until_sure(api: Api, clock: CheckedClock) -> None:
    """Wait until Telegram has confirmed the time. Nearly always, it just has."""
    pauses = backoff(longest=5)
    while not clock.is_sure:
        with suppress(TelegramError):
            await api.call("getMe")
        if not clock.is_sure:
            await asyncio.sleep(next(pauses))


class Reachability:
    """Tells an outage from one failed call, with a single probe for all who wait."""

    def __init__(self, api: Api) -> None:
        self._api = api
        self._probe: asyncio.Task[bool] | None = None
        self._is_down = False

    async def wait_out_known_outage(self) -> None:
        if self._is_down:
            await self.was_down()

    async def was_down(self) -> bool:
        """Return once Telegram answers, and say whether it failed to at first."""
        if self._probe is None or self._probe.done():
            self._probe = asyncio.create_task(self._ask_until_answered())
        return await asyncio.shield(self._probe)

    def close(self) -> None:
        if self._probe:
            self._probe.cancel()

    async def _ask_until_answered(self) -> bool:
        for pause in backoff():
            try:
                await self._api.call("getMe")
            except RetryAfter:
                break
            except TelegramError:
                self._is_down = True
                await asyncio.sleep(pause)
            else:
                break
        was_down, self._is_down = self._is_down, False
        return was_down
