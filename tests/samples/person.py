"""A scripted person who finishes any instrument by what is on the phone."""

from dataclasses import dataclass
from datetime import date
from random import Random

from bot.conversation.buttons import Verb, read_action

_PLAIN_DAY = "2024-03-14"
_TRIES_PER_QUESTION = 6


@dataclass(frozen=True)
class Way:
    name: str
    energy: str = "Good"
    option: int | None = None  # Always this one of the list, or else any.
    skips: float = 0
    goes_back: float = 0


WAYS = (
    Way("always the first answer", option=0),
    Way("always the last answer", option=-1),
    Way("any answer"),
    Way("in short sittings, with skips and corrections", "Very low", skips=0.2, goes_back=0.1),
)


class Person:
    def __init__(self, phone, instrument, way, seed):
        self.phone, self.instrument, self.way = phone, instrument, way
        self.meant = {}  # By item id. None is a skip.
        self.cards = {}  # The text and the button labels that each item first had.
        self._random = Random(seed)

    def finish(self):
        phone = self.phone
        phone.send("/start")
        phone.tap("I agree")
        for _ in range(10 + _TRIES_PER_QUESTION * len(self.instrument.questions)):
            if phone.world.outcomes(self.instrument.id) != ["open"]:
                return
            if skip := self._buttons(Verb.SKIP):
                self._question(self.instrument.items[read_action(skip[0].data).arguments[3]])
            else:
                self._move_on()
        raise AssertionError(f"the form does not end. The last card:\n{phone.card.text}")

    def _buttons(self, *verbs):
        return [each for each in self.phone.card.buttons if read_action(each.data).verb in verbs]

    def _tap(self, button):
        self.phone.tap_data(button.data, self.phone.card.id)

    def _move_on(self):
        onwards = self._buttons(Verb.ENERGY, Verb.BEGIN, Verb.CONTINUE, Verb.FINISH)
        assert onwards, f"there is no way on from:\n{self.phone.card.text}"
        suited = [each for each in onwards if each.label.startswith(self.way.energy)]
        self._tap((suited or onwards)[0])

    def _question(self, item):
        card, dice = self.phone.card, self._random.random()
        is_new = item.id not in self.cards
        self.cards.setdefault(item.id, (card.text, card.labels))
        if is_new and dice < self.way.goes_back and self.meant:
            self._tap(self._buttons(Verb.BACK)[0])
        elif is_new and dice > 1 - self.way.skips:
            self._tap(self._buttons(Verb.SKIP)[0])
            self.meant[item.id] = None
        elif item.options:
            self._choose(item)
        else:
            self._type(item)

    def _pick(self, values):
        return self._random.choice(values) if self.way.option is None else values[self.way.option]

    def _choose(self, item):
        index = self._pick(range(len(item.options)))
        code = item.options[index].code
        if item.type == "choice":
            self._tap(self._option(item, index))
            self.meant[item.id] = code
            return
        ticked = {item.options.index(each) for each in item.options if self._had(item, each.code)}
        for changed in sorted(ticked ^ {index}):
            self._tap(self._option(item, changed))
        self._tap(self._buttons(Verb.SAVE_DRAFT)[0])
        self.meant[item.id] = [code]

    def _had(self, item, code):
        return code in (self.meant.get(item.id) or ())

    def _option(self, item, index):
        """Turn the pages of a long list until the option is there."""
        for _ in item.options:
            for button in self._buttons(Verb.CHOOSE, Verb.TICK):
                if read_action(button.data).arguments[4] == index:
                    return button
            self._tap(self._buttons(Verb.PAGE)[-1])
        raise AssertionError(f"option {index + 1} of {item.id} is on no page")

    def _type(self, item):
        bounds = [bound for bound in (item.minimum, item.maximum) if bound is not None]
        if item.type == "text":
            value = typed = "An invented answer"
        elif item.type == "date":
            value = self._pick(bounds or [_PLAIN_DAY])
            typed = f"{date.fromisoformat(value):%d %B %Y}"
        else:
            value = self._pick(bounds or [1, 2, 10])
            typed = str(value)
        self.phone.send(typed)
        if "Neither" in self.phone.last.labels:  # Asked which number was meant.
            for button in self._buttons(Verb.ENTER):
                if read_action(button.data).arguments[4] == str(value):
                    self._tap(button)
        self.meant[item.id] = value
