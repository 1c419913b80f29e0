"""Whether the most ill can finish a study's forms in time, and what would help."""

from dataclasses import replace

from bot.protocol.visits.example import Occasion, first_year
from bot.protocol.visits.pace import Pace, slowest_pace, unfinished
from bot.study.calendar import Span
from bot.study.model import Study
from bot.study.plans import SHORTEST_CARRIED_DAYS, Plan
from bot.study.scaffold import new_study_file

OCCASIONS_SHOWN = 24


def burden_of(study: Study, occasion: Occasion) -> list[str]:
    """Give the day, its questions, its sittings, the slowest pace, and a carer's questions."""
    bursts, questions = study.file.pacing.bursts, occasion.own_questions
    sittings = " / ".join(str(-(-questions // size)) for _level, size in bursts)
    is_quick = questions <= bursts.very_low
    pace = "–" if is_quick else str(slowest_pace(study, occasion) or "one sitting")
    day, for_carer = occasion.days_after_joining, occasion.carer_questions
    return [str(day), str(questions), sittings, pace, str(for_carer)]


def pace_warnings(study: Study) -> list[str]:
    """Name the forms that one very low burst every other day does not finish, and what helps."""
    pace, advised = Pace(study.file.pacing.bursts.very_low, 2), new_study_file().pacing.carry_on
    occasions = first_year(study)
    of_each_kind = {tuple(name for name, _visit in each.waves): each for each in occasions[::-1]}
    tried = [*occasions[:OCCASIONS_SHOWN], *of_each_kind.values()]
    if not (lost := _lost(study, tried, pace)):
        return []
    longest = Span(24, "month")
    remedies = [
        f'carry_on = "{limit}" under [pacing] lets them finish {", ".join(saved)}.'
        for limit in filter(None, (advised, longest))
        if (saved := [each for each in lost if each not in _lost_with(study, tried, pace, limit)])
    ][:1]
    for name in _lost_with(study, tried, pace, longest):
        remedies += [_obstacle(plan) for plan in _plans(study, name) if not plan.may_carry_on]
    return [
        f"Warning: someone who answers {pace.questions} questions every other day does not finish "
        f"{', '.join(lost)} in time. {' '.join(dict.fromkeys(remedies))}".rstrip()
    ]


def _lost(study: Study, occasions: list[Occasion], pace: Pace) -> list[str]:
    distinct = dict.fromkeys(occasions)
    return list(dict.fromkeys(name for each in distinct for name in unfinished(study, each, pace)))


def _lost_with(study: Study, occasions: list[Occasion], pace: Pace, limit: Span) -> list[str]:
    pacing = study.file.pacing.model_copy(update={"carry_on": limit})
    return _lost(replace(study, file=study.file.with_changes(pacing=pacing)), occasions, pace)


def _plans(study: Study, instrument: str) -> list[Plan]:
    return [each.plan for each in study.file.series if each.instrument == instrument]


def _obstacle(plan: Plan) -> str:
    if plan.closes_after:
        return f"{plan.instrument} needs a longer closes_after, start_within and finish_within."
    if not plan.carry_on:
        return f"{plan.instrument} has carry_on = false."
    return (
        f"{plan.instrument} comes more often than every {SHORTEST_CARRIED_DAYS // 7} weeks, and so "
        "is never carried on. Ask it less often, or choose a shorter form."
    )


def pacing_remarks(study: Study) -> list[str]:
    """Point to the settings that the file does not name, and say what those in use can affect."""
    file, remarks = study.file, []
    stated = file.pacing.model_fields_set
    if "cards" not in stated:
        remarks.append(
            'Cards repeat the stem, with the question at the top. cards = "compact" under [pacing] '
            'is less to read. cards = "full" keeps them as they are.'
        )
    with_visits = (each.plan for each in file.series if each.plan in file.schedule)
    in_the_chat = (plan for plan in with_visits if plan.instrument in study.in_the_chat)
    if "carry_on" not in stated and any(plan.may_carry_on for plan in in_the_chat):
        remarks.append(
            "A visit closes at its deadline, also on someone who is still answering. "
            f'carry_on = "{new_study_file().pacing.carry_on}" under [pacing] keeps it open.'
        )
    in_use = {
        "short_cards": file.pacing.short_cards,
        "show_previous": any(plan.show_previous for plan in file.schedule),
        "confirm_cannot": any(plan.confirm_cannot for plan in file.schedule),
    }
    named = stated.union(*(plan.model_fields_set for plan in file.schedule))
    if used := [name for name, is_on in in_use.items() if is_on]:
        remarks.append(
            f"{', '.join(used)} can affect answers. Exports mark the answers concerned. "
            "See docs/researchers.md."
        )
    elif named.isdisjoint(in_use):
        remarks.append(
            "Later visits are less to read with short_cards under [pacing], and show_previous and "
            "confirm_cannot in [[schedule]]. Each can affect answers: see docs/study.md."
        )
    return remarks
