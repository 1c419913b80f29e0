"""What the engine is given because it cannot make or know it for itself."""

from typing import NamedTuple, Protocol

from bot.i18n import Translator


class Randomness(Protocol):
    def new_id(self) -> int: ...
    def new_code(self) -> str: ...
    def new_secret(self) -> str: ...


class ChannelWording(NamedTuple):
    """The sentences that are true for one channel only."""

    safety: str  # Who can see the chat, and that nobody reads it.
    privacy: str
    crashes: str  # What is kept when someone asks for quiet.
    erasure_limits: str
    carer_link: str
    link_label: str  # Stands above this channel's link, where there is a choice of channels.
    link_for_another: str
    account_moved: str


class ChannelFacts(Protocol):
    is_chat_app: bool  # It keeps a list of messages, and notifies of a new one by itself.
    has_mail: bool  # It can remind by e-mail instead.

    def link(self, secret: str) -> str:
        """Make the link that opens an invitation."""

    def wording(self, _: Translator) -> ChannelWording: ...
