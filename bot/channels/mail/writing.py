"""What each mail says. None names the study, a questionnaire, an answer or a score."""

from datetime import datetime
from email.message import EmailMessage
from email.policy import SMTP
from email.utils import format_datetime, make_msgid

from bot.channels.mail.letters import Notice, Parcel
from bot.conversation.screens.phrases import contact_of
from bot.i18n import Translator
from bot.protocol.records import Account
from bot.runtime.staff_notices import ALERT_WAITS
from bot.storage.database.connection import Connection
from bot.storage.staff import staff_chats
from bot.storage.turns import web_keys
from bot.storage.turns.records import ACCOUNTS
from bot.study.model import Study
from bot.study.translators import translator_for

# Python would otherwise fold a long List-Unsubscribe into encoded words, which no receiver reads.
_POLICY = SMTP.clone(max_line_length=998, cte_type="7bit")


def recipient_of(db: Connection, parcel: Parcel) -> str | None:
    """Give the address as it is now, or None if the mail is no longer wanted."""
    letter = parcel.envelope.message
    if isinstance(letter, Notice) and letter.kind == "alert":
        return staff_chats.mail_address(db, staff_chats.staff_id_of(parcel.envelope.address))
    account = _account(db, parcel)
    if account is None:
        return None
    if isinstance(letter, Notice):
        return account.mail.new_address if letter.kind == "code" else account.mail.address
    return account.mail.address if account.mail.is_wanted else None


def write(
    db: Connection, study: Study, url: str, parcel: Parcel, now: datetime
) -> EmailMessage | None:
    """Make a mail's text, and store the hashes of its links."""
    letter, account = parcel.envelope.message, _account(db, parcel)
    kind = letter.kind if isinstance(letter, Notice) else "reminder"
    if kind == "alert":
        return alert_mail()
    if account is None:
        return None
    _ = translator_for(study, account.language)
    if kind == "code":
        return code_mail(study, _, account.mail.code or "")
    secret = web_keys.add(db, account.id, "mailed", now)
    if kind == "link":
        return link_mail(study, _, url, secret)
    return reminder_mail(study, _, url, secret, web_keys.add(db, account.id, "stop", now))


def alert_mail() -> EmailMessage:
    return plain_mail("An alert is waiting", ALERT_WAITS)


def code_mail(study: Study, _: Translator, code: str) -> EmailMessage:
    return plain_mail(
        _("Your code"),
        _("Type this code on the page where you asked for it:"),
        code,
        _("If you did not ask for it, there is nothing to do. No more mail will come."),
        contact_of(study, _),
    )


def link_mail(study: Study, _: Translator, url: str, secret: str) -> EmailMessage:
    return plain_mail(
        _("Your link"),
        _("Here is the link that you asked for:"),
        f"{url}/in/{secret}",
        _keep_it_private(_),
        contact_of(study, _),
    )


def reminder_mail(
    study: Study, _: Translator, url: str, secret: str, secret_to_stop: str
) -> EmailMessage:
    stop = f"{url}/stop/{secret_to_stop}"
    mail = plain_mail(
        _("Something is waiting for you"),
        _("Open your page when you have the energy:"),
        f"{url}/in/{secret}",
        _keep_it_private(_),
        contact_of(study, _),
        _("To stop these e-mails:") + f"\n{stop}",
    )
    mail["List-Unsubscribe"] = f"<{stop}>"
    mail["List-Unsubscribe-Post"] = "List-Unsubscribe=One-Click"
    return mail


def plain_mail(subject: str, *paragraphs: str) -> EmailMessage:
    mail = EmailMessage(_POLICY)
    mail["Subject"] = " ".join(subject.split())
    mail["Auto-Submitted"] = "auto-generated"
    mail.set_content("\n\n".join(filter(None, paragraphs)))
    return mail


def addressed(mail: EmailMessage, sender: str, recipient: str, now: datetime) -> bytes:
    mail["From"], mail["To"], mail["Date"] = sender, recipient, format_datetime(now)
    mail["Message-ID"] = make_msgid(domain=sender.rpartition("@")[2])
    return mail.as_bytes()


def _keep_it_private(_: Translator) -> str:
    days = web_keys.MAILED_LIFE.days
    return _("The link works for {days} days. Keep it to yourself: it signs you in.", days=days)


def _account(db: Connection, parcel: Parcel) -> Account | None:
    rows = ACCOUNTS.rows(db, "address = ?", parcel.envelope.address)
    return ACCOUNTS.decode(rows[0]) if rows else None
