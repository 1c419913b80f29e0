"""Mails as they wait in the outbox. Their address, code and links are added as they are sent."""

from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from typing import Any, Literal

from bot.conversation.cards import Card
from bot.conversation.effects import Envelope, SendReminder, SendTeamNote
from bot.protocol.addresses import WEB, Address
from bot.storage.database.connection import Connection
from bot.storage.database.times import from_ms, to_ms
from bot.storage.turns import outbox

_ASKED_FOR_WITHIN = timedelta(hours=3)
_ALERT_WAITS = timedelta(days=7)
NoticeKind = Literal["code", "link", "alert"]


@dataclass(frozen=True, slots=True)
class Notice:
    """A mail that is no reminder."""

    kind: NoticeKind
    timely_until: datetime


Letter = SendReminder | Notice
Parcel = outbox.Parcel[Letter]


def queue_reminder(
    db: Connection,
    address: Address,
    reminder: SendReminder,
    about: int | None,
    now: datetime,
    kind: str = "reminder",
) -> list[Parcel]:
    envelope: Envelope[Letter] = Envelope(address, replace(reminder, card=Card(())), about)
    stored = [kind, to_ms(reminder.timely_until), reminder.key, reminder.waves]
    return outbox.add(db, envelope, stored, now)


def queue_team_notice(
    db: Connection, address: Address, note: SendTeamNote, now: datetime
) -> list[Parcel]:
    """The team's message stands on the page. Its mail goes by the rules of a reminder."""
    reminder = SendReminder(Card(()), note.key, False, note.timely_until, ())
    return queue_reminder(db, address, reminder, None, now, "team")


def queue_code(db: Connection, address: Address, until: datetime, now: datetime) -> list[Parcel]:
    return _queue(db, address, Notice("code", until), now)


def queue_link(db: Connection, address: Address, now: datetime) -> list[Parcel]:
    return _queue(db, address, Notice("link", now + _ASKED_FOR_WITHIN), now)


def queue_staff_notice(db: Connection, address: Address, now: datetime) -> list[Parcel]:
    return _queue(db, address, Notice("alert", now + _ALERT_WAITS), now)


def recover(db: Connection) -> list[Parcel]:
    return outbox.recover(db, WEB, _decode)


def _queue(db: Connection, address: Address, notice: Notice, now: datetime) -> list[Parcel]:
    stored = [notice.kind, to_ms(notice.timely_until)]
    return outbox.add(db, Envelope(address, notice), stored, now)


def _decode(stored: list[Any]) -> Letter:
    kind, until, *of_a_reminder = stored
    if not of_a_reminder:
        return Notice(kind, from_ms(until))
    key, waves = of_a_reminder
    return SendReminder(Card(()), key, False, from_ms(until), tuple(map(tuple, waves)))
