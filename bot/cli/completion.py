"""pacebot completion"""

import click
from click.shell_completion import shell_complete


@click.command("completion")
@click.argument("shell", type=click.Choice(["bash", "zsh", "fish"], case_sensitive=False))
@click.pass_context
def command(context: click.Context, shell: str) -> None:
    """Print the script for Tab completion in your shell.

    \b
    In ~/.bashrc:                   eval "$(pacebot completion bash)"
    In ~/.zshrc, after compinit:    eval "$(pacebot completion zsh)"
    In ~/.config/fish/config.fish:  pacebot completion fish | source
    """
    main = context.find_root().command
    shell_complete(main, {}, "pacebot", "_PACEBOT_COMPLETE", f"{shell}_source")
