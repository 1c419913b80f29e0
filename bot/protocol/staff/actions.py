"""What staff can do to a participant. Each is an event for the engine, as a tap is.

An action sends nothing: it may be taken in a process that serves no channel. It changes the
records, and whatever that makes due is sent by the running bot's next sweep.
"""

import unicodedata
from abc import ABC, abstractmethod
from dataclasses import dataclass
from datetime import date, timedelta
from typing import ClassVar

from bot.errors import UserError
from bot.protocol.answers.screening import (
    judge_afresh,
    screening_remarks,
    start_schedule,
    why_not_approvable,
)
from bot.protocol.facts import Audited, FieldsChanged, TeamMessageStands
from bot.protocol.history import TeamMessage
from bot.protocol.people.erasure import erase, erase_wholly
from bot.protocol.people.membership import recall_messages, stop_asking, unlink_carer
from bot.protocol.people.reminders import announce, recall_reminders, their_hour
from bot.protocol.people.team_messages import KEPT_FOR, reader_of
from bot.protocol.records import UNTIL_BACK, LeavingReason, Participant
from bot.protocol.timeline import catch_up
from bot.protocol.turn import Turn
from bot.protocol.visits.replanning import replan
from bot.protocol.visits.visit_changes import changes_told
from bot.study.allocations import refuse_if_allocated
from bot.study.calendar import at_minute, local
from bot.study.fields import Changes, changed, replaced

REPEAT_WITHIN = timedelta(hours=1)
LONGEST_TEXT = 2000
LOCKED = (
    "The study's data is locked, so nothing was done. `pacebot unlock --reason TEXT` unlocks it."
)
_MAY_RETURN = "can take part again by sending /start"


def plain_text(text: str, what: str) -> str:
    """Check what staff wrote, and give it with one kind of line end."""
    text = unicodedata.normalize("NFC", "\n".join(text.splitlines()).strip())
    if not any(each.isprintable() and not each.isspace() for each in text):
        raise UserError(f"The {what} is empty. Write one.")
    if len(text) > LONGEST_TEXT:
        raise UserError(f"The {what} has {len(text):,} characters. Use at most {LONGEST_TEXT:,}.")
    for each in text:
        if unicodedata.category(each) in ("Cc", "Cs") and each not in "\n\t":
            raise UserError(f"The {what} holds the control character {each!a}. Remove that.")
    return text


def refuse_if_withdrawn(participant: Participant) -> None:
    if participant.status == "withdrawn":
        raise UserError(f'"{participant.code}" has left the study, so nothing was done.')


def refuse_if_erased(participant: Participant) -> None:
    if participant.erased_at:
        raise UserError(
            f'"{participant.code}" is erased, and their coded answers stay as they are. '
            "`pacebot erase --all` deletes those too."
        )


@dataclass(frozen=True)
class StaffAction(ABC):
    participant_id: int
    actor: str  # For the audit log.

    works_while_locked: ClassVar[bool] = False
    works_after_erasure: ClassVar[bool] = False  # On someone whose coded answers were kept.

    def refuse_if_barred(self, turn: Turn, participant: Participant) -> None:
        if turn.is_locked and not self.works_while_locked:
            raise UserError(LOCKED)
        if not self.works_after_erasure:
            refuse_if_erased(participant)

    @abstractmethod
    def apply(self, turn: Turn, participant: Participant) -> None:
        """Change the records, or raise UserError, which undoes the whole turn."""

    def log(self, turn: Turn, action: str, detail: str = "", reason: str | None = None) -> None:
        turn.record(Audited(self.actor, action, self.participant_id, detail, reason))

    def is_repeat(self, turn: Turn, action: str, detail: str, reason: str) -> bool:
        """Spot a form or a command that was sent twice, where doing it twice would add up."""
        since = turn.now - REPEAT_WITHIN
        return turn.state.history.was_last_logged(
            self.participant_id, action, detail, reason, since
        )


