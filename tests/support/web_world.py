"""The world, with everyone on the web page and reminded by e-mail. There is still no HTTP."""

import re
from dataclasses import replace
from datetime import timedelta

from bot.channels.mail import letters
from bot.channels.web.channel import WebChannel
from bot.channels.web.forms import TappedOnPage, WroteOnPage
from bot.conversation.cards import Card, File, paragraphs
from bot.conversation.effects import Envelope, SendReminder, SendReport
from bot.protocol.addresses import WEB, address_in
from bot.runtime.reporting import prepare_report
from bot.runtime.turns import Turns
from bot.storage.turns import web_keys, web_pages
from tests.support.world import Phone, Shown, World

URL = "https://study.example.org"


class WebPhone(Phone):
    """Its `messages` are those on the page now. Its `history` has all, as a chat would."""

    def __init__(self, world, chat_id, language):
        super().__init__(world, chat_id, language)
        self.address = address_in(WEB, chat_id)
        self._history, self._mailed, self._seen, self._card_id = [], [], {}, None

    @property
    def history(self):
        return self._history

    @property
    def reminders(self):
        return self._mailed

    def send(self, text, after=5):
        self.world.now += timedelta(seconds=after)
        text = re.sub(rf"{URL}/join/", "", text)
        event = WroteOnPage(self.address, text, self.world.now, self.language, seen_to=None)
        self._submit(event, self._card_id)

    def tap_data(self, data, message_id, after=5):
        self.world.now += timedelta(seconds=after)
        self.taps += 1
        was_the_card = message_id == self._card_id
        self._submit(TappedOnPage(self.address, data, self.language, seen_to=None), message_id)
        if was_the_card and message_id != self._card_id:  # In a chat, it would have been edited.
            self._history[:] = [each for each in self._history if each.id != message_id]

    def look(self, was_mailed=False):
        db, self.messages, self.toast = self.world.db, [], ""
        holder = web_keys.account_at(db, self.address)
        for each in web_pages.messages(db, holder.id, "reply", "unasked") if holder else ():
            if each.kind == "toast":
                self.toast = each.content
                continue
            if each.number not in self._seen:
                self._seen[each.number] = self._drawn(holder.id, each, was_mailed)
            self.messages += filter(None, [self._seen[each.number]])

    def _submit(self, event, on):
        world, db = self.world, self.world.db
        with world.turns.batch(db) as dispatch:
            if holder := web_keys.account_at(db, self.address):
                event = replace(event, seen_to=web_pages.last_number(db, holder.id))
                world.channel.receive(db, world.turns, holder.id, event, on, world.now, dispatch)
            else:
                world.turns.receive(db, event, world.now, dispatch)
        db.execute("UPDATE accounts SET email = 'invented@example.org', wants_email = 1")
        world.deliver(dispatch.parcels)
        if not web_keys.account_at(db, self.address):
            self.messages = [self._shown(-next(self._ids), each) for each in dispatch.replies]
        assert "went wrong" not in self.toast, "the engine raised an error: see the captured log"

    def _drawn(self, account, message, was_mailed):
        world = self.world
        made = world.channel.read(account, message)
        if isinstance(made, SendReport):
            envelope = Envelope(self.address, made, message.about)
            made = prepare_report(world.db, world.study, envelope, world.now)
            made = made() if callable(made) else made
            made = getattr(made, "card", made)
        if made and message.kind == "card":
            self._card_id = message.number
        shown = made and self._shown(message.number, made)
        if was_mailed and message.kind == "card":
            shown.is_reminder = True
            self._mailed.append(shown)
        return shown

    def _shown(self, number, made):
        is_file = isinstance(made, File)
        card = Card(paragraphs()) if is_file else made
        self.words_shown += len(card.text.split())
        self._history.append(Shown(number, card, self.world.now, file=made if is_file else None))
        return self._history[-1]


class WebWorld(World):
    def phone(self, chat_id=7_100_000_001, language="en"):
        return self.phones.setdefault(chat_id, WebPhone(self, chat_id, language))

    def open_channels(self):
        self.channel = WebChannel(URL, has_mail=True)
        self.turns = Turns(self.study, self.channel)
        self.deliver(letters.recover(self.db))

    def sweep(self):
        super().sweep()
        self.deliver([])

    def deliver(self, parcels):
        with self.turns.batch(self.db) as dispatch:
            for parcel in parcels:
                self.turns.record_fate(self.db, parcel, "delivered", self.now, dispatch)
        envelopes = (each.envelope for each in parcels)
        mailed = {each.address for each in envelopes if isinstance(each.message, SendReminder)}
        for phone in self.phones.values():
            phone.look(phone.address in mailed)
