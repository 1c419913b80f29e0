"""The scores that a report shows, with their figures already written out."""

from dataclasses import dataclass
from decimal import Decimal

from bot.i18n import Translator, round_half_up
from bot.instruments.model import Instrument, Score, pick
from bot.instruments.program import program
from bot.instruments.results import Occasion, Results, ScoreValue
from bot.instruments.scoring import answered_part
from bot.instruments.scoring import score as work_out
from bot.reports.occasions import shown_scores, value_on

_MOST_OPTIONS = 20


@dataclass(frozen=True, slots=True)
class Row:
    score: Score
    name: str
    latest: ScoreValue
    figure: str | None  # The latest value as shown. None when it cannot be computed.
    words: str  # The answer, where the score is that of one item.
    answered_part: tuple[int, int] | None  # So many questions of so many, if blanks were skipped.

    @property
    def is_total(self) -> bool:
        return self.score.kind == "total"

    @property
    def bounds(self) -> tuple[float, float] | None:
        low, high = self.score.minimum, self.score.maximum
        return (low, high) if low is not None and high is not None and low < high else None

    @property
    def is_turned(self) -> bool:
        """Its scale is drawn from high to low, so that longer and higher always mean better."""
        return self.score.direction == "higher_is_worse"

    def ends(self, bounds: tuple[float, float]) -> tuple[float, float]:
        """Give a scale's ends in the order that they are drawn."""
        return (bounds[1], bounds[0]) if self.is_turned else bounds

    def difference(self, earlier: Occasion) -> Decimal | None:
        before, decimals = value_on(earlier, self.score).value, self.score.decimals
        if before is None or self.latest.value is None:
            return None
        # Rounded first, so that the change adds up with the two figures that the person saw.
        return round_half_up(self.latest.value, decimals) - round_half_up(before, decimals)


def score_rows(results: Results, _: Translator) -> list[Row]:
    """List the domains, then the totals."""
    instrument, rows = results.instrument, []
    for score in sorted(shown_scores(instrument), key=lambda score: score.kind == "total"):
        latest = value_on(results.occasions[-1], score)
        name = " ".join(pick(score.name, _.language).split()) or score.id
        words = _answer_behind(instrument, score, latest.value, _)
        part = answered_part(instrument, score.id, latest)
        rows.append(Row(score, name, latest, written(latest, score, _), words, part))
    return rows


def written(found: ScoreValue, score: Score, _: Translator) -> str | None:
    if found.value is None:
        return None
    return _.number(found.value, score.decimals) + ("*" if found.imputed else "")


def leading(rows: list[Row], limit: int) -> list[Row]:
    """Keep at most `limit` rows in their order. Totals are the last to go."""
    totals = [row for row in rows if row.is_total][:limit]
    return [row for row in rows if not row.is_total][: limit - len(totals)] + totals


def share(value: float, ends: tuple[float, float]) -> float:
    """Place a value between 0 at the first end and 1 at the second."""
    start, end = ends
    return min(1.0, max(0.0, (value - start) / (end - start)))


def _answer_behind(instrument: Instrument, score: Score, value: float | None, _: Translator) -> str:
    """Find the one answer that gives this score, however the formula recodes it."""
    sources = program(instrument).sources[score.id]
    item = instrument.item(min(sources)) if len(sources) == 1 else None
    if value is None or not item or item.type != "choice" or len(item.options) > _MOST_OPTIONS:
        return ""
    labels = [
        " ".join(pick(option.label, instrument.language_for(_.language)).split())
        for option in item.options
        if work_out(instrument, {item.id: option.code})[score.id].value == value
    ]
    return labels[0] if len(labels) == 1 and not labels[0].isdecimal() else ""
