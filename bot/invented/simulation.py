"""The real engine on a database, with a clock that jumps from one event to the next."""

import heapq
from collections import deque
from collections.abc import Callable, Iterator
from datetime import datetime, timedelta
from itertools import count
from random import Random

from bot.channels.telegram.channel import TelegramChannel
from bot.channels.telegram.messages import Parcel, Receipt, chat_id_of
from bot.channels.telegram.updates import Update
from bot.conversation.effects import SendReminder
from bot.conversation.events import ChatEvent
from bot.invented.phone import Phone
from bot.protocol.addresses import Address
from bot.protocol.staff.actions import StaffAction
from bot.runtime.turns import Turns
from bot.storage.database.connection import Connection
from bot.storage.turns.states import next_due_at
from bot.study.model import Study

Life = Iterator[timedelta]  # A generator that acts, then yields the wait until its next action.
# Called after each turn, with what caused it (None for the sweep) and what reached the phones.
Watcher = Callable[[ChatEvent | None, list[Parcel]], None]
_SWEEP_BATCH = 100


class SeededRandomness:
    def __init__(self, random: Random) -> None:
        self._random = random

    def new_id(self) -> int:
        return self._random.randrange(1, 2**48)

    def new_code(self) -> str:
        return f"invented-{self._random.getrandbits(40):x}"

    def new_secret(self) -> str:
        return f"{self._random.getrandbits(128):032x}"


class Simulation:
    def __init__(self, db: Connection, study: Study, now: datetime, seed: str) -> None:
        self.db, self.study, self.now = db, study, now
        self.randomness = SeededRandomness(Random(f"host/{seed}"))  # noqa: S311
        self.watcher: Watcher | None = None
        self._channel = TelegramChannel("invented_bot")
        self._turns = Turns(study, self._channel, randomness=self.randomness)
        self._phones: dict[Address, Phone] = {}
        self._agenda: list[tuple[datetime, int, Life]] = []
        self._numbers = count(1)

    def phone(self, address: Address) -> Phone:
        return self._phones.setdefault(address, Phone(address))

    @property
    def words_shown(self) -> int:
        return sum(phone.words for phone in self._phones.values())

    def begin(self, life: Life) -> None:
        heapq.heappush(self._agenda, (self.now, next(self._numbers), life))

    def restart(self, study: Study, down_for: timedelta) -> None:
        self.study, self._turns = study, Turns(study, self._channel, randomness=self.randomness)
        self.now += down_for

    def run_until(self, end: datetime) -> None:
        while self._agenda and self._agenda[0][0] <= end:
            moment, _number, life = heapq.heappop(self._agenda)
            self._pass_time(moment)
            if (pause := next(life, None)) is not None:
                heapq.heappush(self._agenda, (self.now + pause, next(self._numbers), life))
        self._pass_time(end)

    def receive(self, event: ChatEvent) -> None:
        update = Update(next(self._numbers), chat_id_of(event.address), event)
        sent = self._channel.process(self.db, self._turns, updates=[(update, self.now)])
        self._deliver(event, sent.parcels)

    def act(self, action: StaffAction) -> None:
        self._turns.act(self.db, action, self.now)

    def _pass_time(self, until: datetime) -> None:
        until = max(until, self.now)
        while (due := next_due_at(self.db)) and due <= until:
            self.now = max(self.now, due)
            self._deliver(None, self._turns.sweep(self.db, self.now, _SWEEP_BATCH).parcels)
        self.now = until

    def _deliver(self, cause: ChatEvent | None, parcels: list[Parcel]) -> None:
        waiting, arrived = deque(parcels), []
        while waiting:
            receipts = [self._hand_over(waiting.popleft()) for _ in range(len(waiting))]
            arrived += [each.parcel for each in receipts if each.fate == "delivered"]
            waiting += self._channel.process(
                self.db, self._turns, [(each, self.now) for each in receipts]
            ).parcels
        if self.watcher:
            self.watcher(cause, arrived)

    def _hand_over(self, parcel: Parcel) -> Receipt:
        phone, message = self.phone(parcel.envelope.address), parcel.envelope.message
        if isinstance(message, SendReminder) and self.now > message.timely_until:
            return Receipt(parcel, "lapsed")
        return Receipt(parcel, "blocked") if phone.is_blocking else phone.take(parcel)
