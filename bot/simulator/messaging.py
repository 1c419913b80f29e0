"""The methods that send, edit and delete messages."""

from datetime import timedelta

from bot.clock import Clock
from bot.simulator.chats import Chat, Message
from bot.simulator.content import (
    File,
    Keyboard,
    Text,
    read_caption,
    read_file,
    read_keyboard,
    read_text,
)
from bot.simulator.params import optional
from bot.simulator.refusals import Json, bad_request, forbidden

DELETE_WITHIN = timedelta(hours=48)
_GIFTS = (
    "unlimited_gifts", "limited_gifts", "unique_gifts", "premium_subscription",
    "gifts_from_channels",
)  # fmt: skip


class Messaging:
    def __init__(self, chats: dict[int, Chat], clock: Clock) -> None:
        self._chats = chats
        self._clock = clock

    def get_chat(self, params: Json) -> Json:
        return self._known(params).as_json() | {
            "accent_color_id": 0,
            "max_reaction_count": 11,
            "accepted_gift_types": dict.fromkeys(_GIFTS, False),
        }

    def send_message(self, params: Json) -> Json:
        return self._send(params, read_text(params), None)

    def send_photo(self, params: Json) -> Json:
        return self._send(params, read_caption(params), read_file(params, "photo"))

    def send_document(self, params: Json) -> Json:
        return self._send(params, read_caption(params), read_file(params, "document"))

    def edit_message_text(self, params: Json) -> Json:
        body, keyboard = read_text(params), read_keyboard(params)
        chat, message = self._editable(params)
        if message.file:
            raise bad_request("there is no text in the message to edit")
        return self._edit(chat, message, body, keyboard)

    def edit_message_reply_markup(self, params: Json) -> Json:
        keyboard = read_keyboard(params)
        chat, message = self._editable(params)
        return self._edit(chat, message, message.body, keyboard)

    def delete_message(self, params: Json) -> bool:
        chat = self._reachable(params)
        message = chat.messages.get(optional(params, "message_id", int, 0))
        if message is None:
            raise bad_request("message to delete not found")
        if self._clock() - message.sent_at > DELETE_WITHIN:
            raise bad_request("message can't be deleted for everyone")
        del chat.messages[message.id]
        chat.changes.announce()
        return True

    def _send(self, params: Json, body: Text, file: File | None) -> Json:
        keyboard = read_keyboard(params)
        silent = optional(params, "disable_notification", bool, False)
        chat = self._reachable(params)
        message = chat.add(body, self._clock(), from_bot=True)
        message.keyboard, message.file, message.silent = keyboard, file, silent
        return chat.message_json(message)

    def _edit(self, chat: Chat, message: Message, body: Text, keyboard: Keyboard) -> Json:
        if body == message.body and keyboard == message.keyboard:
            raise bad_request(
                "message is not modified: specified new message content and reply markup are "
                "exactly the same as a current content and reply markup of the message"
            )
        message.body, message.keyboard = body, keyboard
        message.edits += 1
        message.edited_at = self._clock()
        chat.changes.announce()
        return chat.message_json(message)

    def _editable(self, params: Json) -> tuple[Chat, Message]:
        chat = self._reachable(params)
        message = chat.messages.get(optional(params, "message_id", int, 0))
        if message is None:
            raise bad_request("message to edit not found")
        if not message.from_bot:
            raise bad_request("message can't be edited")
        return chat, message

    def _known(self, params: Json) -> Chat:
        chat_id = params.get("chat_id")
        if chat_id in (None, ""):
            raise bad_request("chat_id is empty")
        chat = self._chats.get(chat_id) if type(chat_id) is int else None
        if chat is None:
            raise bad_request("chat not found")
        return chat

    def _reachable(self, params: Json) -> Chat:
        chat = self._known(params)
        if chat.deactivated:
            raise forbidden("user is deactivated")
        if chat.blocked:
            raise forbidden("bot was blocked by the user")
        if not chat.has_written:
            raise forbidden("bot can't initiate conversation with a user")
        return chat
