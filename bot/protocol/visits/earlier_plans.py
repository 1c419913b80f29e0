"""Undoing what a mistyped field did to someone's reminders, and to the end of their study."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from typing import Any

from bot.protocol.records import END_TOLD, Participant


@contextmanager
def reminders_kept(participant: Participant) -> Iterator[None]:
    """Save the planned reminders, and restore them when a later change reopens the same waves.

    The saved plans are forgotten as soon as anything else plans a reminder.
    """
    asked = _what_is_asked(participant)
    plans = participant.earlier_plans | {asked: _present_plan(participant)}
    yield
    if (asked_now := _what_is_asked(participant)) != asked:
        if plan := plans.pop(asked_now, None):
            _go_back_to(participant, plan)
        participant.earlier_plans = plans


def _what_is_asked(participant: Participant) -> str:
    """Name the open waves. A plan that was saved before a wave's latest reminder does not match."""
    waves = (
        f"{each.instrument} {each.visit} {each.planned_on} {each.reminders}"
        for each in participant.open_waves()
    )
    return ", ".join([participant.status, *sorted(waves)])


def _present_plan(participant: Participant) -> dict[str, Any]:
    plan: dict[str, Any] = {"ended_at": _as_text(participant.ended_at)}
    for kind, role in participant.roles.items():
        reminders = role.reminders
        plan[kind] = [
            _as_text(reminders.next_at),
            reminders.left,
            reminders.snoozed,
            END_TOLD in reminders.told,
        ]
    return plan


def _go_back_to(participant: Participant, plan: dict[str, Any]) -> None:
    participant.ended_at = _as_moment(plan["ended_at"])
    for kind in plan.keys() & participant.roles.keys():
        reminders = participant.roles[kind].reminders
        next_at, reminders.left, reminders.snoozed, was_told_of_the_end = plan[kind]
        reminders.next_at = _as_moment(next_at)
        if was_told_of_the_end:
            reminders.tell(END_TOLD)


def _as_text(moment: datetime | None) -> str | None:
    return moment.isoformat() if moment else None


def _as_moment(text: str | None) -> datetime | None:
    return datetime.fromisoformat(text) if text else None
