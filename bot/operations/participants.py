"""Acting on one participant. Each operation takes their id, and gives remarks for staff."""

from collections.abc import Callable, Iterable
from typing import Concatenate, ParamSpec

from bot.importers.tables.single_answers import read_values
from bot.instruments.model import Instrument, Value
from bot.operations.caller import Caller
from bot.operations.turns import refuse_wrong_clock, take_staff_action
from bot.protocol.staff import actions as staff_actions
from bot.protocol.staff.corrections import Correct
from bot.protocol.staff.entered_forms import EnterEarlier, EnterForm
from bot.protocol.staff.extensions import Extend
from bot.protocol.staff.treatments import NoteTreatment
from bot.runtime.turns import Turns
from bot.storage.database.batches import in_short_transactions
from bot.storage.queries import unused_invitations
from bot.storage.queries.participant_details import is_mailed
from bot.storage.turns.definitions import adopted_study
from bot.storage.turns.planned import people
from bot.storage.turns.states import enrolled_id, marked_unreachable
from bot.study.calendar import local

P = ParamSpec("P")


def as_operation(
    kind: Callable[Concatenate[int, str, P], staff_actions.StaffAction],
) -> Callable[Concatenate[Caller, str, P], list[str]]:
    def take(caller: Caller, code: str, /, *args: P.args, **kwargs: P.kwargs) -> list[str]:
        action = kind(enrolled_id(caller.db, code), caller.actor, *args, **kwargs)
        with caller.writing():
            return take_staff_action(caller.db, caller.folder, action, caller.clock())

    return take


approve = as_operation(staff_actions.Approve)
decline = as_operation(staff_actions.Decline)
extend = as_operation(Extend)
pause = as_operation(staff_actions.Pause)
resume = as_operation(staff_actions.Resume)
note = as_operation(staff_actions.Note)
note_treatment = as_operation(NoteTreatment)
withdraw = as_operation(staff_actions.Withdraw)
correct = as_operation(Correct)
enter_form = as_operation(EnterForm)
enter_earlier = as_operation(EnterEarlier)
erase_carer = as_operation(staff_actions.EraseCarer)


def write_to(caller: Caller, code: str, text: str, is_urgent: bool) -> list[str]:
    remarks = as_operation(staff_actions.WriteTo)(caller, code, text, is_urgent)
    if is_mailed(caller.db, enrolled_id(caller.db, code)) is False:
        remarks.append("Warning: they get no e-mail, and see it only when they open their page.")
    return remarks


def erase(caller: Caller, code: str, *, wholly: bool = False) -> list[str]:
    """Erase a participant, or someone who is known only by an unused link."""
    was_invited = unused_invitations.erase(caller.db, code, caller.actor, caller.clock())
    return [] if was_invited else as_operation(staff_actions.Erase)(caller, code, wholly)


def read_answers(
    caller: Caller, code: str, instrument: Instrument, typed: Iterable[tuple[str, str]]
) -> dict[str, Value | None]:
    """Read what staff typed for some items. "Today" is the day where the participant lives."""
    (person,) = people(caller.db, "id = ?", enrolled_id(caller.db, code))
    return read_values(instrument, typed, local(caller.clock(), person.timezone).date())


def mark_reachable(caller: Caller, codes: Iterable[str], reason: str) -> list[str]:
    """Mark these people as reachable, or everyone if none is named. Return a remark for each."""
    db, now = caller.db, caller.clock()
    ids = [enrolled_id(db, code) for code in codes] or marked_unreachable(db)
    refuse_wrong_clock(db, caller.folder, now)  # It may ask Telegram, so not in a transaction.
    turns = Turns(adopted_study(db, caller.folder))
    actions = (staff_actions.MarkReachable(who, caller.actor, reason) for who in ids)
    batches = in_short_transactions(db, actions, lambda each: turns.act(db, each, now))
    return [remark for batch in batches for remarks in batch for remark in remarks]
