"""Pauses between tries, each twice as long as the one before."""

from collections.abc import Iterator


def backoff(first: float = 0.25, longest: float = 15) -> Iterator[float]:
    seconds = first
    while True:
        yield seconds
        seconds = min(2 * seconds, longest)
