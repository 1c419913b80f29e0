"""The files of an archive, written into a folder."""

import json
from collections.abc import Iterable, Sequence
from datetime import datetime
from importlib.metadata import version
from pathlib import Path
from urllib.parse import quote

from bot.exporters import csv_files
from bot.exporters.columns import Column, Row, moment
from bot.exporters.destination import Destination
from bot.exporters.source import Source
from bot.operations.status import INVENTED_NOTICE, title_of
from bot.printout import printout
from bot.storage.database import audit, meta
from bot.storage.database.times import iso
from bot.storage.queries import archive_rows
from bot.storage.queries.visits import Visits
from bot.storage.turns import allocations, data_locks
from bot.study.allocations import stratum_in_words
from bot.study.model import Study

SUMS = "SHA256SUMS"
_README = f"""{{title}}

An archive, made by pacebot {{version}} at {{now}}.
{{standing}}

It holds health data under pseudonyms, and is not encrypted. Nothing in it needs pacebot.

data/                 The tables. Start with codebook.csv, which describes every column and code.
  analysis.csv        A row per participant, planned visit and score
  answers.csv         Each answer as it stands
  history.csv         Every answer ever given, with who corrected it, when and why
  field_history.csv   The same for the fields that staff set
allocations.csv       If the study randomises: the rows of its table that were used, in order
audit.csv             Who did what, when and why
consent_texts.csv     Each consent text that someone agreed to. data/consents.csv says who did
versions.csv          When each file in the next two folders came into use
study/                Each version of the study's settings. A key that is not there had its default
instruments/          Each version of each questionnaire, with its wording and scoring
printout.pdf          What participants were shown under the last version, for each language
{SUMS}            A checksum of each file. To check them: sha256sum -c {SUMS}

CSV files are UTF-8, with commas. A missing value is an empty cell, never 0. Times are in UTC. Text
that starts with = + - or @ has an apostrophe before it, so that a spreadsheet does not run it.
Settings from before an upgrade of pacebot may be missing, but audit.csv lists each amendment. In R:

  read.csv("data/analysis.csv", colClasses = c(participant = "character"), na.strings = "")
"""


def write_contents(source: Source, study: Study, root: Path, now: datetime) -> None:
    """Call this in a snapshot, so that all the files describe one moment."""
    db = source.db
    (root / "data").mkdir()
    csv_files.write(source, Destination(root / "data", root / "data"))
    log = ((iso(each.at), *each[1:]) for each in audit.entries(db))
    _csv(root / "audit.csv", audit.Entry._fields, log)
    header = "version", "language", "given_by", "first_agreed_at", "times", "text", "details"
    texts = ((*row[:3], moment(row[3]), *row[4:]) for row in archive_rows.consent_texts(db))
    _csv(root / "consent_texts.csv", header, texts)
    _write_allocations(source, root)
    _write_versions(source, root)
    has_bot = study.file.web is None or bool(meta.bot_username(db))
    for at, language in enumerate(study.file.languages):
        name = f"printout-{language}.pdf" if at else "printout.pdf"
        (root / name).write_bytes(printout(study, language, now, has_bot=has_bot))
    about = {"title": title_of(study.file), "version": version("pacebot"), "now": iso(now)}
    readme = _README.format(standing="\n".join(_standing(source)), **about)
    (root / "README.txt").write_text(readme, encoding="utf-8")


def _standing(source: Source) -> Iterable[str]:
    db = source.db
    if meta.is_invented(db):
        yield INVENTED_NOTICE
    checksum, lock = data_locks.checksum_of_data(db), data_locks.current(db)
    if lock is None:
        yield "The data was not locked."
    else:
        yield f"The data was locked at {iso(lock.locked_at)}, with the checksum {lock.checksum}."
        changed = f"It has changed since, to the checksum {checksum}: see audit.csv."
        yield "It has not changed since." if checksum == lock.checksum else changed
    if blinded := ", ".join(Visits(db, source.study, source.now).blinded_fields()):
        yield f"Blinded fields are {'included' if source.unblind else 'left out'}: {blinded}."


def _write_allocations(source: Source, root: Path) -> None:
    if not (used := allocations.used(source.db)):
        return
    field = used[0][1].field
    has_arm = field in Visits(source.db, source.study, source.now).fields(unblind=source.unblind)
    rows = (
        (code, iso(row.used_at), stratum_in_words(row.stratum), row.kit, *[row.arm] * has_arm)
        for code, row in used
    )
    header = "participant", "randomised_at", "stratum", "kit", *[field] * has_arm
    _csv(root / "allocations.csv", header, rows)


def _write_versions(source: Source, root: Path) -> None:
    found = [
        (f"study/version-{number}.json", at, settings)
        for number, at, settings in archive_rows.study_versions(source.db)
    ]
    found += [
        (f"instruments/{name}-{quote(its_version, safe='')}.json", at, body)
        for name, its_version, at, body in archive_rows.instrument_versions(source.db)
    ]
    for name, _at, stored in found:
        (root / name).parent.mkdir(exist_ok=True)
        readable = json.dumps(json.loads(stored), indent=2, ensure_ascii=False)
        (root / name).write_text(readable, encoding="utf-8")
    _csv(root / "versions.csv", ("file", "in_use_from"), ((it[0], moment(it[1])) for it in found))


def _csv(path: Path, header: Sequence[str], rows: Iterable[Row]) -> None:
    with csv_files.csv_file(path, [Column(name, "mixed", "") for name in header]) as write_rows:
        write_rows(rows)
