"""What makes a protocol impossible although each of its keys is valid."""

from collections.abc import Iterator
from contextlib import suppress
from graphlib import CycleError, TopologicalSorter

from bot.errors import UserError, suggest
from bot.study.allocations import KIT
from bot.study.model import OWN_ALERTS, Study, StudyFile
from bot.study.plans import AFTER_VISIT, JOINING
from bot.study.series import Series

Problem = tuple[str, str]  # The key, and what is wrong with it.
# The columns that stand beside the fields in an export.
TAKEN_NAMES = frozenset(
    """participant status joined_at ended_at language timezone consent_version consented_at
    consent_given_by resting reachable has_carer end_reason screening instrument visit wave attempt
    planned_on planned_day answered_on study_day outcome in_window scorable source corrected
    score value baseline change instrument_version joining true false and or not""".split()  # noqa: SIM905
)


def contradictions(study: Study) -> Iterator[Problem]:
    file = study.file
    for name in sorted(TAKEN_NAMES & file.fields.keys()):
        yield f"fields.{name}", "pacebot uses that name itself. Choose another."
    if file.enrol_until and file.ends and file.ends < file.enrol_until:
        yield "ends", "this is before enrol_until. Move one of them."
    for number, plan in enumerate(file.schedule, 1):
        others = (each for each in file.schedule if each is not plan)
        if plan.counts == "waves" and any(each.instrument == plan.instrument for each in others):
            problem = (
                f'"waves" is for an instrument with one entry, and {plan.instrument} has more.'
            )
            yield f"schedule[{number}].counts", f'{problem} Write "visits".'
    yield from _anchors(file)
    yield from _names(file)
    yield from _alerts(study)
    yield from _randomisation(study)
    if file.personal and file.erasure.keep_answers:
        yield "erasure.keep_answers", "this is for a study. Remove it, or remove [personal]."
    for key, text in file.conditions.items():
        try:
            study.condition(text).check(file.fields, study.instruments)
        except UserError as error:
            yield key, str(error)
    if file.screening and file.screening.eligible_if:
        with suppress(UserError):  # The check of all conditions reports it.
            yield from _too_late_for_screening(study, file.screening.eligible_if)


def _key(file: StudyFile, series: Series) -> str:
    numbers = [number for number, plan in enumerate(file.schedule, 1) if plan is series.plan]
    return f"schedule[{numbers[0]}]" if numbers else "screening"


def _anchors(file: StudyFile) -> Iterator[Problem]:
    dates = [name for name, kind in file.fields.items() if kind.type == "date"]
    follows: dict[Series, list[Series]] = {}
    for series in file.series:
        key, anchor = f"{_key(file, series)}.from", series.plan.anchor
        if anchor.startswith(AFTER_VISIT):
            name = anchor.removeprefix(AFTER_VISIT)
            follows[series] = file.series_with(name)
            if not follows[series]:
                known = [next(each.visits())[1] for each in file.series]
                hint = suggest(name, known) or " `pacebot check --calendar` lists the visits."
                yield key, f'there is no visit "{name}".{hint}'
        elif anchor in file.fields and anchor not in dates:
            yield key, f'the field "{anchor}" is not a date. Give it type = "date".'
        elif anchor not in (JOINING, *dates) and not anchor[:1].isdigit():
            hint = suggest(anchor, [JOINING, *dates]) or (
                f' Declare it under [fields] as {{ type = "date" }}, or write "{JOINING}", '
                f'"{AFTER_VISIT}NAME" or a date.'
            )
            yield key, f'there is no date field "{anchor}".{hint}'
    try:
        TopologicalSorter(follows).prepare()
    except CycleError as error:
        hint = "this visit waits for itself to close. Count it from another, or rename it."
        yield f"{_key(file, error.args[1][0])}.from", hint


def _names(file: StudyFile) -> Iterator[Problem]:
    """Two entries may share a visit, as where one rhythm hands over to the next."""
    seen: dict[tuple[str, str], tuple[Series, int]] = {}
    for series in file.series:
        if series.counts_waves and not file.screening:
            continue
        for index, name in series.visits():
            other, its_index = seen.setdefault((series.instrument, name), (series, index))
            if other is series:
                continue
            when = (series.plan.anchor, series.offsets(index), series.is_screening)
            if when != (other.plan.anchor, other.offsets(its_index), other.is_screening):
                hint = f"another time in {_key(file, other)}. Give one of them another name."
                yield _key(file, series), f'the visit "{name}" of {series.instrument} means {hint}'
                break
            if series.key == other.key and series.plan.only_if == other.plan.only_if:
                twice = (
                    f'"{series.instrument}" is scheduled twice for "{name}". Remove one of them.'
                )
                yield f"{_key(file, series)}.instrument", twice
                break


def _alerts(study: Study) -> Iterator[Problem]:
    taken = set(OWN_ALERTS)
    for number, alert in enumerate(study.file.alerts, 1):
        if alert.id in taken:
            yield f"alerts[{number}].id", f'another alert is called "{alert.id}". Rename this one.'
        taken.add(alert.id)
        with suppress(UserError):  # The check of all conditions reports it.
            if not study.condition(alert.when).results:
                hint = "Name an item or a score of that attempt, as in mood.q9 > 0."
                yield f"alerts[{number}].when", f"an alert is raised by an answer. {hint}"


def _randomisation(study: Study) -> Iterator[Problem]:
    file, plan = study.file, study.file.randomisation
    if plan is None:
        return
    named = [("field", plan.field), *(("by", name) for name in plan.by)]
    for at, (key, name) in enumerate(named):
        key, kind = f"randomisation.{key}", file.fields.get(name)
        if kind is None:
            hint = suggest(name, file.fields) or " Declare it under [fields], with its options."
            yield key, f'there is no field "{name}".{hint}'
        elif len(kind.options) < (1 if at else 2):
            yield key, f'list the values of "{name}" under [fields], as options = ["a", "b"].'
        elif name in (KIT, *(earlier for _key, earlier in named[:at])):
            yield key, f'the table of allocations has a column "{name}" already. Name another.'
        elif at and kind.blinded:
            yield key, f'"{name}" is blinded, and staff must know the stratum. Leave it out.'
    rule = file.screening and file.screening.eligible_if
    with suppress(UserError):  # The check of all conditions reports it.
        if rule and plan.field in study.condition(rule).fields:
            yield (
                "screening.eligible_if",
                f'"{plan.field}" is allocated after screening. Remove it.',
            )


def _too_late_for_screening(study: Study, text: str) -> Iterator[Problem]:
    asked = {instrument for instrument, _name in study.condition(text).results}
    screening = study.file.screening
    for each in (each for each in study.condition(text).references if each.looks_back):
        yield "screening.eligible_if", f"no visit comes before screening. Remove {each.key}."
    for name in sorted(asked & study.instruments.keys() - {screening and screening.instrument}):
        hint = "Use only fields and the screening's own instrument."
        yield "screening.eligible_if", f"{name} is not asked until screening is passed. {hint}"
