"""Each kind of decision about a participant that a restore must not undo.

A kind is one function under `@Kind`. Every turn compares what the kinds remember before and after
it, and stores what changed, so no rule has to report a decision. A restore calls the function with
the stored values, unless the backup has them already. No function gives a carer a permission.
Stored values outlive a release, so never change a kind's name, or the order of its values.
"""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from bot.protocol.addresses import Address
from bot.protocol.people.erasure import erase_identity, erase_wholly
from bot.protocol.people.membership import move_account, take_reminders_back, unlink_carer
from bot.protocol.people.reminders import fall_silent, plan_next_nudge, their_hour
from bot.protocol.records import UNTIL_BACK, Account, LeavingReason, Participant, Role, RoleKind
from bot.protocol.staff.actions import Resume, StaffAction, Withdraw
from bot.protocol.turn import Turn

Values = tuple[Any, ...] | None  # Texts, numbers and times. None means that there is nothing.

# A restore applies them in the order of this file: a carer's account must be free before someone
# moves to it, and a rest belongs to the account that was moved to.
KINDS: dict[str, "Kind"] = {}


@dataclass
class Kind:
    stored_as: str
    remember: Callable[[Any], Values]  # Takes the participant, or else each seat in `roles`.
    roles: tuple[RoleKind, ...] = ()
    # Takes the remembered values from before and after a turn that changed them.
    to_store: Callable[[Values, Values], Values] = lambda _before, after: after
    counted_as: str = ""  # Reports how many were applied, where nobody may be named.

    def __call__(self, apply: Callable[..., None]) -> None:
        self.apply, KINDS[self.stored_as] = apply, self


@dataclass(frozen=True, repr=False)
class Repeat(StaffAction):
    kind: Kind
    carer_since: datetime | None  # Which carer it is about, if any.
    values: dict[str, Any]  # By parameter. `at` becomes the turn's time, and `address` is loaded.
    unused_id: int  # For a record that the backup lacks.

    works_while_locked = works_after_erasure = True

    def apply(self, turn: Turn, participant: Participant) -> None:
        carer = participant.roles.get("carer")
        if self.carer_since in (None, carer and carer.since):
            self.kind.apply(self, turn, participant, **self.values)

    def role_of(self, who: Participant) -> Role | None:
        """Find the role that made the decision."""
        return who.roles.get("carer" if self.carer_since else "self")

    def name_for(self, who: Participant) -> str:
        return f"{who.code}'s carer" if self.carer_since else who.code


# Storage records this when a participant has gone, in place of all else about them.
@Kind("erasure", lambda _participant: None, counted_as="People who stay erased")
def _erase(repeat: Repeat, turn: Turn, who: Participant, at: datetime | None) -> None:
    erase_wholly(turn, who, repeat.actor)


@Kind(
    "withdrawal",
    lambda who: (who.ended_at, who.end_reason, who.is_final) if who.status == "withdrawn" else None,
    to_store=lambda before, after: after or (before and (None, before[1], False)),  # Came back.
)
def _withdraw(
    repeat: Repeat,
    turn: Turn,
    who: Participant,
    at: datetime | None,
    why: LeavingReason,
    final: bool,
) -> None:
    if at or who.status == "withdrawn":
        Withdraw(who.id, repeat.actor, why, final).apply(turn, who)
        news = "stays withdrawn" if at else "had come back, and must send /start"
        turn.remarks[:] = [f"{who.code} {news} ({why}{', final' * final})."]


@Kind(
    "identity erasure",
    lambda who: who.erased_at and (who.erased_at,),
    counted_as="People who stay erased but for their coded answers",
)
def _erase_identity(repeat: Repeat, turn: Turn, who: Participant, at: datetime) -> None:
    erase_identity(turn, who, repeat.actor)


# It has no values, and is stored only when a carer who was there has gone.
@Kind("unlinking", lambda seat: (seat.account.id,), ("carer",), lambda before, _: before and ())
def _unlink_carer(repeat: Repeat, turn: Turn, who: Participant) -> None:
    unlink_carer(turn, who, repeat.actor)
    turn.remarks.append(f"{who.code}'s earlier carer stays unlinked.")


