"""Last time's answers: the one to show beside a question, and those that may be confirmed."""

from bot.instruments.model import Instrument, Item, Value
from bot.instruments.routing import broken_rule
from bot.protocol.history import PastAnswer
from bot.protocol.records import Attempt, Seat
from bot.protocol.tasks import plan_of
from bot.protocol.turn import Turn

_ROUNDS_IN_A_ROW = 2  # After so many confirmations, an item is asked by itself.
_LONGEST_LIST = 430  # Characters of wording. More would not fit a phone's screen.


def previous_answer(turn: Turn, seat: Seat, attempt: Attempt, item: Item) -> Value | None:
    """Give the answer to show as last time's. Free text is never shown again unasked."""
    plan = plan_of(turn, seat.participant, attempt)
    if not (plan and plan.show_previous) or item.type == "text":
        return None
    earlier = _earlier(turn, seat, attempt, item)
    return earlier[0].value if earlier else None


def to_confirm(
    turn: Turn, seat: Seat, instrument: Instrument, attempt: Attempt, first: Item
) -> list[Item]:
    """List the items to confirm on one card, starting with `first`. It is two or more, or none."""
    if first.cannot is None or instrument.adaptive or attempt.status != "open":
        return []
    plan = plan_of(turn, seat.participant, attempt)
    if not (plan and plan.confirm_cannot and _may_be_confirmed(turn, seat, attempt, first)):
        return []
    group, room = [], _LONGEST_LIST
    for item in instrument.items[instrument.positions[first.id] :]:
        if _heading(item) == _heading(first) and _may_be_confirmed(turn, seat, attempt, item):
            room -= max(map(len, item.text.values()))
            if room < 0:
                break
            group.append(item)
    answers = attempt.answers | {item.id: item.cannot for item in group}
    is_possible = not any(broken_rule(instrument, answers, item.id) for item in group)
    return group if group[1:] and is_possible else []


def _heading(item: Item) -> tuple[object, ...]:
    """Give what a card says once for all its items: the domain, the stem and the answer."""
    labels = [option.label for option in item.options if option.code == item.cannot]
    return item.section, item.stem, labels


def _may_be_confirmed(turn: Turn, seat: Seat, attempt: Attempt, item: Item) -> bool:
    if item.cannot is None or item.show_if or item.id in (*attempt.answers, *attempt.ask_each):
        return False
    earlier = _earlier(turn, seat, attempt, item)[:_ROUNDS_IN_A_ROW]
    is_due_for_asking = sum(each.confirmed for each in earlier) == _ROUNDS_IN_A_ROW
    return bool(earlier) and earlier[0].value == item.cannot and not is_due_for_asking


def _earlier(turn: Turn, seat: Seat, attempt: Attempt, item: Item) -> list[PastAnswer]:
    """List an item's earlier answers, newest first, if this role may be shown the newest."""
    earlier = turn.state.history.answers_before(attempt).get(item.id)
    if not earlier:
        return []
    last, instrument = earlier[0], turn.study.versions[attempt.instrument, earlier[0].version]
    if last.version != attempt.version and _as_asked(instrument.item(item.id)) != _as_asked(item):
        return []
    # Permission to enter someone's answers is not permission to read their earlier ones.
    gave_it = last.by_carer and last.attempt_started_at >= seat.role.since
    return earlier if gave_it or (seat.decides and instrument.respondent == "self") else []


def _as_asked(item: Item) -> tuple[object, ...]:
    return item.type, item.text, item.options, item.unit
