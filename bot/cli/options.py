"""Options that several commands share."""

from pathlib import Path

import click

from bot.errors import UserError

study_option = click.option(
    "--study",
    "folder",
    type=click.Path(file_okay=False, path_type=Path),
    default=".",
    metavar="DIR",
    help="The study folder. Default: the current folder.",
)


def parse_listen(address: str) -> tuple[str, int]:
    """Split the value of --listen into a host and a port."""
    host, _, port = address.rpartition(":")
    if not host or not port.isdecimal() or int(port) > 65535:
        raise UserError(f'--listen: "{address}" is not HOST:PORT. Write it like 127.0.0.1:8080.')
    return host.strip("[]"), int(port)
