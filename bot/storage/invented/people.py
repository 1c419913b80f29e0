"""One invented participant: when they joined, who acts for them, and what befell them."""

from dataclasses import dataclass, field
from datetime import datetime, timedelta
from random import Random

from bot.protocol.records import Account, Participant, Role, RoleKind
from bot.storage.invented.recipe import Recipe, carer_chat_id_of, chat_id_of, code_of
from bot.storage.turns.records import Row
from bot.study.calendar import DAY, Span, at_minute, local
from bot.study.model import Study

_HOUR = timedelta(hours=1)


@dataclass
class Person:
    participant: Participant
    level: float  # Above 0 is better than most.
    diligence: float  # From 0 to 1.
    pace_ms: float
    accounts: dict[str, Account] = field(default_factory=dict)  # By the kind of their role.
    blocked_at: datetime | None = None
    withdrawn_at: datetime | None = None
    answers: list[Row] = field(default_factory=list)
    scores: list[Row] = field(default_factory=list)


def invent_person(
    index: int, participant_id: int, study: Study, recipe: Recipe, now: datetime, random: Random
) -> Person:
    mixed, zone = recipe.turnout == "mixed", study.file.timezone
    joined_at = _joining(study, recipe, now, random)
    there = local(joined_at, zone)
    others = mixed and random.random() < 0.3
    language = random.choice(study.file.languages) if others else study.file.languages[0]
    participant = Participant(
        id=participant_id,
        code=code_of(index),
        joined_at=joined_at,
        joined_on=there.date(),
        language=language,
        timezone=zone,
        reminder_minute=there.hour * 60 + there.minute,
    )
    level = random.gauss(0, 0.16)
    person = Person(participant, level, random.random(), random.uniform(6000, 16000) * (1 - level))
    needs_carer = any(each.respondent == "proxy" for each in study.instruments.values())
    alone_with_carer = mixed and level < -0.27
    if not alone_with_carer:
        _add_role(person, "self", chat_id_of(index), study, random)
    carer_chance = (0.7 if needs_carer else 0.15) if mixed else float(needs_carer)
    if alone_with_carer or random.random() < carer_chance:
        _add_role(person, "carer", carer_chat_id_of(index), study, random)
    if mixed:
        moment, luck = joined_at + (now - joined_at) * random.uniform(0.2, 1), random.random()
        person.withdrawn_at = moment if luck < 0.06 else None
        person.blocked_at = moment if luck > 0.93 else None
    return person


def _add_role(person: Person, kind: RoleKind, chat_id: int, study: Study, random: Random) -> None:
    participant = person.participant
    account = person.accounts[kind] = Account(
        id=random.randrange(1, 2**48),
        chat_id=chat_id,
        language=participant.language,
        timezone=participant.timezone,
        reminder_minute=participant.reminder_minute,
    )
    role = Role(participant.id, kind, account.id, participant.joined_at, study.file.consent.version)
    role.reminders.told = [f"instructions/{name}" for name in study.instruments]
    if kind == "carer":
        role.label, role.may_assist = "Invented label", "self" not in participant.roles
        role.answers_as = "assisted" if role.may_assist else None
    participant.roles[kind] = role


def _joining(study: Study, recipe: Recipe, now: datetime, random: Random) -> datetime:
    """Choose a waking hour so long ago that the person has had the wanted number of waves."""
    schedule, zone = study.file.schedule, study.file.timezone
    plan = next((each for each in schedule if each.every), schedule[0])
    waves = min(recipe.waves, (plan.times or recipe.waves) if plan.every else 1)
    period = (plan.every or Span(1, "month")).most_days * DAY
    if recipe.turnout == "mixed":
        waves = waves if random.random() < 0.55 else random.randint(1, waves)
        age = period * random.uniform(0.02, 0.85)
    elif recipe.turnout == "complete":
        age = period * random.uniform(0.3, 0.5)
    else:
        age = min(period, plan.start_within.most_days * DAY) * random.uniform(0.05, 0.2)
    opening = local(now - max(age, _HOUR), zone)
    minute = opening.hour * 60 + opening.minute
    if recipe.turnout == "mixed" and opening.hour < 9:
        opening, minute = opening - DAY, minute + 11 * 60
    day = opening.date() - (plan.day_of(waves - 1, opening.date()) - opening.date())
    # Months differ in length, so that first guess can be a few days out.
    while plan.day_of(waves - 1, day + DAY) <= opening.date():
        day += DAY
    while plan.day_of(waves - 1, day) > opening.date():
        day -= DAY
    return at_minute(day, minute, zone)
