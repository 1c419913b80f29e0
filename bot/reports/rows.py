"""The scores that a report shows, with their figures already written out."""

from dataclasses import dataclass

from bot.i18n import Translator, round_half_up
from bot.instruments.model import Score, pick
from bot.instruments.results import Occasion, Results, ScoreValue
from bot.instruments.scoring import answered_part

# Beyond this a float has no decimals left to round. An open-ended number item can get there.
_LARGEST_VALUE = 1e15


@dataclass(frozen=True, slots=True)
class Row:
    score: Score
    name: str
    latest: ScoreValue
    figure: str | None  # The latest value as shown. None when it cannot be computed.
    change: str | None  # None when there is nothing to compare.
    answered_part: tuple[int, int] | None  # So many questions of so many, if blanks were skipped.

    @property
    def is_total(self) -> bool:
        return self.score.kind == "total"

    @property
    def bounds(self) -> tuple[float, float] | None:
        low, high = self.score.minimum, self.score.maximum
        return (low, high) if low is not None and high is not None and low < high else None


def score_rows(results: Results, _: Translator) -> list[Row]:
    """List the domains, then the totals."""
    scores = [score for score in results.instrument.scores if score.kind != "detail"]
    previous = previous_occasion(results)
    rows = []
    for score in sorted(scores, key=lambda score: score.kind == "total"):
        latest = value_on(results.occasions[-1], score)
        before = value_on(previous, score).value if previous else None
        figure = change = None
        if latest.value is not None:
            figure = _.number(latest.value, score.decimals) + ("*" if latest.imputed else "")
            if before is not None:
                change = _change(before, latest.value, score.decimals, _)
        name = " ".join(pick(score.name, _.language).split()) or score.id
        part = answered_part(results.instrument, score.id, latest)
        rows.append(Row(score, name, latest, figure, change, part))
    return rows


def value_on(occasion: Occasion, score: Score) -> ScoreValue:
    found = occasion.scores.get(score.id)
    if found and found.value is not None and abs(found.value) < _LARGEST_VALUE:
        return found
    return ScoreValue(None)


def previous_occasion(results: Results) -> Occasion | None:
    """Find "last time": an attempt given up before any score was complete does not count."""
    scores = [score for score in results.instrument.scores if score.kind != "detail"]
    for occasion in reversed(results.occasions[:-1]):
        if any(value_on(occasion, score).value is not None for score in scores):
            return occasion
    return None


def leading(rows: list[Row], limit: int) -> list[Row]:
    """Keep at most `limit` rows in their order. Totals are the last to go."""
    totals = [row for row in rows if row.is_total][:limit]
    return [row for row in rows if not row.is_total][: limit - len(totals)] + totals


def share(value: float, bounds: tuple[float, float]) -> float:
    """Place a value between 0 and 1."""
    low, high = bounds
    return min(1.0, max(0.0, (value - low) / (high - low)))


def _change(before: float, now: float, decimals: int, _: Translator) -> str:
    # Rounded first, so that the change adds up with the two figures that the person saw.
    difference = round_half_up(now, decimals) - round_half_up(before, decimals)
    amount = _.number(float(abs(difference)), decimals)
    if difference > 0:
        return _("{amount} higher", amount=amount)
    return _("{amount} lower", amount=amount) if difference else _("unchanged")
