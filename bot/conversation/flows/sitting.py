"""Starting, pausing and resuming a sitting."""

from datetime import datetime, timedelta
from statistics import median

from bot.conversation.cards import Button
from bot.conversation.flows.crash import come_back
from bot.conversation.flows.presenting import present
from bot.conversation.question import lacks_stem, note_stem_read
from bot.conversation.screens.pacing import (
    SHORT_CARDS_OFFERED,
    about_mark,
    bursts_on_offer,
    instructions_card,
    offers_short_cards,
    remind_menu,
    respondent_card,
    rest_card,
    untold,
)
from bot.conversation.screens.standing import report_card
from bot.conversation.turn import Chat
from bot.protocol.people.access import on_offer, on_request
from bot.protocol.people.reminders import in_days, plan_next_nudge, plan_reminder
from bot.protocol.records import Seat, Sitting
from bot.protocol.tasks import Task, all_tasks, attempt_for, has_consented, tasks_of
from bot.study.calendar import later

_TIMES_FOR_USUAL = 4
_SLOW_RUN = 3


def keep_sitting(chat: Chat, seat: Seat) -> None:
    """Note that the person is at work. After a long gap, that begins a new sitting."""
    sitting, now = seat.sitting, chat.turn.now
    come_back(chat)
    if not sitting.is_on(now):
        sitting.began_at, sitting.energy, sitting.timed_answers = chat.turn.as_of or now, None, 0
        sitting.paused = sitting.rest_offered = False
        sitting.stem_read = None
    sitting.active_at = now
    plan_next_nudge(chat.turn, seat)


def workable_tasks(chat: Chat, seat: Seat) -> list[Task]:
    """List the tasks, or show the current card and give none when nothing may be asked."""
    tasks = tasks_of(chat.turn, seat) if has_consented(chat.turn, seat) else []
    if not tasks:
        present(chat, seat, repeat=True)
    return tasks


def choose_energy(chat: Chat, seat: Seat, level: str) -> None:
    if not (tasks := workable_tasks(chat, seat)):
        return
    sitting = seat.sitting
    left = sum(task.progress().left for task in tasks)
    # An old card may offer a level that today's would leave out.
    sizes = dict(chat.turn.study.file.pacing.bursts) | {"good": left, "enough": left}
    burst = (sizes | bursts_on_offer(chat.turn, left)).get(level)
    under_way = sitting.is_on(chat.turn.now) and sitting.energy is not None and not sitting.paused
    if burst is None or under_way:
        present(chat, seat, repeat=True)
        return
    seat.reminders.put_offs, seat.reminders.passed_by = 0, []
    for task in tasks:
        seat.reminders.tell(about_mark(task.instrument))
    if offers_short_cards(chat.turn, seat, tasks):
        seat.reminders.tell(SHORT_CARDS_OFFERED)
    keep_sitting(chat, seat)
    sitting.energy, sitting.burst, sitting.burst_left = level, max(burst, 1), burst
    note_stem_read(chat.turn, seat, tasks[0])
    _resume(chat, seat, tasks)


def begin(chat: Chat, seat: Seat, instrument_id: str) -> None:
    if not (tasks := workable_tasks(chat, seat)):
        return
    notices = untold(chat.words, seat, tasks[0].instrument)
    is_needed = notices or lacks_stem(chat.turn, seat, tasks[0])
    if tasks[0].instrument.id != instrument_id or not is_needed:
        present(chat, seat, repeat=True)
        return
    seat.reminders.told += notices
    chat.just_introduced = bool(tasks[0].instrument.instructions)
    keep_sitting(chat, seat)
    note_stem_read(chat.turn, seat, tasks[0])
    present(chat, seat)


def go_on(chat: Chat, seat: Seat) -> None:
    come_back(chat)
    if tasks := workable_tasks(chat, seat):
        keep_sitting(chat, seat)
        _resume(chat, seat, tasks)


def rest(chat: Chat, seat: Seat, extra: Button | None = None) -> None:
    if seat.account.is_resting(chat.turn.now):
        present(chat, seat, repeat=True)
    elif tasks := workable_tasks(chat, seat):
        sitting = seat.sitting
        is_before_a_burst = sitting.energy is None and not sitting.paused
        seat.reminders.put_offs += is_before_a_burst or not sitting.is_on(chat.turn.now)
        if not seat.reminders.snoozed:  # Asking for rest never undoes a choice of fewer reminders.
            keep_sitting(chat, seat)
        sitting.paused = True
        chat.show(rest_card(chat.turn, seat, tasks, extra), seat)


