"""Records of what passed between the simulator and a bot."""

from dataclasses import dataclass, field

from bot.simulator.refusals import Json


@dataclass(slots=True)
class Call:
    method: str
    params: Json = field(default_factory=dict)
    reply: Json | None = None
    """The whole JSON reply, with "ok". None when the bot got none."""
    status: int | None = None
    """The HTTP status. None when the connection ended first."""
    faulted: bool = False


@dataclass(frozen=True, slots=True)
class WebhookPost:
    update: Json
    status: int | None
