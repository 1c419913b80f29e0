"""Consent, carers and their permissions, moving to a new account, and withdrawal."""

from bot.protocol.facts import Audited, ConsentGiven, LinksVoided, MessagesRecalled
from bot.protocol.people.reminders import (
    plan_next_nudge,
    recall_reminders,
    remind_participant_again,
)
from bot.protocol.people.team_messages import drop_messages
from bot.protocol.records import Participant, Role, Seat
from bot.protocol.tasks import all_tasks
from bot.protocol.timeline import catch_up
from bot.protocol.turn import News, Turn
from bot.protocol.visits.outcomes import OVER_WHEN_THEY_REJOIN
from bot.protocol.visits.waves import close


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
    participant.carer_news = not turn.inform(seat, News.CARER_CHANGED)


def tell_about_permissions(turn: Turn, seat: Seat) -> None:
    """Tell a carer what they may now do. A rest puts that off."""
    seat.reminders.permissions_untold = not turn.inform(seat, News.PERMISSIONS_CHANGED)


def take_reminders_back(turn: Turn, participant: Participant) -> None:
    carer = participant.roles["carer"]
    if carer.gets_reminders:
        carer.gets_reminders = False
        remind_participant_again(turn, participant)


def move_account(turn: Turn, participant: Participant, role: Role) -> None:
    """Make this the participant's own account, in place of any earlier one."""
    if earlier := participant.roles.get("self"):
        seat = turn.state.seat(earlier)
        role.reminders.told = earlier.reminders.told
        role.reminders.unreported = earlier.reminders.unreported
        account = turn.state.accounts[role.account_id]
        if len(turn.state.seats_of(account)) == 0:
            account.reminder_minute = seat.account.reminder_minute
            account.sound, account.show_scores = seat.account.sound, seat.account.show_scores
            account.separate_messages = seat.account.separate_messages
            account.short_cards = seat.account.short_cards
        drop_role(turn, seat)
        turn.inform(seat, News.ACCOUNT_MOVED)
        turn.record(Audited("participant", "account_moved", participant.id))
    participant.roles["self"] = role
    if not earlier and (carer := participant.roles.get("carer")):
        # Until now the carer spoke for them. From now on, the participant gives permission.
        carer.may_assist = carer.sees_scores = False
        recall_messages(turn, turn.state.seat(carer))
        tell_about_carer(turn, participant)


def unlink_carer(turn: Turn, participant: Participant, actor: str) -> None:
    """End a carer's access. Their buttons stop working, as each tap needs the role."""
    seat = turn.state.seat(participant.roles["carer"])
    for task in all_tasks(turn, participant):
        # One attempt must not mix two people's judgement.
        if task.instrument.respondent == "proxy" and task.attempt and task.attempt.started_at:
            close(turn, participant, task)
    take_reminders_back(turn, participant)
    drop_role(turn, seat)
    turn.record(Audited(actor, "carer_unlinked", participant.id))
    if actor != "carer":
        turn.inform(seat, News.NO_LONGER_CARER)
    elif "self" in participant.roles:
        tell_about_carer(turn, participant)


def withdraw(turn: Turn, participant: Participant, actor: str) -> None:
    if participant.status != "withdrawn":
        stop_asking(turn, participant, actor)
        participant.end_reason = "request"
        turn.record(Audited(actor, "withdrawal", participant.id))


def stop_asking(turn: Turn, participant: Participant, actor: str) -> None:
    """Stop asking, and keep the answers. Whoever decides stays, to see or delete them later."""
    for task in all_tasks(turn, participant):
        close(turn, participant, task, has_left=True)
    participant.status, participant.ended_at = "withdrawn", turn.now
    if len(participant.roles) > 1:
        unlink_carer(turn, participant, actor)
    for role in participant.roles.values():
        role.reminders.next_at = None
    recall_reminders(turn, participant)
    drop_messages(turn, participant)
    turn.record(LinksVoided(participant.code))


def drop_role(turn: Turn, seat: Seat) -> None:
    del seat.participant.roles[seat.role.kind]
    recall_messages(turn, seat)


def recall_messages(turn: Turn, seat: Seat) -> None:
    """Take back all that still waits to be sent to this account about this participant."""
    turn.record(MessagesRecalled(seat.account.address, about=seat.participant.id))


def consent(turn: Turn, seat: Seat, given: ConsentGiven) -> None:
    """Put consent on record, and let the study go on."""
    participant = seat.participant
    seat.role.consent_version = given.version
    if seat.decides:
        participant.agreed_to_keeping = turn.study.file.erasure.keep_answers
    turn.record(given)
    turn.record(Audited(seat.actor, "consent", participant.id, f"version {given.version}"))
    if participant.status == "withdrawn" and seat.decides and not participant.is_final:
        participant.status, participant.ended_at, participant.end_reason = "active", None, None
        catch_up(turn, participant, late=OVER_WHEN_THEY_REJOIN)
    else:
        catch_up(turn, participant)


def change_permissions(turn: Turn, own: Seat, helper: Seat, action: str) -> None:
    carer = helper.role
    before = carer.may_assist, carer.gets_reminders
    if action.endswith("_off"):
        take_reminders_back(turn, own.participant)
    if action == "assist_off":
        carer.may_assist = False
        recall_messages(turn, helper)  # A waiting card may show an answer.
    elif action == "assist_on":
        carer.may_assist = True
    elif action == "reminders_on" and carer.may_assist:
        carer.gets_reminders = True
        turn.record(MessagesRecalled(own.account.address, "reminder", own.participant.id))
        if not carer.reminders.next_at:
            plan_next_nudge(turn, helper)
    if (carer.may_assist, carer.gets_reminders) != before:
        tell_about_permissions(turn, helper)
