"""Invented people in a chosen situation, held in memory, on whom the real engine takes turns."""

from random import Random

from bot.conversation.buttons import Verb, read_action
from bot.conversation.cards import Card
from bot.conversation.effects import Envelope, KeepCard, Message, SendNote, ShowCard
from bot.conversation.engine import take_turn
from bot.conversation.events import Event, Tapped, Wrote
from bot.conversation.screens.carers import suggested_labels
from bot.conversation.screens.pacing import about_mark, untold
from bot.conversation.state import ChatState
from bot.conversation.turn import Chat, ChatTurn
from bot.instruments.model import Instrument
from bot.invented.simulation import SeededRandomness
from bot.invented.values import Answerer
from bot.printout.edition import Edition
from bot.protocol.addresses import address_in
from bot.protocol.answers.progress import progress_of
from bot.protocol.people.reminders import their_hour
from bot.protocol.records import Account, Attempt, Role, RoleKind, Seat, Wave
from bot.protocol.tasks import Task, attempt_for
from bot.protocol.visits.example import example_person
from bot.study.calendar import NOON, later
from bot.study.plans import USUAL_WINDOW


class Scene:
    """One participant with an account for each of `roles`, who have all agreed to take part.

    The last of the roles is the one that reads and taps.
    """

    def __init__(self, edition: Edition, *roles: RoleKind, channel: str = "") -> None:
        self.edition, self.channel = edition, channel or next(iter(edition.channels))
        start, self.person = example_person(edition.study, edition.joined_on, {})
        self.person.id, self.person.code = 1, "P-EXAMPLE"
        self.person.agreed_to_keeping = edition.study.file.erasure.keep_answers
        self._random = Random(0)  # noqa: S311
        self.turn = ChatTurn(
            study=start.study,
            state=ChatState(participants={self.person.id: self.person}),
            now=start.now,
            randomness=SeededRandomness(self._random),
            channels=edition.channels,
        )
        self.address = address_in(self.channel, "stranger")
        for kind in roles:
            self._add(kind)

    @classmethod
    def answering(cls, edition: Edition, instrument: Instrument) -> "Scene":
        """Set the scene for whoever this instrument is meant for."""
        if instrument.respondent == "proxy":
            return cls(edition, "self", "carer")
        return cls(edition, "self")

    @property
    def seat(self) -> Seat:
        return self.turn.state.seat([*self.person.roles.values()][-1])

    @property
    def chat(self) -> Chat:
        return Chat(self.turn, self.address, self.edition.language, self.seat.account)

    def open(self, instrument: Instrument) -> Task:
        """Open the instrument's first visit, with its real deadline, and go to that day."""
        turn, person = self.turn, self.person
        firsts = (each for each in self.edition.visits if each.visit.key[0] == instrument.id)
        first = next(firsts, None)
        if first and first.opens_at:
            turn.now = their_hour(self.seat.account, first.opens_at)
        wave = Wave(
            participant_id=person.id,
            instrument=instrument.id,
            visit=first.visit.name if first else None,
            planned_on=None,
            outcome="open",
            closed_at=None,
            number=1,
            version=instrument.version,
            opened_at=turn.now,
            start_by=(first and first.start_by) or later(turn.now, USUAL_WINDOW, person.timezone),
            finish_within=str(USUAL_WINDOW),
            next_at=None,
        )
        person.visits[wave.key] = wave
        return Task(instrument, wave, None, wave.start_by)

    def answer(self, instrument: Instrument, most: int | None = None) -> Attempt:
        """Open the instrument, and invent `most` answers to it, or all."""
        attempt = attempt_for(self.person, self.open(instrument))
        attempt.started_at = attempt.last_answer_at = self.turn.now
        for mark in (about_mark(instrument), *untold(self.chat.words, self.seat, instrument)):
            self.seat.reminders.tell(mark)
        answerer, answers = Answerer(instrument), attempt.answers
        while len(answers) != most and (item := progress_of(instrument, attempt).unasked):
            answers[item.id] = answerer.value(item, answers, 0, self._random)
        return attempt

    def take(self, event: Event) -> list[Envelope[Message]]:
        turn = self.turn
        self.person.due_at = None  # Nothing opens or closes but what the scene has set up.
        effects = take_turn(turn.study, turn.state, event, turn.now, turn.randomness, turn.channels)
        return effects.envelopes

    def write(self, text: str) -> Card:
        return self._reply(Wrote(self.address, text, self.turn.now, self.edition.language))

    def tap(self, card: Card, verb: Verb, argument: int | str | None = None) -> Card:
        """Tap the first button that has this verb, and this among its arguments."""
        data = next(
            each.data
            for row in card.rows
            for each in row
            if (action := read_action(each.data)) and action.verb is verb
            if argument is None or argument in action.arguments
        )
        return self._reply(Tapped(self.address, data, self.edition.language, True))

    def _reply(self, event: Wrote | Tapped) -> Card:
        replies = (each.message for each in self.take(event) if each.address == self.address)
        cards = [each.card for each in replies if isinstance(each, ShowCard | KeepCard | SendNote)]
        return cards[-1]

    def _add(self, kind: RoleKind) -> None:
        turn, person, number = self.turn, self.person, len(self.person.roles) + 1
        self.address = address_in(self.channel, number)
        account = Account(number, self.address, self.edition.language, person.timezone, NOON)
        role = Role(person.id, kind, number, turn.now, turn.study.file.consent.version)
        if kind == "carer":
            role.label, role.may_assist = suggested_labels(self.edition.words)[0], not person.roles
        turn.state.accounts[number], person.roles[kind] = account, role
