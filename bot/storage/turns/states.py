"""Loading the state for a turn, and saving what the turn changed."""

import json
from collections.abc import Iterator
from datetime import datetime
from typing import Any

from bot.conversation.state import ChatState
from bot.errors import UserError
from bot.protocol.addresses import Address, address_in
from bot.protocol.records import CHANGES_ALLOWED_FOR, Account, Participant, Wave
from bot.storage.database import participant_decisions
from bot.storage.database.connection import Connection
from bot.storage.database.times import from_ms, to_ms
from bot.storage.turns import data_locks, field_history
from bot.storage.turns.history import StoredHistory
from bot.storage.turns.records import (
    ACCOUNTS,
    ATTEMPTS,
    PARTICIPANTS,
    ROLES,
    SCREENS,
    TRACKS,
    UNOPENED_VISITS,
    WAVES,
    WAVES_SET_ASIDE,
    Row,
    Table,
)

# The attempts that are open, can still be changed or are unreported. Without the named indexes,
# SQLite would read through all of a participant's attempts.
_ATTEMPTS_AT_HAND = """number IN (
    SELECT number FROM attempts INDEXED BY attempts_open
    WHERE participant_id = ?1 AND status = 'open'
    UNION ALL SELECT number FROM attempts INDEXED BY attempts_closed_in_chat
    WHERE participant_id = ?1 AND closed_at > ?2 AND instr(sources, 'chat')
    UNION ALL SELECT value FROM json_each(?3)
)"""
_OPEN_WAVES = """rowid IN (
    SELECT rowid FROM visits INDEXED BY visits_open WHERE participant_id = ? AND outcome = 'open'
)"""


class StoredState:
    """A state, with the rows that it came from."""

    def __init__(self, db: Connection, now: datetime | None = None) -> None:
        """With `now`, attempts that can still be changed are loaded too."""
        self._db, self._history = db, StoredHistory(db)
        self._read = self._history.read
        self.state = ChatState(history=self._history, lock=data_locks.latest(db))
        self._closed_since = to_ms(now - CHANGES_ALLOWED_FOR) if now else None
        self._gone: list[tuple[Table[Any], Row]] = []
        self._remembered: dict[int, participant_decisions.Snapshot] = {}

    def load_account(self, address: Address) -> Account | None:
        """Load an account with everyone that it acts for."""
        known = self.state.account_of(address)
        for account in [known] if known else self._load_accounts("address = ?", address):
            query = "SELECT participant_id FROM roles WHERE account_id = ?"
            for (participant_id,) in self._db.execute(query, (account.id,)).fetchall():
                self.load_participant(participant_id)
            return account
        return None

    def load_participant(self, participant_id: int) -> Participant | None:
        if participant_id not in self.state.participants:
            for participant in self._read(PARTICIPANTS, "id = ?", participant_id):
                self.state.participants[participant_id] = participant
                self._load_belongings(participant)
        return self.state.participants.get(participant_id)

    def load_household(self, participant_id: int) -> None:
        """Load a participant, with everyone else that their accounts act for."""
        if self.load_participant(participant_id) is None:
            raise UserError("That participant has just been erased.")
        for account in list(self.state.accounts.values()):
            self.load_account(account.address)

    def save(self) -> None:
        """Write new and changed records. Most deletions wait for `finish`."""
        unseen, changed = dict(self._history.rows_read), []
        for table, record in self._records():
            row = table.encode(record)
            if (old := unseen.pop((table, table.key(row)), None)) != row:
                changed.append((table, old, row))
        for table, key in unseen:
            # A visit's new record may take its name or number.
            if table in (WAVES, UNOPENED_VISITS):
                table.delete(self._db, key)
            else:
                self._gone.append((table, key))
        for table, old, row in changed:
            if old is None:
                table.insert(self._db, row)
            else:
                table.update(self._db, old, row)
        for each in self.state.participants.values():
            if (PARTICIPANTS, (each.id,)) not in self._history.rows_read:
                field_history.begin(self._db, each.id, each.code, each.fields)

    def finish(self, now: datetime) -> None:
        """Store the turn's decisions, and delete the records that are gone.

        This comes last, so that an erasure also removes all that the turn wrote about the person.
        """
        for who, before in self._remembered.items():
            participant_decisions.record_changes(self._db, self.state, who, before, now)
        # Participants first: a trigger lets answers go only once their participant has.
        for table, key in sorted(self._gone, key=lambda gone: gone[0] is not PARTICIPANTS):
            table.delete(self._db, key)
        roles = [role for each in self.state.participants.values() for role in each.roles.values()]
        for account_id in self.state.accounts.keys() - {role.account_id for role in roles}:
            self._db.execute(
                """DELETE FROM accounts
                WHERE id = ?1 AND NOT EXISTS (SELECT 1 FROM roles WHERE account_id = ?1)""",
                (account_id,),
            )

    def _load_accounts(self, where: str, value: int | str) -> list[Account]:
        accounts = self._read(ACCOUNTS, where, value)
        for account in accounts:
            self.state.accounts[account.id] = account
            for screen in self._read(SCREENS, "account_id = ?", account.id):
                self.state.screens[account.id] = screen
        return accounts

    def _load_belongings(self, participant: Participant) -> None:
        theirs, who = "participant_id = ?", participant.id
        for role in self._read(ROLES, theirs, who):
            participant.roles[role.kind] = role
            if role.account_id not in self.state.accounts:
                self._load_accounts("id = ?", role.account_id)
        self._remembered[who] = participant_decisions.snapshot(self.state, participant)
        participant.tracks = {each.instrument: each for each in self._read(TRACKS, theirs, who)}
        unreported = [
            number for role in participant.roles.values() for number in role.reminders.unreported
        ]
        participant.visits = {each.key: each for each in self._read(WAVES, _OPEN_WAVES, who)}
        self._history.add_attempts(
            participant, _ATTEMPTS_AT_HAND, self._closed_since, json.dumps(unreported)
        )

    def _records(self) -> Iterator[tuple[Table[Any], object]]:
        for account in self.state.accounts.values():
            yield ACCOUNTS, account
            yield SCREENS, self.state.screen_of(account)
        for participant in self.state.participants.values():
            yield PARTICIPANTS, participant
            yield from ((ROLES, role) for role in participant.roles.values())
            yield from ((TRACKS, track) for track in participant.tracks.values())
            for visit in filter(None, participant.visits.values()):
                yield WAVES if isinstance(visit, Wave) else UNOPENED_VISITS, visit
            yield from ((WAVES_SET_ASIDE, each) for each in participant.waves_set_aside.values())
            yield from ((ATTEMPTS, attempt) for attempt in participant.attempts)


