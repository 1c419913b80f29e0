"""One turn: what every flow reads, and the few ways in which it can answer."""

from dataclasses import dataclass, field
from datetime import datetime
from typing import Protocol

from bot.conversation.buttons import help_button, named_buttons
from bot.conversation.cards import Card, Line, paragraphs
from bot.conversation.effects import (
    EditCard,
    Effects,
    Envelope,
    Fact,
    Message,
    MessagesRecalled,
    RemoveButtons,
    SendCard,
    SendNote,
)
from bot.conversation.state import Account, Awaiting, Seat, State
from bot.i18n import Translator
from bot.study.model import Study


class Host(Protocol):
    """What the engine cannot make for itself."""

    def new_id(self) -> int: ...
    def new_code(self) -> str: ...
    def new_secret(self) -> str: ...
    def link(self, secret: str) -> str: ...


@dataclass(slots=True, repr=False)
class Turn:
    study: Study
    state: State
    now: datetime
    host: Host
    # Deadlines are judged as of this. For text typed during downtime it is before `now`.
    as_of: datetime | None = None
    effects: Effects = field(default_factory=Effects)

    def record(self, fact: Fact) -> None:
        self.effects.facts.append(fact)

    def post(self, seat: Seat, message: Message) -> None:
        """Address a message to any account that acts for the participant."""
        if not seat.account.blocked:
            self.effects.envelopes.append(
                Envelope(seat.account.chat_id, message, seat.participant.id)
            )

    @property
    def is_compact(self) -> bool:
        return self.study.file.pacing.cards == "compact"

    def words(self, account: Account) -> Translator:
        return self.study.translator(account.language)


@dataclass(slots=True, repr=False)
class Chat:
    """The chat that caused the turn, and where its one live card stands."""

    turn: Turn
    chat_id: int
    language: str
    account: Account | None
    tapped: int | None = None  # The message whose button was tapped, if it is a card.
    buried: bool = False  # Something now stands below the card, so the next one must be new.
    is_left_behind: bool = False  # The card became a note, and keeps its buttons.
    just_introduced: bool = False  # The instructions were read a moment ago.
    notice: str = ""  # A line for the next card. It goes last, as a chat shows its foot.
    offers_help: bool = False  # The next card gets the button for the help text.
    shows_cards: bool = True

    @property
    def words(self) -> Translator:
        return self.turn.study.translator(self.account.language if self.account else self.language)

    @property
    def seats(self) -> list[Seat]:
        return self.turn.state.seats_of(self.account) if self.account else []

    @property
    def own_seat(self) -> Seat | None:
        return next((seat for seat in self.seats if not seat.is_carer), None)

    def seat_for(self, participant_id: int | None) -> Seat | None:
        """Find this account's role for a participant. No role, no access."""
        return next((seat for seat in self.seats if seat.participant.id == participant_id), None)

    def toast(self, text: str) -> None:
        self.turn.effects.toast = text

    def hint(self, text: str) -> None:
        """Say a few words: as a toast after a tap, and on the next card otherwise."""
        if self.tapped is None:
            self.notice = text
        else:
            self.toast(text)

    def refuse(self, reason: str) -> None:
        """Say why typed text was not taken. Whatever it said, help is then one tap away."""
        self.notice, self.offers_help = reason, True

    def send(self, message: Message, about: Seat | None = None) -> None:
        participant_id = about.participant.id if about else None
        self.turn.effects.envelopes.append(Envelope(self.chat_id, message, participant_id))

    def note(self, card: Card, about: Seat | None = None) -> None:
        self.send(SendNote(card), about)
        self.buried = True

    def leave_behind(self, card: Card, about: Seat) -> None:
        """Make the card that was tapped into a note. The next card comes below it."""
        account = self.account
        if account and self.tapped and self.tapped == account.card_id and not self.buried:
            self.send(EditCard(card, self.tapped), about)
            self.buried = self.is_left_behind = True
        else:
            self.note(card, about)

    def show(
        self,
        card: Card,
        about: Seat | None = None,
        awaiting: Awaiting = Awaiting.NOTHING,
        *,
        repeat: bool = False,
    ) -> None:
        """Make `card` the current one. `repeat` says that nothing has moved on."""
        if not self.shows_cards:
            return
        card, account = self._with_notice(card), self.account
        if account is None:
            in_place = self.tapped is not None and not self.buried
            self.send(EditCard(card, self.tapped) if in_place and self.tapped else SendCard(card))
            return
        account.awaiting = awaiting
        # A question's buttons follow from the attempt, which spares each tap this work.
        account.buttons = [] if awaiting == Awaiting.ANSWER else named_buttons(card)
        self._follow_tap(account, about)
        if about:
            account.focus = about.participant.id
        if repeat and self.tapped and account.card_queued_at:
            return  # The card that the first of two taps caused is still on its way.
        wants_new = (
            self.buried or account.card_queued_at or (account.separate_messages and not repeat)
        )
        if self.tapped and account.card_id and not wants_new:
            self.send(EditCard(card, account.card_id), about)
        else:
            self.send(
                SendCard(card, replaces=None if self.is_left_behind else account.card_id), about
            )
            account.card_queued_at = self.turn.now

    def _with_notice(self, card: Card) -> Card:
        if self.notice:
            card = Card(paragraphs(card.lines, Line(self.notice, "italic")), card.rows)
        if self.offers_help:  # On top, so that the other buttons stay where the thumb knows them.
            card = Card(card.lines, ((help_button(self.words),), *card.rows))
        self.notice, self.offers_help = "", False
        return card

    def _follow_tap(self, account: Account, about: Seat | None) -> None:
        if self.tapped is None or self.tapped == account.card_id:
            return
        # Message ids rise within a chat, so a higher one is a card whose receipt is yet to come.
        is_newer = account.card_id is None or self.tapped > account.card_id
        # A carer's card about one person must not be overwritten with another's.
        if is_newer or (about and account.focus not in (None, about.participant.id)):
            if account.card_queued_at:  # This tap overtakes the card that is on its way.
                self.turn.record(MessagesRecalled(self.chat_id, only="card"))
                if account.card_id:
                    self.send(RemoveButtons(account.card_id))
            account.card_id, account.card_queued_at = self.tapped, None
        else:
            self.send(RemoveButtons(self.tapped))
