"""The tables as a PDF to read."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date
from itertools import groupby

from bot.files.notes import listed
from bot.i18n import translator
from bot.instruments.model import Instrument, Score, pick
from bot.operations.status import INVENTED_NOTICE
from bot.psychometrics.histograms import histograms
from bot.psychometrics.sample import Sample
from bot.psychometrics.tables import ItemRow, Part, RetestRow, ScoreRow, ends_of
from bot.reports.bars import groups_with_means, legend
from bot.reports.document import pages
from bot.reports.document.pages import BOLD, MARGIN, SMALL, led_by, text
from bot.reports.document.table import Cell, table
from bot.reports.drawing import Align, Drawing
from bot.reports.occasions import shown_scores
from bot.reports.pdf import to_pdf

_Section = tuple[str | Drawing, list[Drawing]]
_ENGLISH = translator("en")
_MOST_COLUMNS = 10
_TALLEST_UNBROKEN = 450
_OF_WORDS = ("Score", "Item", "Wording")
_DIRECTIONS = {"higher_is_better": "Higher is better.", "higher_is_worse": "Higher is worse."}
_SPREAD = ["Mean", "SD", "Floor", "Ceiling"]
_METHOD = {
    "Who counts.": "Each person counts once at a visit, also if they did not finish the form. "
    "Answers confirmed from last time, and a carer's judgement, are left out unless they were "
    "asked for, and so is each score that rests on one. If there were any, Sample says so.",
    "Missing.": "People who skipped the item, did not reach it, or chose an option that has no "
    "score. Those from whom it was hidden are not counted. Missing is never zero, and a score "
    "follows the instrument's own rule for it.",
    "Floor and ceiling.": "The percentage of n with the lowest possible value, and with the "
    "highest. The floor is the lowest number, also where that is the best result.",
    "Alpha.": "Cronbach's raw alpha of the items that the score rests on, each recoded or reversed "
    "as the score does it. It uses the people who answered all of them, whose number is in "
    "brackets.",
    "Correlations.": "Pearson's r, over the people who have both scores. A total "
    "shares items with its domains, which raises its correlations with them.",
}
_RETEST_METHOD = (
    "The ICC is two-way, for the absolute agreement of single measures: ICC(2,1), or ICC(A,1). "
    "The standard error of measurement (SEM) is in the score's own units, and includes any shift "
    "between the visits. Everyone with the score at both visits counts, stable or not."
)


def report(sample: Sample, parts: list[Part], retest: list[RetestRow], today: date) -> bytes:
    title = f"{pick(sample.instrument.name, 'en')}: measurement properties"
    opening = [("", _opening(sample, parts, title, today)), *_retest(sample, retest)]
    chapters = [("", opening), *((_name(sample, *it[:2]), _part(sample, it)) for it in parts)]

    def numbered() -> Iterator[Drawing]:
        sheets = ((name, page) for name, each in chapters for page in pages.on_pages(each))
        for number, (name, page) in enumerate(sheets, 1):
            foot = " · ".join(filter(None, ["Invented data" * sample.is_invented, title, name]))
            page.lines(SMALL.wrap(foot, pages.WIDTH - 50, 1), MARGIN, pages.FOOT + 4, SMALL)
            page.label(f"Page {number}", page.right, pages.FOOT + 4, SMALL, "right")
            yield page

    return to_pdf(numbered(), title, "en")


def _name(sample: Sample, visit: str, group: str) -> str:
    split = f", {sample.request.by}: {group or 'not set'}" if sample.request.by else ""
    return (visit or "All forms") + split


def _opening(sample: Sample, parts: list[Part], title: str, today: date) -> list[Drawing]:
    instrument = sample.instrument
    blocks = text(title, pages.TITLE)
    blocks += text(INVENTED_NOTICE, BOLD, 4) if sample.is_invented else []
    about = f"{sample.source} · instrument version {instrument.version} · {_ENGLISH.date(today)}"
    blocks += [*text(about, space_above=4), *pages.heading("Sample")]
    described, notes = {row.item for row in parts[0].items}, list(sample.notes)
    if others := [item.id for item in instrument.questions if item.id not in described]:
        notes.append(f"Items that give no single number are in no table: {listed(others)}.")
    if instrument.adaptive:
        notes.append("The form is adaptive, so an item's figures describe only those it chose.")
    blocks += [each for note in notes for each in text(note)]
    blocks += pages.heading("Method")
    blocks += [each for lead, words in _METHOD.items() for each in pages.run_in(lead, words)]
    source = pick(instrument.citation, "en") or instrument.source
    for lead, words in (("Scoring.", instrument.scoring_notes), ("Source.", source)):
        blocks += pages.run_in(lead, words) if words else []
    return blocks + text(
        "A dash is a figure that cannot be given. The CSV files are not rounded.", space_above=6
    )


def _retest(sample: Sample, everything: list[RetestRow]) -> Iterator[_Section]:
    heads = ["Score", "n", "ICC", "95% interval", "SEM", "Days between:\nmedian (range)"]
    for at, (group, found) in enumerate(groupby(everything, lambda row: row.group)):
        rows = list(found)
        cells = [
            [
                _label(score),
                f"{row.n:,}",
                _figure(row.icc),
                "–" if row.lower is None else f"{_figure(row.lower)} to {_figure(row.upper)}",
                _figure(row.sem),
                f"{row.days_median:g} ({row.days_min} to {row.days_max})"
                if row.days_median is not None
                else "–",
            ]
            for score, row in zip(sample.instrument.scores, rows, strict=True)
        ]
        title = _name(sample, f"{rows[0].first_visit} and {rows[0].second_visit}", group)
        lead = [] if at else [*pages.heading("Test-retest agreement"), *text(_RETEST_METHOD)]
        yield from _table(title, heads, cells, ((row.score, row.note) for row in rows), lead)


def _part(sample: Sample, part: Part) -> Iterator[_Section]:
    instrument = sample.instrument
    yield "", pages.heading(f"{_name(sample, *part[:2])} (n = {len(part.forms):,})", 0)
    shown = shown_scores(instrument) or list(instrument.scores)
    groups = groups_with_means(instrument, shown, _ENGLISH)
    key = " ".join(legend(groups, _ENGLISH))
    cells = [
        [
            _label(score),
            " to ".join(f"{end:g}" for end in ends_of(instrument, score) or ()),
            f"{row.n:,}",
            *_spread(row),
            "–" if row.alpha is None else f"{_figure(row.alpha)} ({row.alpha_n:,})",
            *(f"{each.means[score.id]}" if score.id in each.means else "" for each in groups),
        ]
        for score, row in zip(instrument.scores, part.scores, strict=True)
    ]
    heads = ["Score", "Scale", "n", *_SPREAD, "Alpha (n)", *(each.symbol for each in groups)]
    notes = [("", key), *((row.score, row.note) for row in part.scores)]
    notes += [
        (each.id, _DIRECTIONS[each.direction]) for each in instrument.scores if each.direction
    ]
    yield from _table("Scores", heads, cells, notes)
    lead = [*text("Distributions", BOLD, 10), *text(f"Bars count people. {key}", SMALL)]
    drawn = list(histograms(instrument, shown, part.forms, groups))
    yield "Distributions (continued)", led_by(lead, drawn)
    yield from _correlations(shown, part)
    yield from _items(instrument, part.items)


def _correlations(scores: list[Score], part: Part) -> Iterator[_Section]:
    """Give the lower triangle, in slices that fit the page."""
    ids = [each.id for each in scores]
    found = {(it.score, it.other): it for it in part.correlations if {*it[1:3]} <= {*ids}}
    written = {pair: _figure(row.r) for pair, row in found.items()} | {(it, it): "1" for it in ids}
    for start in range(0, len(ids) - 1, _MOST_COLUMNS):
        columns = ids[start:-1][:_MOST_COLUMNS]
        cells = [
            [f"{number}. {_label(score)}", *(written.get((it, score.id), "") for it in columns)]
            for number, score in enumerate(scores[start:], start + 1)
        ]
        rows = [row for row in found.values() if row.score in columns]
        fewest, most = min(row.n for row in rows), max(row.n for row in rows)
        sizes = f"{most:,}" if fewest == most else f"{fewest:,} to {most:,}"
        title = f"Correlations between scores (n = {sizes})"
        heads = ["Score", *(f"{ids.index(each) + 1}." for each in columns)]
        yield from _table(title, heads, cells, (("", row.note) for row in rows))


def _items(instrument: Instrument, rows: list[ItemRow]) -> Iterator[_Section]:
    cells = [
        [
            row.item,
            pick(instrument.item(row.item).text, "en"),
            f"{row.n:,}",
            f"{row.missing:,}",
            f"{row.left_out:,}" if any(each.left_out for each in rows) else "",
            *_spread(row),
        ]
        for row in rows
    ]
    heads = ["Item", "Wording", "n", "Missing", "Left out", *_SPREAD]
    yield from _table("Items", heads, cells, ((row.item, row.note) for row in rows))


def _table(
    title: str,
    heads: list[str],
    cells: list[list[str]],
    notes: Iterable[tuple[str, str]],
    lead: Iterable[Drawing] = (),
) -> Iterator[_Section]:
    """Each note comes with the name of its row, and is written once for all rows that have it."""
    if not cells:
        return
    aligns: list[Align] = ["left" if each in _OF_WORDS else "right" for each in heads]
    aligned = [[Cell(each, align=aligns[at]) for at, each in enumerate(row)] for row in cells]
    top, *rows = table(heads, aligned)
    rows = [pages.together(rows)] if pages.height(rows) < _TALLEST_UNBROKEN else rows
    continued = pages.together([*text(f"{title} (continued)", BOLD), top])
    yield continued, led_by([*lead, *text(title, BOLD, 10), top], rows)
    names: dict[str, list[str]] = defaultdict(list)
    for name, note in notes:
        names[note] += [name] if name else []
    for note, theirs in names.items():
        if note:
            is_of_some = 0 < len(theirs) < len(cells)
            yield "", text(f"{listed(theirs)} – {note}" if is_of_some else note, SMALL)


def _label(score: Score) -> str:
    name = pick(score.name, "en")
    return f"{name} ({score.id})" if name and name.lower() != score.id else name or score.id


def _spread(row: ItemRow | ScoreRow) -> list[str]:
    ends = (row.floor, row.ceiling)
    shares = ["–" if each is None else f"{_ENGLISH.number(100 * each, 1)}%" for each in ends]
    return [_figure(row.mean), _figure(row.sd), *shares]


def _figure(value: float | None) -> str:
    return "–" if value is None else _ENGLISH.number(value, 2)
