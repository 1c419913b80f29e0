"""A participant's results for a manager: all that the participant could get themself."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from bot.conversation.cards import File
from bot.errors import UserError
from bot.operations.caller import Caller
from bot.protocol.addresses import Address
from bot.protocol.records import Account, Role, Seat
from bot.reports import on_demand
from bot.runtime.report_data import ReportData
from bot.storage.database.connection import snapshot
from bot.storage.turns import definitions
from bot.storage.turns.planned import people
from bot.storage.turns.states import enrolled_id
from bot.study.calendar import local
from bot.study.translators import translator_for


def _results_of(caller: Caller, participant_id: int) -> ReportData:
    """Read as the participant would, also where only a carer has an account.

    A carer's own seat would hide an earlier carer's ratings, and show their name for the person.
    """
    (person,) = people(caller.db, "id = ?", participant_id)
    account = Account(0, Address(""), person.language, person.timezone, person.reminder_minute)
    role = Role(person.id, "self", account.id, person.joined_at, consent_version="")
    seat = Seat(account, role, replace(person, roles={"self": role}))
    study = definitions.adopted_study(caller.db, caller.folder)
    return ReportData(caller.db, study, seat, caller.clock())


def document(caller: Caller, code: str) -> Callable[[], File]:
    """Read the participant's document, log that, and give the function that draws it."""
    with snapshot(caller.db):
        who = enrolled_id(caller.db, code)
        data = _results_of(caller, who)
        everything, account = data.for_document(), data.seat.account
    if not everything:
        raise UserError(f'"{code.strip()}" has answered nothing yet, so there is no document.')
    caller.log_view("their document", who)
    today, words = (
        local(data.now, account.timezone).date(),
        translator_for(data.study, account.language),
    )
    return partial(on_demand.document, everything, today, words, data.seat.participant.code)
