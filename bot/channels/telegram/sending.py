"""One message, as the calls that deliver it."""

from contextlib import suppress
from typing import Any

from telegram import InputFile
from telegram.error import BadRequest, TimedOut

from bot.channels.telegram.api import Api
from bot.channels.telegram.messages import EditCard, RemoveButtons, RemoveMessage, SendCard
from bot.channels.telegram.rendering import CAPTION_LIMIT, keyboard, message_parts, sendable
from bot.conversation.cards import File
from bot.conversation.effects import SendNote, SendReminder

Removal = RemoveButtons | RemoveMessage
Sendable = EditCard | SendCard | SendNote | SendReminder | Removal | File
NOT_MODIFIED = "not modified"
CANNOT_EDIT = (
    "message to edit not found",
    "can't be edited",
    "no text in the message",
    "message_id_invalid",
)


class Sending:
    """Remembers how far it got, so that trying again repeats nothing that has arrived."""

    def __init__(self, api: Api, chat_id: int, message: Sendable) -> None:
        self._api, self._chat_id, self._message = api, chat_id, message
        self._parts = [] if isinstance(message, File | Removal) else message_parts(message.card)
        self.card_id: int | None = None
        self.note_id: int | None = None
        if isinstance(message, EditCard) and len(self._parts) > 1:
            self._message = SendCard(message.card, replaces=message.message_id)

    @property
    def is_safe_to_repeat(self) -> bool:
        return isinstance(self._message, EditCard | Removal)

    @property
    def replaced_id(self) -> int | None:
        return self._message.replaces if isinstance(self._message, SendCard) else None

    async def go(self) -> None:
        message = self._message
        if isinstance(message, EditCard) and not await self._edit(message.message_id):
            message = self._message = SendCard(message.card)
        if isinstance(message, RemoveButtons):
            await self._remove_buttons(message.message_id)
        elif isinstance(message, RemoveMessage):
            with suppress(BadRequest):
                await self._call("deleteMessage", message_id=message.message_id)
        elif isinstance(message, File):
            method, fields = upload_call(message)
            self.note_id = _id_of(await self._call(method, **fields))
        elif not isinstance(message, EditCard):
            await self._send(message)

    async def _edit(self, message_id: int) -> bool:
        """Edit a card, and say whether it was there to be edited."""
        try:
            await self._call("editMessageText", message_id=message_id, **self._parts[0])
        except BadRequest as error:
            reason = error.message.lower()
            if any(words in reason for words in CANNOT_EDIT):
                return False
            if NOT_MODIFIED not in reason:
                raise
        return True

    async def _send(self, message: SendCard | SendNote | SendReminder) -> None:
        while self._parts:
            is_last = len(self._parts) == 1
            rings = not isinstance(message, SendCard) and message.sound and is_last
            fields = self._parts[0] | ({} if message.card.rows else {"reply_markup": None})
            sent = _id_of(await self._call("sendMessage", disable_notification=not rings, **fields))
            del self._parts[0]
            if isinstance(message, SendNote):
                self.note_id = sent
            elif is_last:
                self.card_id = sent

    async def _remove_buttons(self, message_id: int) -> None:
        # It may be gone, or bare already. Either is fine: old buttons are harmless.
        with suppress(BadRequest):
            await self._call(
                "editMessageReplyMarkup", message_id=message_id, reply_markup=keyboard(())
            )

    async def _call(self, method: str, **fields: Any) -> Any:
        return await self._api.call(method, chat_id=self._chat_id, **fields)


def _id_of(sent: object) -> int:
    match sent:
        case {"message_id": int(message_id)}:
            return message_id
    raise TimedOut("a reply without a message")


def upload_call(file: File) -> tuple[str, dict[str, Any]]:
    return "sendPhoto" if file.kind == "photo" else "sendDocument", {
        "caption": sendable(file.caption, CAPTION_LIMIT),
        # A chat shows its foot, where a long caption would push the picture out of sight.
        "show_caption_above_media": True if file.kind == "photo" else None,
        "disable_notification": True,
        file.kind: InputFile(file.content, filename=file.name),
    }
