"""How invented people live. Every figure here is an assumption, and none is a finding."""

from dataclasses import dataclass


@dataclass(frozen=True)
class WayOfLife:
    name: str
    level: float  # How well they score. Above 0 is better than most.
    energies: tuple[str, ...]  # Each sitting takes one of these.
    days_between_sittings: tuple[int, ...]  # With none, they only join.
    seconds_per_item: float
    goes_on: float = 0  # The chance of another burst straight after one.
    days_between_crashes: float | None = None  # On average.
    crash_days: tuple[int, int] = (0, 0)
    carer_enters: float = 0  # The chance that a carer enters their answers.
    is_at_risk: float = 0  # The chance that their answers can raise an alert or bring a helpline.
    has_mishaps: bool = True


# For anyone who has mishaps.
SKIPS = 0.01  # Of answers.
WRONG_TAPS = 0.015  # Of answers: a wrong one, which they then take back.
DOUBLE_TAPS = 0.02  # Of taps.
REPORTS_UNASKED = 0.03  # After a sitting, where the study has a form on request.
REPORTS_A_CRASH = 0.6  # The others just fall silent.
SAYS_NOT_TODAY = 0.15  # Of reminders on a day without a sitting.
HAS_A_PROXY = 0.7  # Where an instrument needs one.
HAS_NO_PHONE = 0.3  # Of those whose carer enters their answers.
TAKES_SHORT_CARDS = 0.8  # Of those who are offered them.
LOOKS_AT_THE_KEY = 0.05  # Of short cards.
ASKS_FOR_EACH = 0.15  # Of lists of what they could not do last time.
DAYS_BETWEEN_TREATMENTS = 150  # On average, from one entry to the next.
LIVES_ABROAD = 0.1
DAYS_UNTIL_BLOCKING = 4000  # On average, so about 9% a year.
DAYS_UNTIL_LEAVING = 4000

SLOWEST = WayOfLife(
    "slowest", -0.45, ("very_low",), (4,), 30,
    days_between_crashes=200, crash_days=(5, 20), is_at_risk=0.15,
)  # fmt: skip
VERY_SEVERE = WayOfLife(
    "very severe", -0.3, ("very_low",), (1, 2), 25,
    days_between_crashes=100, crash_days=(10, 45), carer_enters=0.4, is_at_risk=0.15,
)  # fmt: skip
SEVERE = WayOfLife(
    "severe", -0.15, ("very_low", "low", "low"), (1, 1, 2), 18,
    goes_on=0.1, days_between_crashes=90, crash_days=(5, 25), carer_enters=0.15, is_at_risk=0.1,
)  # fmt: skip
MODERATE = WayOfLife(
    "moderate", 0, ("low", "okay", "okay", "good"), (1, 1, 2, 3), 12,
    goes_on=0.4, days_between_crashes=90, crash_days=(2, 18), is_at_risk=0.07,
)  # fmt: skip
MILD = WayOfLife(
    "mild", 0.2, ("okay", "good", "good"), (1, 1, 2, 4), 8,
    goes_on=0.8, days_between_crashes=120, crash_days=(1, 16), is_at_risk=0.04,
)  # fmt: skip
WAYS_OF_LIFE = (VERY_SEVERE, SEVERE, MODERATE, MILD, SLOWEST)
# For measurements that need a known number of answers.
STEADY = WayOfLife("steady", 0, ("good",), (1,), 8, goes_on=1, has_mishaps=False)
