"""What was decided about a participant after a backup, done again once that is restored.

Each changes only what the restored records lack, and says so. None gives a carer more leave.
"""

from dataclasses import dataclass
from datetime import datetime

from bot.protocol.addresses import Address
from bot.protocol.facts import TeamMessageStands
from bot.protocol.history import MessageOutcome
from bot.protocol.people.membership import move_account, take_reminders_back, unlink_carer
from bot.protocol.people.reminders import fall_silent, plan_next_nudge, their_hour
from bot.protocol.records import UNTIL_BACK, Account, LeavingReason, Participant, Role
from bot.protocol.staff.actions import Resume, StaffAction, Withdraw
from bot.protocol.turn import Turn


@dataclass(frozen=True)
class WithdrawAgain(StaffAction):
    reason: LeavingReason
    final: bool
    came_back: bool

    def apply(self, turn: Turn, participant: Participant) -> None:
        has_left = participant.status == "withdrawn"
        if has_left or not self.came_back:
            Withdraw(participant.id, self.actor, self.reason, self.final).apply(turn, participant)
            ending = f"{self.reason}{', final' * self.final}"
            news = "had come back, and must send /start" if self.came_back else "stays withdrawn"
            turn.remarks[:] = [f"{participant.code} {news} ({ending})."]


@dataclass(frozen=True)
class UnlinkAgain(StaffAction):
    since: datetime

    def apply(self, turn: Turn, participant: Participant) -> None:
        if _carer(participant, self.since):
            unlink_carer(turn, participant, self.actor)
            turn.remarks.append(f"{participant.code}'s earlier carer stays unlinked.")


@dataclass(frozen=True)
class LimitLeaveAgain(StaffAction):
    since: datetime
    may_assist: bool
    sees_scores: bool
    gets_reminders: bool

    def apply(self, turn: Turn, participant: Participant) -> None:
        if not (carer := _carer(participant, self.since)):
            return
        before = carer.may_assist, carer.sees_scores, carer.gets_reminders
        carer.may_assist &= self.may_assist
        carer.sees_scores &= self.sees_scores
        if not self.gets_reminders:
            take_reminders_back(turn, participant)
        if (carer.may_assist, carer.sees_scores, carer.gets_reminders) != before:
            self.log(turn, "carer_permission", "taken back")
            turn.remarks.append(f"{participant.code}'s carer stays without the leave taken back.")


@dataclass(frozen=True, repr=False)
class MoveAgain(StaffAction):
    address: Address
    since: datetime
    new_account_id: int  # In case the backup does not know that chat.

    def apply(self, turn: Turn, participant: Participant) -> None:
        earlier = participant.roles.get("self")
        if earlier and turn.state.accounts[earlier.account_id].address == self.address:
            return
        account = turn.state.account_of(self.address) or Account(
            self.new_account_id,
            self.address,
            participant.language,
            participant.timezone,
            participant.reminder_minute,
        )
        seats = turn.state.seats_of(account)
        if any(not seat.is_carer or seat.participant is participant for seat in seats):
            participant.roles.pop("self", None)  # The backup has that chat in another's place.
            self.log(turn, "account_moved", "to none")
            return
        turn.state.accounts[account.id] = account
        # The consent that came with the move is lost, so any newer text is asked about again.
        version = earlier.consent_version if earlier else ""
        role = Role(participant.id, "self", account.id, self.since, version)
        move_account(turn, participant, role)
        plan_next_nudge(turn, turn.state.seat(role))
        turn.remarks.append(f"{participant.code} stays on their new account.")


@dataclass(frozen=True)
class PauseAgain(StaffAction):
    until: datetime

    def apply(self, turn: Turn, participant: Participant) -> None:
        if participant.status == "withdrawn":
            return
        if participant.is_paused(turn.now):
            Resume(participant.id, self.actor).apply(turn, participant)
        participant.paused_until = self.until
        if participant.is_paused(turn.now):
            self.log(turn, "pause")
            turn.remarks[:] = [f"{participant.code} stays paused."]


@dataclass(frozen=True)
class RestAgain(StaffAction):
    carer_since: datetime | None  # None for the participant's own account.
    until: datetime | None

    def apply(self, turn: Turn, participant: Participant) -> None:
        since = self.carer_since
        role = _carer(participant, since) if since else participant.roles.get("self")
        if role is None:
            return
        account = turn.state.accounts[role.account_id]
        was_resting, account.resting_until = account.is_resting(turn.now), self.until
        if account.is_resting(turn.now):
            fall_silent(turn, account)
            who = f"{participant.code}'s carer" if since else participant.code
            turn.remarks.append(f"{who} stays resting.")
        elif not was_resting:
            return
        account.resting_until = self.until
        if self.until != UNTIL_BACK:
            for seat in turn.state.seats_of(account):
                seat.reminders.next_at = their_hour(account, max(turn.now, self.until or turn.now))
                seat.reminders.left = max(1, seat.reminders.left)


@dataclass(frozen=True)
class SettleMessageAgain(StaffAction):
    number: int
    written_at: datetime
    outcome: MessageOutcome

    def apply(self, turn: Turn, participant: Participant) -> None:
        for message in turn.state.history.team_messages(participant.id):
            is_it = (message.number, message.written_at) == (self.number, self.written_at)
            if is_it and message.outcome in ("waiting", "had_left") and self.outcome != "waiting":
                settled = message._replace(outcome=self.outcome)
                turn.record(TeamMessageStands(participant.id, settled))


def _carer(participant: Participant, since: datetime) -> Role | None:
    carer = participant.roles.get("carer")
    return carer if carer and carer.since == since else None
