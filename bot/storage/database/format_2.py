"""The part of the upgrade to format 2 that SQL cannot do: giving stored waves their visits."""

import json
from datetime import date
from itertools import takewhile
from typing import Any, NamedTuple

from bot.instruments.model import Instrument
from bot.instruments.results import is_scorable
from bot.storage.database.connection import Connection
from bot.storage.database.times import from_ms
from bot.study.calendar import DAY, local
from bot.study.plans import Plan
from bot.study.series import Series, series_of

Named = tuple[str, date]  # A visit, and its planned day.


class _Wave(NamedTuple):
    number: int
    day: date
    next_day: date | None
    is_of_todays_plan: bool


def rhythm_as_keys(rhythm: str) -> dict[str, Any]:
    """Turn what format 1 kept of a schedule entry back into the entry's keys."""
    every, start_after, times = rhythm.split("|")
    keys = {"every": every.replace("None", "once"), "start_after": start_after}
    return keys if times == "None" else keys | {"times": int(times)}


def give_waves_their_visits(db: Connection) -> None:
    plans = {
        name: (_series(name, **rhythm_as_keys(rhythm)), since)
        for name, rhythm, since in db.execute("SELECT * FROM plans").fetchall()
    }
    tracks = """SELECT id, joined_on, joined_at, timezone, instrument, last_day
        FROM participants JOIN tracks ON participant_id = id"""
    for who, joined_on, joined_at, zone, name, last_day in db.execute(tracks).fetchall():
        series, since = plans.get(name, (None, 0))
        joined, last = date.fromisoformat(joined_on), date.fromisoformat(last_day or joined_on)
        waves = [
            _Wave(
                number,
                joined if opened_at == joined_at else local(from_ms(opened_at), zone).date(),
                local(from_ms(next_at), zone).date() if next_at else None,
                is_of_todays_plan=series is not None and opened_at >= since,
            )
            for number, opened_at, next_at in db.execute(
                """SELECT number, opened_at, next_at FROM waves
                WHERE participant_id = ? AND instrument = ? ORDER BY number""",
                (who, name),
            ).fetchall()
        ]
        named = _name_waves(db, who, name, waves, _implied(series, waves, joined, last))
        if series and series.plan.rhythm and last_day:
            amended_on = local(from_ms(since), zone).date() if since > joined_at else None
            db.executemany(
                "INSERT INTO visits_passed_over VALUES (?, ?, ?, ?, ?)",
                [
                    (who, name, visit, day.isoformat(), _why_none(day, amended_on))
                    for visit, day in _planned(series, joined, last)
                    if visit not in named
                ],
            )
    _mark_scorable(db)
    db.execute(
        """UPDATE attempts SET visit = (
            SELECT visit FROM waves WHERE waves.participant_id = attempts.participant_id
                AND waves.instrument = attempts.instrument AND waves.number = attempts.wave
        )"""
    )
    db.execute(
        """INSERT INTO score_tallies SELECT instrument, version, visit, score, value, count(*)
        FROM scores JOIN attempts USING (participant_id)
        WHERE number = attempt AND value NOT NULL AND visit NOT NULL GROUP BY 1, 2, 3, 4, 5"""
    )
    db.execute("ALTER TABLE tracks DROP COLUMN last_day")


def _series(instrument: str, **keys: Any) -> Series:
    return series_of([Plan.model_validate({"instrument": instrument, **keys})])[0]


_USUAL = (_series("", every="1 month"), _series("", every="1 week"))


def _planned(series: Series, joined: date, last: date) -> list[Named]:
    days = ((name, series.day_of(at, joined)) for at, name in series.visits(all_of_them=True))
    return list(takewhile(lambda each: each[1] <= last, days))


def _implied(
    series: Series | None, waves: list[_Wave], joined: date, last: date
) -> list[Named | None]:
    if series and not series.plan.rhythm:
        only = (next(series.visits())[1], series.day_of(0, joined))
        return [only if each.is_of_todays_plan else _by_its_dates(each, joined) for each in waves]
    planned = _planned(series, joined, last + DAY) if series else []
    due = [each for each in planned if each[1] <= last]
    if len(due) == len(waves) and all(each.is_of_todays_plan for each in waves):
        return [*due]  # With no gap, the order is surer than dates that a new time zone has moved.
    by_day = {day: (name, day) for name, day in planned}
    found: list[Named | None] = []
    for wave in waves:
        near = [by_day[day] for day in (wave.day - DAY, wave.day + DAY) if day in by_day]
        nearly = near[0] if len(near) == 1 else None
        if wave.is_of_todays_plan:
            found.append(by_day.get(wave.day) or nearly)
        else:
            found.append(_by_its_dates(wave, joined) or by_day.get(wave.day))
    return found


def _by_its_dates(wave: _Wave, joined: date) -> Named | None:
    """Name a wave whose rhythm is gone, if it and the next fit months or weeks, but not both."""
    fits = set()
    for series in _USUAL:
        by_day = {day: name for name, day in _planned(series, joined, wave.next_day or wave.day)}
        if wave.day in by_day and (wave.next_day or wave.day) in by_day:
            fits.add(by_day[wave.day])
    if wave.day == joined:
        return next(_USUAL[0].visits())[1], joined
    return (fits.pop(), wave.day) if len(fits) == 1 else None


def _name_waves(
    db: Connection, who: int, instrument: str, waves: list[_Wave], visits: list[Named | None]
) -> set[str]:
    named: set[str] = set()
    for wave, visit in zip(waves, visits, strict=True):
        if visit and visit[0] not in named:
            named.add(visit[0])
            name, day = visit
            db.execute(
                """UPDATE waves SET visit = ?, planned_on = ?, in_window = in_window AND ?
                WHERE participant_id = ? AND instrument = ? AND number = ?""",
                (name, day.isoformat(), wave.day <= day + DAY, who, instrument, wave.number),
            )
    return named


def _why_none(day: date, amended_on: date | None) -> str:
    """Format 1 left a planned day without a wave for only these two reasons."""
    return "not_asked" if amended_on and day <= amended_on else "after_withdrawal"


def _mark_scorable(db: Connection) -> None:
    versions = {
        (name, version): Instrument.model_validate_json(body)
        for name, version, body in db.execute("SELECT instrument, version, body FROM definitions")
    }
    closed = db.execute(
        """SELECT participant_id, instrument, version, wave, status, (
            SELECT json_group_array(score) FROM scores WHERE value IS NULL
                AND scores.participant_id = attempts.participant_id AND attempt = number
        ) FROM attempts WHERE status != 'open' AND wave NOT NULL"""
    ).fetchall()
    db.executemany(
        "UPDATE waves SET scorable = 1 WHERE participant_id = ? AND instrument = ? AND number = ?",
        [
            (who, name, wave)
            for who, name, version, wave, status, missing in closed
            if is_scorable(versions[name, version], status, set(json.loads(missing)))
        ],
    )
