"""The `pacebot` command."""

import io
import sys
from importlib import import_module
from typing import TYPE_CHECKING, Any

import click

from bot.errors import UserError

if TYPE_CHECKING:
    from click.shell_completion import CompletionItem

# A command is imported on use, so the running bot stays small.
COMMANDS = (
    "serve", "demo", "init", "check", "rehearse", "run", "instruments", "score", "import", "invite",
    "set", "approve", "status", "due", "alerts", "extend", "pause", "resume", "note",
    "treatment", "message", "correct", "enter", "document", "flow",
    "allocations", "randomise", "unblind", "lock", "unlock", "psychometrics",
    "export", "dashboard", "staff", "withdraw", "erase", "audit", "backup", "restore",
    "rekey", "doctor", "printout", "reachable", "translate", "schemas", "completion",
)  # fmt: skip
# These commands share a module, as functions named after them. Each other command has its own.
_SHARED = {
    "coordinating": "approve extend pause resume note treatment withdraw correct reachable",
    "listings": "due flow audit",
    "trial": "allocations randomise unblind lock unlock",
}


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


@click.group(cls=Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="pacebot")
def main() -> None:
    """Health questionnaires in Telegram or on the web, paced for people with little energy."""
