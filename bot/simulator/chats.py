"""Chats and their messages, and how the Bot API spells them."""

from dataclasses import dataclass, field
from datetime import datetime
from mimetypes import guess_type
from typing import NamedTuple

from bot.simulator.changes import Changes
from bot.simulator.content import File, Keyboard, Text
from bot.simulator.refusals import Json

BOT_ID = 8_100_200_300
BOT_USERNAME = "pacebot_demo_bot"
BOT_USER: Json = {"id": BOT_ID, "is_bot": True, "first_name": "pacebot", "username": BOT_USERNAME}


class Button(NamedTuple):
    label: str
    data: str  # Empty on a button that opens a link.


@dataclass(slots=True, eq=False)
class Message:
    """One message as it stands now. An edit changes it in place and counts in `edits`."""

    id: int
    from_bot: bool
    sent_at: datetime
    body: Text
    keyboard: Keyboard = field(default_factory=list)
    file: File | None = None
    silent: bool = False
    # A person's sticker or voice note, under its Bot API key.
    media: Json = field(default_factory=dict)
    edits: int = 0
    edited_at: datetime | None = None

    @property
    def text(self) -> str:
        """The words without markup; for a file, its caption."""
        return self.body.plain

    @property
    def html(self) -> str:
        return self.body.html

    @property
    def entities(self) -> list[Json]:
        return self.body.entities

    @property
    def buttons(self) -> list[list[Button]]:
        return [
            [Button(button["text"], button.get("callback_data") or "") for button in row]
            for row in self.keyboard
        ]

    @property
    def labels(self) -> list[str]:
        return [button["text"] for row in self.keyboard for button in row]


@dataclass(slots=True, eq=False)
class Chat:
    id: int
    changes: Changes
    language: str | None = "en"
    has_written: bool = False
    blocked: bool = False
    deactivated: bool = False
    messages: dict[int, Message] = field(default_factory=dict)
    last_message_id: int = 0
    hidden_up_to: int = 0  # The person has cleared their own copy of the messages up to this id.
    toasts: list[str] = field(default_factory=list)
    unanswered_taps: int = 0

    def add(self, body: Text, now: datetime, *, from_bot: bool) -> Message:
        self.last_message_id += 1
        message = Message(self.last_message_id, from_bot, now, body)
        self.messages[message.id] = message
        # Waiters run only once the caller yields, by when it has filled in the message.
        self.changes.announce()
        return message

    def as_json(self) -> Json:
        if self.id < 0:
            return {"id": self.id, "type": "group", "title": "Simulated group"}
        return {"id": self.id, "type": "private", "first_name": "Simulated"}

    def user_json(self) -> Json:
        user: Json = {"id": self.id, "is_bot": False, "first_name": "Simulated"}
        if self.language:
            user["language_code"] = self.language
        return user

    def message_json(self, message: Message) -> Json:
        result: Json = {
            "message_id": message.id,
            "from": BOT_USER if message.from_bot else self.user_json(),
            "chat": self.as_json(),
            "date": int(message.sent_at.timestamp()),
            **message.media,
        }
        if message.edited_at:
            result["edit_date"] = int(message.edited_at.timestamp())
        if message.file:
            result[message.file.kind] = _file_json(message.file, f"{self.id}-{message.id}")
        if message.text:
            result["caption" if message.file else "text"] = message.text
        if message.entities:
            result["caption_entities" if message.file else "entities"] = message.entities
        if message.keyboard:
            result["reply_markup"] = {"inline_keyboard": message.keyboard}
        return result


def _file_json(file: File, file_id: str) -> Json | list[Json]:
    common = {"file_id": file_id, "file_unique_id": file_id, "file_size": len(file.content)}
    if file.kind == "photo":
        return [common | {"width": file.width, "height": file.height}]
    mime_type = guess_type(file.name)[0] or "application/octet-stream"
    return common | {"file_name": file.name, "mime_type": mime_type}