@dataclass(frozen=True)
class SetFields(StaffAction):
    changes: Changes
    reason: str | None = None

    def apply(self, turn: Turn, participant: Participant) -> None:
        refuse_if_allocated(turn.study.file, self.changes)
        before, participant.fields = participant.fields, changed(participant.fields, self.changes)
        again = replaced(before, self.changes, turn.study.file.fields)
        new = participant.fields.keys() - before.keys()
        names = [name for name in self.changes if name in again or name in new]
        if not names:
            return
        # Never the values: the log outlives an erasure, and a field may be blinded.
        detail = ", ".join(f"{name} (replaced)" if name in again else name for name in names)
        self.log(turn, "fields_set", detail)
        reason = plain_text(self.reason, "reason") if self.reason else None
        turn.record(FieldsChanged(participant.id, self.actor, reason))
        screening, screened = turn.study.file.screening, participant.screening
        rule = screening.eligible_if if screening else None
        rule_fields = turn.study.condition(rule).fields if rule else ()
        decides_entry = not set(names).isdisjoint(rule_fields)
        with changes_told(turn, participant, names):
            if decides_entry:
                judge_afresh(participant)
            replan(turn, participant, before)
        if screening and decides_entry and set(rule_fields).isdisjoint(turn.study.file.blinded):
            said = screening_remarks(turn, participant, screening.instrument, screened)
            turn.remarks += [f"{participant.code}: {each}" for each in said]


class Approve(StaffAction):
    def apply(self, turn: Turn, participant: Participant) -> None:
        if reason := why_not_approvable(turn, participant):
            raise UserError(f'"{participant.code}" cannot be approved: {reason}')
        participant.screening = "passed"
        start_schedule(turn, participant)
        self.log(turn, "approval")
        turn.remarks.append(f"Approved {participant.code}. Their schedule counts from today.")
        catch_up(turn, participant)


@dataclass(frozen=True)
class Note(StaffAction):
    text: str

    works_while_locked = True

    def apply(self, turn: Turn, participant: Participant) -> None:
        text = plain_text(self.text, "note")
        if not self.is_repeat(turn, "note", "", text):
            self.log(turn, "note", reason=text)
        turn.remarks.append(f"Noted. {participant.code} can read it with /mydata.")


@dataclass(frozen=True)
class WriteTo(StaffAction):
    text: str
    is_urgent: bool = False

    def apply(self, turn: Turn, participant: Participant) -> None:
        refuse_if_withdrawn(participant)
        text, seat = plain_text(self.text, "message"), reader_of(turn, participant)
        if seat is None:
            raise UserError(f'No account acts for "{participant.code}".')
        earlier = turn.state.history.team_messages(participant.id)
        same = [each for each in earlier if each.text == text]
        if not any(each.outcome == "waiting" for each in same):
            if same and turn.now - (same[-1].sent_at or same[-1].written_at) < REPEAT_WITHIN:
                turn.remarks.append(f"{participant.code} has just been sent that text.")
                return
            message = TeamMessage(len(earlier) + 1, text, self.actor, turn.now)
            turn.record(TeamMessageStands(participant.id, message))
            self.log(turn, "message", str(message.number))
        participant.message_is_urgent |= self.is_urgent
        moment = turn.now if self.is_urgent else their_hour(seat.account, turn.now)
        participant.message_at = min(moment, participant.message_at or moment)
        when = f"at {local(moment, participant.timezone):%Y-%m-%d %H:%M %Z}"
        if seat.account.is_silent(turn.now):
            state = "unreachable" if seat.account.blocked else "resting"
            when = f"if they are back within {KEPT_FOR.days} days: they are {state}"
        elif self.is_urgent:
            when = "within seconds, if the bot is running"
        turn.remarks.append(f"The message goes to {participant.code} {when}.")


@dataclass(frozen=True)
class Withdraw(StaffAction):
    """For someone who has left already, this only updates the reason or the finality."""

    reason: LeavingReason | None = None
    final: bool | None = None

    def refuse_if_barred(self, turn: Turn, participant: Participant) -> None:
        refuse_if_erased(participant)
        if turn.is_locked and (self.reason != "request" or participant.status == "withdrawn"):
            raise UserError(f"{LOCKED} Only someone's own request to leave can be recorded.")

    def apply(self, turn: Turn, participant: Participant) -> None:
        has_left, before = participant.status == "withdrawn", self._ending(participant)
        reason = self.reason or (participant.end_reason if has_left else "other")
        if reason == "died" and self.final is False:
            raise UserError('The reason "died" is always final. To undo a mistake, give another.')
        if not has_left:
            stop_asking(turn, participant, self.actor)
        participant.end_reason = reason
        if reason == "died" or self.final is not None:
            participant.is_final = reason == "died" or bool(self.final)
        if reason == "died":
            for seat in turn.state.seats_for(participant):
                recall_messages(turn, seat)
        if not has_left or self._ending(participant) != before:
            self.log(turn, "withdrawal", reason=self._ending(participant))
        again = "cannot take part again" if participant.is_final else _MAY_RETURN
        turn.remarks.append(f"Withdrew {participant.code}. They {again}.")

    @staticmethod
    def _ending(participant: Participant) -> str:
        return f"{participant.end_reason}{', final' * participant.is_final}"


