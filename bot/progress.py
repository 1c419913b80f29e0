"""How long work says how far it has got. Showing that is up to whoever started it."""

from collections.abc import Callable, Iterable, Sequence
from typing import Protocol, TypeVar

Item = TypeVar("Item")
Progress = Callable[[int, int], None]  # How many are done, and how many there are.


class Track(Protocol):
    def __call__(self, items: Sequence[Item], label: str) -> Iterable[Item]:
        """Give the items one by one, and show how many have been taken."""


def untracked(items: Sequence[Item], label: str) -> Iterable[Item]:
    return items
