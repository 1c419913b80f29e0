"""What invented staff do for a participant: set fields, approve, randomise and fill in forms."""

from contextlib import suppress
from datetime import date
from random import Random

from bot.errors import UserError
from bot.instruments.model import Value
from bot.instruments.routing import route
from bot.instruments.scoring import score
from bot.invented.simulation import Life, Simulation
from bot.invented.values import Answerer
from bot.protocol.records import Participant
from bot.protocol.staff.actions import Approve, SetFields
from bot.protocol.staff.entered_forms import STAFFS_OWN_REASON, EnterForm
from bot.protocol.staff.randomising import Randomise
from bot.storage.queries.visits import stored_visits_of
from bot.storage.turns import allocations
from bot.storage.turns.planned import people
from bot.study.allocations import Allocation, stratum_of
from bot.study.calendar import DAY
from bot.study.fields import Changes, FieldKind, FieldValue
from bot.study.model import Study

FITS_THE_STUDY = 0.85  # People are invited because they are likely to.
_ACTOR = "staff:invented"
_TRIES = 40
_DAYS_BETWEEN_ROUNDS = 2
_DAYS_UNTIL_A_DATE = (7, 21)
_LONGEST_DAYS_AGO = 3 * 365

Answers = dict[str, Value | None]


def recruit(
    study: Study, level: float, today: date, random: Random
) -> tuple[dict[str, FieldValue], Answers]:
    """Draw someone's fields, and for most people some answers that pass screening."""
    screening, fields = study.file.screening, _fields(study, today, random)
    if not (screening and screening.eligible_if) or random.random() > FITS_THE_STUDY:
        return fields, {}
    instrument = study.instruments[screening.instrument]
    answerer, condition = Answerer(instrument), study.condition(screening.eligible_if)
    for tried in range(_TRIES):
        near = level + random.uniform(-1, 1) * tried / _TRIES
        answers = _answers(answerer, near, random)
        results = answers | {name: each.value for name, each in score(instrument, answers).items()}
        if condition.holds(fields | {f"{instrument.id}.{name}": results[name] for name in results}):
            return fields, answers
        fields = _fields(study, today, random)
    return fields, {}


def _answers(answerer: Answerer, level: float, random: Random) -> Answers:
    answers: Answers = {}
    for item in answerer.instrument.questions:
        if item in route(answerer.instrument, answers).shown:
            answers[item.id] = answerer.value(item, answers, level, random)
    return answers


def fill_in_staff_forms(simulation: Simulation, code: str, random: Random) -> Life:
    study = simulation.study
    if all(each.instrument in study.in_the_chat for each in study.file.series):
        return
    while person := _find(simulation, code):
        for visit in stored_visits_of(simulation.db, person.id):
            instrument = study.instruments[visit.instrument]
            if visit.outcome == "open" and visit.visit and instrument.is_for_staff:
                answers = _answers(Answerer(instrument), 0, random)
                given = {item: value for item, value in answers.items() if value is not None}
                form = instrument, visit.visit, person.day_of(simulation.now), given
                simulation.act(EnterForm(person.id, _ACTOR, *form, "staff", STAFFS_OWN_REASON))
        yield DAY * _DAYS_BETWEEN_ROUNDS


def look_after(simulation: Simulation, code: str, random: Random) -> Life:
    file = simulation.study.file
    to_come = [name for name in file.fields if _lies_ahead(simulation.study, name)]
    if not (to_come or file.screening or file.randomisation):
        return
    while (person := _find(simulation, code)) and not person.started_at:
        if person.screening == "waiting":
            with suppress(UserError):  # The study may leave it to a field instead.
                simulation.act(Approve(person.id, _ACTOR))
        yield DAY * _DAYS_BETWEEN_ROUNDS
    if person and (plan := file.randomisation):
        stratum = stratum_of(plan, person.fields)
        arm = random.choice(file.fields[plan.field].options)
        allocations.add(simulation.db, [Allocation(stratum, plan.field, arm, None)])
        simulation.act(Randomise(person.id, _ACTOR))
    if person and to_come:
        leads = (-each.first.most_days for each in file.series if each.plan.anchor in to_come)
        day = person.day_of(simulation.now) + DAY * max(0, *leads)
        changes: Changes = {}
        for name in to_come:  # In the order of the file.
            day += DAY * random.randint(*_DAYS_UNTIL_A_DATE)
            changes[name] = day.isoformat()
        simulation.act(SetFields(person.id, _ACTOR, changes))


def _find(simulation: Simulation, code: str) -> Participant | None:
    return next(people(simulation.db, "code = ? AND status = 'active'", code), None)


def _lies_ahead(study: Study, name: str) -> bool:
    """Guess: a set number of visits follows a dose, and a rhythm with no end follows an onset."""
    theirs = [each for each in study.file.series if each.plan.anchor == name]
    return bool(theirs) and all(each.times for each in theirs)


def _fields(study: Study, today: date, random: Random) -> dict[str, FieldValue]:
    allocated = study.file.randomisation and study.file.randomisation.field
    return {
        name: _value(kind, today, random)
        for name, kind in study.file.fields.items()
        if name != allocated and not _lies_ahead(study, name)
    }


def _value(kind: FieldKind, today: date, random: Random) -> FieldValue:
    if kind.type == "date":
        return (today - DAY * random.randint(0, _LONGEST_DAYS_AGO)).isoformat()
    if kind.type == "integer":
        return random.randint(0, 80)
    if kind.type == "decimal":
        return round(random.uniform(0, 80), 1)
    return random.choice(kind.options or ("invented a", "invented b", "invented c"))