@dataclass(frozen=True)
class MarkReachable(StaffAction):
    """Someone who did block the bot is marked again by the next message to them."""

    reason: str

    def apply(self, turn: Turn, participant: Participant) -> None:
        reason = plain_text(self.reason, "reason")
        seats = turn.state.seats_for(participant)
        accounts = [seat.account for seat in seats if seat.account.blocked]
        for account in accounts:
            account.blocked, account.unblocked_at = False, turn.now
        seats_freed = [seat for account in accounts for seat in turn.state.seats_of(account)]
        for seat in seats_freed:
            if seat.participant.status != "withdrawn":
                announce(seat, turn.now, 1 + turn.study.file.pacing.nudges)
        for each in dict.fromkeys(seat.participant for seat in seats_freed):
            turn.record(Audited(self.actor, "marked_reachable", each.id, "", reason))
            turn.remarks.append(f"{each.code} counts as reachable again.")


class CatchUp(StaffAction):
    """Open and close what is due, and remind nobody."""

    works_while_locked = works_after_erasure = True  # Nothing is due then.

    def apply(self, turn: Turn, participant: Participant) -> None:
        catch_up(turn, participant)


@dataclass(frozen=True)
class Erase(StaffAction):
    wholly: bool = False  # Also where the study keeps coded answers.

    works_while_locked = works_after_erasure = True

    def apply(self, turn: Turn, participant: Participant) -> None:
        if self.wholly:
            erase_wholly(turn, participant, self.actor)
        elif not participant.erased_at:
            erase(turn, participant, self.actor)
        if participant.erased_at and not self.wholly:
            turn.remarks.append("Their coded answers stay, as they agreed. --all deletes those.")


class EraseCarer(StaffAction):
    """Remove the identity of this participant's carer, wherever it acts as a carer."""

    works_while_locked = True

    def apply(self, turn: Turn, participant: Participant) -> None:
        carer = participant.roles.get("carer")
        if carer is None:
            raise UserError(
                f'"{participant.code}" has no carer. Leave out --carer to erase the participant.'
            )
        for seat in turn.state.seats_of(turn.state.accounts[carer.account_id]):
            if seat.is_carer:
                unlink_carer(turn, seat.participant, self.actor)
        turn.record(Audited(self.actor, "erasure", None, "carer"))


class Decline(StaffAction):
    """Treat someone who waits for approval like anyone who did not pass screening."""

    def apply(self, turn: Turn, participant: Participant) -> None:
        refuse_if_withdrawn(participant)
        if participant.screening != "waiting":
            raise UserError(
                f'"{participant.code}" is not waiting for staff, so cannot be declined. To end '
                "someone's part, withdraw them."
            )
        participant.screening = "ineligible"
        self.log(turn, "decline")
        turn.remarks.append(
            f"Declined {participant.code}. They are told that the study cannot include them."
        )
        catch_up(turn, participant)


@dataclass(frozen=True)
class Pause(StaffAction):
    reason: str
    until: date | None = None  # Reminders start again on this day.

    def apply(self, turn: Turn, participant: Participant) -> None:
        refuse_if_withdrawn(participant)
        reason = plain_text(self.reason, "reason")
        until = at_minute(self.until, 0, participant.timezone) if self.until else UNTIL_BACK
        if until <= turn.now:
            raise UserError(f"A pause until {self.until} is over already. Give a later day.")
        ending = f"until {self.until or 'resumed'}"
        if participant.paused_until != until:
            if participant.is_paused(turn.now):
                _remind_again(turn, participant)  # As of the new end, which may be earlier.
            participant.paused_until = until
            recall_reminders(turn, participant)
            self.log(turn, "pause", ending, reason)
        elif not self.is_repeat(turn, "pause", ending, reason):
            self.log(turn, "pause", ending, reason)  # So that a second reason is kept.
        turn.remarks.append(f"Paused {participant.code} {ending}. They get no reminders meanwhile.")


class Resume(StaffAction):
    def apply(self, turn: Turn, participant: Participant) -> None:
        refuse_if_withdrawn(participant)
        if not participant.is_paused(turn.now):
            turn.remarks.append(f"{participant.code} is not paused. Only they can end a rest.")
            return
        participant.paused_until = turn.now
        _remind_again(turn, participant)
        self.log(turn, "resumption")
        turn.remarks.append(f"Resumed {participant.code}. Reminders start again at their hour.")


def _remind_again(turn: Turn, participant: Participant) -> None:
    for seat in turn.state.seats_for(participant):
        if seat.reminders.left:  # With none left, they have asked for none or have had them all.
            announce(seat, turn.now, seat.reminders.left)
