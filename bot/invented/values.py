"""Invented answers that hang together: each follows the person's level and the item's ease."""

from datetime import date, timedelta
from operator import itemgetter
from random import Random

from bot.instruments.model import Code, Instrument, Item, Option, Value
from bot.instruments.program import program
from bot.instruments.routing import Answers, broken_rule
from bot.invented.calibrated import drawn_answer
from bot.study.model import Study

_TRIES = 8
_USUAL_RANGE = 30
_USUAL_THETA = 1.5  # How far the housebound are, towards the worse end, from people in general.
_THETA_PER_LEVEL = 4
_USUAL_DATE = date(2020, 1, 1)


class Answerer:
    def __init__(self, instrument: Instrument) -> None:
        self.instrument = instrument
        # A form that does not say is most often about symptoms, with 0 for none.
        directions = {each.direction for each in instrument.scores}
        self._higher_is_worse = "higher_is_worse" in directions or not (
            any(directions) or instrument.irt
        )
        self._centres = _centres(instrument, self._higher_is_worse)
        self._bank = program(instrument).bank
        self._codes = {item.id: _ranked_codes(item) for item in instrument.questions}

    def value(self, item: Item, answers: Answers, level: float, random: Random) -> Value | None:
        """Answer for someone whose `level` is above 0 if they are better than most."""
        level = -level if self._higher_is_worse else level
        for tried in range(_TRIES + 1):
            share = self._centres[item.id] + level + (random.random() - random.random()) * 0.25
            # Most rules cap a sum, so each further try aims lower. The last is for a rule that
            # sets a floor.
            share = min(1, max(0, share)) * (1 - tried / (_TRIES - 1)) if tried < _TRIES else 1
            value = self._at(item, share, random)
            if self._bank and item.id in self._bank.parameters:
                usual = _USUAL_THETA if self._higher_is_worse else -_USUAL_THETA
                value = drawn_answer(self._bank, item.id, usual + level * _THETA_PER_LEVEL, random)
            if not self.instrument.rules or not broken_rule(
                self.instrument, {**answers, item.id: value}, item.id
            ):
                return value
        return None

    def _at(self, item: Item, share: float, random: Random) -> Value:
        codes = self._codes[item.id]
        if item.type == "choice":
            return codes[round(share * (len(codes) - 1))]
        if item.type == "multi":
            chosen = random.sample(codes, 1 + round(share * (len(codes) - 1) / 2))
            return [option.code for option in item.options if option.code in chosen]
        if item.type == "date":
            last = date.fromisoformat(str(item.maximum or item.minimum or _USUAL_DATE))
            first = date.fromisoformat(str(item.minimum or last - timedelta(days=3650)))
            return (first + (last - first) * share).isoformat()
        if item.type == "text":
            return "Invented text"
        low = float(min(0, float(item.maximum or 0)) if item.minimum is None else item.minimum)
        high = low + _USUAL_RANGE if item.maximum is None else float(item.maximum)
        number = low + share * (high - low)
        return round(number) if item.type == "integer" else min(high, max(low, round(number, 1)))


def unalarming(
    study: Study, instrument: Instrument, item: Item, answers: Answers, value: Value | None
) -> Value | None:
    """Move an answer to the nearest that raises no alert and brings no helpline."""
    conditions = [study.condition(alert.when) for alert in study.file.alerts]
    name = f"{instrument.id}.{item.id}"
    conditions = [each for each in conditions if (instrument.id, item.id) in each.results]
    codes = _ranked_codes(item)
    if item.type != "choice" or value not in codes:
        return value
    given = {f"{instrument.id}.{each}": answer for each, answer in answers.items()}
    supported = [option.code for option in item.options if option.support]
    calm = [
        (abs(at - [each == value for each in codes].index(True)), code)
        for at, code in enumerate(codes)
        if code not in supported
        if not any(each.holds(given | {name: code}) for each in conditions)
    ]
    return min(calm, key=itemgetter(0))[1] if calm else value


def _ranked_codes(item: Item) -> list[Code]:
    return [option.code for option in sorted(item.options, key=_rank)]


def _rank(option: Option) -> float:
    if option.weight is not None:
        return option.weight
    return option.code if isinstance(option.code, int) else 0


def _centres(instrument: Instrument, higher_is_worse: bool) -> dict[str, float]:
    """Place each item's usual answer from 0 to 1, near a published mean where there is one."""
    random = Random(instrument.id)  # noqa: S311
    usual = (0.15, 0.45) if higher_is_worse else (0.35, 0.65)
    centres = {item.id: random.uniform(*usual) for item in instrument.questions}
    means = instrument.reference_groups[0].means if instrument.reference_groups else {}
    for each in instrument.scores:
        low, high = each.minimum, each.maximum
        if each.kind == "domain" and each.id in means and low is not None and high and high > low:
            for name in sorted(program(instrument).sources[each.id]):
                centres[name] = (means[each.id] - low) / (high - low) + random.uniform(-0.1, 0.1)
    return centres
