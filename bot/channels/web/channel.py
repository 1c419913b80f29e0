"""The web page as a channel: all that it does inside a transaction."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from itertools import groupby

from bot.channels.mail import letters
from bot.channels.web.forms import FromPage, TappedOnPage
from bot.channels.web.wording import web_wording
from bot.conversation.cards import Card
from bot.conversation.effects import (
    Envelope,
    Message,
    RetractScores,
    SendCode,
    SendReminder,
    SendReport,
    SendTeamNote,
    ShowCard,
)
from bot.conversation.events import ALL_UNSEEN, Event
from bot.conversation.state import ChatState
from bot.protocol.addresses import WEB
from bot.protocol.records import Account
from bot.runtime.channel import Dispatch
from bot.runtime.stored_cards import decode_card, decode_rows, encode_card
from bot.runtime.turns import Turns
from bot.storage.database.connection import Connection
from bot.storage.staff.staff_chats import staff_id_of
from bot.storage.turns import invitations, team_messages, web_keys, web_pages
from bot.storage.turns.web_pages import PageMessage, Standing


class WebChannel:
    name = WEB
    is_chat_app = False
    wording = staticmethod(web_wording)

    def __init__(self, url: str, *, has_mail: bool) -> None:
        self.url, self.has_mail = url, has_mail
        # Each account's last note with a link's secret in it, which is never written to the disk.
        self._with_secrets: dict[int, tuple[int, Card]] = {}

    def link(self, secret: str) -> str:
        return invitations.web_link(self.url, secret)

    def send(
        self,
        db: Connection,
        state: ChatState,
        cause: Event | None,
        envelopes: Sequence[Envelope[Message]],
        now: datetime,
    ) -> Dispatch:
        sent, by_address = Dispatch(), sorted(envelopes, key=lambda each: each.address)
        for address, group in groupby(by_address, lambda each: each.address):
            its, account = list(group), state.account_of(address)
            form = cause if isinstance(cause, FromPage) and cause.address == address else None
            if form:
                sent.replies += [each.message.card for each in its if hasattr(each.message, "card")]
            if staff_id_of(address) and self.has_mail:
                sent.parcels += letters.queue_staff_notice(db, address, now)
            # A turn that failed has loaded no account, and still has its apology to show.
            elif holder := account or web_keys.account_at(db, address):
                self._place(db, holder.id, its, form, now)
                if account and self.has_mail:
                    sent.parcels += _mails(db, account, its, now)
        return sent

    def receive(
        self,
        db: Connection,
        turns: Turns,
        account: int,
        event: FromPage,
        on: int | None,
        now: datetime,
        dispatch: Dispatch,
    ) -> None:
        """Take the turn for a form. `on` is the number of the message that it stood under."""
        is_current = on is not None and on == web_pages.card_number(db, account)
        if isinstance(event, TappedOnPage):
            event = replace(event, is_on_current_card=is_current)
        elif not is_current:  # Text names no question, and this page showed another, or none.
            event = replace(event, unseen_since=ALL_UNSEEN)
        toast = turns.receive(db, event, now, dispatch)
        if toast and web_keys.account_at(db, event.address):
            web_pages.add(db, account, None, "toast", "reply", toast, now)

    def read(self, account: int, message: PageMessage) -> Card | SendReport | None:
        """Turn a stored card, note or report back into a message. A restart loses a secret."""
        if message.kind in ("summary", "file"):
            kind, attempt, rows = message.content
            return SendReport(kind, attempt, decode_rows(rows))
        if message.content is None:
            number, card = self._with_secrets.get(account, (None, None))
            return card if number == message.number else None
        stored, purpose = message.content
        return replace(decode_card(stored), purpose=purpose)

    def _place(
        self,
        db: Connection,
        account: int,
        envelopes: list[Envelope[Message]],
        form: FromPage | None,
        now: datetime,
    ) -> None:
        match [each.message for each in envelopes]:
            case [SendReport(asked_for) as report] if report.is_file:
                web_pages.make_room_for_file(db, account, asked_for)  # Its summary stays.
            # News that comes unasked joins the page, and only a reminder takes its place.
            case messages if form or any(isinstance(each, SendReminder) for each in messages):
                web_pages.move_on(db, account, form.seen_to if form else None)
                self._with_secrets.pop(account, None)
        standing: Standing = "reply" if form else "unasked"
        for envelope in envelopes:
            message, about = envelope.message, envelope.about
            if isinstance(message, RetractScores):
                web_pages.remove_scores(db, account, about, message.attempt)
            elif isinstance(message, SendReport):
                content = message.kind, message.attempt, message.rows
                kind: web_pages.Kind = "file" if message.is_file else "summary"
                web_pages.add(db, account, about, kind, standing, content, now)
            elif not isinstance(message, SendCode):
                card = message.card
                kind = "card" if isinstance(message, ShowCard | SendReminder) else "note"
                has_secret = any(line.style == "link" for line in card.lines)
                stored = None if has_secret else (encode_card(card), card.purpose)
                number = web_pages.add(db, account, about, kind, standing, stored, now)
                if has_secret:
                    self._with_secrets[account] = number, card
                if isinstance(message, SendTeamNote):
                    team_messages.record_outcome(db, about, message.numbers, now)


def _mails(
    db: Connection, account: Account, envelopes: list[Envelope[Message]], now: datetime
) -> list[letters.Parcel]:
    parcels, is_wanted = [], account.mail.is_wanted
    for envelope in envelopes:
        message = envelope.message
        if isinstance(message, SendCode):
            parcels += letters.queue_code(db, account.address, message.timely_until, now)
        elif isinstance(message, SendReminder) and is_wanted:
            parcels += letters.queue_reminder(db, account.address, message, envelope.about, now)
        elif isinstance(message, SendTeamNote) and is_wanted:
            parcels += letters.queue_team_notice(db, account.address, message, now)
    return parcels
