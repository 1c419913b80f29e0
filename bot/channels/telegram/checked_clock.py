"""The machine's clock, checked against the Date of Telegram's replies."""

from datetime import UTC, datetime, timedelta
from email.utils import parsedate_to_datetime
from functools import lru_cache

from bot.clock import Clock
from bot.conversation.state import DATING_ERROR
from bot.runtime.troubles import Troubles

TOLERANCE = timedelta(minutes=15)
LEAP = timedelta(days=1)  # An error of this size can cost someone a visit.
_UNITS = (("days", 24 * 60 * 60), ("hours", 60 * 60), ("minutes", 60), ("seconds", 1))


class CheckedClock:
    """Gives Telegram's time where the machine's is wrong, and never runs far past the last reply.

    A server that sends no Date confirms whatever the machine says.
    """

    def __init__(
        self, machine: Clock, troubles: Troubles | None = None, last_run: datetime | None = None
    ) -> None:
        self.machine = machine
        self.skew: timedelta | None = None  # How far the machine was ahead at the last reply.
        self._troubles = troubles
        self._last_known = last_run
        self._is_believed = False
        self._checked = machine(), timedelta()  # One value, as other threads read it.

    def __call__(self) -> datetime:
        checked_at, error = self._checked
        return min(max(self.machine(), checked_at - TOLERANCE), checked_at + TOLERANCE) - error

    def corrected(self) -> datetime:
        """Give the machine's time less its last known error, however long ago that was."""
        return self.machine() - self._checked[1]

    @property
    def is_sure(self) -> bool:
        return self._is_believed and abs(self.machine() - self._checked[0]) <= TOLERANCE

    def from_telegram(self, date: datetime) -> datetime:
        """Restate a time that Telegram gives by this clock, which may be minutes off."""
        lead = (self.skew or timedelta()) - self._checked[1]
        return date + lead if self.skew and DATING_ERROR < abs(lead) <= TOLERANCE else date

    def note_reply(self, asked_at: datetime, header: str | None) -> None:
        now, theirs, error = self.machine(), _read_date(header), self._checked[1]
        if abs(now - asked_at) > TOLERANCE:
            return  # The clock moved meanwhile, so the two readings are not of one moment.
        self.skew = now - theirs if theirs else None
        # A lower limit for the way back, or a clock at the limit would switch at every reply.
        if not self.skew or abs(self.skew) <= TOLERANCE / (2 if error else 1):
            error = timedelta()
        elif abs(self.skew - error) > TOLERANCE:
            if abs(self.skew) > LEAP and self._speaks_for_the_machine(now, now - self.skew):
                self._is_believed = False
                self._say(
                    f"{skew_in_words(self.skew)} Either may be wrong, so the study waits until "
                    "they agree. Set the clock of this machine, or of the Bot API server.",
                )
                return
            error = self.skew
        self._say(
            f"{skew_in_words(error)} The bot goes by Telegram's. Set the clock." if error else None
        )
        self._checked, self._last_known, self._is_believed = (now, error), now - error, True

    def _say(self, trouble: str | None) -> None:
        if self._troubles and trouble:
            self._troubles.report("clock", trouble)
        elif self._troubles:
            self._troubles.clear("clock")

    def _speaks_for_the_machine(self, ours: datetime, theirs: datetime) -> bool:
        """Say whether the machine's time is the first of the two to follow the study's last."""
        if self._last_known is None:
            return False
        earliest = self._last_known - TOLERANCE
        return ours >= earliest and not earliest <= theirs < ours


def skew_in_words(skew: timedelta) -> str:
    seconds = abs(skew.total_seconds())
    unit, size = next((each for each in _UNITS if seconds >= 2 * each[1]), _UNITS[-1])
    way = "ahead of" if skew > timedelta() else "behind"
    return f"This machine's clock is {seconds / size:,.0f} {unit} {way} Telegram's."


@lru_cache(maxsize=1)
def _read_date(header: str | None) -> datetime | None:
    try:
        moment = parsedate_to_datetime(header or "")
    except (ValueError, OverflowError):
        return None
    return moment if moment.tzinfo else moment.replace(tzinfo=UTC)
