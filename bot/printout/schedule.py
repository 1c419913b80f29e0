"""The part on the schedule, and on how much it asks of people."""

from collections.abc import Iterator
from datetime import date

from bot.doctor.pace import OCCASIONS_SHOWN, burden_of
from bot.errors import counted
from bot.printout.conditions import study_condition
from bot.printout.content import Entry, Heading, Shown, Statement, Table, listed, said
from bot.printout.edition import Edition
from bot.printout.scene import Scene
from bot.protocol.records import CHANGES_ALLOWED_FOR
from bot.protocol.visits.carrying import LONGEST_SILENCE
from bot.protocol.visits.example import first_year
from bot.study.calendar import Span
from bot.study.model import Randomisation, StudyFile
from bot.study.plans import AFTER_VISIT, JOINING, Plan, Screening

_ANY_DAY = date(2001, 1, 1)


def schedule_part(edition: Edition) -> Iterator[Entry]:
    file = edition.study.file
    yield said(
        "A visit is a planned time at which the chat asks a questionnaire. Appointments and all "
        "else that the study asks of people outside the chat are not counted here."
    )
    yield Heading("Schedule")
    if file.screening:
        yield _screening(edition, file.screening)
    if file.randomisation:
        yield _randomisation(file, file.randomisation)
    for plan in file.schedule:
        yield Statement(f"{edition.name_of(plan.instrument)}:", _entry(edition, plan))
    yield from map(said, _general_rules(edition))
    yield Heading("Burden")
    yield from _burden(edition)


def _screening(edition: Edition, screening: Screening) -> Statement:
    parts = ["Asked first, on joining.", _windows(screening.plan)]
    if screening.eligible_if:
        condition = study_condition(screening.eligible_if, edition.study, edition.language)
        parts.append(f"A person is eligible if {condition}.")
    if screening.approve == "staff":
        parts.append("Staff approve each person before they go on.")
    return Statement(f"Screening, with {edition.name_of(screening.instrument)}:", " ".join(parts))


def _randomisation(file: StudyFile, plan: Randomisation) -> Statement:
    kind, strata = file.fields[plan.field], listed(f"“{each}”" for each in plan.by)
    arms = listed((f"“{each}”" for each in kind.options), "or")
    told = "is not shown to them or to staff" if kind.blinded else "is shown to staff"
    return Statement(
        "Randomisation:",
        f"Staff allocate each eligible person to {arms}, by the next row of a hidden table that "
        f"was made beforehand{f', stratified by {strata}' * bool(strata)}. The arm {told}.",
    )


def _entry(edition: Edition, plan: Plan) -> str:
    when = _when(plan, _anchor(edition, plan))
    if edition.study.instruments[plan.instrument].is_for_staff:
        return f"Staff fill it in {'when it is needed' if plan.is_on_request else when}."
    parts = [f"{when[0].upper()}{when[1:]}."]
    if plan.only_if:
        parts.append(f"Only if {study_condition(plan.only_if, edition.study, edition.language)}.")
    if not plan.is_on_request:
        parts.append(_windows(plan))
    if (limit := edition.study.file.pacing.carry_on) and plan.may_carry_on:
        parts.append(
            f"For someone who answers something at least every {LONGEST_SILENCE.in_words}, it "
            f"stays open for up to {limit.in_words}."
        )
    return " ".join(parts)


def _anchor(edition: Edition, plan: Plan) -> str:
    if plan.anchor == JOINING:
        return "passing the screening" if edition.study.file.screening else "joining"
    if plan.anchor.startswith(AFTER_VISIT):
        return f"the visit “{plan.anchor.removeprefix(AFTER_VISIT)}”"
    is_field = plan.anchor in edition.study.file.fields
    return f"the date that staff enter as “{plan.anchor}”" if is_field else plan.anchor


def _when(plan: Plan, anchor: str) -> str:
    if plan.is_on_request:
        return "whenever the person chooses, with /report. Nobody is reminded of it"
    if plan.at:
        visits = listed(f"{span.in_words} (“{name}”)" for name, span in plan.at.items())
        return f"at {visits}, counted from {anchor}"
    start = _offset(plan.start_after, anchor)
    if not plan.rhythm:
        return f"once, {start}"
    ending = counted(plan.times, "time") if plan.times else "with no last visit"
    return f"every {plan.rhythm.in_words.removeprefix('1 ')}, {ending}. The first is {start}"


