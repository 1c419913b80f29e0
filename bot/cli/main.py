"""The `pacebot` command."""

import io
import sys
from importlib import import_module
from typing import TYPE_CHECKING, Any

import click

from bot.errors import UserError

if TYPE_CHECKING:
    from click.shell_completion import CompletionItem

# `--help` and docs/commands.md list the commands under these tasks, in this order.
TASKS = {
    "Start here": ("demo", "serve", "init"),
    "Design a study": (
        "check", "instruments", "import", "translate", "rehearse", "printout", "schemas",
    ),
    "Invite and follow people": (
        "invite", "approve", "status", "due", "alerts", "message", "extend", "pause", "resume",
        "reachable", "withdraw", "erase",
    ),
    "Enter and correct data": ("set", "enter", "correct", "treatment", "note"),
    "Run a trial": ("allocations", "randomise", "unblind", "lock", "unlock"),
    "Get results": ("export", "document", "flow", "psychometrics", "score", "audit"),
    "Look after the server": (
        "run", "dashboard", "staff", "doctor", "backup", "restore", "rekey", "completion",
    ),
}  # fmt: skip
# A command is imported on use, so the running bot stays small.
COMMANDS = tuple(name for names in TASKS.values() for name in names)
# These commands share a module, as functions named after them. Each other command has its own.
_SHARED = {
    "coordinating": "approve extend pause resume note treatment withdraw correct reachable",
    "listings": "due flow audit",
    "trial": "allocations randomise unblind lock unlock",
}
_WHERE_TO_START = (
    "New to pacebot? Run `pacebot demo` to look around, and then `pacebot serve --study mystudy` "
    "to set up a study. `pacebot COMMAND --help` explains a command."
)


class Commands(click.Group):
    def main(self, *args: Any, **options: Any) -> Any:
        # Windows gives redirected output a code page, which lacks most of the world's letters.
        for stream in (sys.stdout, sys.stderr):
            if isinstance(stream, io.TextIOWrapper):
                stream.reconfigure(encoding="utf-8", errors=stream.errors)
        return super().main(*args, **options)

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        shared = next((each for each, names in _SHARED.items() if cmd_name in names.split()), None)
        module = import_module(f"bot.cli.{shared or cmd_name.replace('import', 'import_')}")
        command: click.Command = getattr(module, cmd_name if shared else "command")
        return command

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        """Suggest a name for a mistyped one. Click knows only the names of imported commands."""
        typed = args[0]
        if typed not in COMMANDS and not typed.startswith("-") and not ctx.resilient_parsing:
            from difflib import get_close_matches

            if close := get_close_matches(typed.lower(), COMMANDS, n=1):
                ctx.fail(f"No such command {typed!r}. Did you mean {close[0]!r}?")
        return super().resolve_command(ctx, args)

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        """List the commands by task, each with the whole first sentence of its help."""
        width = max(map(len, COMMANDS))
        for task, names in TASKS.items():
            rows = [
                (name.ljust(width), command.get_short_help_str(limit=sys.maxsize))
                for name in names
                if (command := self.get_command(ctx, name))
            ]
            with formatter.section(task):
                formatter.write_dl(rows)

    def shell_complete(self, ctx: click.Context, incomplete: str) -> list["CompletionItem"]:
        """Offer the names alone. Click would import every command for its help, at each Tab."""
        from click.shell_completion import CompletionItem

        names = [CompletionItem(name) for name in COMMANDS if name.startswith(incomplete)]
        return names + click.Command.shell_complete(self, ctx, incomplete)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except UserError as error:
            raise click.ClickException(str(error)) from None
        except UnicodeEncodeError as error:
            raise click.ClickException(f"{error.object!a} is not UTF-8. Type it again.") from None
        except BrokenPipeError:
            raise  # Click ends quietly when a reader such as `head` has had enough.
        except OSError as error:
            place = f"{error.filename}: " if error.filename else ""
            raise click.ClickException(f"{place}{error.strerror or error}.") from None


@click.group(
    cls=Commands, epilog=_WHERE_TO_START, context_settings={"help_option_names": ["-h", "--help"]}
)
@click.version_option(package_name="pacebot")
def main() -> None:
    """Health questionnaires in Telegram or on the web, paced for people with little energy."""
