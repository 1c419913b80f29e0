"""Treatments beside the results: which result came before each, and which after."""

from datetime import timedelta

from bot.conversation.screens.treatments import in_words
from bot.i18n import Translator
from bot.instruments.results import Results, Treatment
from bot.reports.occasions import having, value_on
from bot.reports.rows import Row, written

_MOST_MARKED = 6
_DRAWN_BEFORE = timedelta(days=92)


def latest(results: Results) -> list[tuple[int, Treatment]]:
    """List the latest entries, each with its number in the whole list."""
    return list(enumerate(results.treatments, 1))[-_MOST_MARKED:]


def marked(results: Results) -> list[tuple[int, Treatment]]:
    """List those that a trend draws. One from long before would squeeze the results together."""
    earliest = results.occasions[0].day - _DRAWN_BEFORE
    return [(number, each) for number, each in latest(results) if each.day >= earliest]


def before_and_after(results: Results, row: Row, treatment: Treatment, _: Translator) -> str:
    """Give the nearest results. One that was being answered on both sides of the day is neither."""
    valued, day = having(results, row.score), treatment.day
    before = [each for each in valued if each.day <= day][-1:]
    after = [each for each in valued if each.first_day >= day and each.day > day][:1]
    earlier, later = (
        next(
            (
                f"{written(value_on(each, row.score), row.score, _)} ({_.date(each.day, 'yMMMd')})"
                for each in found
            ),
            _("no result"),
        )
        for found in (before, after)
    )
    return _("Before: {earlier}. After: {later}.", earlier=earlier, later=later)


def headline_rows(rows: list[Row]) -> list[Row]:
    """Choose the totals, or the one score of a questionnaire that has no other."""
    return [row for row in rows if row.is_total] or (rows if len(rows) == 1 else [])


def trend_notes(results: Results, rows: list[Row], _: Translator) -> list[str]:
    notes = []
    for number, treatment in latest(results):
        notes.append(f"{number}. {in_words(treatment, _)}")
        notes += [
            f"{row.name}. {before_and_after(results, row, treatment, _)}"
            for row in headline_rows(rows)[:1]
        ]
    return [*notes, no_proof(_)] if notes else []


def no_proof(_: Translator) -> str:
    return _("A change after a treatment does not show that the treatment caused it.")
