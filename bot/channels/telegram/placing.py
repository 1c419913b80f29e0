"""Deciding whether a new card is an edit of a message in the chat, or a new message."""

from functools import cached_property

from bot.channels.telegram.messages import (
    EditCard,
    Outgoing,
    RemoveButtons,
    RemoveMessage,
    SendCard,
)
from bot.conversation.effects import (
    Envelope,
    KeepCard,
    Message,
    RetractScores,
    SendCode,
    SendNote,
    SendReport,
    ShowCard,
)
from bot.protocol.addresses import Address
from bot.protocol.records import Account
from bot.storage.database.connection import Connection
from bot.storage.turns import telegram_chats


class Placing:
    """One chat during one turn. What it gives must be queued before it is asked again."""

    def __init__(
        self, db: Connection, address: Address, account: Account | None, tapped: int | None
    ) -> None:
        self._db, self._address, self._account, self._tapped = db, address, account, tapped
        self._is_buried = False  # Something now stands below the card, so the next must be new.
        self._is_kept = False  # The card became a note, and keeps its buttons.
        self.recalled: list[int] = []

    @cached_property
    def _card_id(self) -> int | None:
        return telegram_chats.card_id(self._db, self._address)

    def outgoing(self, envelope: Envelope[Message]) -> list[Outgoing]:
        message = envelope.message
        if isinstance(message, ShowCard):
            return self._show(message)
        if isinstance(message, RetractScores):
            sent = telegram_chats.take_scores(
                self._db, self._address, envelope.about, message.attempt
            )
            return [RemoveMessage(each) for each in sent]
        if isinstance(message, SendCode):  # This channel has no mail.
            return []
        was_buried = self._is_buried
        self._is_buried |= isinstance(message, KeepCard | SendNote | SendReport)
        if not isinstance(message, KeepCard):
            return [message]
        if (
            message.answers_tap
            and self._tapped
            and self._tapped == self._card_id
            and not was_buried
        ):
            self._is_kept = True
            return [EditCard(message.card, self._tapped)]
        return [SendNote(message.card)]

    def _show(self, show: ShowCard) -> list[Outgoing]:
        card, tapped = show.card, self._tapped if show.answers_tap else None
        if self._account is None:  # Nothing is known of a stranger's chat but the tap.
            return [EditCard(card, tapped) if tapped and not self._is_buried else SendCard(card)]
        tidying = self._follow_tap(tapped, show) if tapped and tapped != self._card_id else []
        is_queued = telegram_chats.is_new_card_queued(self._db, self._address)
        if tapped and show.is_repeat and is_queued:
            return tidying  # The card that the first of two taps caused is still on its way.
        wants_new = self._account.separate_messages and not show.is_repeat
        if tapped and self._card_id and not (self._is_buried or is_queued or wants_new):
            return [*tidying, EditCard(card, self._card_id)]
        return [*tidying, SendCard(card, replaces=None if self._is_kept else self._card_id)]

    def _follow_tap(self, tapped: int, show: ShowCard) -> list[Outgoing]:
        """Make another message than the known card the card, or else take its buttons away."""
        before = self._card_id
        # Message ids rise within a chat, so a higher one is a card whose receipt is yet to come.
        is_newer = before is None or tapped > before
        # A carer's card about one person must not be overwritten with another's.
        if not (is_newer or show.changes_person):
            return [RemoveButtons(tapped)]
        self._card_id = tapped
        telegram_chats.set_card_id(self._db, self._address, tapped)
        overtaken = telegram_chats.recall_new_cards(self._db, self._address)
        self.recalled += overtaken
        return [RemoveButtons(before)] if overtaken and before else []
