"""What all requests share, and the limits on how often each thing may be asked for."""

from dataclasses import dataclass, field
from datetime import timedelta
from functools import partial

from yarl import URL

from bot.channels.web.channel import WebChannel
from bot.clock import Clock
from bot.conversation.cards import File
from bot.conversation.effects import SendNote
from bot.runtime.throttle import Throttle
from bot.runtime.write_queue import WriteQueue
from bot.study.model import Study

_HOUR, _TEN_MINUTES = timedelta(hours=1), timedelta(minutes=10)


@dataclass(frozen=True)
class Limits:
    # By internet address.
    open_joins: Throttle = field(default_factory=partial(Throttle, 30, _HOUR))
    wrong_links: Throttle = field(default_factory=partial(Throttle, 20, _TEN_MINUTES))
    link_requests: Throttle = field(default_factory=partial(Throttle, 10, _HOUR))
    # By account.
    link_mails: Throttle = field(default_factory=partial(Throttle, 3, _HOUR))
    drawings: Throttle = field(default_factory=partial(Throttle, 30, _TEN_MINUTES))


@dataclass(frozen=True, repr=False)
class Site:
    queue: WriteQueue
    channel: WebChannel
    clock: Clock
    limits: Limits = field(default_factory=Limits)
    # By account and message. A page draws a file for its caption, and the browser then fetches it.
    drawn: dict[tuple[int, int], SendNote | File] = field(default_factory=dict)

    @property
    def study(self) -> Study:
        return self.queue.turns.study

    @property
    def is_https(self) -> bool:
        return self.channel.url.startswith("https:")

    def cookie_name(self, purpose: str) -> str:
        """The prefix keeps other hosts from setting it. On loopback, studies differ by port."""
        if self.is_https:
            return f"__Host-{purpose}"
        return f"pacebot-{URL(self.channel.url).port}-{purpose}"
