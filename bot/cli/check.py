"""pacebot check"""

from math import ceil
from pathlib import Path

import click

from bot.cli.options import study_option
from bot.environment import saved_settings
from bot.instruments.library import Library
from bot.protocol.burden import example_waves, first_year
from bot.protocol.waves import finish_deadline
from bot.storage.database.folder import database_path
from bot.storage.database.opening import study_database
from bot.storage.turns.definitions import refuse_silent_changes
from bot.study.calendar import Span
from bot.study.loader import STUDY_FILE, load_study
from bot.study.model import Plan, Study
from bot.study.scaffold import new_study_file

_OCCASIONS_SHOWN = 24


@click.command("check")
@study_option
def command(folder: Path) -> None:
    """Validate the study, and show what each wave asks of people."""
    study = load_study(folder)
    library = Library(folder)
    for name in library.ids():  # Also those that are not scheduled yet.
        library.get(name)
    saved_settings(folder)
    if database_path(folder).exists():
        with study_database(folder) as db:
            refuse_silent_changes(db, study)
    title = study.say(study.file.title, study.file.languages[0])
    click.echo(f"{folder / STUDY_FILE} is valid: {title}\n")
    click.echo("\n".join([*_schedule(study), "", *_burden(study)]))
    if remarks := _remarks(study):
        click.echo("\n" + "\n".join(remarks))


def _schedule(study: Study) -> list[str]:
    lines = []
    for plan in study.file.schedule:
        instrument = study.instruments[plan.instrument]
        ending = f"{plan.times} times" if plan.times else "with no end"
        rhythm = f"every {plan.every}, {ending}" if plan.every else "once"
        count = len(instrument.questions)
        lines.append(f"{instrument.id} (version {instrument.version}): {count} questions, {rhythm}")
    return lines


def _burden(study: Study) -> list[str]:
    occasions, bursts = first_year(study), study.file.pacing.bursts
    lines = [f"{'Day':>5}  Questions  Sittings at very low / low / okay energy  For a carer  Waves"]
    for each in occasions[:_OCCASIONS_SHOWN]:
        sittings = " / ".join(str(-(-each.own_questions // size)) for _level, size in bursts)
        waves = ", ".join(f"{name} #{number}" for name, number in each.waves)
        lines.append(
            f"{each.days_after_joining:>5}  {each.own_questions:>9}  {sittings:>40}  "
            f"{each.carer_questions:>11}  {waves}"
        )
    if more := occasions[_OCCASIONS_SHOWN:]:
        lines.append(f"… and {len(more)} more in the first year.")
    return lines


def _remarks(study: Study) -> list[str]:
    remarks = []
    for plan in study.file.schedule:
        instrument = study.instruments[plan.instrument]
        if instrument.needs_permission:
            remarks.append(f"{instrument.id} needs permission: {instrument.rights}")
        if lacking := [each for each in study.file.languages if each not in instrument.languages]:
            shown = instrument.languages[0]
            remarks.append(
                f"{instrument.id} has no wording in {', '.join(lacking)}: shown in {shown}."
            )
        remarks += _time_to_finish(study, plan)
    if "cards" not in study.file.pacing.model_fields_set:
        remarks.append(
            'Cards repeat the stem, with the question at the top. cards = "compact" under [pacing] '
            'is less to read. cards = "full" keeps them as they are.'
        )
    if not study.file.safety.help:
        remarks.append(
            "safety.help is not set, so words of distress get a general text. "
            'Name your country\'s helplines under [safety], as help = "…".'
        )
    if not study.file.consent.text:
        remarks.append("The built-in consent text is in use. Set your own under [consent].")
    elif len(study.file.consent.text) < len(study.file.languages):
        languages = ", ".join(study.file.languages)
        remarks.append(f"consent.text is not given in each of {languages}. Some will see another.")
    if not study.file.contact:
        remarks.append("No contact is set, so participants cannot see whom to ask.")
    return remarks


def _time_to_finish(study: Study, plan: Plan) -> list[str]:
    questions = len(study.instruments[plan.instrument].questions)
    days = 2 * ceil(questions / study.file.pacing.bursts.very_low) - 1
    first = next(each for each in example_waves(study) if each.instrument == plan.instrument)
    deadline = finish_deadline(first, first.opened_at, "UTC")
    window = (deadline - first.opened_at).days
    if days <= window:
        return []
    advised = new_study_file().schedule[0].finish_within
    would_help = deadline != first.next_at and plan.finish_within.most_days < advised.most_days
    return [
        f"{plan.instrument} takes up to {days} days at one very low burst every other day, but "
        f"closes after {Span(window, 'day')}. The most ill may not finish."
        + (f' Set finish_within = "{advised}" in its [[schedule]].' if would_help else "")
    ]
