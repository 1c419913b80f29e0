"""A study for the demo: the same questions and texts, in a throwaway folder."""

import shutil
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from bot.errors import UserError
from bot.instruments.library import Library
from bot.study.loader import STUDY_FILE, load_study
from bot.study.model import Backups, Study
from bot.study.scaffold import new_study_file, write_study

# So that the default demo's dashboard has something of each kind to show and to do.
_FOR_THE_DASHBOARD = """
[fields]
site = { options = ["north", "south"] }

[safety]
alert_staff = true

[erasure]
tell_staff = true

[[alerts]]
id = "cannot_use_the_toilet"
when = "funcap27.a1 = 0"
"""


def preview_of(
    folder: Path | None,
    instrument_ids: Sequence[str],
    scratch: Path,
    *,
    has_dashboard: bool = False,
) -> Study:
    """Copy the named study, or else the one in the current folder, or else the default one."""
    if folder is None and not Path(STUDY_FILE).is_file():
        write_study(scratch)
        if has_dashboard:
            with (scratch / STUDY_FILE).open("a", encoding="utf-8") as file_of_the_demo:
                file_of_the_demo.write(_FOR_THE_DASHBOARD)
        folder = scratch
    study = load_study(folder or Path())
    if study.folder != scratch:
        shutil.copy(study.folder / STUDY_FILE, scratch)
        for name in ("instruments", "locales"):
            if (study.folder / name).is_dir():
                shutil.copytree(study.folder / name, scratch / name)
    # Nobody should need an invitation to look at their own study.
    file = study.file.with_changes(enrolment="open", backups=Backups(keep=0), enrol_until=None)
    study = replace(study, file=file)
    return replace(with_only(study, instrument_ids) if instrument_ids else study, folder=scratch)


def with_only(study: Study, instrument_ids: Sequence[str]) -> Study:
    """Give these instruments monthly, in place of the study's schedule."""
    chosen = {each.id: each for each in map(Library(study.folder).get, instrument_ids)}
    for name in (name for name, each in chosen.items() if each.is_for_staff):
        raise UserError(f"{name} is a form for staff, so it cannot be tried in the chat.")
    monthly = new_study_file().schedule[0]
    schedule = tuple(monthly.model_copy(update={"instrument": name}) for name in chosen)
    file = study.file.with_changes(schedule=schedule, screening=None, alerts=())
    return Study(study.folder, file, chosen)
