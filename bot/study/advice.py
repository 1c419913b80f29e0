"""Warnings about settings that are valid, but are probably not what the researcher meant."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations, pairwise

from bot.study.condition_advice import condition_warnings
from bot.study.model import Study, StudyFile
from bot.study.plans import SHORTEST_CARRIED_DAYS, Plan

ENROLMENT_CLOSED = "Warning: enrol_until or ends has passed, so nobody new can join."


def advice(study: Study) -> Iterator[str]:
    yield from condition_warnings(study)
    yield from _unblinding(study)
    yield from _too_early_to_judge(study)
    yield from _names_with_two_meanings(study.file)
    windows = {f"schedule[{at}]": plan for at, plan in enumerate(study.file.schedule, 1)}
    for key, each in ({"screening": study.file.screening} | windows).items():
        if each and each.closes_after and each.closes_after.most_days > each.start_within.most_days:
            yield (
                f"Warning: {key} closes after {each.closes_after}, but must be started within "
                f"{each.start_within}. Raise start_within to use the whole window."
            )
    yield from _asked_twice_at_once(study.file)
    yield from _without_effect(study)
    yield from _carried_over_the_next(study.file)
    if study.file.erasure.keep_answers:
        yield (
            "erasure.keep_answers: Telegram's terms for bots ask you to delete a user's data on "
            "request. Check that you may keep coded answers, or use the web page alone. People "
            "who consented without this setting can still delete everything."
        )
    if study.file.is_a_trial and (defaults := list(_unfit_for_a_trial(study.file))):
        yield "These rarely suit a trial:" + "".join(f"\n  {each}" for each in defaults)


def _unblinding(study: Study) -> Iterator[str]:
    file = study.file
    used = {key: study.condition(text).fields for key, text in file.conditions.items()}
    used |= {f"schedule[{at}].from": [plan.anchor] for at, plan in enumerate(file.schedule, 1)}
    for key, names in used.items():
        sign = "what is asked, and when. Ask everyone the same"
        if key.startswith("alerts"):
            sign = "the alerts. Use one rule for everyone"
        for name in (each for each in names if each in file.fields and file.fields[each].blinded):
            yield (
                f'Warning: {key} gives the blinded field "{name}" away. The participant and staff '
                f"can tell it from {sign}."
            )


def _too_early_to_judge(study: Study) -> Iterator[str]:
    def starts(plan: Plan) -> set[str]:
        return {each.meaning for each in study.file.series if each.plan is plan}

    for number, plan in enumerate(study.file.schedule, 1):
        needed = {name for name, _ in study.condition(plan.only_if).results} if plan.only_if else ()
        for other in study.file.schedule:
            if other is not plan and other.instrument in needed and starts(other) & starts(plan):
                yield (
                    f"schedule[{number}].only_if is judged as {other.instrument} opens, before it "
                    'is answered. To wait for the answer, use from = "visit:NAME" or start_after.'
                )
                break


def _asked_twice_at_once(file: StudyFile) -> Iterator[str]:
    named = [each for each in file.series if each.fixed_name and not each.plan.only_if]
    for one, other in combinations((each for each in named if not each.is_screening), 2):
        first, second = sorted((one, other), key=lambda each: each.first.most_days)
        is_alike = (one.instrument, one.plan.anchor) == (other.instrument, other.plan.anchor)
        gap = second.first.most_days - first.first.most_days
        if (
            is_alike
            and one.fixed_name != other.fixed_name
            and gap <= second.plan.opens_early.most_days
        ):
            yield (
                f'Warning: "{second.fixed_name}" of {one.instrument} is open by the day of '
                f'"{first.fixed_name}". Move one of them, or shorten opens_early.'
            )


def _without_effect(study: Study) -> Iterator[str]:
    for at, plan in enumerate(study.file.schedule, 1):
        instrument = study.instruments[plan.instrument]
        has_one = any(item.cannot is not None for item in instrument.items)
        if plan.confirm_cannot and (instrument.adaptive or not has_one):
            cause = "is adaptive" if has_one else "names no option as cannot = CODE"
            yield f"Warning: schedule[{at}].confirm_cannot does nothing: {instrument.id} {cause}."
        asks_for_it = plan.carry_on and "carry_on" in plan.model_fields_set
        if asks_for_it and not (study.file.pacing.carry_on and plan.may_carry_on):
            yield (
                f"Warning: schedule[{at}].carry_on does nothing. It needs carry_on under [pacing], "
                "no closes_after, and at least four weeks between visits."
            )


def _carried_over_the_next(file: StudyFile) -> Iterator[str]:
    for at, plan in enumerate(file.schedule, 1):
        days = sorted(each.most_days for each in (plan.at or {}).values())
        is_dense = any(second - first < SHORTEST_CARRIED_DAYS for first, second in pairwise(days))
        if is_dense and file.pacing.carry_on and plan.may_carry_on:
            yield (
                f"Warning: schedule[{at}] has visits less than four weeks apart. While one is "
                "carried on, the next do not open. carry_on = false in that entry prevents this."
            )


def _names_with_two_meanings(file: StudyFile) -> Iterator[str]:
    meanings: dict[str, dict[str, str]] = defaultdict(dict)
    for series in (each for each in file.series if each.fixed_name):
        meanings[series.fixed_name].setdefault(series.meaning, series.instrument)
    for name, found in meanings.items():
        if len(found) > 1:
            both = ", and ".join(f"{when} for {instrument}" for when, instrument in found.items())
            yield f'The visit "{name}" is {both}. Give different times different names.'


def _unfit_for_a_trial(file: StudyFile) -> Iterator[str]:
    if file.enrolment == "open":
        yield 'enrolment = "open": anyone who finds the bot can join. Set "invite".'
    if file.show_scores:
        yield "show_scores = true: seeing a trend can sway later answers. Set false."
    if file.extra_attempts:
        yield "extra_attempts = true: people can answer between visits. Set false."
    if file.timezone == "UTC":
        yield 'timezone = "UTC": days may turn at the wrong hour. Name where people live.'
    plans = [(at, plan) for at, plan in enumerate(file.schedule, 1) if not plan.is_on_request]
    if loose := [f"schedule[{at}]" for at, plan in plans if plan.closes_after is None]:
        yield f"No closes_after in {', '.join(loose)}: answers can come weeks after the visit."
    if file.ends is None and any(each.times is None for each in file.series):
        yield "A repeating schedule has no end. To end it, set times or ends."
