"""Import every form under a folder of public samples, and finish each through the real engine.

Their wording is compared with the cards and notes, and FHIR logic with npm's fhirpath.

    python -m tests.samples.check_samples FOLDER [--any]

The samples are other people's files, so they are not in this repository.
"""

import json
import traceback
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import cache
from pathlib import Path

import click

from bot.errors import UserError
from bot.importers.questionnaires.converting import convert, convert_form, list_forms
from bot.importers.questionnaires.draft import NothingToAskError
from tests.peers.fhirpath_peer import LACKING, disagreements, is_installed
from tests.samples.chats import finish
from tests.samples.known_forms import CHECKS
from tests.samples.person import WAYS
from tests.samples.source_words import missing_wording

SUFFIXES = (".csv", ".tsv", ".xlsx", ".zip", ".json")
PEOPLE = 100
forms_in = cache(list_forms)


def check_form(path, index, compares_words):
    try:
        conversion = convert_form(forms_in(path)[index])
    except NothingToAskError:
        return "refused", "nothing in it can be asked"
    if compares_words:
        missing = missing_wording(path, forms_in(path)[index].name, conversion.toml)
        assert not missing, f"on no card and in no note: {missing}"
    asked = [len(finish(conversion, way, seed).answers) for seed, way in enumerate(WAYS)]
    return "finished", f"{min(asked)} to {max(asked)} of {len(conversion.instrument.questions)}"


def check_logic(path):
    if not is_installed():
        return "skipped", f"the comparison with fhirpath {LACKING}"
    try:
        conversion = convert(path)
    except NothingToAskError:
        return "skipped", "no logic to compare"
    source = json.loads(path.read_text(encoding="utf-8-sig"))
    assert not (found := disagreements(source, conversion, PEOPLE)), found[0]
    return "agreed", f"with fhirpath, for {PEOPLE} people"


def check_known(path):
    CHECKS[path.name](path)
    return "matched", CHECKS[path.name].__name__


@click.command(help=__doc__.partition("\n")[0])
@click.argument("folder", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--any", "any_files", is_flag=True, help="Only import and finish the forms.")
def main(folder, any_files):
    files = [path for path in sorted(folder.rglob("*")) if path.suffix.lower() in SUFFIXES]
    files = [path for path in files if path.name != "manifest.csv"]
    if missing := sorted(CHECKS.keys() - {path.name for path in files}) if not any_files else ():
        raise click.ClickException(f"{folder} lacks {', '.join(missing)}. See --any.")
    tally, jobs = Counter(), []
    with ProcessPoolExecutor() as pool:
        for path in files:
            try:
                for index, form in enumerate(forms_in(path)):
                    job = pool.submit(check_form, path, index, not any_files)
                    jobs.append((f"{path.name} {form.name}", job))
            except UserError as error:
                tally["FAILED"] += 1
                click.echo(f"FAILED    {error}")
            if path.name in CHECKS:
                jobs.append((path.name, pool.submit(check_known, path)))
            if path.suffix == ".json" and not any_files:
                jobs.append((path.name, pool.submit(check_logic, path)))
        for name, job in jobs:
            error = job.exception()
            trace = "".join(traceback.format_exception(error)) if error else ""
            outcome, detail = ("FAILED", trace) if error else job.result()
            tally[outcome] += 1
            click.echo(f"{outcome:9} {name}: {detail}")
    click.echo(f"{len(files)} files: " + ", ".join(f"{n} {what}" for what, n in tally.items()))
    raise SystemExit(bool(tally["FAILED"] or not tally["finished"]))


if __name__ == "__main__":
    main()
