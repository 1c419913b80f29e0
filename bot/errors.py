"""The error for mistakes that a user can correct, and phrases for what staff are told."""

from collections.abc import Iterable, Sequence
from difflib import get_close_matches


class UserError(Exception):
    """A mistake in a file, setting or command. The message says where, and how to fix it."""


class KeyedError(UserError):
    """Mistakes by the key or field that holds each, so that a form can show them in place."""

    def __init__(self, problems: dict[str, str], place: object = "") -> None:
        self.problems = problems
        lines = (": ".join(filter(None, [str(place), *each])) for each in problems.items())
        super().__init__("\n".join(lines))


def needs_stats(what: str) -> UserError:
    return UserError(
        f'{what} needs the extra "stats". Run `pip install ".[stats]"` in the pacebot folder. '
        "With uv, start the command with `uv run --extra stats pacebot`."
    )


def suggest(word: str, known: Iterable[str]) -> str:
    """Return ' Did you mean "x"?' for the nearest known word, or nothing."""
    nearest = get_close_matches(word.lower(), list(known), n=1)
    return f' Did you mean "{nearest[0]}"?' if nearest else ""


def first_few(items: Sequence[object], most: int, separator: str = ", ") -> str:
    """List at most `most` items, and end with an ellipsis if there are more."""
    return separator.join(map(str, items if len(items) <= most else [*items[:most], "…"]))


def counted(count: int, one: str, many: str = "") -> str:
    return f"{count:,} {one if count == 1 else many or one + 's'}"