def due_participants(db: Connection, now: datetime, limit: int) -> list[int]:
    query = "SELECT id FROM participants WHERE due_at <= ? ORDER BY due_at LIMIT ?"
    return [row[0] for row in db.execute(query, (to_ms(now), limit))]


def next_due_at(db: Connection) -> datetime | None:
    (due,) = db.execute("SELECT min(due_at) FROM participants WHERE due_at NOT NULL").fetchone()
    return None if due is None else from_ms(due)


def postpone(db: Connection, participant_id: int, until: datetime) -> None:
    db.execute("UPDATE participants SET due_at = ? WHERE id = ?", (to_ms(until), participant_id))


def participant_id_of(db: Connection, code: str) -> int | None:
    row = db.execute("SELECT id FROM participants WHERE code = ?", (code.strip(),)).fetchone()
    return row[0] if row else None


def enrolled_id(db: Connection, code: str) -> int:
    """Find the participant that a researcher named, or say that there is none."""
    participant_id = participant_id_of(db, code)
    if participant_id is None:
        raise UserError(
            f'There is no participant "{code}". Check the id, and that they have joined.'
        )
    return participant_id


def active_accounts(db: Connection, channel: str) -> int:
    query = """SELECT count(DISTINCT account_id) FROM roles
        JOIN accounts ON accounts.id = account_id
        JOIN participants ON participants.id = participant_id
        WHERE status = 'active' AND address LIKE ?"""
    return int(db.execute(query, (address_in(channel, "%"),)).fetchone()[0])


def marked_unreachable(db: Connection) -> list[int]:
    """List the participants whose own account, or whose carer's, has blocked the bot."""
    query = """SELECT DISTINCT participant_id FROM accounts JOIN roles ON account_id = id
        WHERE blocked ORDER BY since"""
    return [participant_id for (participant_id,) in db.execute(query)]
