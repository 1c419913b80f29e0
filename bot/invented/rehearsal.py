"""Running a study on invented people before anyone is recruited."""

from contextlib import closing
from datetime import date
from pathlib import Path

from bot.errors import UserError
from bot.exporters import csv_files
from bot.exporters.destination import destination
from bot.exporters.source import Source
from bot.invented.cohort import Progress, Recipe, fill
from bot.invented.household import code_of
from bot.invented.ways_of_life import WayOfLife
from bot.protocol.example import example_joining
from bot.service.status import INVENTED_FILE, INVENTED_NOTICE
from bot.storage.database.opening import open_in_memory
from bot.storage.research.adherence import Turnout, turnout
from bot.study.calendar import Span, at_minute
from bot.study.model import Study

# Fixed, so that the same seed gives the same files on any day.
FIRST_DAY = date(2025, 1, 6)
_FIRST_MINUTE = 9 * 60


def rehearse(
    study: Study, out: Path, people: int, months: int, seed: int, progress: Progress | None = None
) -> dict[str, dict[WayOfLife, Turnout]]:
    """Write the CSV export, and give each instrument's turnout."""
    first_day = example_joining(study, FIRST_DAY)
    days = (first_day, Span(months, "month").after(first_day))
    start, end = (at_minute(day, _FIRST_MINUTE, study.file.timezone) for day in days)
    recipe = Recipe(people, start, end, seed=seed)
    with destination(out) as files, closing(open_in_memory()) as db:
        if files.earlier and INVENTED_FILE not in files.earlier:
            raise UserError(f"{out}: this holds an export of real data. Name another folder.")
        files.claim(INVENTED_FILE).write_text(f"{INVENTED_NOTICE}\n", encoding="utf-8")
        fill(db, study, recipe, progress=progress)
        csv_files.write(Source(db, study.file, end, history=True, unblind=True), files)
        files.publish({"format": "csv", "exported_at": end.isoformat(timespec="seconds")})
        codes = {
            way: [code_of(index) for index in range(people) if recipe.way_of(index) is way]
            for way in recipe.ways
        }
        return {
            name: {way: turnout(db, each, theirs, end) for way, theirs in codes.items() if theirs}
            for name, each in study.instruments.items()
            if any(series.instrument == name for series in study.file.series)
        }
