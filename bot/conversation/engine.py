"""The one way into the engine: it takes an event to whatever handles it."""

import re
from collections.abc import Mapping
from datetime import datetime, timedelta
from functools import partial

from bot.conversation import handlers
from bot.conversation.buttons import Action, Verb, help_button, read_action
from bot.conversation.cards import Card, column, paragraphs
from bot.conversation.commands import command_menu, read_command
from bot.conversation.effects import Effects
from bot.conversation.events import (
    ChatEvent,
    Edited,
    Event,
    FellDue,
    ReachChanged,
    ReminderLapsed,
    Tapped,
    Unsubscribed,
    Wrote,
)
from bot.conversation.flows import crash, joining, mail, rights
from bot.conversation.flows.presenting import focused_seat, present
from bot.conversation.flows.safety import NEEDS_HELP, meet_distress
from bot.conversation.flows.typing import button_named, intent_of, return_to_question, typed
from bot.conversation.host import ChannelFacts, Randomness
from bot.conversation.screens.carers import news_notes
from bot.conversation.screens.phrases import unread_notice
from bot.conversation.screens.standing import locked_card
from bot.conversation.state import ChatState
from bot.conversation.summaries import report_closed, report_to_those_present
from bot.conversation.turn import Chat, ChatTurn
from bot.conversation.unasked import expect_a_reply, send_due_reminders, send_team_messages
from bot.protocol.answers.consequences import judge_answers
from bot.protocol.facts import MessagesRecalled
from bot.protocol.people.crashes import follow_crash
from bot.protocol.people.reminders import (
    plan_next_nudge,
    remind_participant_again,
    try_again_at_their_hour,
)
from bot.protocol.staff.actions import StaffAction
from bot.protocol.tasks import tasks_of
from bot.protocol.timeline import catch_up, update_derived
from bot.study.model import Study

_SECRET = re.compile(r"[A-Za-z0-9_-]{1,40}")
_LONGEST_DELAY = timedelta(hours=24)  # No channel holds typed text for longer.


def take_turn(
    study: Study,
    state: ChatState,
    event: Event,
    now: datetime,
    randomness: Randomness,
    channels: Mapping[str, ChannelFacts],
) -> Effects:
    """Apply an event. The state is changed in place; all else is in the effects."""
    turn = ChatTurn(
        study=study,
        state=state,
        now=now,
        randomness=randomness,
        channels=channels,
        as_of=_typed_at(event, now),
    )
    for participant in state.participants.values():
        # So a tap meets the same deadlines whether or not the sweep has got there.
        if participant.due_at and participant.due_at <= now:
            catch_up(turn, participant)
    if isinstance(event, FellDue):
        if (due := state.participants.get(event.participant_id)) and not turn.is_locked:
            report_to_those_present(turn, due)
            send_team_messages(turn, due)
            send_due_reminders(turn, due)
    elif isinstance(event, StaffAction):
        event.refuse_if_barred(turn, state.participants[event.participant_id])
        event.apply(turn, state.participants[event.participant_id])
        turn.news.clear()  # A farewell would also keep an erased chat's id in the outbox.
    else:
        language = event.language if isinstance(event, Wrote | Tapped | Edited) else None
        chat = Chat(turn, event.address, study.language(language), state.account_of(event.address))
        _handle(chat, event)
    for participant in state.participants.values():
        follow_crash(turn, participant)
    judge_answers(turn)
    update_derived(turn)
    return Effects(turn.facts, [*news_notes(turn), *turn.envelopes], turn.toast, turn.remarks)


def _typed_at(event: Event, now: datetime) -> datetime | None:
    """Give the time of what may be a typed answer, if it is earlier and can be believed."""
    if isinstance(event, Wrote) and not read_command(event.text or ""):
        return event.sent_at if timedelta() < now - event.sent_at < _LONGEST_DELAY else None
    return None


def link_secret(event: Event) -> str:
    """Find the invitation that an event names, so that the host can look it up."""
    secret = ""
    if isinstance(event, Wrote) and (command := read_command(event.text or "")):
        secret = command[1] if command[0] == "start" else ""
    elif isinstance(event, Tapped) and event.data.startswith("1|j"):
        action = read_action(event.data)
        if action and action.verb in (Verb.AGREE, Verb.SHOW_CONSENT):
            secret = str(action.arguments[-1])
    return secret if _SECRET.fullmatch(secret) else ""


def declines(event: Event) -> bool:
    action = read_action(event.data) if isinstance(event, Tapped) else None
    return action is not None and action.verb is Verb.DECLINE


def _handle(chat: Chat, event: ChatEvent) -> None:
    if isinstance(event, ReminderLapsed):
        if seat := chat.seat_for(event.participant_id):
            try_again_at_their_hour(chat.turn, seat)
        return
    if isinstance(event, Unsubscribed):
        if chat.account:
            mail.stop(chat, chat.account)
        return
    _set_reach(chat, blocked=isinstance(event, ReachChanged) and event.blocked)
    if isinstance(event, Tapped):
        _, action = chat.words, read_action(event.data)
        chat.tapped_a_card, chat.tapped_current_card = True, event.is_on_current_card
        if _is_too_soon(chat.turn, action):
            # "Tap again" would invite the last answer once more, on a question not yet read.
            chat.toast(_("A quick second tap is ignored."))
        else:
            _tap(chat, action)
    elif isinstance(event, Wrote):
        chat.unseen_since = event.unseen_since
        return_to_question(chat, event.under)
        expect_a_reply(chat)
        _message(chat, event)
    elif isinstance(event, Edited):
        _edit(chat, event)


