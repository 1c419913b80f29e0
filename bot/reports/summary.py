"""The text message that shows a person their scores."""

from bot.conversation.cards import BLANK, Line, telegram_length
from bot.i18n import Translator, round_half_up
from bot.instruments.results import Results
from bot.reports import phrases
from bot.reports.rows import Row, previous_occasion, score_rows, share

# Telegram takes 4,096 characters. The rest is for what the conversation adds.
SUMMARY_LIMIT = 3700
_BAR_CELLS = 10


def summary_lines(results: Results, _: Translator) -> tuple[Line, ...]:
    rows = score_rows(results, _)
    if not results.occasions[-1].complete:  # What was finished, and not a list of what was not.
        rows = [row for row in rows if row.figure] or rows
    for shown in phrases.ever_shorter(rows):
        lines = _lines(results, shown, rows, _)
        if sum(telegram_length(line.text) + 1 for line in lines) <= SUMMARY_LIMIT:
            break
    return lines


def _lines(results: Results, shown: list[Row], rows: list[Row], _: Translator) -> tuple[Line, ...]:
    opening = phrases.about(results, _) + phrases.unfinished(results, _) + phrases.scale(rows, _)
    if (previous := previous_occasion(results)) and any(row.change for row in shown):
        opening.append(_("Compared with {date}.", date=_.date(previous.day)))
    lines = [Line(phrases.dated_heading(results, _), "bold"), *map(Line, opening)]
    for row in shown:
        # A bar on a line of its own starts at the margin, so bars line up in any font.
        name = row.name + phrases.own_scale(row, rows, _)
        lines += [BLANK, Line(name, "bold" if row.is_total else "plain"), Line(_reading(row, _))]
        if row.answered_part:
            count, total = row.answered_part
            lines.append(Line(_("From {count} of {total} questions.", count=count, total=total)))
    if notes := phrases.footnotes(shown, rows, _):
        lines += [BLANK, *map(Line, notes)]
    return tuple(lines)


def _reading(row: Row, _: Translator) -> str:
    reading = phrases.figure(row, _) + (f" ({row.change})" if row.change else "")
    if row.latest.value is None or row.bounds is None:
        return reading
    shown = float(round_half_up(row.latest.value, row.score.decimals))  # Same figure, same bar.
    filled = int(round_half_up(share(shown, row.bounds) * _BAR_CELLS, 0))
    return f"{'▰' * filled}{'▱' * (_BAR_CELLS - filled)} {reading}"
