"""Making and ending the ties between accounts and participants."""

from bot.conversation.cards import Card, paragraphs
from bot.conversation.effects import Audited, Envelope, LinksVoided, MessagesRecalled, SendNote
from bot.conversation.nudging import plan_next_nudge
from bot.conversation.screens.carers import carer_news_note, leave_note
from bot.conversation.screens.phrases import about_line
from bot.conversation.state import Awaiting, Participant, Role, Seat
from bot.conversation.tasks import all_tasks
from bot.conversation.turn import Turn
from bot.conversation.waves import close, note_the_end


def link_carer(turn: Turn, participant: Participant, carer: Role) -> None:
    """Give a participant this carer. There is one at a time, so proxy scores have one rater."""
    if "carer" in participant.roles:
        unlink_carer(turn, participant, actor="researcher")
    participant.roles["carer"] = carer
    if "self" in participant.roles:
        tell_about_carer(turn, participant)
    else:
        carer.may_assist = True


def tell_about_carer(turn: Turn, participant: Participant) -> None:
    """Tell the participant that they have a carer, or have none now. A rest puts that off."""
    seat = turn.state.seat(participant.roles["self"])
    participant.carer_news = seat.account.is_silent(turn.now)
    if not participant.carer_news:
        turn.post(seat, SendNote(carer_news_note(turn, seat)))


def tell_about_leave(turn: Turn, seat: Seat) -> None:
    """Tell a carer what they may now do. A rest puts that off."""
    seat.role.leave_untold = seat.account.is_silent(turn.now)
    if not seat.role.leave_untold:
        turn.post(seat, SendNote(leave_note(turn, seat)))


def take_reminders_back(turn: Turn, participant: Participant) -> None:
    carer, own = participant.roles["carer"], participant.roles.get("self")
    if carer.gets_reminders and own:
        carer.gets_reminders = False
        if not own.snoozed:
            plan_next_nudge(turn, turn.state.seat(own))


def move_account(turn: Turn, participant: Participant, role: Role) -> None:
    """Make this the participant's own account, in place of any earlier one."""
    if earlier := participant.roles.get("self"):
        seat = turn.state.seat(earlier)
        _ = turn.words(seat.account)
        role.told, role.unreported = earlier.told, earlier.unreported
        account = turn.state.accounts[role.account_id]
        if len(turn.state.seats_of(account)) == 0:
            account.reminder_minute = seat.account.reminder_minute
            account.sound, account.show_scores = seat.account.sound, seat.account.show_scores
            account.separate_messages = seat.account.separate_messages
        _drop(turn, seat)
        _tell(turn, seat, _("Your place in the study has moved to another Telegram account."))
        turn.record(Audited("participant", "account_moved", participant.id))
    participant.roles["self"] = role
    if not earlier and (carer := participant.roles.get("carer")):
        # Until now the carer spoke for them. From here on, the leave is theirs to give.
        carer.may_assist = carer.sees_scores = False
        recall_messages(turn, turn.state.seat(carer))
        tell_about_carer(turn, participant)


def unlink_carer(turn: Turn, participant: Participant, actor: str) -> None:
    """End a carer's access. Their buttons die with the role that each tap is checked against."""
    seat = turn.state.seat(participant.roles["carer"])
    for task in all_tasks(turn, participant):
        # One attempt must not mix two people's judgement.
        if task.instrument.respondent == "proxy" and task.attempt and task.attempt.started_at:
            close(turn, participant, task)
    take_reminders_back(turn, participant)
    _drop(turn, seat)
    note_the_end(turn, participant)
    turn.record(Audited(actor, "carer_unlinked", participant.id))
    if actor != "carer":
        _ = turn.words(seat.account)
        _tell(turn, seat, _("You are no longer this person's carer in the study. Thank you."))
    elif "self" in participant.roles:
        tell_about_carer(turn, participant)


def withdraw(turn: Turn, participant: Participant, actor: str) -> None:
    """Stop asking, and keep the answers. Whoever decides stays, to see or delete them later."""
    if participant.status == "withdrawn":
        return
    for task in all_tasks(turn, participant):
        close(turn, participant, task, "withdrawn")
    participant.status, participant.ended_at = "withdrawn", turn.now
    if len(participant.roles) > 1:
        unlink_carer(turn, participant, actor)
    for role in participant.roles.values():
        role.remind_at = None
        chat_id = turn.state.accounts[role.account_id].chat_id
        turn.record(MessagesRecalled(chat_id, only="reminder", about=participant.id))
    turn.record(LinksVoided(participant.code))
    turn.record(Audited(actor, "withdrawal", participant.id))


def erase(turn: Turn, participant: Participant, actor: str) -> None:
    """Forget a participant. Storage deletes all that hangs on them."""
    for role in list(participant.roles.values()):
        seat = turn.state.seat(role)
        _drop(turn, seat)
        if seat.is_carer and actor == "participant":
            _ = turn.words(seat.account)
            # No label here: it is part of what was erased.
            seat.role.label = None
            _tell(turn, seat, _("You are no longer this person's carer in the study. Thank you."))
    del turn.state.participants[participant.id]
    turn.record(LinksVoided(participant.code))
    turn.record(Audited(actor, "erasure", None, "participant"))


def _drop(turn: Turn, seat: Seat) -> None:
    del seat.participant.roles[seat.role.kind]
    recall_messages(turn, seat)


def recall_messages(turn: Turn, seat: Seat) -> None:
    """Take back all that still waits to be sent to this account about this participant."""
    account = seat.account
    account.buttons = []  # They may hold the person's label.
    if account.focus == seat.participant.id:
        account.focus, account.awaiting, account.card_queued_at = None, Awaiting.NOTHING, None
    turn.record(MessagesRecalled(account.chat_id, about=seat.participant.id))


def _tell(turn: Turn, seat: Seat, text: str) -> None:
    account = seat.account
    if not account.is_silent(turn.now):
        card = Card(paragraphs(about_line(turn.words(account), seat), text))
        turn.effects.envelopes.append(Envelope(account.chat_id, SendNote(card)))
