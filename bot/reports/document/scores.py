"""The tables of scores: the latest result with its changes, and every result by date."""

from bot.i18n import Translator
from bot.instruments.model import Score
from bot.instruments.results import Occasion, Results, ScoreValue
from bot.reports import phrases
from bot.reports.bars import reference_groups
from bot.reports.document.pages import (
    MARGIN,
    SMALL,
    WIDTH,
    block,
    led_by,
    run_in,
    text,
    together,
    two_columns,
)
from bot.reports.document.sentences import CONFIRMED_MARK, STAFF_MARK, cautions, short_date
from bot.reports.document.table import CELL, HEAD, STRONG, Cell, table, table_row
from bot.reports.drawing import Drawing
from bot.reports.occasions import compared_with, is_carers_judgement, is_whole, value_on
from bot.reports.rows import Row, score_rows, written

_NAMES = 150
_GROUP_HEAD = 54
_DATES_A_BAND = 7
_ROWS_KEPT_TOGETHER = 16
_MISSING = "–"


def result_table(
    main: Results, newer: list[Results], shown: list[Row], _: Translator
) -> list[Drawing]:
    """Set the result beside the first and the previous, newer partial ones, and group means."""
    rows, compared = score_rows(main, _), compared_with(main)
    groups, partial = reference_groups(main, shown, _), [each.occasions[-1] for each in newer]
    dated = [(_("Score"), main.occasions[-1])]
    dated += zip((_("Since the first"), _("Since the one before")), compared, strict=False)
    dated += [(_("Newer, in part"), each) for each in partial]  # Last, as no change is from it.
    heads = ["", *(f"{head}\n{short_date(each.day, _)}" for head, each in dated)]
    heads += ["\n".join(HEAD.wrap(group.name, _GROUP_HEAD)) for group in groups]
    cells = [
        [
            Cell(row.name + phrases.own_scale(row, rows, _), STRONG if row.is_total else CELL),
            Cell(_result(row, _), STRONG if row.figure else HEAD),
            *(Cell(_change(row, each, _)) for each in compared),
            *(Cell(_figure(value_on(each, row.score), row.score, _), STRONG) for each in partial),
            *(Cell(group.mean(row, _) or "", HEAD) for group in groups),
        ]
        for row in sorted(shown, key=lambda row: not row.is_total)
    ]
    notes = _notes([value_on(each, row.score) for _head, each in dated for row in shown], _)
    if groups:
        names = ", ".join(group.name_and_size for group in groups)
        notes.insert(0, _("Published group means:") + f" {names}.")
    return [*table(heads, cells), *text(" ".join([*notes, *cautions(main, _)]), SMALL)]


def result_lines(main: Results, shown: list[Row], _: Translator) -> list[Drawing]:
    """Give the result and its changes in fewer lines than the table takes."""
    rows, compared, blocks = score_rows(main, _), compared_with(main), []
    domains = [row for row in shown if not row.is_total]
    for row in (each for each in shown if each.is_total):
        parts = [
            _("Since {date}: {change}.", date=short_date(each.day, _), change=change)
            for each in compared
            if (change := _change(row, each, _))
        ]
        if means := [
            f"{each.name} {each.mean(row, _)}" for each in reference_groups(main, [row], _)
        ]:
            parts.append(_("Published group means:") + f" {'; '.join(means)}.")
        lead = f"{row.name}{phrases.own_scale(row, rows, _, with_range=False)}: {_result(row, _)}."
        band = together(run_in(lead, " ".join(parts), space_above=3))
        band.y += 1.5
        band.box(MARGIN - 2, 2, WIDTH + 4, band.y - 2, "tint")  # So that the eye finds each result.
        blocks.append(band)
    notes = _notes(
        [value_on(each, row.score) for each in (*compared, main.occasions[-1]) for row in shown], _
    )
    if domains:
        blocks += [
            block(2),
            two_columns([_in_brief(row, rows, compared, _) for row in domains], CELL),
        ]
        if compared:
            dates = _.series(short_date(each.day, _) for each in compared)
            notes.insert(0, _("In brackets: the change since {dates}.", dates=dates))
    return [*blocks, *text(" ".join([*notes, *cautions(main, _)]), SMALL)]


