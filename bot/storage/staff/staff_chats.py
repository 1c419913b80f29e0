"""Managers' own Telegram chats, which are told that an alert waits."""

from datetime import datetime, timedelta

from bot.errors import UserError
from bot.protocol.addresses import Address
from bot.storage.database import audit, meta
from bot.storage.database.connection import Connection, transaction
from bot.storage.database.digests import digest_of
from bot.storage.database.times import to_ms
from bot.storage.staff.members import Member
from bot.storage.turns import invitations
from bot.study.fields import SITE

LINK_LIFE = timedelta(hours=24)
LINK_MARK = "staff-"
_CHATS_WITH_ALERTS = """SELECT DISTINCT address FROM alerts
    CROSS JOIN participants ON participants.id = participant_id CROSS JOIN staff
    WHERE acknowledged_at IS NULL AND address NOT NULL AND (site IS NULL OR site = fields ->> ?)"""


def new_link(db: Connection, member: Member, actor: str, now: datetime) -> str:
    if not member.is_manager:
        raise UserError(f'"{member.name}" is a viewer. Only managers see alerts.')
    bot, secret = meta.bot_username_for_links(db), LINK_MARK + invitations.new_secret()
    with transaction(db):
        db.execute(
            "UPDATE staff SET link_digest = ?, link_expires_at = ? WHERE id = ?",
            (digest_of(secret), to_ms(now + LINK_LIFE), member.id),
        )
        audit.record(db, now, actor, "staff_link_made", detail=member.name)
    return invitations.link(bot, secret)


def use_link(db: Connection, secret: str, address: Address, now: datetime) -> bool:
    rows = db.execute(
        """UPDATE staff SET address = ?, link_digest = NULL, link_expires_at = NULL
        WHERE link_digest = ? AND link_expires_at > ? RETURNING id, name, role""",
        (address, digest_of(secret), to_ms(now)),
    ).fetchall()
    for row in rows:
        audit.record(db, now, Member(*row).actor, "staff_linked")
    return bool(rows)


def unlink(db: Connection, member: Member, actor: str, now: datetime) -> None:
    with transaction(db):
        db.execute("UPDATE staff SET address = NULL, link_digest = NULL WHERE id = ?", (member.id,))
        audit.record(db, now, actor, "staff_unlinked", detail=member.name)


def is_linked(db: Connection, member: Member) -> bool:
    query = "SELECT 1 FROM staff WHERE id = ? AND address NOT NULL"
    return db.execute(query, (member.id,)).fetchone() is not None


def has_news(db: Connection) -> bool:
    return db.execute("SELECT 1 FROM alerts WHERE NOT announced").fetchone() is not None


def has_waiting_alerts(db: Connection, address: Address) -> bool:
    query = f"{_CHATS_WITH_ALERTS} AND announced AND address = ?"
    return db.execute(query, (SITE, address)).fetchone() is not None


def take_news(db: Connection) -> list[Address]:
    """List the chats whose manager can see a new alert. The alerts then count as announced."""
    rows = db.execute(f"{_CHATS_WITH_ALERTS} AND NOT announced", (SITE,)).fetchall()
    db.execute("UPDATE alerts SET announced = 1 WHERE NOT announced")
    return [address for (address,) in rows]
