"""Raw updates, read one by one into the engine's events."""

from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any, TypeGuard
from zlib import crc32

from bot.channels.telegram.messages import address_of
from bot.conversation.events import ChatEvent, Edited, ReachChanged, Tapped, Wrote

_LARGEST = 2**62
_EDITABLE_SECONDS = 48 * 60 * 60
# Messages that Telegram writes into a chat by itself, and nobody awaits a reply to.
_NOTICES = (
    "pinned_message",
    "message_auto_delete_timer_changed",
    "write_access_allowed",
    "chat_background_set",
)


@dataclass(frozen=True, slots=True, repr=False, kw_only=True)
class TappedMessage(Tapped):
    message_id: int


@dataclass(frozen=True, slots=True, repr=False)
class Update:
    id: int
    stamp: int = 0  # With the id, it marks a repeat. It says nothing about the person.
    event: ChatEvent | None = None  # None for what the bot has no use for.
    query_id: str | None = None  # A tap to acknowledge.
    message_id: int | None = None  # Of what was written or edited.


def read_update(raw: object) -> Update | None:
    """Read an update. Only one without an id gives None; other junk gives no event."""
    if not isinstance(raw, dict) or not _is_id(update_id := raw.get("update_id")):
        return None
    match raw:
        case {"callback_query": {"id": str(query_id)} as query}:
            return Update(
                update_id, crc32(_clean(query_id).encode()), _tap(query), _clean(query_id)
            )
        case {"message": {"date": int(date)} as message} if _is_id(date):
            return Update(update_id, date, _message(message), message_id=_message_id(message))
        case {"edited_message": {"edit_date": int(date), "text": str()} as message} if _is_id(date):
            return Update(update_id, date, _edit(message), message_id=_message_id(message))
        case {"my_chat_member": {"date": int(date)} as change} if _is_id(date):
            return Update(update_id, date, _reach(change))
    return Update(update_id)


def _tap(query: dict[Any, Any]) -> Tapped | None:
    match query:
        case {
            "data": str(data),
            "message": {"message_id": message_id} as message,
            "from": {"id": sender},
        }:
            chat_id = _private_chat(message)
            # A forwarded card can be tapped by anyone; it acts only for the chat's own person.
            if chat_id and chat_id == sender and _is_id(message_id):
                return TappedMessage(
                    address_of(chat_id), _clean(data[:64]), _language(query), message_id=message_id
                )
    return None


def _message(message: dict[Any, Any]) -> Wrote | None:
    chat_id, text = _private_chat(message), message.get("text")
    if chat_id is None or any(notice in message for notice in _NOTICES):
        return None
    try:
        sent_at = datetime.fromtimestamp(message["date"], UTC)
    except (ValueError, OverflowError, OSError):
        return None
    caption = message.get("caption")
    return Wrote(
        address_of(chat_id),
        _clean(text) if isinstance(text, str) else None,
        sent_at,
        _language(message),
        _clean(caption) if isinstance(caption, str) else "",
    )


def _edit(message: dict[Any, Any]) -> Edited | None:
    chat_id, written = _private_chat(message), message.get("date")
    if _is_id(written) and message["edit_date"] - written > _EDITABLE_SECONDS:
        return None  # Too late for an edit, so it is a reaction.
    return (
        Edited(address_of(chat_id), _clean(message["text"]), _language(message))
        if chat_id
        else None
    )


def _message_id(message: dict[Any, Any]) -> int | None:
    return message["message_id"] if _is_id(message.get("message_id")) else None


def _reach(change: dict[Any, Any]) -> ReachChanged | None:
    match change:
        case {"new_chat_member": {"status": str(status)}} if chat_id := _private_chat(change):
            return ReachChanged(address_of(chat_id), blocked=status != "member")
    return None


def _private_chat(holder: dict[Any, Any]) -> int | None:
    match holder:
        case {"chat": {"type": "private", "id": chat_id}} if _is_id(chat_id):
            return chat_id
    return None


def _language(holder: dict[Any, Any]) -> str | None:
    match holder:
        case {"from": {"language_code": str(tag)}}:
            return tag[:35]
    return None


def _is_id(value: object) -> TypeGuard[int]:
    return type(value) is int and 0 <= value < _LARGEST


def _clean(text: str) -> str:
    """Drop what JSON can carry but text cannot: half a surrogate pair, and NUL."""
    return text.encode(errors="replace").decode().replace("\0", "")
