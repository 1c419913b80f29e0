"""How the pages word what is stored."""

from datetime import date

from babel import Locale

from bot.i18n import round_half_up
from bot.instruments.model import Item, Score, Text, Value, pick
from bot.protocol.records import Attempt
from bot.storage.queries.participant_list import Entry

NOTHING = "–"
_LARGEST_PLAIN = 1e12

# A label, and what it means.
OUTCOMES = {
    "complete": ("Complete", "Every question was answered or skipped."),
    "partial": ("Partial", "Time ran out with questions left. The answers are kept."),
    "open": ("Open", "It can still be answered."),
    "missed": ("Missed", "Never started, for no known reason."),
    "resting": ("Resting", "Never started: the person had asked for quiet."),
    "unreachable": ("Unreachable", "Never started: the bot was blocked, or the account is gone."),
    "no_carer": ("No carer", "A questionnaire for a carer, and no carer was linked."),
    "withdrawn": ("Withdrawn", "The person left the study while it was open."),
    "no_consent": ("No consent", "Never started: a new consent text had not been agreed to."),
    "paused": ("Paused", "Never started: staff had paused the reminders."),
    "not_reached": ("Not reached", "Never seen: the person was answering other questionnaires."),
    "still_answering": ("Still answering", "Not opened: an earlier visit was carried on."),
    "after_withdrawal": ("After withdrawal", "It fell after the person had left the study."),
    "not_applicable": ("Not applicable", "Ruled out by only_if or by screening. Not due."),
    "not_asked": ("Not asked", "Its time was over before it could be planned. Not due."),
}
TO_COME = {
    "upcoming": ("Upcoming", "It has not opened yet."),
    "waiting": ("Waiting", "It has no date yet."),
}
SCREENINGS = {
    "open": "Under way",
    "waiting": "Waiting for staff",
    "passed": "Passed",
    "ineligible": "Not eligible",
    "unfinished": "Not finished",
}
STANDINGS = {
    "active": ("Active", "Taking part"),
    "resting": ("Resting", "Asked for quiet"),
    "unreachable": ("Unreachable", "Blocked the bot, left Telegram, or their mailbox is gone"),
    "paused": ("Paused", "Staff paused reminders"),
    "finished": ("Finished", "No visits left"),
    "withdrawn": ("Withdrawn", "Left; answers kept"),
}
ENDINGS = {
    "completed": "Completed the study",
    "not_screened": "Did not finish screening",
    "request": "At their own request",
    "ineligible": "Not eligible",
    "lost": "Lost to follow-up",
    "died": "Died",
    "other": "Another reason",
}
MESSAGES = {
    "waiting": "Waiting",
    "unconfirmed": "On its way, or not confirmed by Telegram",
    "sent": "Sent",
    "replaced": "Not sent: a newer one took its place",
    "too_old": "Not sent: it waited too long",
    "had_left": "Not sent: they left",
}
SOURCES = {
    "paper": "On paper",
    "phone": "By phone",
    "staff": "Filled in by staff",
    "earlier": "Before joining",
    "correction": "Corrected",
}
RESPONDENTS = {
    "self": "Participant",
    "assisted": "Participant, with help",
    "proxy": "Carer’s judgement",
    "staff": "Staff",
}


def english(text: Text) -> str:
    return pick(text, "en")


def language_name(code: str) -> str:
    return str(Locale("en").languages.get(code, code))


def actor(name: str) -> str:
    return name.removeprefix("staff:")


def figure(value: float | None, decimals: int = 0) -> str:
    if value is None:
        return NOTHING
    if abs(value) >= _LARGEST_PLAIN:
        return f"{value:.3g}"
    return f"{round_half_up(value, decimals) + 0:,f}"  # Adding 0 turns -0.0 into 0.0.


def statistic(value: float | None, decimals: int) -> str:
    """Word a mean, an SD or a quartile, which need not be whole although every score is."""
    return figure(value, decimals) if decimals > 0 else figure(value, 1).removesuffix(".0")


def change(difference: float | None, score: Score) -> tuple[str, str]:
    """Give a change with its sign, and which way that is. One that rounds to 0 has no way."""
    if difference is None or not round_half_up(difference, score.decimals):
        return figure(difference and 0, score.decimals), ""
    size = f"{'+' if difference > 0 else '−'}{figure(abs(difference), score.decimals)}"
    return size, ("better" if score.gain(difference) > 0 else "worse") * bool(score.direction)


def occasion(attempt: Attempt) -> str:
    if "earlier" in attempt.sources:
        return SOURCES["earlier"]
    return attempt.visit or ("Unknown" if attempt.wave else "Extra")


def screening(entry: Entry) -> str:
    """Screening goes no further for someone who has left."""
    if entry.standing == "withdrawn" and entry.screening in ("open", "waiting"):
        return "Left before a decision"
    return SCREENINGS[entry.screening or "open"]


def percent(part: int, whole: int) -> str:
    """Never round to none or all, which a reader takes literally."""
    if not whole:
        return NOTHING
    share = 100 * part / whole
    return "<1%" if 0 < share < 1 else ">99%" if 99 < share < 100 else f"{figure(share)}%"


def duration(seconds: float) -> str:
    minutes, rest = divmod(round(seconds), 60)
    return f"{minutes} min {rest} s" if minutes else f"{rest} s"


def day(moment: date) -> str:
    return f"{moment.day}\N{NO-BREAK SPACE}{moment:%b}\N{NO-BREAK SPACE}{moment.year}"


def scale(score: Score) -> str:
    parts = []
    if score.minimum is not None and score.maximum is not None:
        parts.append(f"{score.minimum:g} to {score.maximum:g}")
    if score.direction:
        parts.append(f"{'higher' if score.direction == 'higher_is_better' else 'lower'} is better")
    return ", ".join(parts)


def answer(value: Value, item: Item) -> str:
    if not item.options:
        return str(value)
    labels = {option.code: english(option.label) for option in item.options}
    codes = value if isinstance(value, list) else [value]
    return "; ".join(f"{code} · {labels[code]}" for code in labels if code in codes) or "None"


def calendar_day(text: str | None) -> str:
    """Word a date that is on the participant's own calendar, and so in no time zone."""
    return day(date.fromisoformat(text)) if text else NOTHING
