"""Options that several commands share."""

from functools import partial
from pathlib import Path

import click

from bot.errors import UserError
from bot.storage.database.folder import backup_folder, database_path
from bot.study.calendar import read_day

_study = partial(
    click.option,
    "--study",
    "folder",
    default=".",
    metavar="DIR",
    help="The study folder. Default: the current folder.",
)
study_option = _study(type=click.Path(file_okay=False, path_type=Path))
# For commands that also work without a study, where a mistyped folder would go unnoticed.
optional_study_option = _study(type=click.Path(exists=True, file_okay=False, path_type=Path))
day_option = partial(click.option, type=read_day, metavar="DATE")
pdf_option = click.option(
    "--out",
    required=True,
    type=click.Path(dir_okay=False, path_type=Path),
    metavar="FILE.pdf",
    help="The file to write. One that exists is replaced.",
)
web_listen_option = click.option(
    "--web-listen",
    metavar="HOST:PORT",
    help="For the web page. Default: 127.0.0.1:8082, or web.url if that is on this machine.",
)


def parse_listen(address: str, option: str = "--listen") -> tuple[str, int]:
    """Split the value of --listen into a host and a port."""
    host, _, port = address.rpartition(":")
    if not host or not port.isdecimal() or int(port) > 65535:
        raise UserError(f'{option}: "{address}" is not HOST:PORT. Write it like 127.0.0.1:8080.')
    return host.strip("[]"), int(port)


def check_out_file(out: Path, example: str) -> None:
    """Refuse a file of another type than the example, or in a folder that does not exist."""
    suffix = Path(example).suffix
    if out.suffix.lower() != suffix or not out.parent.is_dir():
        raise UserError(
            f"--out: {out} is not a {suffix[1:].upper()} in a folder that exists. "
            f"Write it like {example}."
        )


def refuse_encrypted_folder(out: Path, folder: Path) -> None:
    if out.resolve() in (database_path(folder).parent.resolve(), backup_folder(folder).resolve()):
        raise UserError(f"{out}: that folder is for encrypted files only. Choose another.")
