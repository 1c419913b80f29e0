"""pacebot invite"""

import asyncio
import csv
import re
import sys
from collections.abc import Callable
from pathlib import Path

import click

from bot.cli.acting import command_line, say
from bot.cli.options import study_option
from bot.cli.table_options import name_ignored_columns, roster_options
from bot.environment import bot_access, setting
from bot.errors import UserError
from bot.importers.tables.options import TableOptions
from bot.importers.tables.participant_ids import read_roster
from bot.operations import inviting
from bot.protocol.records import RoleKind
from bot.storage.database import meta
from bot.storage.database.connection import Connection
from bot.storage.turns import definitions, invitations

_ASK_SECONDS = 15
_USERNAME = re.compile(r"(?:@|(?:https?://)?t\.me/)?([A-Za-z]\w{0,31})/?", re.ASCII)


@click.command("invite")
@study_option
@click.option(
    "--count", type=click.IntRange(1, 100_000), metavar="N", help="How many links. Default: 1."
)
@roster_options("A table of your own participant ids, and of any fields.")
@click.option(
    "--keep-links", is_flag=True, help="With --from: make links only for ids that are new."
)
@click.option("--carer", is_flag=True, help="Links for carers of people who cannot use a phone.")
@click.option(
    "--move",
    "moved",
    metavar="PARTICIPANT",
    help="A link to a new account, in either channel, or with --carer a new carer.",
)
@click.option(
    "--channel",
    type=click.Choice(["telegram", "web"], case_sensitive=False),
    help="Default: telegram, or web if the study has only that.",
)
@click.option(
    "--bot", "username", metavar="NAME", help="The bot's username, if it has not run yet."
)
def command(
    folder: Path,
    count: int | None,
    table: Path | None,
    column: str | None,
    options: TableOptions,
    keep_links: bool,
    carer: bool,
    moved: str | None,
    channel: str | None,
    username: str | None,
) -> None:
    """Print single-use invitation links, as CSV.

    The links are shown only this once.
    """
    if sum(given is not None for given in (count, table, moved)) > 1:
        raise UserError("--count, --from and --move exclude each other. Give one of them.")
    if keep_links and not table:
        raise UserError("--keep-links goes with --from FILE. Add that, or leave it out.")
    kind: RoleKind = "carer" if carer else "self"
    with command_line(folder) as caller:
        db, now = caller.db, caller.clock()
        file = definitions.readable_study_file(db, folder)
        if table:
            roster = read_roster(table, column, options, file.fields, now.date())
            name_ignored_columns(roster.ignored)
            fields = roster.fields
        else:
            fields = {invitations.new_code(): {} for _ in range(count or 1)}
        bot = _plain_username(username)
        has_bot = bool(bot or meta.bot_username(db) or setting("TELEGRAM_BOT_TOKEN", folder))
        printer = _LinkPrinter(
            inviting.link_maker(
                file, channel, lambda: bot or _bot_username(db, folder), has_bot=has_bot
            )
        )
        if moved is not None:
            secret, remarks = inviting.invite_again(caller, moved, kind)
            printer.show([(moved, secret)])
        else:
            try:
                remarks = inviting.invite(caller, fields, kind, printer.show, keep_links=keep_links)
            except BaseException:
                if printer.count:
                    rest = (
                        "add --keep-links, which also keeps older links"
                        if table
                        else "run it again"
                    )
                    say([f"Stopped. The {printer.count:,} links shown work. For the rest, {rest}."])
                raise
            printer.show([])
    say(remarks)


class _LinkPrinter:
    """Prints the heading only once it is clear that nothing is refused."""

    def __init__(self, link: Callable[[str], str]) -> None:
        self._link, self._heading, self.count = link, [("participant", "link")], 0

    def show(self, secrets: inviting.Secrets) -> None:
        links = [(code, self._link(secret)) for code, secret in secrets]
        csv.writer(sys.stdout, lineterminator="\n").writerows(self._heading + links)
        sys.stdout.flush()
        self._heading, self.count = [], self.count + len(links)


def _plain_username(given: str | None) -> str | None:
    if given is None:
        return None
    if match := _USERNAME.fullmatch(given.strip()):
        return match[1]
    raise UserError(f'--bot: "{given}" is not a username. Copy it from @BotFather, like my_bot.')


def _bot_username(db: Connection, folder: Path) -> str:
    try:
        return meta.bot_username_for_links(db)
    except UserError as error:
        refusal = f"{error} Give it with --bot NAME, as"
    if not setting("TELEGRAM_BOT_TOKEN", folder):
        raise UserError(f"{refusal} no TELEGRAM_BOT_TOKEN is set.")
    from bot.channels.telegram.api import Api
    from bot.channels.telegram.own_bot import ask_name
    from bot.channels.telegram.transport import AiohttpRequest

    async def ask() -> str:
        async with AiohttpRequest() as transport, asyncio.timeout(_ASK_SECONDS):
            return (await ask_name(Api(bot_access(folder), transport))).username

    try:
        return asyncio.run(ask())
    except TimeoutError:
        raise UserError(f"{refusal} Telegram did not answer.") from None
