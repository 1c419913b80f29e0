"""Telling staff what a changed field does to someone's visits, so that they notice a mistake."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import date

from bot.protocol.records import Participant, VisitRecord, Wave
from bot.protocol.turn import Turn
from bot.protocol.visits.affected_visits import series_depending_on
from bot.protocol.visits.schedule import stored_visits, upcoming

_MOST_NAMED = 4
_OPENS = "Opens now"
_CLOSES = "Closes now, with no answer"
_TOO_LATE = "Over already, so not asked"
_ANSWERED = "Already answered, so kept, and marked as outside its window"
_IF_WRONG = "If that is a mistake, set the field again: every visit with no answers is restored."


@contextmanager
def changes_told(turn: Turn, participant: Participant, fields: list[str]) -> Iterator[None]:
    """Add remarks on what happens to their visits in this block."""
    study, code = turn.study, participant.code
    moved = series_depending_on(study, fields)
    if not moved:
        yield
        return
    before = {key: replace(each) for key, each in stored_visits(turn, participant).items()}
    had_finished = participant.status == "finished"
    yield
    instruments = {each.instrument for each in moved}
    # One visit can close or bring forward another, so every field behind these instruments counts.
    resting_on_blinded = series_depending_on(study, study.file.blinded)
    if any(each.instrument in instruments for each in resting_on_blinded):
        turn.remarks.append(
            f"{code}: This may open or close visits. They rest on a blinded field, so they are "
            f"not listed. {_IF_WRONG}"
        )
        return
    after, changes = stored_visits(turn, participant), defaultdict(list)
    for key in sorted(
        before | after, key=lambda key: (after.get(key) or before[key]).planned_on or date.min
    ):
        if change := _change(before.get(key), after.get(key)):
            changes[change].append(" ".join(key))
    said = [f"{change}: {_listed(names)}." for change, names in changes.items()]
    ahead = (each for each in upcoming(turn, participant) if each.visit.series in moved)
    if participant.status == "active" and (first := next(ahead, None)):
        day, only_if = participant.day_of(first.opens_at), first.visit.series.plan.only_if
        condition = f", if {only_if}" if only_if else ""
        said.append(f"Next: {' '.join(first.visit.key)} opens on {day}{condition}.")
    if had_finished != (participant.status == "finished"):
        said.append(
            "Their study goes on again."
            if had_finished
            else "No visit is left, so their study is finished. They are told in two days."
        )
    if not changes.keys().isdisjoint((_OPENS, _CLOSES, _TOO_LATE)):
        said.append(_IF_WRONG)
    turn.remarks += [f"{code}: {each}" for each in said]


def _change(before: VisitRecord | None, after: VisitRecord | None) -> str | None:
    was, now = before and before.outcome, after and after.outcome
    if was == now:
        was_inside = isinstance(before, Wave) and before.in_window
        is_outside = isinstance(after, Wave) and not after.in_window
        return _ANSWERED if was_inside and is_outside else None
    if now == "open":
        return "Open again" if isinstance(before, Wave) else _OPENS
    if isinstance(after, Wave):
        return _CLOSES if was == "open" else f"Is {now} again"
    if now == "not_asked":
        return _TOO_LATE
    if now == "not_applicable":
        return "Does not apply to them"
    return "Taken back, as its time has not come"


def _listed(names: list[str]) -> str:
    if len(names) <= _MOST_NAMED:
        return ", ".join(names)
    return f"{len(names):,} visits, from {names[0]} to {names[-1]}"
