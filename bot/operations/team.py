"""Managing staff logins and their Telegram accounts, and acknowledging alerts."""

from bot.environment import setting
from bot.errors import UserError
from bot.mail_addresses import read_mail_address
from bot.operations.caller import Caller
from bot.operations.status import unseen_in_words
from bot.storage.database import meta
from bot.storage.database.connection import empty_wal
from bot.storage.queries.export_rows import field_values
from bot.storage.staff import members, staff_chats
from bot.storage.staff.site_names import RESPELLED, Spellings, unseen_alerts
from bot.storage.turns import alerts
from bot.storage.turns.definitions import readable_study_file
from bot.study.fields import SITE, read_field


def add(
    caller: Caller, name: str, role: members.StaffRole, site: str | None, *, is_admin: bool = False
) -> tuple[str, list[str]]:
    """Add a member, and give their secret and remarks."""
    db, limit, remarks = caller.db, None, []
    if site is not None:
        kinds = readable_study_file(db, caller.folder).fields
        typed = read_field(kinds, SITE, site)
        if typed is None or kinds[SITE].blinded:
            raise UserError("--site: name a site, of a field `site` that is not blinded.")
        if (limit := Spellings(db, kinds).usual(typed)) != typed:
            remarks.append(RESPELLED.format(typed=typed, usual=limit))
        if limit not in (known := field_values(db, SITE)):
            others = f" Those in use are {', '.join(map(str, known))}." * bool(known)
            remarks.append(f'Warning: nobody at the site "{limit}" has joined yet.{others}')
    secret = members.add(db, name, role, caller.actor, caller.clock(), limit, is_admin=is_admin)
    return secret, remarks


def remove(caller: Caller, name: str) -> list[str]:
    members.remove(caller.db, name, caller.actor, caller.clock())
    return list(filter(None, [unseen_in_words(unseen_alerts(caller.db))]))


def link_telegram(caller: Caller, name: str) -> str:
    member = members.called(caller.db, name)
    if readable_study_file(caller.db, caller.folder).web and not meta.bot_username(caller.db):
        raise UserError("No Telegram bot has run in this study. For e-mail, add --email ADDRESS.")
    return staff_chats.new_link(caller.db, member, caller.actor, caller.clock())


def unlink_telegram(caller: Caller, name: str) -> None:
    staff_chats.unlink(caller.db, members.called(caller.db, name), caller.actor, caller.clock())


def set_mail_address(caller: Caller, name: str, typed: str | None) -> str:
    """Have a manager told by e-mail that an alert waits, or with None no longer."""
    member, address = members.called(caller.db, name), None
    if typed is not None:
        web = readable_study_file(caller.db, caller.folder).web
        if not (web and web.mail_from):
            raise UserError("E-mail needs [web] with mail_from in study.toml, and SMTP_URL.")
        if (address := read_mail_address(typed)) is None:
            raise UserError("That is not an e-mail address. Write one, like name@example.org.")
    staff_chats.set_mail_address(caller.db, member, address, caller.actor, caller.clock())
    if address and not setting("SMTP_URL", caller.folder):
        return "Warning: it is saved, but no e-mail goes unless the study runs with SMTP_URL set."
    return f"{'An' if address else 'No more'} e-mail is sent when an alert waits."


def acknowledge(caller: Caller, alert_id: int, note: str) -> str:
    if caller.site is not None and alerts.numbered(caller.db, alert_id) is None:
        raise UserError("That alert is not about anyone at your site.")
    with caller.writing():
        said = alerts.acknowledge(caller.db, alert_id, note, caller.actor, caller.clock())
        empty_wal(caller.db, wait=False)  # An erased person's id may just have been deleted.
    return said
