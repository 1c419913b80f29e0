"""Where an account is reached. Only its channel knows what the second part means."""

from typing import NewType

Address = NewType("Address", str)  # A channel's name, a colon, and that channel's own id.


def address_in(channel: str, own_id: object) -> Address:
    return Address(f"{channel}:{own_id}")


def channel_of(address: Address) -> str:
    return address.partition(":")[0]
