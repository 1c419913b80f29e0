"""Which of a person's attempts a report is based on, and which it compares them with."""

from dataclasses import replace

from bot.instruments.model import Instrument, Score
from bot.instruments.program import program
from bot.instruments.results import Occasion, Results, ScoreValue

# Beyond this a float has no decimals left to round. An open-ended number item can get there.
_LARGEST_VALUE = 1e15
_MOST_NEWER = 2  # The last that closed, and one that is open.


def shown_scores(instrument: Instrument) -> list[Score]:
    return [score for score in instrument.scores if score.kind != "detail"]


def value_on(occasion: Occasion, score: Score) -> ScoreValue:
    found = occasion.scores.get(score.id)
    if found and found.value is not None and abs(found.value) < _LARGEST_VALUE:
        return found
    return ScoreValue(None)


def having(results: Results, score: Score) -> list[Occasion]:
    return [each for each in results.occasions if value_on(each, score).value is not None]


def has_a_score(results: Results, occasion: Occasion) -> bool:
    scores = shown_scores(occasion.instrument or results.instrument)
    return any(value_on(occasion, score).value is not None for score in scores)


def is_whole(results: Results, occasion: Occasion) -> bool:
    """Say whether no score is lost or lessened for lack of answers. Branching loses none."""
    instrument = occasion.instrument or results.instrument
    values = {score.id: value_on(occasion, score) for score in shown_scores(instrument)}
    has_all = all(each.value is not None for each in values.values())
    if occasion.complete:
        return has_all or (has_a_score(results, occasion) and not occasion.has_skips)
    # It stopped short, which matters unless all that was left counts in no score.
    sources = program(instrument).sources
    is_enough = all(each.items_answered >= len(sources[name]) for name, each in values.items())
    return bool(values) and has_all and is_enough


def is_carers_judgement(occasion: Occasion) -> bool:
    """Say whether any answer is a carer's own, and not one that they entered for the patient."""
    return "proxy" in occasion.respondents


def closed(results: Results) -> Results:
    """Leave out an attempt that is under way. Trends and their counts use only the rest."""
    occasions = tuple(each for each in results.occasions if not each.is_open)
    results = replace(results, occasions=occasions)
    return up_to(results, len(occasions) - 1) if occasions else results


def up_to(results: Results, index: int) -> Results:
    occasions = results.occasions[: index + 1]
    instrument = occasions[-1].instrument or results.instrument
    return replace(results, instrument=instrument, occasions=occasions)


def main_and_newer(results: Results) -> tuple[Results, list[Results]]:
    """Give the results up to the latest whole one, or the best there is, and what came after."""
    occasions = results.occasions
    main = max(
        range(len(occasions)),
        key=lambda at: (is_whole(results, occasions[at]), has_a_score(results, occasions[at]), at),
    )
    newer = range(main + 1, len(occasions))[-_MOST_NEWER:]
    return up_to(results, main), [up_to(results, index) for index in newer]


def whole_before(results: Results) -> Results | None:
    """Find the whole result that a partial one must not hide."""
    main, newer = main_and_newer(results)
    return main if newer and is_whole(main, main.occasions[-1]) else None


def compared_with(results: Results) -> list[Occasion]:
    """Give the first and the previous result: whole ones, where there are any."""
    earlier = [each for each in results.occasions[:-1] if has_a_score(results, each)]
    earlier = [each for each in earlier if is_whole(results, each)] or earlier
    return earlier[:1] + earlier[1:][-1:]
