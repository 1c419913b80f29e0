"""A turn's transaction: load the state, run the engine, store all that it caused."""

import logging
import secrets
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import datetime, timedelta

from bot.conversation.cards import Card, paragraphs
from bot.conversation.effects import Effects, Envelope, Message, SendNote, SendReminder, ShowCard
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
from bot.conversation.host import Randomness
from bot.conversation.state import ChatState
from bot.protocol.addresses import Address, channel_of
from bot.protocol.staff.actions import CatchUp, StaffAction
from bot.protocol.staff.repeats import Repeat
from bot.runtime import staff_notices
from bot.runtime.card_times import CardTimes
from bot.runtime.channel import Channel, Dispatch
from bot.runtime.link_lookup import LinkLookup
from bot.storage.database import audit
from bot.storage.database.connection import (
    Connection,
    is_storage_failure,
    savepoint,
    snapshot,
    transaction,
)
from bot.storage.database.times import as_stored
from bot.storage.staff import staff_chats
from bot.storage.turns import invitations, outbox
from bot.storage.turns.facts import write_facts
from bot.storage.turns.outbox import Fate, Parcel
from bot.storage.turns.states import StoredState, due_participants, postpone
from bot.study.model import Study
from bot.study.translators import translator_for

log = logging.getLogger(__name__)

_RETRY_FAILED_SWEEP = timedelta(hours=1)


class SystemRandomness:
    def new_id(self) -> int:
        return secrets.randbelow(2**48 - 1) + 1

    def new_code(self) -> str:
        return invitations.new_code()

    def new_secret(self) -> str:
        return invitations.new_secret()


