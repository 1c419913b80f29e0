"""The real engine on a real encrypted database, with a clock that tests move and no HTTP.

Every turn loads its state from the database, so each one is also a restart test. All people and
answers in the tests are invented.
"""

import json
import pickle
from collections import deque
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from functools import cache
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest

from bot.channels.telegram.channel import TelegramChannel
from bot.channels.telegram.messages import (
    EditCard,
    Receipt,
    RemoveButtons,
    RemoveMessage,
    SendCard,
    address_of,
    chat_id_of,
)
from bot.channels.telegram.rendering import message_parts
from bot.channels.telegram.updates import TappedMessage, Update
from bot.conversation.cards import Card, File
from bot.conversation.effects import SendNote, SendReminder, SendReport, Unasked
from bot.conversation.events import ReachChanged, Wrote
from bot.invented.cohort import Recipe, fill
from bot.operations.turns import take_staff_action
from bot.runtime.reporting import prepare_report
from bot.runtime.turns import Turns
from bot.storage.database import audit, meta
from bot.storage.database.folder import backup_folder, database_path
from bot.storage.database.key import Key
from bot.storage.database.opening import open_database
from bot.storage.turns import definitions, invitations
from bot.storage.turns.states import enrolled_id, next_due_at
from bot.study.loader import load_study

KEY = Key("ab" * 32, "the tests")
START = datetime(2027, 1, 31, 14, 0, tzinfo=UTC)
MONTHLY_FUNCAP = '[[schedule]]\ninstrument = "funcap27"\n'
COMPACT = '[pacing]\ncards = "compact"'


def study_text(schedule=MONTHLY_FUNCAP, settings="", timezone="Europe/Oslo"):
    return f'title = "Invented study"\ntimezone = "{timezone}"\n{settings}\n{schedule}'


def schedule_of(*instruments):
    return "".join(f'[[schedule]]\ninstrument = "{name}"\n' for name in instruments)


@dataclass
class Shown:
    """A message from the bot, as it stands on the phone."""

    id: int
    card: Card
    at: datetime
    is_reminder: bool = False
    sound: bool = False
    file: File | None = None

    @property
    def text(self):
        return self.file.caption if self.file else self.card.text

    @property
    def buttons(self):
        return [button for row in self.card.rows for button in row]

    @property
    def labels(self):
        return [button.label for button in self.buttons]

    def data(self, label):
        """Find a button by its whole label, or else by how it starts."""
        whole = [each for each in self.buttons if each.label.removeprefix("✓ ") == label]
        found = whole or [each for each in self.buttons if each.label.startswith(label)]
        assert found, f"no button {label!r} among {self.labels} under:\n{self.text}"
        return found[0].data


