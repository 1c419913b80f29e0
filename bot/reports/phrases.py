"""Sentences that the summary, the pictures, the PDF and their captions have in common."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import replace

from bot.conversation.cards import utf16_length
from bot.i18n import Translator
from bot.instruments.model import Direction, pick
from bot.instruments.results import Occasion, Results
from bot.reports.occasions import compared_with, is_carers_judgement, whole_before
from bot.reports.rows import Row, leading, score_rows

CAPTION_LIMIT = 1024
CARER_MARK = "◆"
_LONGEST_LABEL = 64
_LONGEST_ANSWER = 120
_MOST_IN_BRIEF = 9
_LONGEST_AXIS_FIGURE = 7
_NAME_LENGTHS = (120, 60, 40, 30)


def shorten(text: str, limit: int = _LONGEST_LABEL) -> str:
    text = " ".join(text.split())
    return text if len(text) <= limit else f"{text[: limit - 1].rstrip()}…"


def instrument_name(results: Results, _: Translator) -> str:
    return shorten(pick(results.instrument.name, _.language))


def dated_heading(results: Results, _: Translator) -> str:
    return f"{instrument_name(results, _)} · {_.date(results.occasions[-1].day)}"


def about(results: Results, _: Translator) -> list[str]:
    """Give a carer's label for the person. It goes in no file, since files get passed on."""
    return [_("About: {name}", name=shorten(results.about))] if results.about else []


def unfinished(results: Results, _: Translator) -> list[str]:
    return [] if results.occasions[-1].complete else [_("Partly answered.")]


def whose_judgement(occasion: Occasion, _: Translator) -> list[str]:
    """Keep a carer's own judgement from passing for the patient's result."""
    return [who_answered(occasion.respondents, _)] if is_carers_judgement(occasion) else []


def who_answered(kinds: Collection[str], _: Translator) -> str:
    return _("Who answered: {who}.", who=respondents(kinds, _))


def who_answered_earlier(results: Results, _: Translator) -> list[str]:
    """Name those behind the results that the latest is compared with, if they were others."""
    before = {who for each in compared_with(results) for who in each.respondents}
    if not before or before == set(results.occasions[-1].respondents):
        return []
    return [_("Who answered earlier: {who}.", who=respondents(before, _))]


def carer_mark_note(results: Results, _: Translator) -> list[str]:
    if not any(map(is_carers_judgement, results.occasions)):
        return []
    return [f"{CARER_MARK} " + _("A carer's own judgement, in some or all answers.")]


def disclaimer(_: Translator) -> str:
    return _("These are questionnaire scores, not a diagnosis.")


def whole_heading(whole: Results, _: Translator) -> str:
    return _("Latest whole result · {date}", date=_.date(whole.occasions[-1].day))


def whole_lines(results: Results, _: Translator) -> list[str]:
    """Give the whole result that came before a partial one, in brief."""
    if (whole := whole_before(results)) is None:
        return []
    rows = leading(score_rows(whole, _), _MOST_IN_BRIEF)
    lines = [f"{shorten(row.name)}: {reading(row, _)}" for row in rows]
    heading = [whole_heading(whole, _), *whose_judgement(whole.occasions[-1], _)]
    return [*heading, *lines, *footnotes(rows, rows, _)]


def worth_showing(results: Results, _: Translator) -> list[Row]:
    """Of a partial attempt, give what was finished and not a list of what was not."""
    rows = score_rows(results, _)
    return rows if results.occasions[-1].complete else [row for row in rows if row.figure] or rows


def change(row: Row, earlier: Occasion, _: Translator) -> str:
    if (difference := row.difference(earlier)) is None:
        return ""
    amount = _.number(float(abs(difference)), row.score.decimals)
    if difference > 0:
        return _("{amount} higher", amount=amount)
    return _("{amount} lower", amount=amount) if difference else _("unchanged")


def reading(row: Row, _: Translator) -> str:
    return figure(row, _) + (f" – {shorten(row.words, _LONGEST_ANSWER)}" if row.words else "")


