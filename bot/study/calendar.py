"""Calendar arithmetic in local time. Moments go in and come out in UTC."""

import re
from calendar import monthrange
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from typing import Literal
from zoneinfo import ZoneInfo

from bot.calendars import wrong_year

_SPAN = re.compile(r"([+-]?\d{1,9})\s*(day|week|month|year)s?")
LONGEST_DAYS = 50 * 12 * 31
DAY = timedelta(days=1)
NOON = 12 * 60  # As a minute of the day.


@dataclass(frozen=True, slots=True)
class Span:
    """A number of calendar days or months. A negative one counts back."""

    count: int
    unit: Literal["day", "month"]

    @classmethod
    def parse(cls, text: object) -> "Span":
        match = _SPAN.fullmatch(str(text).strip().lower().replace("−", "-"))
        if not match:
            raise ValueError(
                f'"{text}" is not a length of time. Write "3 days", "2 weeks", "1 month", "1 year"'
            )
        count = int(match[1]) * {"week": 7, "year": 12}.get(match[2], 1)
        span = cls(count, "day" if match[2] in ("day", "week") else "month")
        if abs(span.most_days) > LONGEST_DAYS:
            raise ValueError(f'"{text}" is too long. Use at most 50 years')
        return span

    @property
    def in_words(self) -> str:
        weeks, days = divmod(self.count, 7)
        is_weeks = self.unit == "day" and weeks and not days
        return f"{weeks} week{'' if abs(weeks) == 1 else 's'}" if is_weeks else str(self)

    @property
    def most_days(self) -> int:
        return self.count * (31 if self.unit == "month" else 1)

    def __mul__(self, times: int) -> "Span":
        return Span(self.count * times, self.unit)

    def __str__(self) -> str:
        return f"{self.count} {self.unit}{'' if abs(self.count) == 1 else 's'}"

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


def read_day(value: object) -> date:
    """Read year-month-day. In any other order, the day and the month could be mixed up."""
    match = re.fullmatch(r"(\d{4})-(\d\d?)-(\d\d?)([ T]00:00(:00)?)?", str(value).strip())
    try:
        day = date(*map(int, match.group(1, 2, 3))) if match else None
    except ValueError:
        day = None
    if day is None or not 1900 <= day.year <= 2200:
        advice = wrong_year(str(value)) or "Write year-month-day, such as 2027-06-30"
        raise ValueError(f'"{value}" is not a date. {advice}')
    return day
