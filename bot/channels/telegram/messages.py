"""What is sent to a Telegram chat, and how it is written in the outbox."""

from dataclasses import dataclass
from typing import Any, assert_never

from bot.conversation.cards import Card
from bot.conversation.effects import SendNote, SendReminder, SendReport, SendTeamNote
from bot.protocol.addresses import Address, address_in
from bot.runtime.stored_cards import decode_card, decode_rows, encode_card
from bot.storage.database.times import from_ms, to_ms
from bot.storage.turns import outbox

CHANNEL = "telegram"


def address_of(chat_id: int) -> Address:
    return address_in(CHANNEL, chat_id)


def chat_id_of(address: Address) -> int:
    return int(address.partition(":")[2])


@dataclass(frozen=True, slots=True)
class EditCard:
    card: Card
    message_id: int


@dataclass(frozen=True, slots=True)
class SendCard:
    card: Card
    replaces: int | None = None  # This message loses its buttons once the new card is there.


@dataclass(frozen=True, slots=True)
class RemoveButtons:
    message_id: int


@dataclass(frozen=True, slots=True)
class RemoveMessage:
    message_id: int


Outgoing = (
    EditCard | SendCard | SendNote | RemoveButtons | RemoveMessage | SendReminder | SendReport
)
Parcel = outbox.Parcel[Outgoing]


@dataclass(frozen=True, slots=True, repr=False)
class Receipt:
    """What became of a parcel."""

    parcel: Parcel
    fate: outbox.Fate
    card_id: int | None = None  # The new message, if it is now the chat's card.
    note_id: int | None = None  # The new message, if it is a note or a file.
    replaced_id: int | None = None  # The card before the new one, which is to lose its buttons.


def encode(message: Outgoing) -> list[Any]:
    match message:
        case EditCard(card, message_id):
            return ["edit", encode_card(card), message_id]
        case SendCard(card, replaces):
            return ["card", encode_card(card), replaces]
        case SendTeamNote(card, key=key, timely_until=until, numbers=numbers):
            return ["team", encode_card(card), key, to_ms(until), numbers]
        case SendNote(card, sound, must_arrive):
            return ["note", encode_card(card), sound, must_arrive]
        case RemoveButtons(message_id):
            return ["strip", message_id]
        case RemoveMessage(message_id):
            return ["delete", message_id]
        case SendReminder(card, key, sound, timely_until, waves):
            return ["reminder", encode_card(card), key, sound, to_ms(timely_until), waves]
        case SendReport(kind, attempt, rows):
            return ["report", kind, attempt, rows]
        case _:
            assert_never(message)


def decode(stored: list[Any]) -> Outgoing:
    match stored:
        case ["edit", card, message_id]:
            return EditCard(decode_card(card), message_id)
        case ["card", card, replaces]:
            return SendCard(decode_card(card), replaces)
        case ["note", card, *flags]:
            return SendNote(decode_card(card), *flags)
        case ["team", card, key, until, numbers]:
            return SendTeamNote(
                decode_card(card), key=key, timely_until=from_ms(until), numbers=tuple(numbers)
            )
        case ["strip", message_id]:
            return RemoveButtons(message_id)
        case ["delete", message_id]:
            return RemoveMessage(message_id)
        case ["reminder", card, key, sound, until, waves]:
            return SendReminder(
                decode_card(card), key, sound, from_ms(until), tuple(map(tuple, waves))
            )
        case ["report", kind, attempt, rows]:
            return SendReport(kind, attempt, decode_rows(rows))
    raise ValueError("unknown kind of message in the outbox")