@Kind("leave", lambda seat: _permissions(seat.role), ("carer",))
def _limit_permissions(
    repeat: Repeat, turn: Turn, who: Participant, assist: bool, scores: bool, reminders: bool
) -> None:
    before = _permissions(carer := who.roles["carer"])
    carer.may_assist &= assist
    carer.sees_scores &= scores
    if not reminders:
        take_reminders_back(turn, who)
    if _permissions(carer) != before:
        repeat.log(turn, "carer_permission", "taken back")
        turn.remarks.append(f"Permissions taken from {who.code}'s carer stay taken.")


def _permissions(carer: Role) -> Values:
    return carer.may_assist, carer.sees_scores, carer.gets_reminders


# Once they have no account, an empty address takes the place of the stored one.
@Kind(
    "move",
    lambda seat: (seat.role.since, seat.account.address),
    ("self",),
    to_store=lambda before, after: after or (before and (before[0], "")),
)
def _move(repeat: Repeat, turn: Turn, who: Participant, since: datetime, address: Address) -> None:
    earlier = who.roles.get("self")
    if not address or (earlier and turn.state.accounts[earlier.account_id].address == address):
        return
    account = turn.state.account_of(address) or Account(
        repeat.unused_id, address, who.language, who.timezone, who.reminder_minute
    )
    if any(not seat.is_carer or seat.participant is who for seat in turn.state.seats_of(account)):
        who.roles.pop("self", None)  # In the backup, that account has another role.
        repeat.log(turn, "account_moved", "to none")
        return
    turn.state.accounts[account.id] = account
    # The consent that came with the move is lost, so any newer text is asked about again.
    role = Role(who.id, "self", account.id, since, earlier.consent_version if earlier else "")
    move_account(turn, who, role)
    plan_next_nudge(turn, turn.state.seat(role))
    turn.remarks.append(f"{who.code} stays on their new account.")


@Kind("rest", lambda seat: (seat.account.resting_until,), ("self", "carer"))
def _rest(repeat: Repeat, turn: Turn, who: Participant, until: datetime | None) -> None:
    if not (role := repeat.role_of(who)):
        return
    account = turn.state.accounts[role.account_id]
    was_resting, account.resting_until = account.is_resting(turn.now), until
    if account.is_resting(turn.now):
        fall_silent(turn, account)
        turn.remarks.append(f"{repeat.name_for(who)} stays resting.")
    elif not was_resting:
        return
    account.resting_until = until
    if until != UNTIL_BACK:
        for seat in turn.state.seats_of(account):
            seat.reminders.next_at = their_hour(account, max(turn.now, until or turn.now))
            seat.reminders.left = max(1, seat.reminders.left)


# The address itself is not remembered. One that was changed or deleted is only taken away.
@Kind(
    "mail",
    lambda seat: (seat.account.mail.since, seat.account.mail.is_wanted),
    ("self", "carer"),
    lambda before, after: before and after,
)
def _limit_mail(
    repeat: Repeat, turn: Turn, who: Participant, since: datetime | None, is_wanted: bool
) -> None:
    role = repeat.role_of(who)
    if role and (mail := turn.state.accounts[role.account_id].mail).address:
        mail.is_wanted &= is_wanted
        if mail.since != since:
            mail.forget_address()
            name = repeat.name_for(who)
            turn.remarks.append(f"{name} had given up an e-mail address, which stays deleted.")


@Kind("unblinding", lambda who: who.unblinded_at and (who.unblinded_at,))
def _unblind(repeat: Repeat, turn: Turn, who: Participant, since: datetime) -> None:
    who.unblinded_at = since
    repeat.log(turn, "unblinding")
    turn.remarks.append(f"{who.code} stays marked as unblinded.")


@Kind("pause", lambda who: who.paused_until and (who.paused_until,))
def _pause(repeat: Repeat, turn: Turn, who: Participant, until: datetime) -> None:
    if who.status == "withdrawn":
        return
    if who.is_paused(turn.now):
        Resume(who.id, repeat.actor).apply(turn, who)
    who.paused_until = until
    if who.is_paused(turn.now):
        repeat.log(turn, "pause")
        turn.remarks[:] = [f"{who.code} stays paused."]
