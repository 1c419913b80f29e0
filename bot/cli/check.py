"""pacebot check"""

from math import ceil
from pathlib import Path

import click

from bot.cli.check_calendar import calendar_lines
from bot.cli.check_calibrated import simulation_lines, unchosen_warnings
from bot.cli.options import study_option
from bot.clock import system_clock
from bot.environment import saved_settings
from bot.instruments.advice import alike_questions, alike_warning, proxy_wording_warnings
from bot.instruments.library import Library
from bot.instruments.model import Instrument
from bot.protocol.visits.example import first_year, usual_calendar
from bot.reports.undrawable import drawing_warnings
from bot.storage.database.folder import database_path
from bot.storage.database.opening import study_database
from bot.storage.queries.amendment_preview import Preview, preview
from bot.storage.turns.definitions import refuse_silent_changes
from bot.study.advice import ENROLMENT_CLOSED, advice
from bot.study.amendments import describe
from bot.study.calendar import DAY, Span
from bot.study.loader import STUDY_FILE, load_study
from bot.study.model import Study
from bot.study.scaffold import new_study_file
from bot.translating.untranslated import translation_remarks

_OCCASIONS_SHOWN = 24


@click.command("check")
@click.option(
    "--calendar",
    is_flag=True,
    help="Show one example person's dated visits. Add their fields, or joining=DATE.",
)
@click.argument("fields", nargs=-1, metavar="[FIELD=VALUE]...")
@study_option
def command(calendar: bool, fields: tuple[str, ...], folder: Path) -> None:
    """Validate the study, and show what each visit asks of people and what an edit changes."""
    if fields and not calendar:
        raise click.UsageError(f'"{fields[0]}" needs --calendar. A folder goes after --study.')
    study, now = load_study(folder), system_clock()
    library = Library(folder)
    instruments = [library.get(name) for name in library.ids()]  # Also the unscheduled ones.
    saved_settings(folder)
    edit = None
    if database_path(folder).exists():
        with study_database(folder) as db:
            refuse_silent_changes(db, study)
            edit = preview(db, study, now)
    title = study.say(study.file.title, study.file.languages[0])
    parts = [
        [f"{folder / STUDY_FILE} is valid: {title}"],
        _schedule(study),
        calendar_lines(study, fields, now) if calendar else _burden(study),
        *map(simulation_lines, study.instruments.values()),
        _amendment(edit) if edit else [],
        [line for path in library.own_paths() for line in proxy_wording_warnings(path)],
        [*_alike_cards(instruments), *advice(study), *drawing_warnings(study), *_remarks(study)],
    ]
    click.echo("\n\n".join("\n".join(lines) for lines in parts if lines))
    if study.file.has_closed_enrolment(now):
        click.echo(ENROLMENT_CLOSED, err=True)


def _schedule(study: Study) -> list[str]:
    lines = []
    screening = [study.file.screening.plan] if study.file.screening else []
    for plan in (*screening, *study.file.schedule):
        instrument = study.instruments[plan.instrument]
        named = ", ".join(f"{name} at {span.in_words}" for name, span in (plan.at or {}).items())
        when = f"{named} from {plan.anchor}" if named else describe(plan, plan.start_after)
        size = f"{'at most ' if instrument.adaptive else ''}{instrument.most_questions}"
        lines.append(
            f"{instrument.id} (version {instrument.version}): {size} "
            f"questions, {when}" + (f", only if {plan.only_if}" if plan.only_if else "")
        )
    return lines


def _amendment(edit: Preview) -> list[str]:
    return [
        "A restart amends the running study:",
        *(f"  {change}" for change in edit.changes),
        f"Coming visits change for {edit.replanned:,} of {edit.enrolled:,} people. "
        "What has opened stays as it is.",
        *(["Everyone is asked to consent again."] if edit.asks_consent_again else []),
        *(f'Warning: this unblinds "{name}" for all staff.' for name in edit.unblinds),
    ]


def _burden(study: Study) -> list[str]:
    occasions, bursts = first_year(study), study.file.pacing.bursts
    lines = [
        f"{'Day':>5}  Questions  Sittings at very low / low / okay energy  For a carer  Visits"
    ]
    for each in occasions[:_OCCASIONS_SHOWN]:
        sittings = " / ".join(str(-(-each.own_questions // size)) for _level, size in bursts)
        visits = ", ".join(f"{name} {visit}" for name, visit in each.waves)
        lines.append(
            f"{each.days_after_joining:>5}  {each.own_questions:>9}  {sittings:>40}  "
            f"{each.carer_questions:>11}  {visits}"
        )
    if more := occasions[_OCCASIONS_SHOWN:]:
        lines.append(f"… and {len(more)} more.")
    return lines


def _alike_cards(instruments: list[Instrument]) -> list[str]:
    return [
        f"{instrument.id}: {', '.join(item.id for item in group)}: {alike_warning(group)}"
        for instrument in instruments
        for group in alike_questions(instrument)
    ]


def _remarks(study: Study) -> list[str]:
    remarks = unchosen_warnings(study)
    for instrument in study.instruments.values():
        if instrument.needs_permission:
            remarks.append(f"{instrument.id} needs permission: {instrument.rights}")
    remarks += translation_remarks(study)
    remarks += _time_to_finish(study)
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
    if not study.file.contact:
        remarks.append("No contact is set, so participants cannot see whom to ask.")
    return remarks


def _time_to_finish(study: Study) -> list[str]:
    remarks: dict[str, str] = {}
    advised = new_study_file().schedule[0].finish_within
    for each in usual_calendar(study):
        plan = each.visit.series.plan
        if each.opens_at is None or each.finish_by is None or plan.instrument in remarks:
            continue
        questions = study.instruments[plan.instrument].most_questions
        days = 2 * ceil(questions / study.file.pacing.bursts.very_low) - 1
        window = max(1, round((each.finish_by - each.opens_at) / DAY))
        would_help = each.finish_by != each.next_at and plan.closes_after is None
        would_help &= plan.finish_within.most_days < advised.most_days
        if days > window:
            table = "[screening]" if each.visit.series.is_screening else "its [[schedule]]"
            remarks[plan.instrument] = (
                f"{plan.instrument} takes up to {days} days at one very low burst every other day, "
                f"but closes after {Span(window, 'day')}. The most ill may not finish."
                + (f' Set finish_within = "{advised}" in {table}.' if would_help else "")
            )
    return list(remarks.values())