def _in_brief(row: Row, rows: list[Row], compared: list[Occasion], _: Translator) -> str:
    changes = "; ".join(_direction(row, each, _) or _MISSING for each in compared)
    result = f"{row.name}{phrases.own_scale(row, rows, _)}: {_result(row, _)}"
    return f"{result} [{changes}]" if changes else result


def dated_table(results: Results, _: Translator) -> list[Drawing]:
    """Give a column to each date, in bands, so that the scores keep their full names."""
    rows, occasions, blocks = score_rows(results, _), results.occasions, []
    widths = [_NAMES, *[(WIDTH - _NAMES) / _DATES_A_BAND] * _DATES_A_BAND]
    who = {"self": _("patient"), "assisted": _("with help"), "proxy": _("carer")}
    for start in range(0, len(occasions), _DATES_A_BAND):
        band = occasions[start : start + _DATES_A_BAND]
        lines = [[Cell(""), *(Cell(_head(results, each, _), HEAD) for each in band)]]
        for row in rows:
            style = STRONG if row.is_total else CELL
            figures = (_figure(value_on(each, row.score), row.score, _) for each in band)
            lines.append(
                [
                    Cell(row.name + phrases.own_scale(row, rows, _), style),
                    *(Cell(each or _MISSING, style) for each in figures),
                ]
            )
        if len({frozenset(each.respondents) for each in occasions}) > 1:
            names = (", ".join(who[kind] for kind in each.respondents) for each in band)
            lines.append([Cell(name, HEAD) for name in (_("Answered by"), *names)])
        parts = [block(5), *(part for line in lines for part in table_row(line, widths))]
        blocks += (
            [together(parts)] if len(rows) <= _ROWS_KEPT_TOGETHER else led_by(parts[:2], parts[2:])
        )
    values = [value_on(each, row.score) for each in occasions for row in rows]
    notes = _notes(values, _) + phrases.carer_mark_note(results, _)
    if any(each.value is None for each in values):
        notes.append(_("– Too few answers for a score."))
    if any(each.has_confirmed for each in occasions):
        notes.append(f"{CONFIRMED_MARK} " + _("Some answers were confirmed from the time before."))
    sources = dict.fromkeys(source for each in occasions for source in each.sources)
    if by_staff := [note for each in sources if (note := phrases.staff_note(each, _))]:
        notes.append(f"{STAFF_MARK} {' / '.join(by_staff)}.")
    return [*blocks, *text(" ".join(notes), SMALL)]


def _head(results: Results, occasion: Occasion, _: Translator) -> str:
    mark = "" if occasion.sources == ("chat",) else STAFF_MARK
    mark += CONFIRMED_MARK if occasion.has_confirmed else ""
    mark += phrases.CARER_MARK if is_carers_judgement(occasion) else ""
    lines = [_.date(occasion.day, "MMMd"), f"{_.date(occasion.day, 'y')} {mark}"]
    return "\n".join(lines if is_whole(results, occasion) else [*lines, _("in part")])


def _figure(found: ScoreValue, score: Score, _: Translator) -> str:
    figure = written(found, score, _) or ""
    return (
        f"{figure} ±{_.number(found.se, max(1, score.decimals))}" if figure and found.se else figure
    )


def _result(row: Row, _: Translator) -> str:
    result = _figure(row.latest, row.score, _) or phrases.figure(row, _)
    if row.answered_part:
        count, total = row.answered_part
        result += " " + _("From {count} of {total} questions.", count=count, total=total)
    return f"{result} – {row.words}" if row.words else result


def _direction(row: Row, earlier: Occasion, _: Translator) -> str:
    difference = row.difference(earlier)
    if not (difference and row.score.direction):
        return phrases.change(row, earlier, _)
    amount = _.number(float(abs(difference)), row.score.decimals)
    is_better = (difference > 0) != row.is_turned
    return _("{amount} better", amount=amount) if is_better else _("{amount} worse", amount=amount)


def _change(row: Row, earlier: Occasion, _: Translator) -> str:
    change = _direction(row, earlier, _)
    if not row.difference(earlier):
        return change
    before = written(value_on(earlier, row.score), row.score, _)
    return _("{change} (was {figure})", change=change, figure=before)


def _notes(values: list[ScoreValue], _: Translator) -> list[str]:
    notes = [phrases.estimate_note(_)] if any(each.imputed for each in values) else []
    return notes + ([_("± is the standard error.")] if any(each.se for each in values) else [])
