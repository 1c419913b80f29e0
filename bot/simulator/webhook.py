"""Webhook mode: updates are posted to the bot until it answers 2xx."""

import asyncio
import re
from collections.abc import Callable

import aiohttp

from bot.clock import Clock
from bot.simulator.endpoint import WebhookPost
from bot.simulator.faults import Faults
from bot.simulator.loopback import is_loopback_url
from bot.simulator.params import optional
from bot.simulator.refusals import Json, bad_request
from bot.simulator.updates import Pending, UpdateQueue

SECRET_HEADER = "X-Telegram-Bot-Api-Secret-Token"  # noqa: S105 (the header's name)


class Webhook:
    """Chats are served side by side, each with one post under way."""

    def __init__(
        self,
        updates: UpdateQueue,
        faults: Faults,
        clock: Clock,
        record: Callable[[WebhookPost], None],
    ) -> None:
        self.url = ""
        self.duplicate = False  # Post every update once more after it was accepted.
        self.reorder = False  # Post the newest waiting update first.
        self.retry_seconds = 0.05
        self._updates = updates
        self._faults = faults
        self._clock = clock
        self._record = record
        self._headers: dict[str, str] = {}
        self._max_connections = 40
        self._last_error: Json = {}
        self._busy_chats: set[int | None] = set()

    def set_webhook(self, params: Json) -> bool:
        url = optional(params, "url", str, "")
        secret = optional(params, "secret_token", str, "")
        if url and not is_loopback_url(url):
            raise bad_request("bad webhook: the simulator posts to loopback addresses only")
        if not re.fullmatch(r"[A-Za-z0-9_-]{0,256}", secret):
            raise bad_request("secret token contains unallowed characters")
        self._max_connections = min(max(optional(params, "max_connections", int, 40), 1), 100)
        self._updates.remember_allowed(params)
        if optional(params, "drop_pending_updates", bool, False):
            self._updates.clear()
        self.url = url
        self._headers = {SECRET_HEADER: secret} if secret else {}
        self._last_error = {}
        self._updates.changes.announce()
        return True

    def delete_webhook(self, params: Json) -> bool:
        return self.set_webhook({"drop_pending_updates": params.get("drop_pending_updates")})

    def get_webhook_info(self, _params: Json) -> Json:
        info: Json = {
            "url": self.url,
            "has_custom_certificate": False,
            "pending_update_count": len(self._updates.waiting()),
        }
        if self.url:
            info |= {"max_connections": self._max_connections, **self._last_error}
        if self._updates.allowed:
            info["allowed_updates"] = self._updates.allowed
        return info

    async def deliver_forever(self) -> None:
        await self._updates.changes.until(lambda: self.url)
        patience = aiohttp.ClientTimeout(total=60)
        async with aiohttp.ClientSession(timeout=patience) as client, asyncio.TaskGroup() as posts:
            while True:
                for pending in self._claim_ready():
                    posts.create_task(self._deliver(client, pending))
                await self._updates.changes.next()

    def _claim_ready(self) -> list[Pending]:
        if not self.url or self._faults.outage:
            return []
        waiting = self._updates.waiting()
        ready = []
        for pending in reversed(waiting) if self.reorder else waiting:
            if len(self._busy_chats) >= self._max_connections:
                break
            if pending.chat_id not in self._busy_chats:
                self._busy_chats.add(pending.chat_id)
                ready.append(pending)
        return ready

    async def _deliver(self, client: aiohttp.ClientSession, pending: Pending) -> None:
        try:
            if await self._post(client, pending.update):
                if self.duplicate:
                    await self._post(client, pending.update)
                self._updates.confirm(pending.id)
            else:
                await asyncio.sleep(self.retry_seconds)
        finally:
            self._busy_chats.discard(pending.chat_id)
            self._updates.changes.announce()

    async def _post(self, client: aiohttp.ClientSession, update: Json) -> bool:
        status = None
        try:
            # A redirect could lead off this machine, and Telegram follows none either.
            async with client.post(
                self.url, json=update, headers=self._headers, allow_redirects=False
            ) as response:
                await response.read()
                status = response.status
                problem = f"Wrong response from the webhook: {status} {response.reason}"
        except (aiohttp.ClientError, TimeoutError, ValueError):
            problem = "Connection failed"
        accepted = status is not None and 200 <= status < 300
        if not accepted:
            now = int(self._clock().timestamp())
            self._last_error = {"last_error_date": now, "last_error_message": problem}
        self._record(WebhookPost(update, status))
        return accepted
