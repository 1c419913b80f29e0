"""A run of taps by one person, with the state loaded once and stored once.

Loading and storing are half of what a turn costs, and a rehearsal has no crash to survive. A test
holds that the rows are the same as when every tap is stored.
"""

from datetime import datetime

from bot.conversation.effects import EditCard, Effects, Parcel
from bot.conversation.engine import take_turn
from bot.conversation.events import Tapped
from bot.conversation.turn import Host
from bot.protocol.facts import AnswerGiven, Fact
from bot.service.turns import Dispatch, store_effects
from bot.storage.database.connection import Connection, transaction
from bot.storage.database.times import as_stored
from bot.storage.turns.facts import write_facts
from bot.storage.turns.states import StoredState
from bot.study.model import Study


class QuickTaps:
    def __init__(self, db: Connection, chat_id: int, now: datetime) -> None:
        self.chat_id, self._db = chat_id, db
        self._stored = StoredState(db, now)
        self._stored.load_chat(chat_id)
        self._answers: list[tuple[list[Fact], datetime]] = []

    @property
    def due_at(self) -> datetime | None:
        moments = (each.due_at for each in self._stored.state.participants.values())
        return min(filter(None, moments), default=None)

    def take(
        self, study: Study, host: Host, tap: Tapped, now: datetime, moved_at: datetime | None
    ) -> Effects:
        self._stored.state.card_moved_at = moved_at
        return take_turn(study, self._stored.state, tap, as_stored(now), host)

    def hold(self, effects: Effects, now: datetime) -> bool:
        """Keep a turn that only took an answer and changed the card. Say whether this was one."""
        is_plain = all(isinstance(each, AnswerGiven) for each in effects.facts) and all(
            isinstance(each.message, EditCard) for each in effects.envelopes
        )
        if is_plain:
            self._answers.append((effects.facts, as_stored(now)))
        return is_plain

    def store(self, last: Effects, now: datetime) -> list[Parcel]:
        dispatch = Dispatch()
        with transaction(self._db):
            self._stored.save()
            for facts, at in self._answers:
                write_facts(self._db, self._stored.state, facts, at)
            store_effects(self._db, self._stored, last, as_stored(now), dispatch)
        return dispatch.parcels