def _is_too_soon(turn: ChatTurn, action: Action | None) -> bool:
    """Spot a tap that came before the card under it could be read. Help is never held back."""
    moved_at = turn.state.card_moved_at
    if moved_at is None or (action and action.verb is Verb.NEED_HELP):
        return False
    return abs(turn.now - moved_at) < timedelta(milliseconds=turn.study.file.pacing.slip_guard_ms)


def _set_reach(chat: Chat, *, blocked: bool) -> None:
    account = chat.account
    if blocked:
        chat.turn.record(MessagesRecalled(chat.address))
    if account is None or account.blocked == blocked:
        return
    account.blocked = blocked
    if not blocked:
        account.unblocked_at = chat.turn.now
        mail.tell_of_bounce(chat, account)
    for seat in chat.seats:
        if not blocked:
            plan_next_nudge(chat.turn, seat)
        elif seat.role.gets_reminders:
            remind_participant_again(chat.turn, seat.participant)


def _tap(chat: Chat, action: Action | None) -> None:
    _, account = chat.words, chat.account
    if action and chat.turn.is_locked and action.verb not in handlers.VERBS_WHILE_LOCKED:
        chat.toast(_("That was not saved."))
        _show_current(chat)
    elif action and action.verb is Verb.RESUME:
        chat.tapped_a_card = False  # It stands on a note, which is never edited.
        _start(chat, "")
    elif action and action.verb in handlers.OPEN_VERBS:
        handlers.OPEN_VERBS[action.verb](chat, *action.arguments)
    elif action and account and action.verb in handlers.ACCOUNT_VERBS:
        handlers.ACCOUNT_VERBS[action.verb](chat, account, *action.arguments)
    elif (
        action
        and action.verb in handlers.SEAT_VERBS
        and (seat := chat.seat_for(int(action.arguments[0])))
    ):
        handlers.SEAT_VERBS[action.verb](chat, seat, *action.arguments[1:])
    else:
        # Junk, someone else's button and a revoked one all look the same from outside.
        chat.toast(_("This button no longer works. Send /start."))
        if account and not (action and action.verb in (Verb.REPORT, Verb.RESULTS)):
            present(chat, repeat=True)


def _message(chat: Chat, event: Wrote) -> None:
    _, account, text = chat.words, chat.account, event.text or ""
    command = read_command(text)
    if account and not (command or event.caption or chat.turn.is_locked):
        typed(chat, account, text, event.sent_at, partial(_tap, chat))
    elif chat.turn.is_locked and (action := button_named(chat.screen.buttons, text)):
        _tap(chat, action)
    elif (intent := intent_of(chat, text or event.caption)) and intent in NEEDS_HELP:
        meet_distress(chat, intent)
    elif command:
        _command(chat, *command)
    else:
        chat.refuse(unread_notice(_))
        _show_current(chat)
    if chat.offers_help:  # The reply had no card to carry the button.
        chat.note(Card(paragraphs(_("Nobody reads this chat.")), column(help_button(_))))


def _command(chat: Chat, name: str, argument: str) -> None:
    _, account = chat.words, chat.account
    chat.offers_help = len(argument.split()) > (name == "start")  # A sentence came with it.
    if name in handlers.REPLIES_WITHOUT_THE_CARD:
        for seat in chat.seats:
            report_closed(chat.turn, seat, with_summaries=name != "results")
    if name == "start":
        _start(chat, argument)
    elif name in handlers.OPEN_COMMANDS:
        handlers.OPEN_COMMANDS[name](chat)
    elif account is None and name in ("mydata", "leave"):
        rights.say_that_nothing_is_kept(chat)
    elif name not in command_menu(_, chat.turn.study):
        chat.refuse(_("That is no command. See /help."))
        _show_current(chat)
    elif account is None or (chat.turn.is_locked and name not in handlers.COMMANDS_WHILE_LOCKED):
        _start(chat, "")
    else:
        handlers.ACCOUNT_COMMANDS[name](chat, account)


def _edit(chat: Chat, event: Edited) -> None:
    _ = chat.words
    if (intent := intent_of(chat, event.text)) and intent in NEEDS_HELP:
        meet_distress(chat, intent)
    elif chat.account:
        chat.refuse(_("Editing a message changes no answer. Use Back."))
        present(chat)


def _show_current(chat: Chat) -> None:
    if chat.account:
        present(chat)
    else:
        _start(chat, "")


def _start(chat: Chat, secret: str) -> None:
    if chat.turn.is_locked:
        chat.show(locked_card(chat.turn, chat.words, has_joined=chat.account is not None))
        return
    # Otherwise a carer who wrote "hello" would be offered the participant's consent in its place.
    secret = secret or chat.turn.state.opened_link
    if secret or chat.account is None:
        joining.show_consent(chat, chat.words.language, 0, secret)
        return
    crash.come_back(chat)
    seat = focused_seat(chat)
    if (
        tasks_of(chat.turn, seat)
        and seat.reminders.next_at
        and seat.reminders.next_at <= chat.turn.now
    ):
        plan_next_nudge(chat.turn, seat)  # They got here before the reminder did.
    present(chat, seat)
