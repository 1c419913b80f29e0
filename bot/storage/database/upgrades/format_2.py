"""The part of the upgrade to format 2 that SQL cannot do: giving stored waves their visits.

It uses none of the live models, so that a change to them cannot change this upgrade.
"""

import json
from datetime import date
from itertools import count, takewhile
from typing import NamedTuple

from bot.storage.database.connection import Connection
from bot.storage.database.times import from_ms
from bot.study.calendar import DAY, Span, local

Named = tuple[str, date]  # A visit, and its planned day.


class _Wave(NamedTuple):
    number: int
    day: date
    next_day: date | None
    is_of_current_plan: bool


class _Series(NamedTuple):
    """A schedule entry of format 1, with its visits named as format 2 names them."""

    first: Span
    every: Span | None  # None for "once".

    def visit(self, index: int, joined: date) -> Named:
        since_first = (self.every or Span(0, "day")) * index
        steps = [self.first, since_first]
        if since_first.unit == self.first.unit:
            steps = [Span(self.first.count + since_first.count, self.first.unit)]
        in_weeks = all(each.count % 7 == 0 for each in self if each and each.unit == "day")
        day, names = joined, []
        for step in (each for each in steps if each.count):
            day = step.after(day)
            is_weeks = in_weeks and step.unit == "day"
            names.append(f"week_{step.count // 7}" if is_weeks else f"{step.unit}_{step.count}")
        return "_".join(names) or "baseline", day


_USUAL = [_Series(Span(0, "day"), every) for every in (Span(1, "month"), Span(7, "day"))]


def give_waves_their_visits(db: Connection) -> None:
    plans = {
        name: (_series(rhythm), since)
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
                is_of_current_plan=series is not None and opened_at >= since,
            )
            for number, opened_at, next_at in db.execute(
                """SELECT number, opened_at, next_at FROM waves
                WHERE participant_id = ? AND instrument = ? ORDER BY number""",
                (who, name),
            ).fetchall()
        ]
        named = _name_waves(db, who, name, waves, _implied(series, waves, joined, last))
        if series and series.every and last_day:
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


def _series(rhythm: str) -> _Series:
    every, start_after, _times = rhythm.split("|")
    return _Series(Span.parse(start_after), None if every == "None" else Span.parse(every))


def _planned(series: _Series, joined: date, last: date) -> list[Named]:
    visits = (series.visit(index, joined) for index in count())
    return list(takewhile(lambda each: each[1] <= last, visits))


def _implied(
    series: _Series | None, waves: list[_Wave], joined: date, last: date
) -> list[Named | None]:
    if series and not series.every:
        only = series.visit(0, joined)
        return [only if each.is_of_current_plan else _by_its_dates(each, joined) for each in waves]
    planned = _planned(series, joined, last + DAY) if series else []
    due = [each for each in planned if each[1] <= last]
    if len(due) == len(waves) and all(each.is_of_current_plan for each in waves):
        return [*due]  # With no gap, the order is surer than dates that a new time zone has moved.
    by_day = {day: (name, day) for name, day in planned}
    found: list[Named | None] = []
    for wave in waves:
        near = [by_day[day] for day in (wave.day - DAY, wave.day + DAY) if day in by_day]
        nearly = near[0] if len(near) == 1 else None
        if wave.is_of_current_plan:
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
        return "baseline", joined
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
    in_summary = {
        (name, version): {
            each["id"]
            for each in json.loads(body).get("scores", [])
            if each.get("kind") != "detail"
        }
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
            if (
                shown.isdisjoint(json.loads(missing))
                if (shown := in_summary[name, version])
                else status == "complete"
            )
        ],
    )
