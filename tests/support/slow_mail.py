"""A mail server that takes its time, so that kills land in the middle of sending."""

import asyncio
import logging
import random
import time
from collections import Counter, defaultdict
from email import message_from_bytes, policy

from tests.support.mail_server import MailServer

_LONGEST_PAUSE, _SHARE_PUT_OFF = 0.3, 0.03
logging.getLogger("mail.log").setLevel(logging.ERROR)  # aiosmtpd warns at every login.


class SlowMailServer(MailServer):
    def __init__(self):
        super().__init__()
        self.reminders_to, self.codes_to = defaultdict(list), defaultdict(list)  # By address.
        self.times_of_codes = defaultdict(list)
        # By address: how often it was ready for a mail's text, and no text came.
        self.cut_off = Counter()
        self.unconfirmed = 0  # Mails that it took, but whose sender was gone before it said so.

    async def handle_RCPT(self, server, session, envelope, address, options):  # noqa: N802
        await asyncio.sleep(random.uniform(0, _LONGEST_PAUSE))  # A lost connection cancels this.
        if random.random() < _SHARE_PUT_OFF:
            return "451 4.7.1 Try later"
        self.cut_off[address] += 1
        return await super().handle_RCPT(server, session, envelope, address, options)

    async def handle_DATA(self, _server, _session, envelope):  # noqa: N802
        (address,) = envelope.rcpt_tos
        self.cut_off[address] -= 1
        mail = message_from_bytes(envelope.content, policy=policy.default)
        if mail["List-Unsubscribe"]:
            self.reminders_to[address].append(mail)
        else:
            self.codes_to[address].append(mail)
            self.times_of_codes[address].append(time.monotonic())
        self.unconfirmed += 1
        await asyncio.sleep(random.uniform(0, _LONGEST_PAUSE))
        self.unconfirmed -= 1
        return "250 OK"
