"""One invented person at their phone: joining, and a sitting."""

from dataclasses import dataclass, field
from datetime import datetime, timedelta
from random import Random

from bot.channels.telegram.updates import TappedMessage
from bot.conversation.buttons import Verb
from bot.conversation.events import Wrote
from bot.instruments.model import Item, Value
from bot.invented import ways_of_life as rates
from bot.invented.phone import Key, Shown
from bot.invented.simulation import Life, Simulation
from bot.invented.values import Answerer, unalarming
from bot.invented.ways_of_life import WayOfLife
from bot.protocol.addresses import Address
from bot.protocol.records import SITTING_GAP
from bot.storage.turns.results import version_of
from bot.typed.answers import option_numbers

_AT_A_QUESTION = (Verb.SKIP, Verb.KEEP, Verb.CHOOSE, Verb.ENTER, Verb.TICK)
_WAYS_IN = (Verb.RENEW, Verb.LABEL, Verb.BEGIN)
_MOST_STEPS = 50_000  # Ten for each item of the longest instrument.
_SLOWEST_DOUBLE_TAP_MS = 400


@dataclass
class Subject:
    """The participant whom a person answers about, who may be themself."""

    way: WayOfLife
    level: float
    is_at_risk: bool = False
    chosen: dict[int, dict[str, Value | None]] = field(default_factory=dict)  # By attempt.
    answerers: dict[int, Answerer] = field(default_factory=dict)
    screening: dict[str, Value | None] = field(default_factory=dict)  # What they mean to answer.
    treatment: str = ""  # The one that they take now.


