"""One turn: what every flow reads, and the few ways in which it can answer."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime

from bot.conversation.buttons import (
    Verb,
    asks_for_consent,
    button,
    help_button,
    named_buttons,
    quiet_button,
)
from bot.conversation.cards import Card, Line, Row, column, paragraphs
from bot.conversation.effects import Envelope, Message, SendNote, ShowCard, UnaskedKind
from bot.conversation.host import ChannelFacts, ChannelWording, Randomness
from bot.conversation.state import Awaiting, ChatState, Screen
from bot.i18n import Translator
from bot.protocol.addresses import Address, channel_of
from bot.protocol.facts import Fact, MessagesRecalled
from bot.protocol.people.treatments import may_note
from bot.protocol.records import Account, Seat
from bot.protocol.turn import Turn
from bot.study.translators import translator_for

# About what a small phone shows, less two rows of buttons. Each row is as high as two lines.
_CHARACTERS_A_LINE, _LINES_A_SCREEN = 42, 23


@dataclass(slots=True, repr=False, kw_only=True)
class ChatTurn(Turn):
    """A turn that can send messages."""

    state: ChatState
    randomness: Randomness
    channels: Mapping[str, ChannelFacts]  # By name.
    envelopes: list[Envelope[Message]] = field(default_factory=list)
    toast: str = ""

    def record(self, fact: Fact) -> None:
        self.facts.append(fact)
        if isinstance(fact, MessagesRecalled) and fact.about and fact.only is None:
            self._forget_card(fact.address, fact.about)

    def post(self, seat: Seat, message: Message, kind: UnaskedKind) -> None:
        """Address a message to any account that acts for the participant."""
        if not seat.account.blocked:
            self.envelopes.append(
                Envelope(seat.account.address, message, seat.participant.id, kind)
            )

    @property
    def is_compact(self) -> bool:
        return self.study.file.pacing.cards == "compact"

    def words(self, account: Account) -> Translator:
        return translator_for(self.study, account.language)

    def channel(self, address: Address) -> ChannelFacts:
        return self.channels[channel_of(address)]

    def can_remind(self, account: Account) -> bool:
        channel = self.channels.get(channel_of(account.address))
        return bool(
            channel and (channel.is_chat_app or (channel.has_mail and account.mail.is_wanted))
        )

    def wording(self, account: Account) -> ChannelWording:
        return self.channel(account.address).wording(self.words(account))

    def _forget_card(self, address: Address, participant_id: int) -> None:
        if account := self.state.account_of(address):
            screen = self.state.screen_of(account)
            screen.buttons, screen.subject = [], None  # They may hold a label or a treatment.
            if screen.focus == participant_id:
                screen.focus, screen.awaiting = None, Awaiting.NOTHING


@dataclass(slots=True, repr=False)
class Chat:
    """The chat that caused the turn. It may be a stranger's, who has no account."""

    turn: ChatTurn
    address: Address
    language: str
    account: Account | None
    tapped_a_card: bool = False  # False also for a button on a note, which is never replaced.
    tapped_current_card: bool = False
    unseen_since: datetime | None = None  # As the channel gave it with typed text.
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
    def wording(self) -> ChannelWording:
        return self.turn.channel(self.address).wording(self.words)

    @property
    def screen(self) -> Screen:
        """Give the account's screen. A stranger gets a new one, as nothing about them is kept."""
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
        if self.tapped_a_card:
            self.toast(text)
        else:
            self.notice = text

    def refuse(self, reason: str) -> None:
        """Say why typed text was not taken. Help and silence are then one tap away."""
        self.notice = reason
        self.offers_help = self.has_refused = True

    def send(self, message: Message, about: Seat | None = None) -> None:
        participant_id = about.participant.id if about else None
        self.turn.envelopes.append(Envelope(self.address, message, participant_id))

    def note(self, card: Card, about: Seat | None = None, *, must_arrive: bool = False) -> None:
        self.send(SendNote(card, must_arrive=must_arrive), about)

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
        card, screen = self._with_notice(card, awaiting), self.screen
        screen.awaiting, screen.subject = awaiting, None
        # A question's buttons follow from the attempt, which spares each tap this work.
        screen.buttons = [] if awaiting == Awaiting.ANSWER else named_buttons(card)
        changes_person = about is not None and screen.focus not in (None, about.participant.id)
        if about:
            screen.focus = about.participant.id
        self.send(ShowCard(card, self.tapped_a_card, repeat, changes_person), about)

    def _with_notice(self, card: Card, awaiting: Awaiting) -> Card:
        _, account = self.words, self.account
        if notice := self.notice:
            if self.has_refused and asks_for_consent(card):
                notice += " " + _("To agree, tap “I agree”.")
            foot = [Line(notice, "italic"), Line(self.contact if self.has_refused else "")]
            card = replace(card, lines=paragraphs(card.lines, foot))
        if self.offers_help:
            row, quiet = [help_button(_)], quiet_button(_)
            can_fall_silent = account and not account.is_resting(self.turn.now)
            if self.has_refused and can_fall_silent and (quiet,) not in card.rows:
                row.append(quiet)
            # On top, so that the other buttons stay where the thumb knows them.
            rows = (tuple(row), *self._way_to_treatments(card, awaiting), *card.rows)
            card = replace(card, rows=rows)
        self.notice, self.offers_help = "", False
        return card

    def _way_to_treatments(self, card: Card, awaiting: Awaiting) -> tuple[Row, ...]:
        """A sentence that was not saved may be about a new medicine, which has its place."""
        _, is_unsaved = self.words, self.has_refused and self.wrote_a_sentence
        is_fitting = is_unsaved and awaiting in (Awaiting.NOTHING, Awaiting.ANSWER)
        lines = sum(1 + len(line.text) // _CHARACTERS_A_LINE for line in card.lines)
        has_room = lines + 2 * len(card.rows) <= _LINES_A_SCREEN
        if is_fitting and has_room and any(may_note(self.turn, seat) for seat in self.seats):
            return column(button(_("Note a treatment"), Verb.TREATMENTS))
        return ()
