"""The first page, which stands alone for a reader with two minutes."""

from dataclasses import dataclass, replace
from datetime import date

from bot.i18n import Translator
from bot.instruments.model import pick
from bot.instruments.results import Results
from bot.reports import phrases
from bot.reports.document import pages, sentences
from bot.reports.document.answers import Answers
from bot.reports.document.pages import BODY, BOLD, MARGIN, SMALL, WIDTH, block, height, run_in, text
from bot.reports.document.scores import result_lines, result_table
from bot.reports.document.treatments import latest_treatments
from bot.reports.document.trends import trend_blocks
from bot.reports.drawing import Drawing
from bot.reports.occasions import has_a_score, is_whole, main_and_newer, shown_scores
from bot.reports.rows import leading, score_rows


@dataclass(frozen=True, slots=True)
class Plan:
    """How much of an instrument the page shows. The later pages have the rest."""

    domains: bool = True  # Beside a total.
    trend: bool = True
    is_brief: bool = False  # Running text, in place of the table and the lists.
    items: int | None = None  # For each answer.
    newer: bool = True  # The scores and answers of a newer partial attempt. It is always named.
    rows: int = 24


_MOST_INSTRUMENTS = 8
_BRIEF = Plan(domains=False, trend=False, is_brief=True)
# Each plan shows a little less than the one before.
_PLANS = (
    Plan(),
    Plan(trend=False),
    Plan(domains=False),
    Plan(domains=False, trend=False),
    *(replace(_BRIEF, items=most) for most in (None, 16, 10, 7, 5, 4, 3, 2, 1)),
    *(replace(_BRIEF, items=most, newer=False) for most in (2, 1, 0)),
    *(replace(_BRIEF, items=0, newer=False, rows=rows) for rows in (12, 4)),
)


def first_page(everything: list[Results], today: date, _: Translator) -> list[Drawing]:
    """Lay out the fullest page that fits. The study's last instruments give way first."""
    shown = [each for each in everything if _has_a_result(each)][:_MOST_INSTRUMENTS]
    while True:
        top, foot = _top(everything, today, _), _foot(everything, shown, _)
        parts = _fitted(shown, pages.FOOT - MARGIN - height(top) - height(foot), _)
        if parts is not None:
            return [*top, *parts, *foot]
        shown.pop()


def _fitted(shown: list[Results], room: float, _: Translator) -> list[Drawing] | None:
    parts = [_part(each, _PLANS[0], _) for each in shown]
    steps = ((plan, at) for plan in _PLANS[1:] for at in reversed(range(len(shown))))
    while parts and sum(map(height, parts)) > room:
        if (step := next(steps, None)) is None:
            return None
        plan, at = step
        parts[at] = _part(shown[at], plan, _)
    return [each for part in parts for each in part]


def _has_a_result(results: Results) -> bool:
    instrument = results.instrument
    return bool(shown_scores(instrument)) or any(item.listed for item in instrument.items)


def _top(everything: list[Results], today: date, _: Translator) -> list[Drawing]:
    by_hand = block(14)
    for label, left, right in ((_("Name"), 0, 0.6), (_("Date of birth"), 0.63, 1)):
        start = MARGIN + WIDTH * left
        by_hand.label(label, start, by_hand.y, BODY)
        start += BODY.width(label) + 4
        by_hand.box(start, by_hand.y + BODY.size + 1, MARGIN + WIDTH * right - start, 0.5, "ink")
    by_hand.y += BODY.line_height + 3
    made = _("Made by pacebot on {date}.", date=_.date(today))
    blocks = [*text(_("Reported health and daily function"), pages.TITLE, 0), by_hand]
    blocks += text(f"{made} {phrases.disclaimer(_)}")
    if crashes := everything[0].crashes:
        blocks += text(sentences.crash_summary(crashes, _), BOLD)
    return blocks + latest_treatments(everything[0], _)


def _foot(everything: list[Results], shown: list[Results], _: Translator) -> list[Drawing]:
    notes = []
    if any(each.occasions[1:] for each in shown):
        notes.append(_("“Better” and “worse” give a change's direction, not whether it matters."))
    if crashes := everything[0].crashes:
        notes.append(sentences.crash_meaning(crashes, _))
    if others := [phrases.instrument_name(each, _) for each in everything if each not in shown]:
        notes.append(_("Also on the later pages: {names}.", names=_.series(others)))
    notes += sentences.language_notes(shown, _)
    if sources := [source for each in shown if (source := sentences.source(each, _))]:
        notes.append(_("Source: {source}", source=". ".join(sources)))
    rule = block(8)
    rule.box(MARGIN, 6, WIDTH, 0.4, "faint")
    return [rule, *text(" ".join(notes), SMALL)]


def _part(results: Results, plan: Plan, _: Translator) -> list[Drawing]:
    main, newer = main_and_newer(results)
    rows = score_rows(main, _)
    wanted = rows if plan.domains else [row for row in rows if row.is_total] or rows
    shown = leading(wanted, plan.rows)
    meaning = [
        pick(main.instrument.meaning, _.language),
        *(phrases.scale(shown, _) if rows else ()),
    ]
    blocks = pages.heading(sentences.full_name(main, _), 6)
    blocks += text(" ".join(meaning), replace(SMALL, tone="ink"), 0)
    below = _("A newer, partial one is below.") if newer else ""
    how = sentences.circumstances(main.occasions[-1], _)
    told = filter(None, [sentences.how_far(main, _), how, below])
    blocks += run_in(sentences.standing(main, _), " ".join(told))
    if has_a_score(main, main.occasions[-1]):
        blocks += (
            result_lines(main, shown, _) if plan.is_brief else result_table(main, newer, shown, _)
        )
    if len(shown) < len(wanted):
        blocks += text(_("More scores are on the later pages."), SMALL)
    if plan.trend:
        blocks += trend_blocks(results, _, totals_only=True)
    answers = Answers(main, _)
    blocks += answers.none_listed() if is_whole(main, main.occasions[-1]) else []
    blocks += answers.listed(plan.items, is_brief=plan.is_brief)
    for each in newer:
        blocks += _newer(each, plan, _)
    return blocks


def _newer(results: Results, plan: Plan, _: Translator) -> list[Drawing]:
    parts = [sentences.circumstances(results.occasions[-1], _)]
    if results.occasions[-1].answers:
        count = results.occasions[-1].answer_count
        parts.append(_.plural("{count} answer.", "{count} answers.", count))
    standing = sentences.standing(results, _, is_newer=True)
    if not plan.newer:
        day = sentences.short_date(results.occasions[-1].day, _)
        return run_in(standing, _("{date}: see the later pages.", date=day))
    if not plan.domains:  # The table then lacks the newer scores.
        scored = leading([row for row in score_rows(results, _) if row.figure], plan.rows)
        parts += [f"{row.name}: {phrases.reading(row, _)}." for row in scored]
    lead = run_in(standing, " ".join(parts), space_above=4 if plan.is_brief else 10)
    return [*lead, *Answers(results, _).listed(plan.items, is_brief=plan.is_brief)]