class Person:
    def __init__(
        self,
        simulation: Simulation,
        address: Address,
        language: str,
        way: WayOfLife,
        subject: Subject,
        random: Random,
    ) -> None:
        self.phone, self.way, self.subject = simulation.phone(address), way, subject
        self.simulation, self.random, self._language = simulation, random, language
        self._tapped_wrongly = False
        self._pressed_at: datetime | None = None
        self._takes_short_cards = not self.befalls(1 - rates.TAKES_SHORT_CARDS)

    def befalls(self, chance: float) -> bool:
        return self.way.has_mishaps and self.random.random() < chance

    def send(self, text: str) -> Life:
        yield self._thinking_time()
        self._type(text)

    def tap(self, *verbs: Verb, ending: int | str | None = None) -> Life:
        """Tap such a button, if it is there."""
        yield self._thinking_time()
        if key := self.phone.card.find(*verbs, ending=ending):
            self._press(key)

    def join(self, secret: str) -> Life:
        yield from self.send(f"/start {secret}")
        yield from self.tap(Verb.AGREE)
        yield from self.tap(Verb.LABEL)

    def sit(self) -> Life:
        """Answer for as long as the energy lasts, if there is anything to answer."""
        has_begun = self._tapped_wrongly = False
        if self.phone.card.find(*_AT_A_QUESTION, Verb.CONFIRM):  # An old question may have closed.
            yield from self.send("/start")
        for _step in range(_MOST_STEPS):
            card, thought = self.phone.card, self._thinking_time()
            meant_at = self.simulation.now + thought
            yield thought
            if self.simulation.now - meant_at > SITTING_GAP / 2:  # The bot was down.
                return
            if self.phone.card is not card:
                continue
            if self._tapped_wrongly:
                yield from self._go_back()
            elif key := self._lighter_way(card):
                self._press(key)
            elif question := card.find(*_AT_A_QUESTION):
                yield from self._answer(question)
            elif key := self._way_on(card, has_begun):
                has_begun |= key.verb is Verb.ENERGY
                self._press(key)
            else:
                return
            yield from self._perhaps_tap_again()
        raise RuntimeError("an invented person is going round in circles")

    def _lighter_way(self, card: Shown) -> Key | None:
        """Take shorter cards, look at the key of one, or deal with a list to confirm."""
        key = card.find(Verb.SHORTEN, Verb.KEY, Verb.CONFIRM)
        if key is None or (key.verb is Verb.SHORTEN and not self._takes_short_cards):
            return None
        if key.verb is Verb.KEY:
            return key if self.befalls(rates.LOOKS_AT_THE_KEY) else None
        is_unsure = key.verb is Verb.CONFIRM and self.befalls(rates.ASKS_FOR_EACH)
        return card.find(Verb.ASK_EACH) if is_unsure else key

    def note_a_treatment(self) -> Life:
        """Start one, or else change or stop the one that they take."""
        subject = self.subject
        event = self.random.choice(("changed", "stopped")) if subject.treatment else "started"
        name = subject.treatment or f"Invented treatment {self.random.choice('ABCD')}"
        subject.treatment = "" if event == "stopped" else name
        yield from self.send("/treatments")
        if self.phone.card.find(Verb.CURRENT):
            yield from self.send(name)
            yield self._thinking_time()
            keys = self.phone.card.buttons(Verb.TREATMENT)
            if key := next((each for each in keys if each.arguments[1] == event), None):
                self._press(key)
            yield from self.tap(Verb.CURRENT)

    def _way_on(self, card: Shown, has_begun: bool) -> Key | None:
        if energies := list(card.buttons(Verb.ENERGY)):
            level = self.random.choice(self.way.energies)
            # A level that is not offered would allow all that is left.
            return card.find(Verb.ENERGY, ending=level) or energies[-1]
        if card.find(Verb.REVIEW):
            return card.find(self.random.choice((Verb.REVIEW, Verb.FINISH)))
        if key := card.find(Verb.CONTINUE):
            return key if not has_begun or self.random.random() < self.way.goes_on else None
        return card.find(*_WAYS_IN) or card.find(Verb.ANSWER_AS, ending="assisted")

    def _answer(self, question: Key) -> Life:
        who, attempt, _step, position = map(int, question.arguments[:4])
        chosen, answerer = self.subject.chosen.setdefault(attempt, {}), self._answerer(who, attempt)
        item = answerer.instrument.items[position]
        self._tapped_wrongly = item.type == "choice" and self.befalls(rates.WRONG_TAPS)
        level = self.subject.level + (
            self.random.choice((-0.4, 0.4)) if self._tapped_wrongly else 0
        )
        value = answerer.value(item, chosen, level, self.random)
        if not self.subject.is_at_risk:
            value = unalarming(self.simulation.study, answerer.instrument, item, chosen, value)
        if attempt == 1 and not self._tapped_wrongly:
            value = self.subject.screening.get(item.id, value)
        if item.id not in chosen and self.befalls(rates.SKIPS):
            value = None
        key = self._button_for(item, value)
        if key is None and value is not None:
            chosen[item.id] = value
            self._type(_as_typed(item, value))
            if not self._is_at(question):
                return
            yield self._thinking_time()
            key = self._button_for(item, value)  # The bot may ask which reading was meant.
        if key is None:  # Their words were not taken, so they give up on it.
            key, value = self.phone.card.find(Verb.SKIP, Verb.PAGE), None
        if key:
            chosen[item.id] = value
            self._press(key)

    def _button_for(self, item: Item, value: Value | None) -> Key | None:
        card = self.phone.card
        if value is None:
            return card.find(Verb.SKIP)
        if item.type == "choice":
            index = next(at for at, option in enumerate(item.options) if option.code == value)
            return card.find(Verb.CHOOSE, ending=index)
        return card.find(Verb.ENTER, ending=str(value))

    def _is_at(self, question: Key) -> bool:
        still = self.phone.card.find(*_AT_A_QUESTION)
        return still is not None and still.arguments[:4] == question.arguments[:4]

    def _go_back(self) -> Life:
        self._tapped_wrongly, phone = False, self.phone
        if key := phone.card.find(Verb.BACK, Verb.BACK_FROM_END):
            self._press(key)
        elif key := max(phone.card, phone.summary, key=lambda each: each.id).find(Verb.CHANGE):
            self._press(key)
            yield from self.tap(Verb.CHANGE_ITEM)

    def _perhaps_tap_again(self) -> Life:
        """Sometimes tap twice by accident, but only if the slip guard would catch that tap."""
        is_guarded = self.simulation.study.file.pacing.slip_guard_ms > _SLOWEST_DOUBLE_TAP_MS
        has_just_tapped = self._pressed_at == self.simulation.now
        if is_guarded and has_just_tapped and self.befalls(rates.DOUBLE_TAPS):
            gap = timedelta(milliseconds=self.random.randint(50, _SLOWEST_DOUBLE_TAP_MS))
            meant_at = self.simulation.now + gap
            yield gap
            keys = [key for key in self.phone.card.buttons() if key.verb is not Verb.NEED_HELP]
            if keys and self.simulation.now == meant_at:
                self._press(self.random.choice(keys))

    def _answerer(self, participant_id: int, attempt: int) -> Answerer:
        if attempt not in self.subject.answerers:
            version = version_of(self.simulation.db, participant_id, attempt)
            if version is None:
                raise LookupError("a question on screen has no attempt")
            instrument = self.simulation.study.versions[version]
            self.subject.answerers[attempt] = Answerer(instrument)
        return self.subject.answerers[attempt]

    def _thinking_time(self) -> timedelta:
        guard = timedelta(milliseconds=self.simulation.study.file.pacing.slip_guard_ms)
        seconds = self.way.seconds_per_item * self.random.uniform(0.4, 1.6)
        return guard + timedelta(milliseconds=round(1000 * seconds))

    def _press(self, key: Key) -> None:
        self._pressed_at = self.simulation.now
        tap = TappedMessage(self.phone.address, key.data, self._language, message_id=key.message_id)
        self.simulation.receive(tap)

    def _type(self, text: str) -> None:
        self.simulation.receive(
            Wrote(self.phone.address, text, self.simulation.now, self._language)
        )


def _as_typed(item: Item, value: Value) -> str:
    codes = value if isinstance(value, list) else [value]
    numbered = zip(option_numbers(item), item.options, strict=True)
    return ", ".join(number for number, option in numbered if option.code in codes) or str(value)
