"""A local Telegram: the Bot API on loopback, and the people on the other side of it."""

import asyncio
import secrets
from collections.abc import Callable
from datetime import UTC
from email.utils import format_datetime
from typing import ClassVar, Self, TypeVar

from aiohttp import web

from bot.clock import Clock, system_clock
from bot.errors import UserError
from bot.simulator import loopback
from bot.simulator.changes import Changes
from bot.simulator.chats import BOT_ID, BOT_USER, BOT_USERNAME, Chat
from bot.simulator.content import DOCUMENT_BYTES
from bot.simulator.endpoint import Call, Endpoint, Method, WebhookPost
from bot.simulator.faults import Faults
from bot.simulator.menus import Menus
from bot.simulator.messaging import Messaging
from bot.simulator.person import Person
from bot.simulator.polling import Polling
from bot.simulator.refusals import Json
from bot.simulator.taps import Taps
from bot.simulator.updates import UpdateQueue
from bot.simulator.webhook import Webhook

T = TypeVar("T")


class Simulator:
    # Told of the traffic of every simulator in the process, whether it logs or not.
    observers: ClassVar[list[Callable[[Call | WebhookPost], None]]] = []

    def __init__(
        self,
        clock: Clock = system_clock,
        *,
        log_calls: bool = True,
        seed: int = 0,
        bot_id: int = BOT_ID,
    ) -> None:
        self._bot_id = bot_id
        self.revoke_token()
        self.username = BOT_USERNAME
        self.sends_date = True
        self.log_calls = log_calls
        self.calls: list[Call] = []
        self.webhook_posts: list[WebhookPost] = []
        self.changes = Changes()
        self._clock = clock
        self._chats: dict[int, Chat] = {}
        self._people: dict[int, Person] = {}
        self._updates = UpdateQueue(clock, self.changes)
        self.faults = Faults(self._updates.changes, seed)
        self.webhook = Webhook(self._updates, self.faults, clock, self._record)
        self.polling = Polling(self._updates, self.webhook, self.faults)
        self.taps = Taps(clock)
        self.menus = Menus(self.changes)
        endpoint = Endpoint(
            lambda: self.token, self._methods(), self.faults, self.taps, self._record
        )
        self.app = web.Application(client_max_size=2 * DOCUMENT_BYTES)
        self.app.router.add_post("/bot{token}/{method}", endpoint.handle)
        self.app.router.add_get("/bot{token}/{method}", endpoint.handle, allow_head=False)
        self.app.on_response_prepare.append(self._set_date)
        self._port: int | None = None
        self._running: tuple[web.AppRunner, asyncio.Task[None]] | None = None

    @property
    def port(self) -> int:
        if self._port is None:
            raise RuntimeError("The simulator has no address until it is started.")
        return self._port

    @property
    def url(self) -> str:
        """Scheme, host and port, without a final slash."""
        return f"http://{loopback.ADDRESS}:{self.port}"

    @property
    def pending_updates(self) -> int:
        return len(self._updates.waiting())

    async def start(self, port: int = 0) -> None:
        # Cancelling the handlers of closed connections frees the long poll of a killed bot.
        runner = web.AppRunner(
            self.app, access_log=None, handler_cancellation=True, shutdown_timeout=0.01
        )
        await runner.setup()
        try:
            await web.TCPSite(runner, loopback.ADDRESS, port, backlog=1024).start()
        except (OSError, OverflowError) as error:
            await runner.cleanup()
            raise UserError(f"Port {port} is taken or not allowed. Choose another.") from error
        self._port = runner.addresses[0][1]
        self._running = runner, asyncio.create_task(self.webhook.deliver_forever())

    async def stop(self) -> None:
        """Close the port. Chats and updates are kept, so `start(sim.port)` carries on."""
        if self._running is None:
            return
        (runner, delivery), self._running = self._running, None
        delivery.cancel()
        await asyncio.wait([delivery])
        await runner.cleanup()

    async def __aenter__(self) -> Self:
        await self.start()
        return self

    async def __aexit__(self, *_error: object) -> None:
        await self.stop()

    def person(self, chat_id: int, language: str | None = "en") -> Person:
        """Return the person of a chat. The language counts only when they are new."""
        if chat_id not in self._people:
            chat = self._chats[chat_id] = Chat(chat_id, Changes(self.changes), language)
            self._people[chat_id] = Person(chat, self._updates, self.taps, self._clock)
        return self._people[chat_id]

    def inject(self, raw_update: Json) -> int:
        """Queue any update, whatever kinds the bot asked for, and return its id."""
        match raw_update:
            case {"message": {"chat": {"id": int(chat_id)}}}:
                # The bot may reply there, and `person(chat_id).messages` shows whether it did.
                self.let_bot_write_to(chat_id)
        return self._updates.inject(raw_update)

    def let_bot_write_to(self, chat_id: int) -> None:
        """Treat a person as having started the bot at some earlier time."""
        self.person(chat_id)
        self._chats[chat_id].has_written = True

    def revoke_token(self) -> None:
        """Give the bot a new token, as BotFather does."""
        # Unguessable, because any web page in the user's browser can post to loopback.
        self.token = f"{self._bot_id}:{secrets.token_urlsafe(26)}"

    def restart_update_ids(self, first_id: int = 1) -> None:
        """Number updates afresh, as Telegram does after an idle week."""
        self._updates.restart_ids(first_id)

    def calls_to(self, method: str) -> list[Call]:
        return [call for call in self.calls if call.method.lower() == method.lower()]

    async def until(
        self,
        predicate: Callable[[], T | None],
        timeout: float | None = 10,  # noqa: ASYNC109 (a test should fail rather than hang)
    ) -> T:
        """Return the predicate's first true value. It is tried at every call and change."""
        return await self.changes.until(predicate, timeout)

    def _methods(self) -> dict[str, Method]:
        messaging = Messaging(self._chats, self._clock)
        return {
            "getMe": lambda _params: BOT_USER | {"id": self._bot_id, "username": self.username},
            "getChat": messaging.get_chat,
            "getUpdates": self.polling.get_updates,
            "setWebhook": self.webhook.set_webhook,
            "deleteWebhook": self.webhook.delete_webhook,
            "getWebhookInfo": self.webhook.get_webhook_info,
            "sendMessage": messaging.send_message,
            "sendPhoto": messaging.send_photo,
            "sendDocument": messaging.send_document,
            "editMessageText": messaging.edit_message_text,
            "editMessageReplyMarkup": messaging.edit_message_reply_markup,
            "deleteMessage": messaging.delete_message,
            "answerCallbackQuery": self.taps.answer_callback_query,
            "setMyCommands": self.menus.set_my_commands,
            "getMyCommands": self.menus.get_my_commands,
            "deleteMyCommands": self.menus.delete_my_commands,
        }

    async def _set_date(self, _request: web.Request, response: web.StreamResponse) -> None:
        response.headers.pop("Date", None)
        if self.sends_date:
            response.headers["Date"] = format_datetime(self._clock().astimezone(UTC), usegmt=True)

    def _record(self, exchange: Call | WebhookPost) -> None:
        if self.log_calls:
            if isinstance(exchange, Call):
                self.calls.append(exchange)
            else:
                self.webhook_posts.append(exchange)
        for observer in self.observers:
            observer(exchange)
        self.changes.announce()