def staff_note(source: str, _: Translator) -> str:
    return {
        "correction": _("Corrected by the study team"),
        "paper": _("Entered from paper by the study team"),
        "phone": _("Entered from a phone call by the study team"),
        "earlier": _("From before joining, entered afterwards"),
    }.get(source, "")


def confirmed_note(_: Translator) -> str:
    return _("Confirmed as unchanged, in a list of what could not be done the time before")


def respondents(kinds: Collection[str], _: Translator) -> str:
    wording = {
        "self": _("the patient"),
        "assisted": _("the patient, with a helper entering the answers"),
        "proxy": _("a carer, by their own judgement"),
        "staff": _("staff"),
    }
    return "; ".join(text for kind, text in wording.items() if kind in kinds)


def figure(row: Row, _: Translator) -> str:
    return row.figure or _("cannot be computed")


def axis_figure(value: float, _: Translator) -> str:
    """Write the end of a scale in little room. Cutting digits off would change its meaning."""
    written = _.number(value)
    return written if len(written) <= _LONGEST_AXIS_FIGURE else f"{value:.2g}"


def scale(rows: list[Row], _: Translator, *, with_direction: bool = True) -> list[str]:
    """Say once what holds for every score."""
    if not rows:
        return [_("This questionnaire has no scores.")]
    parts = []
    if same_range(rows) and (bounds := rows[0].bounds):
        low, high = map(_.number, bounds)
        parts.append(_("Scale {low} to {high}.", low=low, high=high))
    if with_direction and _same_direction(rows) and (direction := rows[0].score.direction):
        is_better = direction == "higher_is_better"
        parts.append(_("Higher is better.") if is_better else _("Lower is better."))
    return [" ".join(parts)] if parts else []


def own_scale(row: Row, rows: list[Row], _: Translator, *, with_range: bool = True) -> str:
    """Say, after a score's name, what `scale` could not say for all of them."""
    parts = []
    if with_range and row.bounds and not same_range(rows):
        low, high = map(_.number, row.bounds)
        parts.append(_("{low} to {high}", low=low, high=high))
    if row.score.direction and not _same_direction(rows):
        parts.append(_direction(row.score.direction, _))
    return f" ({', '.join(parts)})" if parts else ""


def estimate_note(_: Translator) -> str:
    return _("* Estimated, as an answer is missing.")


def footnotes(shown: list[Row], rows: list[Row], _: Translator) -> list[str]:
    notes = [estimate_note(_)] if any(row.latest.imputed for row in shown) else []
    if any(row.answered_part for row in shown):
        notes.append(_("Questions without an answer are not counted."))
    return notes + left_out(len(rows) - len(shown), _)


def left_out(count: int, _: Translator) -> list[str]:
    if not count:
        return []
    return [
        _.plural("{count} more score is not shown.", "{count} more scores are not shown.", count)
    ]


def ever_shorter(rows: list[Row]) -> Iterator[list[Row]]:
    """Yield the rows with shorter and shorter names, and then fewer and fewer of them."""
    for length in _NAME_LENGTHS:
        short = [replace(row, name=shorten(row.name, length)) for row in rows]
        yield short
    count = len(rows)
    while count:
        count -= 1 + count // 15  # Each try words every row again, so a long list goes in steps.
        yield leading(short, count)


def fitted_caption(rows: list[Row], write: Callable[[list[Row]], list[str]]) -> str:
    """Write the fullest caption that Telegram takes."""
    for shown in ever_shorter(rows):
        caption = "\n".join(write(shown)).strip()
        if utf16_length(caption) <= CAPTION_LIMIT:
            return caption
    return shorten(caption, CAPTION_LIMIT // 2)


def file_name(results: Results, ending: str) -> str:
    """Name a file without the person's label, since files get passed on."""
    return f"{results.instrument.id}-{results.occasions[-1].day.isoformat()}{ending}"


def _direction(direction: Direction, _: Translator) -> str:
    return _("higher is better") if direction == "higher_is_better" else _("lower is better")


def same_range(rows: list[Row]) -> bool:
    return all(row.bounds == rows[0].bounds for row in rows)


def _same_direction(rows: list[Row]) -> bool:
    return all(row.score.direction == rows[0].score.direction for row in rows)
