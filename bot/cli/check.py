"""pacebot check"""

from pathlib import Path

import click

from bot.cli.check_calendar import calendar_lines
from bot.cli.check_calibrated import simulation_lines, unchosen_warnings
from bot.cli.check_pace import burden_lines, pace_warnings, pacing_remarks
from bot.cli.options import study_option
from bot.clock import system_clock
from bot.environment import saved_settings
from bot.instruments.advice import alike_questions, alike_warning, proxy_wording_warnings
from bot.instruments.library import Library
from bot.instruments.model import Instrument
from bot.reports.undrawable import drawing_warnings
from bot.storage.database.folder import database_path
from bot.storage.database.opening import study_database
from bot.storage.queries.amendment_preview import Preview, preview
from bot.storage.turns.definitions import refuse_silent_changes
from bot.study.advice import ENROLMENT_CLOSED, advice
from bot.study.amendments import describe
from bot.study.loader import STUDY_FILE, load_study
from bot.study.model import Study
from bot.translating.untranslated import translation_remarks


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
        calendar_lines(study, fields, now) if calendar else burden_lines(study),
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
    remarks += pace_warnings(study) + pacing_remarks(study)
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
