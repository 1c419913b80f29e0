"""Invented people who answer as an instrument's item parameters say that they would."""

from math import sqrt
from random import Random
from statistics import fmean
from typing import NamedTuple

from bot.instruments.irt.adapting import choose
from bot.instruments.irt.bank import Bank, at_least
from bot.instruments.model import Code, Instrument
from bot.instruments.routing import Route

PEOPLE = 100  # At each theta.
_THETAS = range(-4, 5)


class Trial(NamedTuple):
    theta: int
    items: float  # The mean.
    most_items: int
    se: float
    estimate: float
    error: float  # The root of the mean squared distance from theta.


def drawn_answer(bank: Bank, item: str, theta: float, random: Random) -> Code:
    luck = random.random()
    category = sum(luck < chance for chance in at_least(bank.parameters[item], theta))
    return next(code for code, its in bank.categories[item].items() if its == category)


def trials(instrument: Instrument, bank: Bank) -> list[Trial]:
    """Try the form across the range, with nothing skipped or hidden. Every run gives the same."""
    random, found = Random(0), []  # noqa: S311
    for theta in _THETAS:
        runs = [_answers(instrument, bank, theta, random) for _ in range(PEOPLE)]
        estimates = [bank.estimate(bank.pattern(answers)) for answers in runs]
        found.append(
            Trial(
                theta,
                items=fmean(map(len, runs)),
                most_items=max(map(len, runs)),
                se=fmean(each.se for each in estimates),
                estimate=fmean(each.theta for each in estimates),
                error=sqrt(fmean((each.theta - theta) ** 2 for each in estimates)),
            )
        )
    return found


def _answers(instrument: Instrument, bank: Bank, theta: float, random: Random) -> dict[str, Code]:
    if not instrument.adaptive:
        return {item: drawn_answer(bank, item, theta, random) for item in bank.parameters}
    answers: dict[str, Code] = {}
    while item := choose(instrument, answers, Route(instrument.items)).item:
        answers[item] = drawn_answer(bank, item, theta, random)
    return answers
