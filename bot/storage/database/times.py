"""Moments as the database keeps them: milliseconds since 1970, in UTC."""

from datetime import UTC, datetime, timedelta

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_MILLISECOND = timedelta(milliseconds=1)


def to_ms(moment: datetime) -> int:
    return (moment - _EPOCH) // _MILLISECOND


def from_ms(stored: int) -> datetime:
    return _EPOCH + stored * _MILLISECOND


def as_stored(moment: datetime) -> datetime:
    """Round a moment as storing would, so that it compares equal after a reload."""
    return from_ms(to_ms(moment))


def iso(moment: datetime | None) -> str | None:
    return moment.isoformat(timespec="seconds") if moment else None
