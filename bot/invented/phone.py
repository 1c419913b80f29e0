"""What an invented person has on their screen. They know nothing else of the engine's state."""

from collections.abc import Iterator
from itertools import count
from typing import NamedTuple

from bot.channels.telegram.messages import EditCard, Parcel, Receipt, SendCard
from bot.conversation.buttons import Verb, button, read_action
from bot.conversation.cards import Card
from bot.conversation.effects import SendNote, SendReminder, SendReport
from bot.protocol.addresses import Address

_STARTS = {verb: button("", verb).data + "|" for verb in Verb}


class Key(NamedTuple):
    """A button, with the message that it stands on."""

    message_id: int
    data: str
    verb: Verb
    arguments: tuple[int | str, ...]


class Shown(NamedTuple):
    id: int
    card: Card
    is_reminder: bool = False

    def buttons(self, *verbs: Verb, ending: int | str | None = None) -> Iterator[Key]:
        """Find the buttons that do one of these things, perhaps with this last argument."""
        starts = tuple(map(_STARTS.__getitem__, verbs or Verb))
        end = "|" if ending is None else f"|{ending}|"
        for row in self.card.rows:
            for each in row:
                closed = each.data + "|"  # Far quicker than reading every button.
                is_wanted = closed.startswith(starts) and closed.endswith(end)
                if is_wanted and (action := read_action(each.data)):
                    yield Key(self.id, each.data, *action)

    def find(self, *verbs: Verb, ending: int | str | None = None) -> Key | None:
        return next(self.buttons(*verbs, ending=ending), None)


class Phone:
    def __init__(self, address: Address) -> None:
        self.address = address
        self.is_blocking = False
        self.card = self.note = self.summary = Shown(0, Card(()))  # The latest of each.
        self.words = 0  # On all the cards and notes that it has shown, without their buttons.
        self._ids = count(1)

    def take(self, parcel: Parcel) -> Receipt:
        message = parcel.envelope.message
        if isinstance(message, EditCard | SendCard | SendReminder | SendNote):
            self.words += len(message.card.text.split())
        match message:
            case EditCard(card, message_id) if message_id >= self.card.id:
                self.card = Shown(message_id, card)
            case SendCard(card) | SendReminder(card):
                self.card = Shown(next(self._ids), card, isinstance(message, SendReminder))
                return Receipt(parcel, "delivered", card_id=self.card.id)
            case SendNote(card):
                self.note = Shown(next(self._ids), card)
            case SendReport(rows=rows):  # Nobody reads it, so it is not drawn.
                self.summary = Shown(next(self._ids), Card((), rows))
                return Receipt(parcel, "delivered", note_id=self.summary.id)
        return Receipt(parcel, "delivered")
