"""How far an attempt has come, and which item is next."""

from dataclasses import dataclass

from bot.instruments.irt.adapting import Choice, choose, in_order_met
from bot.instruments.model import Instrument, Item
from bot.instruments.routing import Route, route
from bot.protocol.records import Attempt


@dataclass(frozen=True, slots=True)
class Progress:
    shown: tuple[Item, ...]  # Notes included.
    questions: tuple[Item, ...]
    done: int
    total: int
    exact: bool  # False while answers can still change the total, which is then an upper bound.
    unasked: Item | None  # The first question with neither an answer nor a skip.
    skipped: tuple[Item, ...]
    to_review: tuple[Item, ...]  # Skipped ones that the person asked to see again.
    abandoned: frozenset[str]

    @property
    def left(self) -> int:
        return self.total - self.done + len(self.to_review)


def progress_of(instrument: Instrument, attempt: Attempt | None) -> Progress:
    answers = attempt.answers if attempt else {}
    way = route(instrument, answers)
    further, is_length_known = 0, True
    if instrument.adaptive:
        way, choice = _adapted(instrument, attempt, way)
        further, is_length_known = choice.most - bool(choice.item), choice.is_exact
    questions = instrument.questions
    if way.shown is not instrument.items:
        questions = tuple(each for each in way.shown if each.is_question)
    unasked = [item for item in questions if item.id not in answers]
    hidden_for_now = way.undecided and way.undecided.difference(item.id for item in unasked)
    to_search = questions if None in answers.values() else ()  # Most attempts have no skips.
    skipped = tuple(item for item in to_search if answers.get(item.id, "") is None)
    seen = attempt.reviewed if attempt else None
    return Progress(
        shown=way.shown,
        questions=questions,
        done=len(questions) - len(unasked),
        total=len(questions) + len(hidden_for_now) + further,
        exact=is_length_known and not way.undecided,
        unasked=unasked[0] if unasked else None,
        skipped=skipped,
        to_review=() if seen is None else tuple(item for item in skipped if item.id not in seen),
        abandoned=way.abandoned,
    )


def _adapted(instrument: Instrument, attempt: Attempt | None, way: Route) -> tuple[Route, Choice]:
    """Of the item bank, show only the items already asked and the next one."""
    answers = attempt.answers if attempt else {}
    has_ended = attempt and _is_past_the_bank(instrument, attempt)
    choice = Choice() if has_ended else choose(instrument, answers, way)
    shown = in_order_met(instrument, answers, way, choice.item)
    undecided = frozenset(name for name in way.undecided if name not in instrument.adaptive_items)
    return Route(shown, undecided, way.abandoned, way.hidden), choice


def _is_past_the_bank(instrument: Instrument, attempt: Attempt) -> bool:
    """Once the adaptive questions have ended, a changed answer brings no further item."""
    if attempt.status == "open":
        return attempt.reviewed is not None
    bank = instrument.adaptive_items
    return attempt.stopped_at not in bank and any(name in bank for name in attempt.answers)


def current_item(attempt: Attempt, progress: Progress) -> Item | None:
    """Find the item to ask. None means that the attempt is at its end."""
    if attempt.revisiting:
        return next(item for item in progress.questions if item.id == attempt.revisiting)
    return progress.unasked or next(iter(progress.to_review), None)


def answered_last(attempt: Attempt, progress: Progress) -> Item | None:
    """Find the last skipped question that was reviewed, or else the last one answered."""
    reached = {item.id: item for item in progress.questions if item.id in attempt.answers}
    seen_again = [name for name in attempt.reviewed or () if name in reached]
    return reached[seen_again[-1]] if seen_again else next(reversed(reached.values()), None)
