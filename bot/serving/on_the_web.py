"""Starting the web page and its mail."""

import logging
import socket
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from dataclasses import dataclass

from yarl import URL

from bot.channels.mail import letters
from bot.channels.mail.courier import MailCourier
from bot.channels.mail.smtp import Mailer, SmtpMailer
from bot.channels.web.app import serving
from bot.channels.web.channel import WebChannel
from bot.channels.web.site import Site
from bot.clock import Clock
from bot.environment import MailServer, is_loopback
from bot.errors import UserError
from bot.runtime.channel import Dispatch
from bot.runtime.write_queue import WriteQueue
from bot.study.model import Web

log = logging.getLogger(__name__)

BEHIND_A_PROXY = "127.0.0.1", 8082


@dataclass(frozen=True)
class WebService:
    settings: Web
    listener: socket.socket
    mailer: Mailer | None

    def channel(self) -> WebChannel:
        return WebChannel(self.settings.url, has_mail=self.mailer is not None)

    @asynccontextmanager
    async def running(
        self, queue: WriteQueue, channel: WebChannel, clock: Clock
    ) -> AsyncIterator[None]:
        url = self.settings.url
        courier = MailCourier(queue, self.mailer, url, self.settings.mail_from or "", clock)
        queue.couriers.append(courier)
        courier.take(Dispatch(await queue.insist(letters.recover)))
        async with serving(Site(queue, channel, clock), self.listener):
            mail = "" if self.mailer else " E-mail reminders are off: no mail server is set."
            log.info("Serving %s on %s:%d.%s", url, *self.listener.getsockname()[:2], mail)
            yield


def mailer_for(settings: Web, server: MailServer | None) -> Mailer | None:
    if server and not settings.mail_from:
        raise UserError(
            'SMTP_URL is set, but study.toml names no sender. Add mail_from = "…" under [web].'
        )
    return SmtpMailer(server) if server else None


def listening_address(settings: Web, chosen: tuple[str, int] | None) -> tuple[str, int]:
    """Listen where the address of a page on this machine says, or else for a proxy."""
    url = URL(settings.url)
    is_direct = url.scheme == "http" and is_loopback(url.host or "")
    return chosen or ((url.host or "", url.port or 0) if is_direct else BEHIND_A_PROXY)


def listener_for(settings: Web, chosen: tuple[str, int] | None) -> socket.socket:
    host, port = listening_address(settings, chosen)
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        return socket.create_server((host, port), family=family)
    except OSError as error:
        reason = (error.strerror or "").partition(" (")[0]
        raise UserError(
            f"Cannot listen on {host}:{port}: {reason}. If the study is not running already, "
            "choose another address with --web-listen HOST:PORT."
        ) from None
