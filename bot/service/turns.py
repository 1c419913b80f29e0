"""A turn's transaction: load the state, run the engine, store all that it caused."""

import logging
import secrets
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from pathlib import Path

from bot.conversation.cards import Card, paragraphs
from bot.conversation.effects import (
    Effects,
    Envelope,
    Parcel,
    Receipt,
    RemoveButtons,
    RemoveMessage,
    SendNote,
    SendReminder,
)
from bot.conversation.engine import declines, link_secret, take_turn
from bot.conversation.events import (
    ChatEvent,
    Event,
    FellDue,
    ReachChanged,
    ReminderLapsed,
    Tapped,
    Wrote,
)
from bot.conversation.turn import Host
from bot.protocol.repeats import MoveAgain
from bot.protocol.staff_actions import CatchUp, StaffAction
from bot.service.card_times import CardTimes
from bot.service.link_lookup import LinkLookup
from bot.service.staff_clock import refuse_wrong_clock
from bot.service.staff_notices import announce_alerts, announce_missed_alerts, link_staff
from bot.service.typed_messages import TypedMessages
from bot.storage.database import audit, meta
from bot.storage.database.connection import Connection, is_storage_failure, savepoint, transaction
from bot.storage.database.times import as_stored
from bot.storage.research import staff_chats
from bot.storage.turns import definitions, invitations, outbox, seen_updates
from bot.storage.turns.facts import write_facts
from bot.storage.turns.states import StoredState, due_participants, postpone
from bot.study.model import Study
from bot.study.translators import translator_for
from bot.telegram.updates import Update

log = logging.getLogger(__name__)

_RETRY_FAILED_SWEEP = timedelta(hours=1)


@dataclass(slots=True, repr=False)
class Dispatch:
    """What to pass on to Telegram, now that it is committed."""

    parcels: list[Parcel] = field(default_factory=list)
    recalled: list[int] = field(default_factory=list)
    toasts: list[tuple[str, str]] = field(default_factory=list)
    swept: int = 0
    card_times: dict[int, datetime] = field(default_factory=dict)  # By chat.


@dataclass(frozen=True)
class RandomHost:
    bot_username: str

    def new_id(self) -> int:
        return secrets.randbelow(2**48 - 1) + 1

    def new_code(self) -> str:
        return invitations.new_code()

    def new_secret(self) -> str:
        return invitations.new_secret()

    def link(self, secret: str) -> str:
        return invitations.link(self.bot_username, secret)


