"""Managers' own Telegram chats and mailboxes, which are told that an alert waits."""

from datetime import datetime, timedelta

from bot.errors import UserError
from bot.protocol.addresses import WEB, Address, address_in
from bot.storage.database import audit, meta
from bot.storage.database.connection import Connection, transaction
from bot.storage.database.digests import digest_of
from bot.storage.database.times import to_ms
from bot.storage.staff.members import Member
from bot.storage.turns import invitations
from bot.study.fields import SITE

LINK_LIFE = timedelta(hours=24)
LINK_MARK = "staff-"
_MAILBOX = address_in(WEB, "staff/")  # The member's id follows, so the outbox holds no address.
_CHATS_WITH_ALERTS = f"""SELECT DISTINCT address FROM alerts
    CROSS JOIN participants ON participants.id = participant_id CROSS JOIN (
        SELECT address, site FROM staff
        UNION ALL SELECT '{_MAILBOX}' || id, site FROM staff WHERE email NOT NULL
    )
    WHERE acknowledged_at IS NULL AND address NOT NULL AND (site IS NULL OR site = fields ->> ?)"""  # noqa: S608


def new_link(db: Connection, member: Member, actor: str, now: datetime) -> str:
    _refuse_viewer(member)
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


def set_mail_address(
    db: Connection, member: Member, address: str | None, actor: str, now: datetime
) -> None:
    _refuse_viewer(member)
    with transaction(db):
        db.execute("UPDATE staff SET email = ? WHERE id = ?", (address, member.id))
        action = "staff_linked" if address else "staff_unlinked"
        audit.record(db, now, actor, action, detail=f"{member.name}, e-mail")


def staff_id_of(address: Address) -> int | None:
    """Say whose mailbox an address stands for, if any manager's."""
    return int(address.removeprefix(_MAILBOX)) if address.startswith(_MAILBOX) else None


def mail_address(db: Connection, staff_id: int | None) -> str | None:
    row = db.execute("SELECT email FROM staff WHERE id = ?", (staff_id,)).fetchone()
    return row[0] if row else None


def _refuse_viewer(member: Member) -> None:
    if not member.is_manager:
        raise UserError(f'"{member.name}" is a viewer. Only managers see alerts.')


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
