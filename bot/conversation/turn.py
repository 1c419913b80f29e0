"""One turn: what every flow reads, and the few ways in which it can answer."""

from dataclasses import dataclass, field
from typing import Protocol

from bot.conversation.buttons import asks_for_consent, help_button, named_buttons, quiet_button
from bot.conversation.cards import Card, Line, paragraphs
from bot.conversation.effects import (
    EditCard,
    Envelope,
    Message,
    RemoveButtons,
    SendCard,
    SendNote,
)
from bot.conversation.state import Awaiting, ChatState, Screen
from bot.i18n import Translator
from bot.protocol.facts import Fact, MessagesRecalled
from bot.protocol.records import Account, Seat
from bot.protocol.turn import Turn
from bot.study.translators import translator_for


class Host(Protocol):
    """What the engine cannot make for itself."""

    def new_id(self) -> int: ...
    def new_code(self) -> str: ...
    def new_secret(self) -> str: ...
    def link(self, secret: str) -> str: ...


@dataclass(slots=True, repr=False, kw_only=True)
class ChatTurn(Turn):
    """A turn that can send messages."""

    state: ChatState
    host: Host
    envelopes: list[Envelope] = field(default_factory=list)
    toast: str = ""

    def record(self, fact: Fact) -> None:
        self.facts.append(fact)
        if isinstance(fact, MessagesRecalled) and fact.about and fact.only is None:
            self._forget_card(fact.chat_id, fact.about)

    def post(self, seat: Seat, message: Message) -> None:
        """Address a message to any account that acts for the participant."""
        if not seat.account.blocked:
            self.envelopes.append(Envelope(seat.account.chat_id, message, seat.participant.id))

    @property
    def is_compact(self) -> bool:
        return self.study.file.pacing.cards == "compact"

    def words(self, account: Account) -> Translator:
        return translator_for(self.study, account.language)

    def _forget_card(self, chat_id: int, participant_id: int) -> None:
        if account := self.state.account_of(chat_id):
            screen = self.state.screen_of(account)
            screen.buttons = []  # They may hold the person's label.
            if screen.focus == participant_id:
                screen.focus, screen.awaiting, screen.card_queued_at = None, Awaiting.NOTHING, None


@dataclass(slots=True, repr=False)
class Chat:
    """The chat that caused the turn, and where its one live card stands."""

    turn: ChatTurn
    chat_id: int
    language: str
    account: Account | None
    tapped: int | None = None  # The message whose button was tapped, if it is a card.
    buried: bool = False  # Something now stands below the card, so the next one must be new.
    is_left_behind: bool = False  # The card became a note, and keeps its buttons.
    just_introduced: bool = False  # The instructions were read a moment ago.
    notice: str = ""  # A line for the next card. It goes last, as a chat shows its foot.
    offers_help: bool = False  # The next card gets the button for the help text.
    contact: str = ""  # It follows the notice, where that refuses what may be a reply to the team.
    has_refused: bool = False  # Typed text was not understood.
    wrote_a_sentence: bool = False  # Whatever it is taken for, it may hold unseen distress.
    shows_cards: bool = True

    @property
    def words(self) -> Translator:
        return translator_for(
            self.turn.study, self.account.language if self.account else self.language
        )

    @property
    def screen(self) -> Screen:
        """A stranger's is thrown away, as nothing about them is kept."""
        return self.turn.state.screen_of(self.account) if self.account else Screen(0)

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
        self.turn.toast = text

    def hint(self, text: str) -> None:
        """Say a few words: as a toast after a tap, and on the next card otherwise."""
        if self.tapped is None:
            self.notice = text
        else:
            self.toast(text)

    def refuse(self, reason: str) -> None:
        """Say why typed text was not taken. Help and silence are then one tap away."""
        self.notice = reason
        self.offers_help = self.has_refused = True

    def send(self, message: Message, about: Seat | None = None) -> None:
        participant_id = about.participant.id if about else None
        self.turn.envelopes.append(Envelope(self.chat_id, message, participant_id))

    def note(self, card: Card, about: Seat | None = None, *, must_arrive: bool = False) -> None:
        self.send(SendNote(card, must_arrive=must_arrive), about)
        self.buried = True

    def leave_behind(self, card: Card, about: Seat) -> None:
        """Make the card that was tapped into a note. The next card comes below it."""
        if self.tapped and self.tapped == self.screen.card_id and not self.buried:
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
        screen = self.screen
        screen.awaiting = awaiting
        # A question's buttons follow from the attempt, which spares each tap this work.
        screen.buttons = [] if awaiting == Awaiting.ANSWER else named_buttons(card)
        self._follow_tap(about)
        if about:
            screen.focus = about.participant.id
        if repeat and self.tapped and screen.card_queued_at:
            return  # The card that the first of two taps caused is still on its way.
        wants_new = (
            self.buried or screen.card_queued_at or (account.separate_messages and not repeat)
        )
        if self.tapped and screen.card_id and not wants_new:
            self.send(EditCard(card, screen.card_id), about)
        else:
            self.send(
                SendCard(card, replaces=None if self.is_left_behind else screen.card_id), about
            )
            screen.card_queued_at = self.turn.now

    def _with_notice(self, card: Card) -> Card:
        _, account = self.words, self.account
        if notice := self.notice:
            if self.has_refused and asks_for_consent(card):
                notice += " " + _("To agree, tap “I agree”.")
            foot = [Line(notice, "italic"), Line(self.contact if self.has_refused else "")]
            card = Card(paragraphs(card.lines, foot), card.rows)
        if self.offers_help:
            row, quiet = [help_button(_)], quiet_button(_)
            can_fall_silent = account and not account.is_resting(self.turn.now)
            if self.has_refused and can_fall_silent and (quiet,) not in card.rows:
                row.append(quiet)
            # On top, so that the other buttons stay where the thumb knows them.
            card = Card(card.lines, (tuple(row), *card.rows))
        self.notice, self.offers_help = "", False
        return card

    def _follow_tap(self, about: Seat | None) -> None:
        screen = self.screen
        if self.tapped is None or self.tapped == screen.card_id:
            return
        # Message ids rise within a chat, so a higher one is a card whose receipt is yet to come.
        is_newer = screen.card_id is None or self.tapped > screen.card_id
        # A carer's card about one person must not be overwritten with another's.
        if is_newer or (about and screen.focus not in (None, about.participant.id)):
            if screen.card_queued_at:  # This tap overtakes the card that is on its way.
                self.turn.record(MessagesRecalled(self.chat_id, only="card"))
                if screen.card_id:
                    self.send(RemoveButtons(screen.card_id))
            screen.card_id, screen.card_queued_at = self.tapped, None
        else:
            self.send(RemoveButtons(self.tapped))
