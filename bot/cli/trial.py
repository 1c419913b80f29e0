"""The commands that only a trial needs."""

from collections.abc import Iterable
from pathlib import Path

import click

from bot.cli.acting import command_line, reason_option, say
from bot.cli.options import check_out_file, study_option
from bot.cli.output import print_csv, progress_shown
from bot.cli.table_options import file_options
from bot.errors import UserError
from bot.files.whole import write_whole
from bot.importers.tables.options import TableOptions
from bot.operations import locking, randomising
from bot.storage.queries.strata import stratum_counts
from bot.storage.turns.definitions import readable_study_file
from bot.study.allocations import randomisation_of
from bot.study.loader import load_study

_reason = click.option("--reason", required=True, metavar="TEXT", help="Why, for the audit log.")


@click.group("allocations")
def allocations() -> None:
    """Make, load and count the table that `randomise` uses."""


@allocations.command("make")
@click.option(
    "--out", required=True, type=click.Path(path_type=Path), metavar="FILE", help="A new CSV file."
)
@click.option("--per-stratum", required=True, type=int, metavar="N", help="Rows in each stratum.")
@click.option("--blocks", required=True, metavar="SIZES", help="Block sizes to mix, such as 4,6.")
@click.option("--seed", type=int, metavar="N", help="Whoever knows it can make the same table.")
@study_option
def make(out: Path, per_stratum: int, blocks: str, seed: int | None, folder: Path) -> None:
    """Write a table of stratified permuted blocks.

    If the arm is blinded, the table has kit numbers.
    """
    if out.exists():
        raise UserError(f"{out}: this exists, and may be a table in use. Name another file.")
    check_out_file(out, "table.csv")
    text, rows = randomising.make_table(load_study(folder).file, per_stratum, blocks, seed)
    write_whole(out, text)
    whole = ", so that the last block is whole" * (rows != per_stratum)
    say([f"Wrote {out}, with {rows:,} rows a stratum{whole}. `pacebot allocations load` loads it."])


@allocations.command("load")
@click.argument("file", type=click.Path(path_type=Path))
@click.option("--replace", is_flag=True, help="Drop the loaded rows, if nobody is randomised yet.")
@click.option("--again", is_flag=True, help="Add the rows although they repeat an earlier file.")
@file_options
@study_option
def load(file: Path, replace: bool, again: bool, options: TableOptions, folder: Path) -> None:
    """Add rows to the table, which is never shown.

    FILE has a column for each field in randomisation.by, one for the arm, and optionally kit.
    """
    with command_line(folder) as caller:
        say(randomising.load_table(caller, file, options, replace=replace, again=again))


@allocations.command("count")
@study_option
def count(folder: Path) -> None:
    """Print each stratum's used and unused rows, as CSV."""
    with command_line(folder) as caller:
        file = readable_study_file(caller.db, folder)
        randomisation_of(file)
        print_csv(("stratum", "used", "left"), stratum_counts(caller.db, file))


@click.command("randomise")
@click.argument("participant")
@study_option
def randomise(participant: str, folder: Path) -> None:
    """Randomise an eligible participant, and print their kit.

    They get the next allocation in their stratum. Nobody is randomised twice.
    """
    with command_line(folder) as caller:
        _print(randomising.randomise(caller, participant))


@click.command("unblind")
@click.argument("participant")
@reason_option
@study_option
def unblind(participant: str, reason: str, folder: Path) -> None:
    """Print one participant's arm.

    The audit log and the exports record the unblinding.
    """
    with command_line(folder) as caller:
        _print(randomising.unblind(caller, participant, reason))


@click.command("lock")
@_reason
@study_option
def lock(reason: str, folder: Path) -> None:
    """Lock the data against changes, and print its checksum.

    If the data is already locked, this checks it against the checksum.
    """
    with command_line(folder) as caller, progress_shown("Locking"):
        checksum, remarks = locking.lock(caller, reason)
    say(remarks)
    click.echo(f"Checksum (SHA-256): {checksum}")


@click.command("unlock")
@_reason
@study_option
def unlock(reason: str, folder: Path) -> None:
    """Unlock the data, so that the study continues.

    People are asked questions again, and the data can change.
    """
    with command_line(folder) as caller:
        say(locking.unlock(caller, reason))


def _print(lines: Iterable[str]) -> None:
    for line in lines:
        click.echo(line, err=line.startswith("Warning"))