class Turns:
    """Runs on the database's thread. A storage failure escapes, and nothing is then committed."""

    def __init__(self, study: Study, host: Host) -> None:
        self.study = study
        self._host = host
        self._links = LinkLookup()
        self._card_times = CardTimes()
        self._typed = TypedMessages()

    def process(
        self,
        db: Connection,
        receipts: Sequence[tuple[Receipt, datetime]] = (),
        updates: Sequence[tuple[Update, datetime]] = (),
    ) -> Dispatch:
        """Store receipts and updates, each with the time it arrived, in one commit."""
        dispatch = Dispatch()
        with transaction(db):
            for receipt, at in receipts:
                self._settle(db, receipt, at, dispatch)
            for update, at in updates:
                self._receive(db, update, at, dispatch)
        self._card_times.add(dispatch.card_times)
        return dispatch

    def sweep(self, db: Connection, now: datetime, limit: int) -> Dispatch:
        """Take a turn for some of those who are due, and tell staff of new alerts."""
        dispatch, due = Dispatch(), due_participants(db, now, limit)
        if due or staff_chats.has_news(db):
            with transaction(db):
                dispatch.parcels += announce_alerts(db, now)
                for participant_id in due:
                    if self._guarded(db, FellDue(participant_id), now, dispatch) is None:
                        postpone(db, participant_id, now + _RETRY_FAILED_SWEEP)
        dispatch.swept = len(due)
        return dispatch

    def catch_up(self, db: Connection, until: datetime) -> None:
        """Open and close all that was due by then, for everyone, and send nothing."""
        with transaction(db):
            for participant_id in due_participants(db, until, limit=-1):
                self._guarded(db, CatchUp(participant_id, audit.COMMAND_LINE), until, Dispatch())

    def act(self, db: Connection, action: StaffAction, now: datetime) -> list[str]:
        """Take a staff action's turn, and say what it did. A refusal or a fault is raised."""
        with savepoint(db) if db.in_transaction else transaction(db):
            return self._turn(db, action, as_stored(now), Dispatch()).remarks

    def _receive(self, db: Connection, update: Update, at: datetime, dispatch: Dispatch) -> None:
        toast = ""
        if seen_updates.is_new(db, update.id, update.stamp, at) and update.event:
            if replies := link_staff(db, update.event, at):
                dispatch.parcels += replies
            elif effects := self._guarded(db, update.event, at, dispatch):
                toast = effects.toast
            else:
                toast = self._apologise(db, update.event, at, dispatch)
            if isinstance(update.event, ReachChanged) and not update.event.blocked:
                dispatch.parcels += announce_missed_alerts(db, update.event.chat_id, at)
        if update.query_id:
            dispatch.toasts.append((update.query_id, toast))

    def _settle(self, db: Connection, receipt: Receipt, at: datetime, dispatch: Dispatch) -> None:
        envelope = receipt.parcel.envelope
        # After a slow delivery, an impatient second tap comes long after the first.
        if receipt.fate == "delivered" and not isinstance(envelope.message, RemoveButtons):
            dispatch.card_times[envelope.chat_id] = at
        if receipt.card_id and outbox.is_overtaken(db, receipt):
            removal = Envelope(envelope.chat_id, RemoveMessage(receipt.card_id))
            dispatch.parcels += filter(None, [outbox.add(db, removal, at)])
            receipt = Receipt(receipt.parcel, "dropped")
        elif receipt.replaced_id:
            removal = Envelope(envelope.chat_id, RemoveButtons(receipt.replaced_id))
            dispatch.parcels += filter(None, [outbox.add(db, removal, at)])
        was_waiting = outbox.settle(db, receipt, at)
        is_reminder = isinstance(envelope.message, SendReminder)
        if receipt.fate == "blocked":
            self._guarded(db, ReachChanged(envelope.chat_id, blocked=True), at, dispatch)
        elif receipt.fate == "lapsed" and was_waiting and is_reminder and envelope.about:
            self._guarded(db, ReminderLapsed(envelope.chat_id, envelope.about), at, dispatch)

    def _guarded(
        self, db: Connection, event: Event, now: datetime, dispatch: Dispatch
    ) -> Effects | None:
        """Take one turn. If it fails, it alone is undone, and jams nothing."""
        try:
            with savepoint(db):
                return self._turn(db, event, as_stored(now), dispatch)
        except Exception as error:
            if is_storage_failure(error):
                raise
            log.exception(
                "An event (%s) could not be handled, and is set aside.", type(event).__name__
            )
            return None

    def _turn(self, db: Connection, event: Event, now: datetime, dispatch: Dispatch) -> Effects:
        stored = StoredState(db, now)
        if isinstance(event, FellDue):
            stored.load_participant(event.participant_id)
        elif isinstance(event, StaffAction):
            stored.load_household(event.participant_id)
            if isinstance(event, MoveAgain):
                stored.load_chat(event.chat_id)
        else:
            stored.load_chat(event.chat_id)
            self._look_up_link(db, stored, event, now)
            moved_at = dispatch.card_times.get(event.chat_id) or self._card_times.get(event.chat_id)
            stored.state.card_moved_at = moved_at
            if isinstance(event, Wrote):
                stored.state.unseen_since = self._typed.unseen_since(db, stored.state, event, now)
        effects = take_turn(self.study, stored.state, event, now, self._host)
        stored.save()
        store_effects(db, stored, effects, now, dispatch)
        if isinstance(event, StaffAction):
            outbox.drop_unaddressed(db, [each.chat_id for each in stored.state.accounts.values()])
        if isinstance(event, Tapped | Wrote) and effects.envelopes:
            dispatch.card_times[event.chat_id] = now
            if stored.state.account_of(event.chat_id):
                self._links.close(event.chat_id)  # Or they would meet it again after leaving.
        return effects

    def _look_up_link(
        self, db: Connection, stored: StoredState, event: ChatEvent, now: datetime
    ) -> None:
        state, secret = stored.state, link_secret(event)
        if not secret and not state.accounts:
            if declines(event):
                self._links.close(event.chat_id)
            secret = state.opened_link = self._links.opened_by(event.chat_id)
        if secret:
            state.invitation = self._links.find(db, event.chat_id, secret, now)
        if state.invitation and state.invitation.participant_id:
            stored.load_participant(state.invitation.participant_id)

    def _apologise(
        self, db: Connection, event: ChatEvent, now: datetime, dispatch: Dispatch
    ) -> str:
        _ = translator_for(
            self.study, event.language if isinstance(event, Wrote | Tapped) else None
        )
        text = _("Something went wrong, and that was not saved. Please send /start.")
        if isinstance(event, Wrote):
            note = Envelope(event.chat_id, SendNote(Card(paragraphs(text))))
            dispatch.parcels += filter(None, [outbox.add(db, note, now)])
        return text


class _StaffTurns(Turns):
    """Outside the bot, nothing else has checked the clock."""

    _is_clock_checked = False

    def act(self, db: Connection, action: StaffAction, now: datetime) -> list[str]:
        if not self._is_clock_checked:
            refuse_wrong_clock(db, self.study.folder, now)
            self._is_clock_checked = True
        return super().act(db, action, now)


def take_staff_action(
    db: Connection, folder: Path, action: StaffAction, now: datetime
) -> list[str]:
    return staff_turns(db, folder).act(db, action, now)


def staff_turns(db: Connection, folder: Path) -> Turns:
    """Act from any process, by the study as the bot runs it: its files may be half edited."""
    return _StaffTurns(
        definitions.adopted_study(db, folder), RandomHost(meta.bot_username(db) or "")
    )


def store_effects(
    db: Connection, stored: StoredState, effects: Effects, now: datetime, dispatch: Dispatch
) -> None:
    """Write what a turn caused, once its state is saved."""
    recalled = write_facts(db, stored.state, effects.facts, now)
    parcels = [
        outbox.add(db, envelope, now)
        for envelope in effects.envelopes
        if envelope.about is None or envelope.about in stored.state.participants
    ]
    stored.delete_gone()
    dispatch.recalled += recalled
    dispatch.parcels += filter(None, parcels)
