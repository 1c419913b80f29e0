"""A real SMTP server on loopback, which keeps what it is sent and can be told to refuse."""

import asyncio
import re
from email import message_from_bytes, policy

from aiosmtpd.smtp import SMTP, AuthResult

from tests.support.live import eventually, free_port

PASSWORD = "invented/password"


class MailServer:
    def __init__(self, **options):
        self.port, self._options, self._server = free_port(), options, None
        self.raw, self.logins, self.recipients = [], [], []
        self.at_recipient, self.at_data = [], []  # Replies to give first.
        self.password = PASSWORD
        self.may_confirm = asyncio.Event()
        self.may_confirm.set()

    @property
    def url(self):
        return f"smtp://study:{PASSWORD.replace('/', '%2F')}@127.0.0.1:{self.port}"

    @property
    def mails(self):
        return [message_from_bytes(each, policy=policy.default) for each in self.raw]

    @property
    def reminders(self):
        return [each for each in self.mails if each["List-Unsubscribe"]]

    async def until_mail(self, number):
        await eventually(lambda: len(self.raw) >= number)
        return self.mails[number - 1]

    async def start(self, ssl=None):
        def connection():
            options = {"auth_require_tls": False} | self._options
            return SMTP(self, hostname="localhost", authenticator=self._log_in, **options)

        loop = asyncio.get_running_loop()
        self._server = await loop.create_server(connection, "127.0.0.1", self.port, ssl=ssl)
        return self

    def stop(self):
        self._server.close()

    def _log_in(self, _server, _session, _envelope, _mechanism, given):
        self.logins.append(given.password.decode())
        return AuthResult(success=self.logins[-1] == self.password, handled=False)

    async def handle_RCPT(self, _server, _session, envelope, address, _options):  # noqa: N802
        self.recipients.append(address)
        if self.at_recipient:
            return f"{self.at_recipient.pop(0)} <{address}>"
        envelope.rcpt_tos.append(address)
        return "250 OK"

    async def handle_DATA(self, _server, _session, envelope):  # noqa: N802
        if self.at_data:
            return self.at_data.pop(0)
        self.raw.append(envelope.content)
        await self.may_confirm.wait()
        return "250 OK"


def code_in(mail):
    return re.search(r"(?m)^\d{6}\b", mail.get_content())[0]


def link_in(mail, kind="in"):
    return re.search(rf"http\S+/{kind}/\w+", mail.get_content())[0]
