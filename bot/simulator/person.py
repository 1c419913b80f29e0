"""Someone with a phone: what they can do in a chat, and what they see."""

from collections.abc import Callable, Iterator
from typing import TypeVar

from bot.clock import Clock
from bot.simulator.chats import BOT_USER, Chat, Message
from bot.simulator.cleaning import clean, pieces
from bot.simulator.content import TEXT_LIMIT, plain_text
from bot.simulator.refusals import Json
from bot.simulator.taps import Taps
from bot.simulator.updates import UpdateQueue

T = TypeVar("T")

_STICKER = {
    "file_id": "sticker", "file_unique_id": "sticker", "type": "regular", "width": 512,
    "height": 512, "is_animated": False, "is_video": False, "emoji": "😴",
}  # fmt: skip
_VOICE = {"file_id": "voice", "file_unique_id": "voice", "duration": 3, "mime_type": "audio/ogg"}


class Person:
    def __init__(self, chat: Chat, updates: UpdateQueue, taps: Taps, clock: Clock) -> None:
        self._chat = chat
        self._updates = updates
        self._taps = taps
        self._clock = clock

    @property
    def chat_id(self) -> int:
        return self._chat.id

    @property
    def language(self) -> str | None:
        """The phone's language, which Telegram does not always pass on."""
        return self._chat.language

    @language.setter
    def language(self, tag: str | None) -> None:
        self._chat.language = tag
        self._chat.changes.announce()

    @property
    def messages(self) -> list[Message]:
        """Both sides of the chat, oldest first."""
        return list(self._newest_first())[::-1]

    @property
    def card(self) -> Message | None:
        """The bot's newest message that has buttons."""
        return next((message for message in self._newest_first() if message.keyboard), None)

    @property
    def toasts(self) -> list[str]:
        return self._chat.toasts

    @property
    def unanswered_taps(self) -> int:
        """How many taps left their button spinning."""
        return self._chat.unanswered_taps

    def send(self, text: str) -> Message:
        """Type a text. A long one goes as several messages, of which the last is returned."""
        sent = [self._write(clean(piece), {}) for piece in pieces(text, TEXT_LIMIT)]
        return sent[-1]

    def send_sticker(self) -> Message:
        return self._write("", {"sticker": _STICKER})

    def send_voice(self) -> Message:
        return self._write("", {"voice": _VOICE})

    def edit(self, message: Message, text: str) -> None:
        message.body = plain_text(clean(text))
        self.react(message)

    def react(self, message: Message) -> None:
        """React to one's own message, which Telegram can report just as it does an edit."""
        chat, message.edited_at = self._acting(), self._clock()
        self._updates.add("edited_message", chat.message_json(message), chat.id)

    def tap(self, label: str, message: Message | None = None) -> str:
        """Tap a button on the newest message that has it. There, a whole label beats a start."""
        for candidate in [message] if message else self._newest_first():
            buttons = [button for row in candidate.buttons for button in row if button.data]
            matches = [button for button in buttons if button.label == label] or [
                button for button in buttons if button.label.startswith(label)
            ]
            if len({button.label for button in matches}) > 1:
                raise LookupError(f"{label!r} starts several of {candidate.labels}")
            if matches:
                return self.tap_data(matches[0].data, candidate.id)
        looked_at = message or self.card
        raise LookupError(f"No button {label!r} among {looked_at.labels if looked_at else []}")

    def tap_data(self, data: str, message_id: int, *, inaccessible: bool = False) -> str:
        """Send any callback data, as a stale or forged button would. Return the query's id."""
        chat = self._acting()
        message = chat.messages.get(message_id)
        if message is None or inaccessible:
            shown = {"chat": chat.as_json(), "message_id": message_id, "date": 0}
        else:
            shown = chat.message_json(message)
        query_id = self._taps.open(chat)
        query = {
            "id": query_id,
            "from": chat.user_json(),
            "message": shown,
            "chat_instance": str(chat.id),
            "data": data,
        }
        self._updates.add("callback_query", query, chat.id)
        return query_id

    def block(self) -> None:
        self._set_blocked(True)

    def unblock(self) -> None:
        self._set_blocked(False)

    def deactivate(self) -> None:
        """Delete the Telegram account. The bot learns of it only by sending."""
        self._chat.deactivated = True

    def clear_chat(self, *, bot_keeps_its_copy: bool = False) -> None:
        """Empty the chat. If the bot keeps its copy, its edits succeed and nobody sees them."""
        self._chat.hidden_up_to = self._chat.last_message_id
        if not bot_keeps_its_copy:
            self._chat.messages.clear()
        self._chat.changes.announce()

    async def until(
        self,
        predicate: Callable[[], T | None],
        timeout: float | None = 10,  # noqa: ASYNC109 (the error shows the chat)
    ) -> T:
        """Return the predicate's first true value. It is tried whenever this chat changes."""
        try:
            return await self._chat.changes.until(predicate, timeout)
        except TimeoutError:
            ending = [(message.text, message.labels) for message in self.messages[-3:]]
            raise TimeoutError(f"Waited {timeout} s. The chat ends with {ending}") from None

    def _newest_first(self) -> Iterator[Message]:
        for message in reversed(self._chat.messages.values()):
            if message.id <= self._chat.hidden_up_to:
                return
            yield message

    def _acting(self) -> Chat:
        if self._chat.blocked or self._chat.deactivated:
            raise RuntimeError("This person has blocked the bot or deleted their account.")
        self._chat.has_written = True
        return self._chat

    def _write(self, text: str, media: Json) -> Message:
        chat = self._acting()
        message = chat.add(plain_text(text), self._clock(), from_bot=False)
        message.media = media
        self._updates.add("message", chat.message_json(message), chat.id)
        return message

    def _set_blocked(self, blocked: bool) -> None:
        chat = self._chat
        if chat.blocked == blocked:
            return
        chat.blocked = blocked
        member = {"status": "member", "user": BOT_USER}
        kicked = {"status": "kicked", "user": BOT_USER, "until_date": 0}
        change = {
            "chat": chat.as_json(),
            "from": chat.user_json(),
            "date": int(self._clock().timestamp()),
            "old_chat_member": member if blocked else kicked,
            "new_chat_member": kicked if blocked else member,
        }
        self._updates.add("my_chat_member", change, chat.id)
