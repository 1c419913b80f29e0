"""Calendar arithmetic in local time. Moments go in and come out in UTC."""

import re
from calendar import monthrange
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from typing import Literal
from zoneinfo import ZoneInfo

_SPAN = re.compile(r"(\d+)\s*(day|week|month)s?")
_LONGEST_DAYS = 50 * 366
DAY = timedelta(days=1)


@dataclass(frozen=True, slots=True)
class Span:
    """A number of calendar days or months."""

    count: int
    unit: Literal["day", "month"]

    @classmethod
    def parse(cls, text: object) -> "Span":
        match = _SPAN.fullmatch(str(text).strip().lower())
        if not match:
            raise ValueError(
                f'"{text}" is no length of time. Write "3 days", "2 weeks" or "1 month"'
            )
        count, unit = int(match[1]), match[2]
        span = cls(count * (7 if unit == "week" else 1), "month" if unit == "month" else "day")
        if span.most_days > _LONGEST_DAYS:
            raise ValueError(f'"{text}" is too long. Use at most 50 years')
        return span

    @property
    def most_days(self) -> int:
        return self.count * (31 if self.unit == "month" else 1)

    def __mul__(self, times: int) -> "Span":
        return Span(self.count * times, self.unit)

    def __str__(self) -> str:
        return f"{self.count} {self.unit}{'' if self.count == 1 else 's'}"

    def after(self, day: date) -> date:
        """Count on from `day`. A month that is too short gives its last day."""
        if self.unit == "day":
            return day + timedelta(days=self.count)
        year, month = divmod(day.year * 12 + day.month - 1 + self.count, 12)
        return date(year, month + 1, min(day.day, monthrange(year, month + 1)[1]))


def local(moment: datetime, zone: str) -> datetime:
    return moment.astimezone(ZoneInfo(zone))


def minute_of_day(moment: datetime, zone: str) -> int:
    there = local(moment, zone)
    return there.hour * 60 + there.minute


def at_minute(day: date, minute: int, zone: str) -> datetime:
    """Find a local time of day. One that occurs twice is the first; a skipped one is an hour on."""
    return datetime.combine(day, time(*divmod(minute, 60)), ZoneInfo(zone)).astimezone(UTC)


def next_at_minute(earliest: datetime, minute: int, zone: str) -> datetime:
    """Find the first such time of day that is not before `earliest`."""
    day = local(earliest, zone).date()
    moment = at_minute(day, minute, zone)
    return moment if moment >= earliest else at_minute(day + DAY, minute, zone)


def later(moment: datetime, span: Span, zone: str) -> datetime:
    """Move on by `span` to the same local time, in whole minutes as people are shown it."""
    return at_minute(span.after(local(moment, zone).date()), minute_of_day(moment, zone), zone)
