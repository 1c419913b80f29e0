"""Withdrawal and erasure at a researcher's request, beside the running bot."""

from datetime import datetime

from bot.conversation.effects import Effects
from bot.errors import UserError
from bot.protocol.facts import Audited
from bot.protocol.membership import erase, unlink_carer, withdraw
from bot.protocol.records import Participant
from bot.protocol.turn import Turn
from bot.service.turns import Dispatch, store_effects
from bot.storage.database import audit
from bot.storage.database.connection import Connection, transaction
from bot.storage.turns import definitions, invitations, outbox
from bot.storage.turns.states import StoredState, enrolled_id, participant_id_of
from bot.study.model import Study


def withdraw_participant(db: Connection, study: Study, code: str, now: datetime) -> None:
    with transaction(db):
        stored, turn, participant = _load(db, study, code, now)
        withdraw(turn, participant, audit.COMMAND_LINE)
        participant.due_at = None
        _finish(db, stored, turn)


def erase_participant(db: Connection, study: Study, code: str, now: datetime) -> None:
    with transaction(db):
        # Someone who never joined is known only by their unused link.
        if participant_id_of(db, code) is None and invitations.void(db, code.strip()):
            audit.record(db, now, audit.COMMAND_LINE, "erasure", detail="unused invitation")
            return
        stored, turn, participant = _load(db, study, code, now)
        erase(turn, participant, audit.COMMAND_LINE)
        _finish(db, stored, turn)


def erase_carer(db: Connection, study: Study, code: str, now: datetime) -> None:
    """Remove the identity of this participant's carer, wherever it acts as a carer."""
    with transaction(db):
        stored, turn, participant = _load(db, study, code, now)
        carer = participant.roles.get("carer")
        if carer is None:
            raise UserError(f'"{code}" has no carer. Leave out --carer to erase the participant.')
        account = turn.state.accounts[carer.account_id]
        stored.load_chat(account.chat_id)
        for seat in turn.state.seats_of(account):
            if seat.is_carer:
                unlink_carer(turn, seat.participant, audit.COMMAND_LINE)
        turn.record(Audited(audit.COMMAND_LINE, "erasure", None, "carer"))
        _finish(db, stored, turn)


def _load(
    db: Connection, study: Study, code: str, now: datetime
) -> tuple[StoredState, Turn, Participant]:
    stored, participant_id = StoredState(db), enrolled_id(db, code)
    stored.load_participant(participant_id)
    turn = Turn(study=definitions.as_adopted(db, study), state=stored.state, now=now)
    return stored, turn, stored.state.participants[participant_id]


def _finish(db: Connection, stored: StoredState, turn: Turn) -> None:
    store_effects(db, stored, Effects(turn.facts), turn.now, Dispatch())
    outbox.drop_unaddressed(db, [account.chat_id for account in turn.state.accounts.values()])
