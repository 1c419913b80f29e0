"""Where an account is reached. Only the channel knows what the id in an address means."""

from typing import NewType

Address = NewType("Address", str)  # A channel's name, a colon, and that channel's own id.
WEB = "web"


def address_in(channel: str, own_id: object) -> Address:
    return Address(f"{channel}:{own_id}")


def channel_of(address: Address) -> str:
    return address.partition(":")[0]
