"""The commands that look after single participants."""

from datetime import date
from pathlib import Path

import click

from bot.cli.acting import command_line, reason_option, say
from bot.cli.options import day_option, study_option
from bot.errors import UserError
from bot.instruments.results import TREATMENT_EVENTS, TreatmentEvent
from bot.operations import participants
from bot.protocol.records import LEAVING_REASONS, LeavingReason
from bot.storage.queries.participant_details import attempt_at
from bot.storage.turns.definitions import stored_versions
from bot.storage.turns.states import enrolled_id


@click.command("approve")
@click.argument("participant")
@click.option("--decline", is_flag=True, help="Say no instead. They are told, as if not eligible.")
@study_option
def approve(participant: str, decline: bool, folder: Path) -> None:
    """Approve or decline a participant after screening.

    This is for a study that has approve = "staff".
    """
    with command_line(folder) as caller:
        say((participants.decline if decline else participants.approve)(caller, participant))


@click.command("extend")
@click.argument("participant")
@click.option(
    "--days",
    required=True,
    type=int,
    metavar="N",
    help="From the deadline, or from now for what has closed.",
)
@reason_option
@click.option(
    "--visit", metavar="NAME", help="Default: all that is open, or else what closed last."
)
@study_option
def extend(participant: str, days: int, reason: str, visit: str | None, folder: Path) -> None:
    """Give a participant more time for a visit.

    It moves the deadline of the open visits. If none is open, it reopens the one that closed last.
    """
    with command_line(folder) as caller:
        say(participants.extend(caller, participant, days, reason, visit and visit.strip().lower()))


@click.command("pause")
@click.argument("participant")
@reason_option
@day_option("--until", help="The day on which reminders start again. Default: on `resume`.")
@study_option
def pause(participant: str, reason: str, until: date | None, folder: Path) -> None:
    """Pause a participant's reminders.

    Their visits still open and close as planned.
    """
    with command_line(folder) as caller:
        say(participants.pause(caller, participant, reason, until))


@click.command("resume")
@click.argument("participant")
@study_option
def resume(participant: str, folder: Path) -> None:
    """Start a paused participant's reminders again."""
    with command_line(folder) as caller:
        say(participants.resume(caller, participant))


@click.command("note")
@click.argument("participant")
@click.argument("text")
@study_option
def note(participant: str, text: str, folder: Path) -> None:
    """Add a staff note to a participant's record.

    The participant can read it in /mydata.
    """
    with command_line(folder) as caller:
        say(participants.note(caller, participant, text))


@click.command("treatment")
@click.argument("participant")
@click.argument("event", type=click.Choice(TREATMENT_EVENTS, case_sensitive=False))
@click.argument("name")
@day_option("--date", "day", help="The day that it happened. Default: today.")
@click.option("--remove", is_flag=True, help="Remove this entry instead.")
@study_option
def treatment(
    participant: str, event: TreatmentEvent, name: str, day: date | None, remove: bool, folder: Path
) -> None:
    """Record that a treatment was started, changed or stopped."""
    with command_line(folder) as caller:
        say(participants.note_treatment(caller, participant, name, event, day, remove))


@click.command("withdraw")
@click.argument("participant")
@click.option(
    "--reason",
    type=click.Choice(LEAVING_REASONS, case_sensitive=False),
    help="Default: other. With died, nothing more is sent to anyone about them.",
)
@click.option(
    "--final/--no-final",
    default=None,
    help="Whether /start is barred from enrolling them again. Always so for died.",
)
@study_option
def withdraw(
    participant: str, reason: LeavingReason | None, final: bool | None, folder: Path
) -> None:
    """Withdraw a participant, and keep their answers.

    The bot stops asking them and their carer. No message is sent.
    """
    with command_line(folder) as caller:
        say(participants.withdraw(caller, participant, reason, final))


@click.command("correct")
@click.argument("participant")
@click.argument("instrument")
@click.argument("visit")
@click.argument("assignments", nargs=-1, required=True, metavar="ITEM=VALUE...")
@reason_option
@study_option
def correct(
    participant: str,
    instrument: str,
    visit: str,
    assignments: tuple[str, ...],
    reason: str,
    folder: Path,
) -> None:
    """Correct a participant's answers, and score them again.

    The original answers are kept. ITEM= with no value marks the item as skipped. For answers
    outside a visit, write VISIT as attempt:NUMBER.
    """
    for word in (each for each in assignments if "=" not in each):
        raise UserError(f'"{word}" is not ITEM=VALUE. Write it like a1=3.')
    with command_line(folder) as caller:
        db, who = caller.db, enrolled_id(caller.db, participant)
        attempt = attempt_at(db, who, instrument.strip().lower(), visit.strip().lower())
        version = stored_versions(db)[attempt.instrument, attempt.version]
        typed = (each.partition("=")[::2] for each in assignments)
        values = participants.read_answers(caller, participant, version, typed)
        say(participants.correct(caller, participant, attempt.number, values, reason))


@click.command("reachable")
@click.argument("codes", nargs=-1, metavar="[PARTICIPANT]...")
@study_option
@click.option("--all", "everyone", is_flag=True, help="Everyone who is marked unreachable.")
@reason_option
def reachable(codes: tuple[str, ...], folder: Path, everyone: bool, reason: str) -> None:
    """Resume reminders for people wrongly marked unreachable."""
    if bool(codes) == everyone:
        raise UserError("Name the participants, or give --all in their place.")
    with command_line(folder) as caller:
        remarks = participants.mark_reachable(caller, codes, reason)
    say(remarks)
    if remarks:
        say(["Reminders go out at each one's own hour. Whoever did block the bot is marked again."])
    else:
        say([f"{'Nobody' if everyone else 'None of them'} is marked unreachable."])
