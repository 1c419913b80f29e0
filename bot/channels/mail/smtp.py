"""Handing one mail to the mail server, and saying whose fault it is when that fails."""

import re
from collections.abc import Awaitable, Callable
from contextlib import suppress
from typing import Literal, Protocol

import aiosmtplib

from bot.channels.certificates import trusted_authorities
from bot.environment import MailServer, is_loopback

_SECONDS = 30
# RFC 3463. 5.1.7 and 5.1.8 are about the sender's address.
_BAD_MAILBOX = re.compile(r"5\.1\.(?![78]\b)\d+\b")
_FIRST_PERMANENT = 500

Content = Callable[[], Awaitable[bytes | None]]


class MailError(Exception):
    """Its text is for the operator. It quotes no reply, as those hold addresses."""

    def __init__(self, kind: Literal["later", "mailbox", "refused", "unsure"], words: str) -> None:
        super().__init__(words)
        self.kind = kind


class Mailer(Protocol):
    async def __call__(self, sender: str, recipient: str, content: Content) -> bool:
        """Ask for the content at the last moment, and say whether there was any to send."""


class SmtpMailer:
    def __init__(self, server: MailServer) -> None:
        self._server, self._tls = server, trusted_authorities(server.certificates)

    async def __call__(self, sender: str, recipient: str, content: Content) -> bool:
        server = self._server
        client = aiosmtplib.SMTP(
            hostname=server.host,
            port=server.port,
            username=server.user or None,
            password=server.password if server.user else None,
            use_tls=server.starts_encrypted,
            # Left to itself, the library sends the password in clear if TLS is not offered.
            start_tls=not (server.starts_encrypted or is_loopback(server.host)),
            tls_context=self._tls,
            local_hostname=sender.rpartition("@")[2],
            timeout=_SECONDS,
        )
        data = None
        try:
            await client.connect()
            await client.mail(sender)
            await client.rcpt(recipient)
            if data := await content():
                await client.data(data)
        except (aiosmtplib.SMTPException, OSError) as error:
            raise _explained(error, was_sending=data is not None) from None
        else:
            with suppress(aiosmtplib.SMTPException, OSError):
                await client.quit(timeout=1)
        finally:
            client.close()
        return data is not None


def _explained(error: Exception, *, was_sending: bool) -> MailError:
    if isinstance(error, aiosmtplib.SMTPAuthenticationError):
        return MailError(
            "later", "The mail server refused the login. Check the user and password in SMTP_URL."
        )
    if isinstance(error, aiosmtplib.SMTPRecipientRefused | aiosmtplib.SMTPDataError):
        if error.code < _FIRST_PERMANENT:
            return MailError("later", "")
        if _BAD_MAILBOX.match(error.message.lstrip("#")):
            return MailError("mailbox", "")
        return MailError(
            "refused",
            f"The mail server refused a mail ({error.code}). Check that SMTP_URL's account may "
            "send as web.mail_from, and that its domain has SPF or DKIM.",
        )
    if isinstance(error, aiosmtplib.SMTPSenderRefused):
        return MailError(
            "later",
            f"The mail server refused the sender ({error.code}). Check web.mail_from, and whether "
            "SMTP_URL needs a user and a password.",
        )
    if was_sending:
        return MailError("unsure", "")
    if type(error) is aiosmtplib.SMTPException or isinstance(error, aiosmtplib.SMTPNotSupported):
        return MailError(
            "later",
            "The mail server offers no STARTTLS, or no login, so nothing was sent to it. Check "
            "the port in SMTP_URL, or try smtps:// with port 465.",
        )
    return MailError(
        "later",
        "The mail server cannot be reached, or its certificate is not trusted. Check the host "
        "and port in SMTP_URL. Mails wait.",
    )
