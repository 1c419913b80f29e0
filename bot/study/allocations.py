"""A table of allocations: its rows and strata, and making one from permuted blocks."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from datetime import datetime
from itertools import product
from math import prod
from typing import NamedTuple

from bot.errors import UserError
from bot.study.fields import FieldValue
from bot.study.model import Randomisation, StudyFile

KIT = "kit"
MOST_ROWS = 100_000

Stratum = tuple[tuple[str, str], ...]  # Each field with its value, in the order of their names.


class Allocation(NamedTuple):
    stratum: Stratum
    field: str
    arm: str
    kit: str | None
    used_at: datetime | None = None


def randomisation_of(file: StudyFile) -> Randomisation:
    if file.randomisation is None:
        raise UserError(
            'The study does not randomise. Add [randomisation] with field = "arm" to study.toml, '
            "and start the bot with it."
        )
    return file.randomisation


def strata_of(file: StudyFile) -> list[Stratum]:
    names = sorted(randomisation_of(file).by)
    options = [file.fields[name].options for name in names]
    if prod(map(len, options)) > MOST_ROWS:
        raise UserError(
            f"randomisation.by makes more than {MOST_ROWS:,} strata. Name fewer fields."
        )
    return [tuple(zip(names, values, strict=True)) for values in product(*options)]


def stratum_of(plan: Randomisation, fields: Mapping[str, FieldValue]) -> Stratum:
    return tuple((name, str(fields[name])) for name in sorted(plan.by))


def stratum_in_words(stratum: Stratum) -> str:
    return ", ".join(f"{name}={value}" for name, value in stratum) or "everyone"


def refuse_if_allocated(file: StudyFile, changed_fields: Collection[str]) -> None:
    if file.randomisation and (name := file.randomisation.field) in changed_fields:
        raise UserError(
            f"{name}: only `pacebot randomise` sets this, and nothing changes it. Leave it out."
        )


def permuted_blocks(
    arms: Sequence[str], rows: int, sizes: Collection[int], draw: Callable[[], float]
) -> Iterator[list[str]]:
    """Give whole blocks that add up to `rows`, or to the least number above it that they can.

    Only `random()` is drawn on, as Python promises that a seed gives the same for it in every
    version.
    """
    can_be_filled = [True]
    while len(can_be_filled) <= rows or not can_be_filled[-1]:
        total = len(can_be_filled)
        can_be_filled.append(any(size <= total and can_be_filled[total - size] for size in sizes))
    left = len(can_be_filled) - 1
    while left:
        fitting = [size for size in sorted(sizes) if size <= left and can_be_filled[left - size]]
        size = fitting[int(draw() * len(fitting))]
        yield sorted([*arms] * (size // len(arms)), key=lambda _arm: draw())
        left -= size