def _offset(span: Span, anchor: str) -> str:
    if span.count < 0:
        return f"{(span * -1).in_words} before {anchor}"
    return f"{span.in_words} after {anchor}" if span.count else f"on {anchor}"


def _windows(plan: Plan) -> str:
    early = f"It opens {plan.opens_early.in_words} early. " * bool(plan.opens_early.count)
    start = f"started within {plan.start_within.in_words} of its day"
    finish = f"finished within {plan.finish_within.in_words} of the first answer"
    if (end := plan.closes_after) is None:
        return f"{early}It can be {start}, and {finish}."
    if not end.count:
        return f"{early}It closes at the end of its day."
    # A limit on starting that lies beyond the close would only confuse.
    can_start_late = plan.start_within.after(_ANY_DAY) >= end.after(_ANY_DAY)
    limits = finish if can_start_late else f"{start}, and {finish}"
    return f"{early}It closes {end.in_words} after its day at the latest, and must be {limits}."


def _general_rules(edition: Edition) -> Iterator[str]:
    file = edition.study.file
    yield (
        "A visit otherwise closes when the same questionnaire’s next one opens, if that is sooner. "
        "Each answer is saved as it is given, and counts even if the rest never come. Answers can "
        f"be changed for {CHANGES_ALLOWED_FOR.days} days after a questionnaire closes."
    )
    if file.extra_attempts:
        yield "Between visits, a person may answer a questionnaire again if they wish."
    if file.enrol_until:
        yield f"People can join until {file.enrol_until}."
    if file.ends:
        yield f"No visit opens after {file.ends}."


def _burden(edition: Edition) -> Iterator[Entry]:
    study, bursts = edition.study, edition.study.file.pacing.bursts
    yield said(
        "People can spread a questionnaire over several sittings. Each begins with a question "
        "about their energy, and the chat then offers a rest after "
        f"{counted(bursts.very_low, 'question')} at very low energy, {bursts.low} at low and "
        f"{bursts.okay} at okay. They can stop after any answer."
    )
    if (longest := edition.longest) and longest.most_questions > bursts.very_low:
        scene = Scene.answering(edition, longest)
        scene.answer(longest, most=bursts.very_low)
        yield Shown("On choosing to rest.", scene.write("/rest"))
    if not (occasions := first_year(study)):
        yield said("No visit is planned.")
        return
    own = sum(each.own_questions for each in occasions)
    carers = sum(each.carer_questions for each in occasions)
    goes_on = any(each.times is None for each in study.file.series)
    yield Statement(
        f"Up to day {occasions[-1].days_after_joining}:" if goes_on else "In all:",
        f"At most {counted(own, 'planned question')} for the participant"
        + f" and {carers:,} for a carer" * bool(carers)
        + f", in visits on {counted(len(occasions), 'day')}."
        + " The schedule then goes on in the same way, for as long as the study runs." * goes_on,
    )
    heads = ["Day", "Questionnaires", "Questions", "Sittings", "Slowest pace", "For a carer"]
    rows = []
    for each in occasions[:OCCASIONS_SHOWN]:
        day, questions, sittings, pace, for_carer = burden_of(study, each)
        names = listed(dict.fromkeys(edition.name_of(name) for name, _visit in each.waves))
        rows.append([day, names, questions, sittings, pace, for_carer * bool(carers)])
    yield Table(heads, rows)
    if more := len(occasions) - len(rows):
        yield said(f"The table leaves out the last {counted(more, 'day')} with a visit.")
    yield said(
        "Days count from joining. “Sittings” is how many the questions take at very low / low / "
        "okay energy. “Slowest pace” is how slowly a person can answer and still finish before the "
        "visit closes: “3 every 2 days” means 3 questions every second day."
    )
    assumed = ["answers each visit on its day"]
    assumed += ["passes the screening at once"] * bool(study.file.screening)
    assumed += ["meets each condition"] * any(plan.only_if for plan in study.file.schedule)
    dated = (plan.anchor for plan in study.file.schedule if plan.anchor in study.file.fields)
    names = listed(f"“{name}”" for name in dict.fromkeys(dated))
    shifts = f" It takes {names} to be the day of joining, so real days may differ." * bool(names)
    yield said(f"The table is for someone who {listed(assumed)}.{shifts}")
