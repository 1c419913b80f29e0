"""A chat with the real engine on a database in memory, for staff to try their own study."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime

from bot.channels.telegram.wording import telegram_wording
from bot.channels.web.wording import web_wording
from bot.conversation.cards import Card, paragraphs
from bot.conversation.effects import Envelope, Message, SendNote, SendReport, ShowCard
from bot.conversation.events import Event, Tapped, Wrote
from bot.conversation.state import ChatState
from bot.protocol.addresses import WEB, address_in
from bot.runtime.channel import Dispatch
from bot.runtime.reporting import Drawing, prepare_report
from bot.runtime.turns import Turns
from bot.storage.database import audit
from bot.storage.database.connection import Connection
from bot.storage.database.opening import open_in_memory
from bot.storage.turns import definitions, invitations
from bot.study.model import Study


class Tryout:
    """It is its own channel, which keeps what it is sent. All calls need the same thread."""

    has_mail = False

    def __init__(self, study: Study, now: datetime) -> None:
        self.is_chat_app = study.file.web is None
        self.name = "telegram" if self.is_chat_app else WEB
        self.wording = telegram_wording if self.is_chat_app else web_wording
        self.card = Card(())
        self.notes: list[Card] = []  # Those that have come since the card before this one.
        self._address, self._db = address_in(self.name, 1), open_in_memory()
        self._sent: list[Envelope[Message]] = []
        pacing = study.file.pacing.model_copy(update={"slip_guard_ms": 0})
        file = study.file.with_changes(pacing=pacing, enrol_until=None, ends=None)
        self._turns = Turns(definitions.adopt(self._db, replace(study, file=file), now), self)
        is_for_carers = all(each.respondent == "proxy" for each in study.instruments.values())
        ((_code, secret),) = invitations.invite_new(
            self._db, ["tryout"], "carer" if is_for_carers else "self", audit.COMMAND_LINE, now
        )
        self.write(f"/start {secret}", now)

    def link(self, secret: str) -> str:
        return "(A link would stand here.)"

    def send(
        self,
        db: Connection,
        state: ChatState,
        cause: Event | None,
        envelopes: Sequence[Envelope[Message]],
        now: datetime,
    ) -> Dispatch:
        self._sent += envelopes
        return Dispatch()

    def write(self, text: str, now: datetime) -> list[Drawing]:
        return self._take(Wrote(self._address, text, now), now)

    def tap(self, data: str, now: datetime) -> list[Drawing]:
        is_current = any(each.data == data for row in self.card.rows for each in row)
        return self._take(Tapped(self._address, data, is_on_current_card=is_current), now)

    def close(self) -> None:
        self._db.close()

    def _take(self, event: Wrote | Tapped, now: datetime) -> list[Drawing]:
        """Take a turn, and return the pictures and files that are to be made."""
        with self._turns.batch(self._db) as dispatch:
            toast = self._turns.receive(self._db, event, now, dispatch)
        sent, self._sent, drawings = self._sent, [], []
        if any(isinstance(each.message, ShowCard) for each in sent):
            self.notes = []
        self.notes += [Card(paragraphs(toast))] * bool(toast)
        for envelope in sent:
            message: object = envelope.message
            if isinstance(message, SendReport):
                message = report = prepare_report(self._db, self._turns.study, envelope, now)
                drawings += [report] if callable(report) else []
            if isinstance(message, ShowCard):
                self.card = message.card
            elif isinstance(message, SendNote):
                self.notes.append(message.card)
        return drawings
