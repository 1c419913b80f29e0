"""An invented participant and any carer, from their invitation through the months that follow."""

import re
from datetime import timedelta
from random import Random

from bot.channels.telegram.messages import address_of
from bot.conversation.buttons import Verb
from bot.conversation.events import ReachChanged
from bot.invented import ways_of_life as rates
from bot.invented.person import Person, Subject
from bot.invented.simulation import Life, Simulation
from bot.invented.study_team import fill_in_staff_forms, look_after, recruit
from bot.invented.ways_of_life import WayOfLife
from bot.protocol.records import RoleKind
from bot.storage.turns import invitations
from bot.study.calendar import DAY

_FIRST_CHAT_ID = 9_100_000_000
_PLACES_ABROAD = ("Reykjavik", "Toronto", "Sydney", "Kolkata")
_DRIFT_A_DAY = 0.006
_HOURS_AWAKE = 6  # From the time of day at which they joined.


def code_of(index: int) -> str:
    """Name the participant with this index, from 0. The name labels every row of an export."""
    return f"invented-{index + 1:06}"


def invented_chat_id(index: int, kind: RoleKind = "self") -> int:
    return _FIRST_CHAT_ID + 2 * index + (kind == "carer")


class Household:
    def __init__(self, simulation: Simulation, index: int, way: WayOfLife, seed: int) -> None:
        # Their own dice, so that who they are does not depend on how many others there are.
        self._random = random = Random(f"{seed}/{index}")  # noqa: S311
        self._staffs_random = Random(f"{seed}/{index}/staff")  # noqa: S311
        self._simulation, self._index = simulation, index
        self.code, self.subject = code_of(index), Subject(way, way.level + random.gauss(0, 0.06))
        self.subject.is_at_risk = random.random() < way.is_at_risk
        first, *others = simulation.study.file.languages
        self._language = random.choice(others) if others and random.random() < 0.15 else first
        self._language = self._language if way.has_mishaps else first

    def live(self, joins_within: timedelta) -> Life:
        random, way = self._random, self.subject.way
        yield joins_within * random.random()
        carer_enters = random.random() < way.carer_enters
        has_no_phone = carer_enters and random.random() < rates.HAS_NO_PHONE
        kind: RoleKind = "carer" if has_no_phone else "self"
        first = self._person(kind, way)
        yield from first.join(self._invitation(kind))
        for work in (look_after, fill_in_staff_forms):
            self._simulation.begin(work(self._simulation, self.code, self._staffs_random))
        if first.befalls(rates.LIVES_ABROAD):
            yield from self._move_abroad(first)
        if not has_no_phone and (carer_enters or self._has_a_proxy(first)):
            yield from self._add_carer(first, enters_answers=carer_enters)
        if has_no_phone or not carer_enters:
            yield from self._days(first)

    def _person(self, kind: RoleKind, way: WayOfLife) -> Person:
        address = address_of(invented_chat_id(self._index, kind))
        return Person(self._simulation, address, self._language, way, self.subject, self._random)

    def _invitation(self, kind: RoleKind) -> str:
        simulation = self._simulation
        secret = simulation.randomness.new_secret()
        invitations.add_new(simulation.db, secret, kind, self.code, simulation.now)
        fields, self.subject.screening = recruit(
            simulation.study, self.subject.level, simulation.now.date(), self._staffs_random
        )
        invitations.set_fields(simulation.db, self.code, fields)
        return secret

    def _has_a_proxy(self, person: Person) -> bool:
        instruments = self._simulation.study.instruments.values()
        is_needed = any(each.respondent == "proxy" for each in instruments)
        return is_needed and not person.befalls(1 - rates.HAS_A_PROXY)

    def _move_abroad(self, person: Person) -> Life:
        yield from person.send("/settings")
        yield from person.tap(Verb.SETTINGS, ending="zone")
        yield from person.send(self._random.choice(_PLACES_ABROAD))
        yield from person.tap(Verb.CONFIRM_ZONE)
        yield from person.tap(Verb.CURRENT)

    def _add_carer(self, patient: Person, *, enters_answers: bool) -> Life:
        yield from patient.send("/carer")
        link = re.search(r"start=(\w+)", patient.phone.note.card.text)
        if link is None:
            return
        # A carer who enters answers can go only as fast as the patient can give them.
        is_mild = patient.way.has_mishaps and not enters_answers
        carer = self._person("carer", rates.MILD if is_mild else patient.way)
        yield from carer.join(link[1])
        if enters_answers:
            yield from patient.send("/carer")
            yield from patient.tap(Verb.CARER_ACTION, ending="assist_on")
            yield from patient.tap(Verb.CARER_ACTION, ending="reminders_on")
        yield from (carer if enters_answers else patient).send("/start")
        self._simulation.begin(self._days(carer))

    def _days(self, person: Person) -> Life:
        random, way, simulation = self._random, person.way, self._simulation
        morning, days_to_wait = simulation.now, 0
        can_report = simulation.study.takes_reports
        keeps_treatments = simulation.study.file.keep_treatments
        gap = max(way.days_between_sittings, default=0)
        while True:
            if person.befalls(1 / rates.DAYS_UNTIL_LEAVING):
                yield from person.send("/leave")
                yield from person.tap(Verb.LEAVE)
                return
            if person.befalls(1 / rates.DAYS_UNTIL_BLOCKING):
                yield from self._block(person)
            elif way.days_between_crashes and random.random() < 1 / way.days_between_crashes:
                yield from self._crash(person)
            elif days_to_wait <= 0 and way.days_between_sittings:
                yield from person.sit()
                if can_report and person.befalls(rates.REPORTS_UNASKED):
                    yield from person.send("/report")
                    yield from person.tap(Verb.TAKE_UP)
                    yield from person.sit()
                if keeps_treatments and person.befalls(gap / rates.DAYS_BETWEEN_TREATMENTS):
                    yield from person.note_a_treatment()
                days_to_wait = random.choice(way.days_between_sittings)
            elif person.phone.card.is_reminder and person.befalls(rates.SAYS_NOT_TODAY):
                yield from person.tap(Verb.REST)
            days_to_wait -= 1
            self.subject.level += random.gauss(0, _DRIFT_A_DAY)
            morning += DAY * (1 + (simulation.now - morning) // DAY)
            yield morning - simulation.now + timedelta(hours=random.uniform(0, _HOURS_AWAKE))

    def _crash(self, person: Person) -> Life:
        reports_it = self._random.random() < rates.REPORTS_A_CRASH
        if reports_it:
            yield from person.send("/crash")
        yield DAY * self._random.randint(*person.way.crash_days)
        if reports_it:
            yield from person.tap(Verb.CRASH_FOR, ending="over")

    def _block(self, person: Person) -> Life:
        phone = person.phone
        phone.is_blocking = True
        if self._random.random() < 0.5:  # Telegram does not always say so.
            self._simulation.receive(ReachChanged(phone.address, blocked=True))
        yield DAY * self._random.randint(20, 400)
        phone.is_blocking = False
        self._simulation.receive(ReachChanged(phone.address, blocked=False))