class Phone:
    def __init__(self, world, chat_id, language):
        self.world, self.chat_id, self.language = world, chat_id, language
        self.address = address_of(chat_id)
        self.messages: list[Shown] = []
        self.toast = ""
        self.taps = 0
        self.words_shown = 0  # In the text of every card and note, each time that it is shown.
        self.is_blocking = False
        self._ids = count(1)

    @property
    def card(self) -> Shown:
        """The newest message that has buttons and is no summary."""
        return next(
            each
            for each in reversed(self.messages)
            if each.buttons and not each.buttons[0].data.startswith("1|r|")
        )

    @property
    def last(self) -> Shown:
        return self.messages[-1]

    @property
    def history(self):
        return self.messages

    @property
    def reminders(self):
        return [each for each in self.messages if each.is_reminder]

    def send(self, text, after=5):
        self.world.now += timedelta(seconds=after)
        sent = Wrote(self.address, text, self.world.now, self.language)
        self.world.receive(sent, message_id=next(self._ids))

    def tap(self, *labels, on=None, after=5):
        for label in labels:
            message = on or self.card
            self.tap_data(message.data(label), message.id, after)

    def tap_data(self, data, message_id, after=5):
        self.world.now += timedelta(seconds=after)
        self.taps += 1
        tap = TappedMessage(self.address, data, self.language, message_id=message_id)
        self.toast = self.world.receive(tap)

    def block(self, blocked=True, tell=True):
        self.is_blocking = blocked
        if tell:
            self.world.receive(ReachChanged(self.address, blocked))

    def join(self, energy="Good", link=""):
        """Go from the link to the first question, in English."""
        self.send(f"/start {link.rpartition('=')[2]}".strip())
        self.tap("I agree")
        if self.last.buttons and {"Partner", "Friend"} & {*self.card.labels}:
            self.tap(self.card.labels[0])
        if energy:
            self.start_sitting(energy)
        return self

    def start_sitting(self, energy="Good"):
        self.tap(energy)
        for label in ("Theirs, entered by me", "Begin"):
            if label in self.card.labels:
                self.tap(label)

    def answer(self, label, times):
        self.tap(*[label] * times)

    def take(self, message, at):
        """Show a message, and return its id if it is a new card or note."""
        if isinstance(message, RemoveButtons):
            self._strip(message.message_id)
            return None
        if isinstance(message, RemoveMessage):
            self.messages = [each for each in self.messages if each.id != message.message_id]
            return None
        if isinstance(message, File):
            self.messages.append(Shown(next(self._ids), Card(()), at, file=message))
            return self.last.id
        assert message_parts(message.card)
        self.words_shown += len(message.card.text.split())
        assert all(len(each.data.encode()) <= 64 for row in message.card.rows for each in row)
        if isinstance(message, EditCard) and (old := self._find(message.message_id)):
            old.card = message.card
            return None
        is_reminder = isinstance(message, SendReminder)
        sound = getattr(message, "sound", False)
        shown = Shown(next(self._ids), message.card, at, is_reminder, sound)
        self.messages.append(shown)
        if isinstance(message, SendCard):
            self._strip(message.replaces)
        return shown.id

    def _find(self, message_id):
        return next((each for each in reversed(self.messages) if each.id == message_id), None)

    def _strip(self, message_id):
        if old := self._find(message_id):
            old.card = Card(old.card.lines)


@cache
def _empty_database():
    """The migrations take longer than most tests do."""
    with TemporaryDirectory() as scratch:
        open_database(Path(scratch), KEY).close()
        return database_path(Path(scratch)).read_bytes()


class WatchedChannel(TelegramChannel):
    """Fails any test in which an unasked message has no kind, as the printout would lack it."""

    def __init__(self):
        super().__init__("invented_bot")
        self.unasked = []

    def send(self, db, state, cause, envelopes, now):
        for each in envelopes:
            if each.address != getattr(cause, "address", None):
                if each.kind is None:
                    pytest.fail(f"This came unasked, and has no UnaskedKind: {each.message}")
                self.unasked.append(each)
        return super().send(db, state, cause, envelopes, now)


