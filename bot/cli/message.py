"""pacebot message"""

import sys
from pathlib import Path

import click

from bot.cli.acting import command_line, say
from bot.cli.options import study_option
from bot.operations import participants
from bot.operations.broadcasts import find_readers, write_to_many
from bot.protocol.staff.actions import plain_text
from bot.storage.database.connection import DatabaseError
from bot.storage.turns.definitions import adopted_study


@click.command("message")
@click.argument("participant", required=False)
@click.option("--text", required=True, help="Plain text. It is marked as from the study team.")
@click.option("--all", "everyone", is_flag=True, help="To all who have not left.")
@click.option("--where", metavar="EXPR", help="To those for whom a condition holds.")
@click.option("--language", metavar="CODE", help="With --all or --where: only this chat language.")
@click.option(
    "--now", "urgent", is_flag=True, help="Skip the wait for their hour, but not a crash."
)
@click.option("--preview", is_flag=True, help="With --all or --where: show the count, and stop.")
@click.option("--yes", "-y", is_flag=True, help="Do not ask first. Only a terminal is ever asked.")
@study_option
def command(
    participant: str | None,
    text: str,
    everyone: bool,
    where: str | None,
    language: str | None,
    urgent: bool,
    preview: bool,
    yes: bool,
    folder: Path,
) -> None:
    """Send participants a message from the study team.

    It arrives silently, at each person's reminder hour. They cannot reply to it.
    """
    if (participant is not None) + everyone + (where is not None) != 1:
        raise click.UsageError("Give one of PARTICIPANT, --all and --where EXPR.")
    if participant is not None and (language or preview):
        raise click.UsageError("--language and --preview go with --all or --where.")
    text = plain_text(text, "message")
    with command_line(folder) as caller:
        study = adopted_study(caller.db, folder)
        if not study.file.contact:
            say(["Warning: the study has no `contact`, so people are told of no way to reply."])
        if participant is not None:
            say(participants.write_to(caller, participant, text, urgent))
            return
        readers = find_readers(caller.db, study, caller.clock(), where, language)
        say([f"From the study team\n\n{text}\n", readers.in_words])
        if preview:
            return
        if not yes and sys.stdin.isatty():
            click.confirm("Send it? It cannot be taken back.", abort=True, err=True)
        try:
            remarks = write_to_many(caller, study, readers.ids, text, urgent=urgent)
        except (KeyboardInterrupt, DatabaseError):
            say(["Stopped. Some may get it. Run the same command again to reach only the rest."])
            raise
    say([f"Queued. Each gets it {'within minutes' if urgent else 'at their own hour'}.", *remarks])
