"""pacebot rehearse"""

from pathlib import Path

import click

from bot.cli.options import refuse_encrypted_folder, study_option
from bot.cli.output import progress_shown, table_text
from bot.instruments.model import pick
from bot.invented.cohort import rehearse
from bot.invented.ways_of_life import WayOfLife
from bot.storage.queries.adherence import Turnout
from bot.study.loader import load_study


@click.command("rehearse")
@click.option(
    "--out",
    required=True,
    type=click.Path(path_type=Path),
    metavar="DIR",
    help="The folder for the CSV export. An earlier rehearsal there is replaced.",
)
@click.option(
    "--people", type=click.IntRange(1, 10_000), default=100, metavar="N", show_default=True
)
@click.option("--months", type=click.IntRange(1, 120), default=12, metavar="N", show_default=True)
@click.option(
    "--seed", type=int, default=0, metavar="N", help="The same seed gives the same files."
)
@study_option
def command(out: Path, people: int, months: int, seed: int, folder: Path) -> None:
    """Run the study on invented people, and export the data.

    It also shows how much the most ill people would finish.
    """
    study = load_study(folder)
    refuse_encrypted_folder(out, folder)
    with progress_shown("Rehearsing") as progress:
        turnouts, efforts = rehearse(study, out, people, months, seed, progress)
    click.echo(
        f"{people:,} invented people, over {months} months. How they live is assumed, so these "
        "rates are assumptions too, and no forecast."
    )
    for name, by_way in turnouts.items():
        click.echo(f"\n{pick(study.instruments[name].name, 'en')}\n{_table(by_way)}")
    rows = [
        [way.name, f"{words:,.0f}", f"{sittings:.1f}"] for way, (words, sittings) in efforts.items()
    ]
    click.echo(
        f"\nA month, for each person\n{table_text([['how ill', 'words', 'sittings'], *rows])}"
    )
    click.echo(f"\nThe export of these invented data is in {out}.")


def _table(by_way: dict[WayOfLife, Turnout]) -> str:
    if not any(each.waves for each in by_way.values()):
        return "No wave had time to run. Rehearse more --months."
    shares_of = ["complete", "partial", "unanswered", "items reached"]
    medians = ["median days", "median sittings"]
    rows = [["how ill", "people", "waves", *shares_of, *medians, "totals", "still answering"]]
    for way, each in by_way.items():
        unanswered = each.waves - each.complete - each.partial
        shares = (
            f"{count / each.waves:.0%}" if each.waves else "–"
            for count in (each.complete, each.partial, unanswered, each.reached)
        )
        middles = (f"{it:g}" if it else "–" for it in (each.median_days, each.median_sittings))
        counts = f"{each.totals:,}", f"{each.held_back:,}"
        rows.append([way.name, f"{each.people:,}", f"{each.waves:,}", *shares, *middles, *counts])
    return table_text(rows)