def pause_if_due(chat: Chat, seat: Seat) -> None:
    sitting = seat.sitting
    if sitting.energy is None or sitting.paused:
        return
    if sitting.burst_left == 0:
        sitting.paused = True
    elif not sitting.rest_offered and _is_tiring(sitting):
        sitting.paused = sitting.rest_offered = True
        _ = chat.words
        chat.notice = _("This may be a good place to stop.")


def show_remind_menu(chat: Chat, seat: Seat) -> None:
    if tasks := workable_tasks(chat, seat):
        chat.show(remind_menu(chat.turn, seat, tasks, _snoozes(chat, seat)), seat)


def snooze(chat: Chat, seat: Seat, choice: str) -> None:
    come_back(chat)
    if not (tasks := workable_tasks(chat, seat)):
        return
    moment = _snoozes(chat, seat).get(choice)
    # A reminder that was asked for comes even in a study without nudges.
    reminders = max(1, chat.turn.study.file.pacing.nudges) if moment else 0
    plan_reminder(chat.turn, seat, moment, reminders)
    seat.sitting.paused = seat.reminders.snoozed = True
    chat.show(rest_card(chat.turn, seat, tasks), seat)


def show_instructions(chat: Chat, seat: Seat) -> None:
    if tasks := workable_tasks(chat, seat):
        if seat.sitting.is_on(chat.turn.now):
            keep_sitting(chat, seat)
        chat.show(instructions_card(chat.turn, seat, tasks[0]), seat)


def answer_as(chat: Chat, seat: Seat, choice: str) -> None:
    if seat.is_carer and choice == "ask":
        chat.show(respondent_card(chat.turn, seat), seat)
        return
    if seat.is_carer and choice in ("assisted", "proxy"):
        seat.role.answers_as = "assisted" if choice == "assisted" else "proxy"
    go_on(chat, seat)


def take_up(chat: Chat, seat: Seat, instrument_id: str) -> None:
    """Start on something unasked: an extra attempt, or a wave that a carer helps with."""
    turn, participant = chat.turn, seat.participant
    offered = {each.id: each for each in on_offer(turn, seat)} if has_consented(turn, seat) else {}
    is_begun = seat.sitting.chosen == instrument_id and seat.sitting.is_on(turn.now)
    if instrument_id not in offered or is_begun:
        present(chat, seat, repeat=True)
        return
    is_open = any(task.instrument.id == instrument_id for task in all_tasks(turn, participant))
    if not is_open and (plan := turn.study.plan(instrument_id)):
        deadline = later(turn.now, plan.start_within, participant.timezone)
        participant.schedule_due_at = turn.now  # Someone who had finished is now under way again.
        attempt_for(participant, Task(offered[instrument_id], None, None, deadline))
    keep_sitting(chat, seat)
    seat.sitting.chosen, seat.sitting.energy, seat.sitting.paused = instrument_id, None, False
    present(chat, seat)


def report(chat: Chat, seat: Seat) -> None:
    forms = on_request(chat.turn, seat)
    if len(forms) == 1 and len(chat.seats) == 1:
        take_up(chat, seat, forms[0].id)
    else:
        chat.show(report_card(chat.turn, seat), seat)


def _is_tiring(sitting: Sitting) -> bool:
    """Say whether the last answers of this sitting each took far longer than is usual."""
    usual, recent = sitting.answer_seconds[:-_SLOW_RUN], sitting.answer_seconds[-_SLOW_RUN:]
    if sitting.timed_answers < _SLOW_RUN or len(usual) < _TIMES_FOR_USUAL:
        return False
    typical = median(usual)
    return min(recent) > max(3 * typical, typical + 15)


def _resume(chat: Chat, seat: Seat, tasks: list[Task]) -> None:
    sitting = seat.sitting
    if sitting.paused:
        sitting.paused = False
        sitting.burst_left = sitting.burst_left or sitting.burst
    if tasks[0].attempt:
        tasks[0].attempt.shown_at = None  # Time spent resting is not time spent on the item.
    present(chat, seat)


def _snoozes(chat: Chat, seat: Seat) -> dict[str, datetime]:
    now = chat.turn.now
    return {
        "2h": now + timedelta(hours=2),
        "1d": in_days(seat.account, now, 1),
        "3d": in_days(seat.account, now, 3),
    }
