"""The engine knows no channel: a trivial second one gets a whole questionnaire through it."""

import re
from collections import defaultdict
from datetime import timedelta
from pathlib import Path

import bot.conversation
import bot.protocol
from bot.conversation.effects import SendReminder, SendReport, ShowCard
from bot.conversation.events import Tapped, Wrote
from bot.conversation.host import ChannelWording
from bot.protocol.addresses import address_in
from bot.runtime.channel import Dispatch
from bot.runtime.reporting import prepare_report
from tests.support.world import World

READER = address_in("slate", "anything at all")


class Slate:
    """It has no messages, ids or outbox: only a current card, and a list of all the rest."""

    name, is_chat_app, has_mail = "slate", True, False

    def __init__(self):
        self.cards, self.others = {}, defaultdict(list)

    def link(self, secret):
        return f"slate?{secret}"

    def wording(self, _):
        return ChannelWording(*(f"Invented {name} text." for name in ChannelWording._fields))

    def send(self, db, state, cause, envelopes, now):
        for each in envelopes:
            if isinstance(each.message, ShowCard | SendReminder):
                self.cards[each.address] = each.message.card
            else:
                self.others[each.address].append(each)
        return Dispatch()


class Reader:
    def __init__(self, world, slate):
        self.world, self.slate = world, slate

    @property
    def card(self):
        return self.slate.cards[READER]

    def write(self, text):
        self.world.now += timedelta(seconds=5)
        self.receive(Wrote(READER, text, self.world.now))

    def tap(self, *labels):
        for label in labels:
            buttons = (each for row in self.card.rows for each in row)
            self.world.now += timedelta(seconds=5)
            self.receive(Tapped(READER, next(b.data for b in buttons if b.label.startswith(label))))

    def receive(self, event):
        world = self.world
        with world.turns.batch(world.db) as dispatch:
            world.turns.receive(world.db, event, world.now, dispatch)
        world.deliver(dispatch.parcels)


def test_a_whole_funcap27_with_its_summary_reminder_and_a_carer_elsewhere(make_world, monkeypatch):
    slate = Slate()
    monkeypatch.setattr(World, "other_channels", [slate])
    world = make_world()
    reader = Reader(world, slate)
    reader.write("/start")
    assert "Invented safety text." in reader.card.text
    reader.tap("I agree", "Good", "Begin", *["4"] * 13)
    reader.write("two")
    reader.tap(*["4"] * 13)
    assert world.outcomes() == ["complete"]
    assert list(world.answers().values()) == [4] * 13 + [2] + [4] * 13

    (envelope,) = slate.others[READER]
    assert isinstance(envelope.message, SendReport)
    summary = prepare_report(world.db, world.study, envelope, world.now)
    assert summary.card.text.endswith("3.9")

    reader.write("/carer")
    secret = re.search(r"slate\?(\S+)", slate.others[READER][-1].message.card.text)[1]
    world.phone().join(energy=None, link=f"={secret}")
    assert "carer" in slate.others[READER][-1].message.card.text
    world.wait(days=29)
    assert "How is your energy now?" in reader.card.text
    assert "Telegram" not in repr(slate.cards)
    assert world.rows("SELECT * FROM outbox") == []


def test_the_engine_names_no_channel_chat_id_or_message_id():
    folders = [Path(package.__file__).parent for package in (bot.conversation, bot.protocol)]
    files = [path for folder in folders for path in folder.rglob("*.py")]
    named = re.compile(r"telegram|chat.?id|message.?id|card.?id", re.IGNORECASE)
    assert len(files) > 20
    assert [path.name for path in files if named.search(path.read_text(encoding="utf-8"))] == []