class Turns:
    """Runs on the database's thread. A storage failure escapes, and nothing is then committed.

    Staff actions send nothing, so a process that only takes those needs no channel.
    """

    def __init__(
        self, study: Study, *channels: Channel, randomness: Randomness | None = None
    ) -> None:
        self.study = study
        self._channels = {each.name: each for each in channels}
        self._randomness = randomness or SystemRandomness()
        self._links = LinkLookup()
        self._card_times = CardTimes()

    @contextmanager
    def batch(self, db: Connection) -> Iterator[Dispatch]:
        """Commit a channel's calls to `receive` and `record_fate` together."""
        dispatch = Dispatch()
        with transaction(db):
            yield dispatch
        self._card_times.add(dispatch.card_times)

    def receive(self, db: Connection, event: ChatEvent, at: datetime, dispatch: Dispatch) -> str:
        """Take the turn for what a person did, and give the toast that answers it."""
        notices, toast = staff_notices.answer_link(db, event, at), ""
        if not notices:
            effects = self._guarded(db, event, at, dispatch)
            toast = effects.toast if effects else self._apologise(db, event, at, dispatch)
        if isinstance(event, ReachChanged) and not event.blocked:
            notices += staff_notices.missed_alerts(db, event.address)
        dispatch.add(self._send(db, ChatState(), event, notices, at))
        return toast

    def preview(self, db: Connection, event: Wrote | Tapped, now: datetime) -> list[Card]:
        """Say what a turn would show, and store nothing."""
        with snapshot(db):
            stored, now = StoredState(db, now), as_stored(now)
            stored.load_account(event.address)
            state = stored.state
            state.invitation = invitations.find(db, link_secret(event), now)
            if state.invitation and state.invitation.participant_id:
                stored.load_participant(state.invitation.participant_id)
            effects = take_turn(self.study, state, event, now, self._randomness, self._channels)
        its = (each.message for each in effects.envelopes if each.address == event.address)
        return [each.card for each in its if isinstance(each, ShowCard | SendNote)]

    def record_fate(
        self, db: Connection, parcel: Parcel[object], fate: Fate, at: datetime, dispatch: Dispatch
    ) -> None:
        envelope = parcel.envelope
        was_waiting = outbox.record_fate(db, parcel, fate, at)
        is_reminder = isinstance(envelope.message, SendReminder)
        if fate == "blocked":
            self._guarded(db, ReachChanged(envelope.address, blocked=True), at, dispatch)
        elif fate == "lapsed" and was_waiting and is_reminder and envelope.about:
            self._guarded(db, ReminderLapsed(envelope.address, envelope.about), at, dispatch)

    def card_moved_at(self, address: Address, dispatch: Dispatch) -> datetime | None:
        """Say when a chat last changed, if that was in the last few seconds."""
        return dispatch.card_times.get(address) or self._card_times.get(address)

    def sweep(self, db: Connection, now: datetime, limit: int) -> Dispatch:
        """Take a turn for some of those who are due, and tell staff of new alerts."""
        dispatch, due = Dispatch(), due_participants(db, now, limit)
        if due or staff_chats.has_news(db):
            with transaction(db):
                dispatch.add(self._send(db, ChatState(), None, staff_notices.new_alerts(db), now))
                for participant_id in due:
                    if self._guarded(db, FellDue(participant_id), now, dispatch) is None:
                        postpone(db, participant_id, now + _RETRY_FAILED_SWEEP)
        dispatch.swept = len(due)
        return dispatch

    def catch_up(self, db: Connection, until: datetime) -> None:
        """Open and close all that was due by `until`, for everyone, and send nothing."""
        with transaction(db):
            for participant_id in due_participants(db, until, limit=-1):
                self._guarded(db, CatchUp(participant_id, audit.COMMAND_LINE), until, Dispatch())

    def act(self, db: Connection, action: StaffAction, now: datetime) -> list[str]:
        """Take a staff action's turn, and say what it did. A refusal or a fault is raised."""
        with savepoint(db) if db.in_transaction else transaction(db):
            return self._turn(db, action, as_stored(now), Dispatch()).remarks

    def _guarded(
        self, db: Connection, event: Event, now: datetime, dispatch: Dispatch
    ) -> Effects | None:
        """Take one turn. If it fails, only that turn is undone, and the others go on."""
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
            if isinstance(event, Repeat) and "address" in event.values:
                stored.load_account(event.values["address"])
        else:
            stored.load_account(event.address)
            self._look_up_link(db, stored, event, now)
            stored.state.card_moved_at = self.card_moved_at(event.address, dispatch)
        state = stored.state
        effects = take_turn(self.study, state, event, now, self._randomness, self._channels)
        stored.save()
        recalled = write_facts(db, state, effects.facts, now)
        not_erased = [who for who, each in state.participants.items() if not each.erased_at]
        envelopes = [each for each in effects.envelopes if each.about in (None, *not_erased)]
        sent = self._send(db, state, event, envelopes, now)
        stored.finish(now)
        if isinstance(event, StaffAction):
            outbox.drop_unaddressed(db, [each.address for each in stored.state.accounts.values()])
        dispatch.recalled += recalled
        dispatch.add(sent)
        if isinstance(event, Tapped | Wrote) and envelopes:
            dispatch.card_times[event.address] = now
            if stored.state.account_of(event.address):
                self._links.close(event.address)  # An old link must not return after they leave.
        return effects

    def _send(
        self,
        db: Connection,
        state: ChatState,
        cause: Event | None,
        envelopes: Sequence[Envelope[Message]],
        now: datetime,
    ) -> Dispatch:
        sent = Dispatch()
        for name in dict.fromkeys(channel_of(each.address) for each in envelopes):
            its = [each for each in envelopes if channel_of(each.address) == name]
            if name in self._channels:  # Someone who has left may be in one that was given up.
                sent.add(self._channels[name].send(db, state, cause, its, now))
        return sent

    def _look_up_link(
        self, db: Connection, stored: StoredState, event: ChatEvent, now: datetime
    ) -> None:
        state, secret = stored.state, link_secret(event)
        if not secret and not state.accounts:
            if declines(event):
                self._links.close(event.address)
            secret = state.opened_link = self._links.opened_by(event.address)
        if secret:
            state.invitation = self._links.find(db, event.address, secret, now)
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
            note = Envelope(event.address, SendNote(Card(paragraphs(text))))
            dispatch.add(self._send(db, ChatState(), event, [note], now))
        return text
