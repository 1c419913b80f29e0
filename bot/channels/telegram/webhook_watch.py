"""Setting the webhook, and asking Telegram whether it still stands and gets through."""

import asyncio
import hashlib
import hmac
from dataclasses import dataclass
from typing import Any

from telegram.error import BadRequest, InvalidToken, RetryAfter, TelegramError

from bot.channels.telegram.api import (
    TOKEN_REFUSED,
    UPDATE_KINDS,
    Api,
    call_patiently,
    cannot_reach,
    is_token_refused,
    seconds_to_wait,
)
from bot.errors import UserError

WATCH_SECONDS = 10


@dataclass(frozen=True)
class Webhook:
    url: str
    host: str
    port: int


class WebhookWatch:
    def __init__(self, api: Api, url: str) -> None:
        self._api, self._url = api, url
        # Derived from the token, so that it needs no setting and outlives a restart.
        self.secret = hmac.new(api.token.encode(), b"pacebot webhook", hashlib.sha256).hexdigest()
        self._fields = {"url": url, "secret_token": self.secret, "allowed_updates": UPDATE_KINDS}
        self._has_received = False  # Since the last look.

    def note_update(self) -> None:
        self._has_received = True
        self._api.troubles.clear("webhook")

    async def run_forever(self) -> None:
        try:
            await call_patiently(self._api, "setWebhook", **self._fields)
        except BadRequest as error:
            raise UserError(
                f"--webhook: Telegram refused the address ({error.message}). It must be public "
                "HTTPS on port 443, 80, 88 or 8443."
            ) from None
        troubles = self._api.troubles
        troubles.clear("start")
        while True:
            await asyncio.sleep(WATCH_SECONDS)
            try:
                await self._look()
            except RetryAfter as error:
                await asyncio.sleep(seconds_to_wait(error))
            except TelegramError as error:
                if is_token_refused(error):
                    troubles.report("token", TOKEN_REFUSED)
                elif not isinstance(error, InvalidToken):  # A local server may lack the method.
                    troubles.report("network", cannot_reach(error))
            else:
                troubles.clear("network", "token")

    async def _look(self) -> None:
        info = await self._api.call("getWebhookInfo")
        has_received, self._has_received = self._has_received, False
        if not isinstance(info, dict):
            return
        if info.get("url") != self._url:
            self._api.troubles.report_rival()
            await self._api.call("setWebhook", **self._fields)
        elif not has_received and (failure := delivery_failure(info)):
            self._api.troubles.report("webhook", failure)


def delivery_failure(info: dict[str, Any]) -> str | None:
    """Telegram keeps its last error after it is fixed, so it counts only while updates wait."""
    if not (info.get("pending_update_count") and info.get("last_error_date")):
        return None
    return (
        f"Telegram cannot deliver to the webhook ({info.get('last_error_message')}). Check the "
        "address, its certificate and the proxy in front. Then send the bot any message."
    )
