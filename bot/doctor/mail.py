"""Trying the mail server with a real mail."""

from datetime import datetime
from pathlib import Path

from bot.channels.mail.smtp import MailError
from bot.channels.mail.writing import addressed, plain_mail
from bot.doctor.findings import Finding
from bot.environment import mail_server
from bot.errors import UserError
from bot.serving.on_the_web import mailer_for
from bot.study.model import Web

_NOT_TAKEN = "The mail server did not take a mail to {}. Try again, or try another with --mail-to."


async def check_mail(
    settings: Web, folder: Path, recipient: str | None, now: datetime, url: str | None = None
) -> Finding:
    """Try the mail server that is set, or the one at `url`."""
    try:
        mailer = mailer_for(settings, mail_server(folder, url))
    except UserError as error:
        return Finding("FAILED", "mail", str(error))
    if mailer is None or settings.mail_from is None:
        return Finding(
            "warning", "mail", "SMTP_URL is not set, so the web page sends no reminders."
        )
    sender, whom = settings.mail_from, "that address" if recipient else "web.mail_from"

    async def content() -> bytes:
        mail = plain_mail("A test from pacebot", "If this is not in spam, reminders should arrive.")
        return addressed(mail, sender, recipient or sender, now)

    try:
        await mailer(sender, recipient or sender, content)
    except MailError as error:
        return Finding("FAILED", "mail", str(error) or _NOT_TAKEN.format(whom))
    return Finding("ok", "mail", f"The server took a test mail to {whom}. See that it arrives.")
