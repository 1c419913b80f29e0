"""pacebot check"""

from pathlib import Path

import click

from bot.cli.check_calendar import calendar_lines
from bot.cli.check_calibrated import simulation_lines
from bot.cli.options import study_option
from bot.cli.output import table_text
from bot.clock import system_clock
from bot.doctor.pace import OCCASIONS_SHOWN, burden_of
from bot.doctor.study_remarks import alike_cards, consequences, study_remarks
from bot.environment import saved_settings
from bot.errors import counted
from bot.instruments.advice import proxy_wording_warnings
from bot.instruments.library import Library
from bot.protocol.visits.example import first_year
from bot.storage.database.folder import database_path
from bot.storage.database.opening import study_database
from bot.storage.queries.amendment_preview import Preview, preview
from bot.storage.turns.definitions import refuse_silent_changes
from bot.study.advice import ENROLMENT_CLOSED
from bot.study.amendments import describe
from bot.study.loader import STUDY_FILE, load_study
from bot.study.model import Study

_HEADINGS = ["Day", "Questions", "Sittings", "Slowest pace", "For a carer"]


@click.command("check")
@click.option(
    "--calendar",
    is_flag=True,
    help="Show one example person's dated visits. Add their fields, or joining=DATE.",
)
@click.argument("fields", nargs=-1, metavar="[FIELD=VALUE]...")
@study_option
def command(calendar: bool, fields: tuple[str, ...], folder: Path) -> None:
    """Check the study, and show what each visit asks of people.

    In a study that has run, it also shows what your edits will change.
    """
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
        [*alike_cards(instruments), *study_remarks(study)],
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
        questions = counted(instrument.most_questions, "question")
        size = f"{'at most ' if instrument.adaptive else ''}{questions}"
        lines.append(
            f"{instrument.id} (version {instrument.version}): {size}"
            f"{' for staff' * instrument.is_for_staff}, {when}"
            + (f", only if {plan.only_if}" if plan.only_if else "")
        )
    return lines


def _amendment(edit: Preview) -> list[str]:
    changes = (f"  {change}" for change in edit.changes)
    return ["A restart amends the running study:", *changes, *consequences(edit)]


def _burden(study: Study) -> list[str]:
    occasions = first_year(study)
    shown = occasions[:OCCASIONS_SHOWN]
    rows = [_HEADINGS, *(burden_of(study, each) for each in shown)]
    visits = (", ".join(f"{name} {visit}" for name, visit in each.waves) for each in shown)
    table = zip(table_text(rows).split("\n"), ["Visits", *visits], strict=True)
    more = len(occasions) - len(shown)
    return [
        *(f"{line}  {names}" for line, names in table),
        *([f"… and {more} more."] if more else []),
        "Sittings are at very low / low / okay energy. The slowest pace, in questions, is one that "
        "still finishes that day's forms.",
    ]
