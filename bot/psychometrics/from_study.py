"""A sample from the study's own data."""

import json
from collections.abc import Iterator

from bot.errors import UserError
from bot.exporters.participant_data import ParticipantData
from bot.exporters.source import Source
from bot.files.notes import listed, quoted
from bot.instruments.model import pick
from bot.psychometrics.sample import Entry, Request, Sample
from bot.storage.database.meta import is_invented
from bot.storage.database.times import from_ms
from bot.storage.queries.visits import Visits
from bot.study.calendar import local


def study_sample(
    source: Source, name: str, version: str | None, request: Request, site: str | None
) -> Sample:
    """Call this in a snapshot. The default version is the newest with a closed attempt."""
    name = name.strip().lower()
    versions = {each.version: each for each in source.versions.values() if each.id == name}
    if not versions:
        known = listed([*dict.fromkeys(each for each, _version in source.versions)]) or "none"
        raise UserError(
            f"The study has never given {quoted(name)}. It has given: {known}. "
            "To work on a table, put the table's file after the instrument."
        )
    if version and version not in versions:
        raise UserError(f"{name} has no version {quoted(version)}. It has: {listed([*versions])}.")
    visits = Visits(source.db, source.study, source.now)
    visits.check_split(request.by)
    entries = [each for data in source.participant_data() for each in _entries(data, name, request)]
    answered = {each.version for each in entries if each.status != "open"} or versions.keys()
    instrument = versions[version or next(each for each in reversed(versions) if each in answered)]
    described = pick(source.study.title, "en") + ("" if site is None else f", site {site} only")
    sample = Sample(instrument, request, described, is_invented=is_invented(source.db))
    sample.fill(entries, lambda visit: visits.order(name, visit))
    return sample


def _entries(data: ParticipantData, name: str, request: Request) -> Iterator[Entry]:
    person = data.person
    group = json.loads(person.fields).get(request.by)
    for attempt in (each for each in data.attempts if each.row.instrument == name):
        given = [each for each in attempt.answers.values() if each.value is not None]
        yield Entry(
            person.code,
            attempt.row.visit or "",
            "" if group is None else str(group),
            local(from_ms(attempt.row.last_answer_at), person.timezone).date(),
            attempt.values,
            {
                "confirmed": {each.item for each in given if each.confirmed},
                "proxy": {each.item for each in given if each.respondent == "proxy"},
            },
            attempt.row.version,
            attempt.row.status,
            attempt.origin[0],
        )
