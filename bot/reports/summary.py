"""The text message that shows a person their scores."""

from bot.conversation.buttons import Verb, button
from bot.conversation.cards import BLANK, Card, Line, column, grid, paragraphs, utf16_length
from bot.conversation.summaries import earlier_button
from bot.i18n import Translator, round_half_up
from bot.instruments.results import Occasion, Results
from bot.reports import phrases
from bot.reports.changes import changed_most
from bot.reports.occasions import compared_with, has_a_score, is_carers_judgement, is_whole
from bot.reports.rows import Row, share

# Telegram takes 4,096 characters. The rest is for what the conversation adds.
SUMMARY_LIMIT = 3700
_BAR_CELLS = 10
_DATES_A_PAGE = 12


def summary_lines(results: Results, _: Translator) -> tuple[Line, ...]:
    rows, whole = phrases.worth_showing(results, _), phrases.whole_lines(results, _)
    ending = (BLANK, Line(whole[0], "bold"), *map(Line, whole[1:])) if whole else ()
    compared = compared_with(results)
    if compared:
        moved = changed_most(results.instrument, compared[-1], results.occasions[-1], _)
        ending = (*moved, *ending)
    changes = {row.score.id: phrases.change(row, compared[-1], _) for row in rows if compared}
    for shown in phrases.ever_shorter(rows):
        lines = (*_lines(results, compared, changes, shown, rows, _), *ending)
        if sum(utf16_length(line.text) + 1 for line in lines) <= SUMMARY_LIMIT:
            break
    return lines


def _lines(
    results: Results,
    compared: list[Occasion],
    changes: dict[str, str],
    shown: list[Row],
    rows: list[Row],
    _: Translator,
) -> list[Line]:
    latest = results.occasions[-1]
    opening = phrases.about(results, _) + phrases.whose_judgement(latest, _)
    opening += phrases.unfinished(results, _) + phrases.scale(rows, _)
    if any(changes.get(row.score.id) for row in shown):
        opening.append(_("Compared with {date}.", date=_.date(compared[-1].day)))
    if any(map(is_carers_judgement, (*compared, latest))):
        opening += phrases.who_answered_earlier(results, _)
    lines = [Line(phrases.dated_heading(results, _), "bold"), *map(Line, opening)]
    for row in shown:
        # With a blank line before each, the heading and the scale would be off a phone's screen.
        lines += [BLANK] if row is shown[0] or row.is_total else []
        # A bar on a line of its own starts at the margin, so bars line up in any font.
        name, change = row.name + phrases.own_scale(row, rows, _), changes.get(row.score.id)
        reading = _bar(row) + phrases.reading(row, _) + (f" ({change})" if change else "")
        lines += [Line(name, "bold" if row.is_total else "plain"), Line(reading)]
        if row.is_total and compared[1:] and (in_all := phrases.change(row, compared[0], _)):
            first = _.date(compared[0].day)
            lines.append(Line(_("Since {date}: {change}.", date=first, change=in_all)))
        if row.answered_part:
            count, total = row.answered_part
            lines.append(Line(_("From {count} of {total} questions.", count=count, total=total)))
    if notes := phrases.footnotes(shown, rows, _):
        lines += [BLANK, *map(Line, notes)]
    return lines


def _bar(row: Row) -> str:
    # Where lower is better, a bar would go against either its figure or the bars of the pictures.
    if row.latest.value is None or row.bounds is None or row.is_turned:
        return ""
    shown = float(round_half_up(row.latest.value, row.score.decimals))  # Same figure, same bar.
    filled = int(round_half_up(share(shown, row.bounds) * _BAR_CELLS, 0))
    return f"{'▰' * filled}{'▱' * (_BAR_CELLS - filled)} "


def earlier_results(results: Results) -> list[Occasion]:
    """List the earlier attempts that have a score, newest first."""
    return [each for each in reversed(results.occasions[:-1]) if has_a_score(results, each)]


def dates_card(results: Results, participant_id: int, _: Translator) -> Card:
    earlier, choices = earlier_results(results), []
    shown = earlier[:_DATES_A_PAGE]
    for each in shown:
        day = _.date(each.day, "yMMMd")
        label = day if is_whole(results, each) else _("{date}, in part", date=day)
        choices.append(button(label, Verb.REPORT, participant_id, "summary", each.number))
    more = earlier_button(_, participant_id, shown[-1].number) if earlier != shown else None
    question = _("{instrument}: which date?", instrument=phrases.instrument_name(results, _))
    text = question if shown else _("There are no results to show yet.")
    return Card(paragraphs(*phrases.about(results, _), text), (*grid(choices, 2), *column(more)))