class World:
    other_channels = ()

    def __init__(self, folder, study=None, now=START, instruments=None):
        self.folder, self.now = folder, now
        self.phones: dict[int, Phone] = {}
        self.can_deliver = True  # While False, messages stay in the outbox.
        self._update_ids = count(1)
        self.db = None
        (folder / "instruments").mkdir(parents=True, exist_ok=True)
        if not (database_path(folder).parent.exists() or backup_folder(folder).exists()):
            database_path(folder).parent.mkdir(mode=0o700)
            database_path(folder).touch(mode=0o600)
            database_path(folder).write_bytes(_empty_database())
        self.restart(study or study_text(), instruments)

    def restart(self, study=None, instruments=None, down_for=timedelta()):
        """Stop the bot, perhaps edit its files, and start it again."""
        if self.db:
            meta.set_heartbeat(self.db, self.now)
            self.db.close()
        if study:
            (self.folder / "study.toml").write_text(study, encoding="utf-8")
        for name, text in (instruments or {}).items():
            (self.folder / "instruments" / f"{name}.toml").write_text(text, encoding="utf-8")
        self.now += down_for
        self.db = open_database(self.folder, KEY)
        self.db.execute("PRAGMA synchronous = OFF")  # Nothing here pulls the plug.
        self.study = definitions.adopt(self.db, load_study(self.folder), self.now)
        self.open_channels()
        self.sweep()

    def open_channels(self):
        self.channel = WatchedChannel()
        self.turns = Turns(self.study, self.channel, *self.other_channels)
        self.deliver(self.channel.recover(self.db))

    def forget_having_run(self):
        self.db.executescript("DELETE FROM definitions; DELETE FROM plans; DELETE FROM meta")

    def close(self):
        self.db.close()

    def phone(self, chat_id=7_100_000_001, language="en") -> Phone:
        return self.phones.setdefault(chat_id, Phone(self, chat_id, language))

    def invite(self, code, kind="self"):
        ((_code, secret),) = invitations.invite_new(
            self.db, [code], kind, audit.COMMAND_LINE, self.now
        )
        return invitations.link("invented_bot", secret)

    def receive(self, event, message_id=None):
        update = Update(next(self._update_ids), int(self.now.timestamp()), event, "tap", message_id)
        dispatch = self.channel.process(self.db, self.turns, updates=[(update, self.now)])
        toast = dispatch.toasts[0][1]
        assert "went wrong" not in toast, "the engine raised an error: see the captured log"
        self.deliver(dispatch.parcels)
        return toast

    def staff(self, kind, code, *details):
        """Take a staff action, as another process would."""
        action = kind(enrolled_id(self.db, code), audit.COMMAND_LINE, *details)
        return take_staff_action(self.db, self.folder, action, self.now)

    def invent(self, people, days=40, **options):
        """Add invented people who have taken part until now."""
        fill(self.db, self.study, Recipe(people, self.now - timedelta(days), self.now, **options))

    def sweep(self):
        while (dispatch := self.turns.sweep(self.db, self.now, 100)).swept or dispatch.parcels:
            self.deliver(dispatch.parcels)

    def wait(self, **length):
        self.wait_until(self.now + timedelta(**length))

    def wait_until(self, moment):
        """Let time pass with the bot running."""
        while (due := next_due_at(self.db)) and due <= moment:
            self.now = max(self.now, due)
            self.sweep()
        self.now = max(self.now, moment)

    def deliver(self, parcels):
        waiting = deque(parcels if self.can_deliver else ())
        while waiting:
            receipts = [(self._deliver_one(waiting.popleft()), self.now) for _ in list(waiting)]
            waiting += self.channel.process(self.db, self.turns, receipts).parcels

    def _deliver_one(self, parcel):
        phone, message = self.phone(chat_id_of(parcel.envelope.address)), parcel.envelope.message
        if phone.is_blocking:
            return Receipt(parcel, "blocked")
        if isinstance(message, Unasked) and self.now > message.timely_until:
            return Receipt(parcel, "lapsed")
        if isinstance(message, SendReport):
            message = prepare_report(self.db, self.study, parcel.envelope, self.now)
            if message is None:
                return Receipt(parcel, "dropped")
            if callable(message):  # As it would reach the drawing process.
                message = pickle.loads(pickle.dumps(message))()
        new_id = phone.take(message, self.now)
        is_note = isinstance(message, SendNote | File)
        return Receipt(parcel, "delivered", *((None, new_id) if is_note else (new_id,)))

    def rows(self, query, *values):
        return self.db.execute(query, values).fetchall()

    def answers(self, attempt=1):
        """The current values of an attempt, in a world with one participant."""
        rows = self.rows(
            "SELECT item, value FROM answers WHERE attempt = ? ORDER BY revision", attempt
        )
        return {item: None if value is None else json.loads(value) for item, value in rows}

    def outcomes(self, instrument="funcap27"):
        query = "SELECT outcome FROM waves WHERE instrument = ? ORDER BY number"
        return [outcome for (outcome,) in self.rows(query, instrument)]

    def code(self):
        return self.rows("SELECT code FROM participants ORDER BY joined_at")[0][0]
