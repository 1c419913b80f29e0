"""Format 1 kept no decisions. Comparing a backup with a later copy of its database shows them."""

import json
from collections.abc import Iterable, Iterator
from contextlib import suppress

from bot.storage.database.connection import Connection, DatabaseError
from bot.storage.database.decisions import StoredDecision
from bot.storage.database.digests import one_way
from bot.storage.database.migrations import format_of

_WITHDRAWALS = """SELECT id, ended_at, iif((
        SELECT actor FROM audit WHERE participant_id = participants.id AND action = 'withdrawal'
        ORDER BY audit.id DESC LIMIT 1
    ) IN ('participant', 'carer'), 'request', 'other'), 0
    FROM participants WHERE status = 'withdrawn'"""
_OWN_ACCOUNTS = """SELECT participant_id, since, {chat_id}
    FROM roles JOIN accounts ON id = account_id WHERE kind = 'self'"""
_CARERS = "SELECT participant_id, since FROM roles WHERE kind = 'carer'"
_PERMISSIONS = (
    "SELECT participant_id, since, may_assist, sees_scores FROM roles WHERE kind = 'carer'"
)
_SECRETS = "SELECT digest FROM invitations UNION SELECT digest FROM staff"


def decided_between(backup: Connection, others: Iterable[Connection]) -> list[StoredDecision]:
    """Compare the backup with the latest readable database that descends from it."""
    ahead = {db: _entries_ahead(db, backup) for db in others}
    for later in sorted(filter(ahead.get, ahead), key=ahead.__getitem__, reverse=True):
        with suppress(DatabaseError):
            return list(_differences(backup, later))
    return []


def _entries_ahead(later: Connection, backup: Connection) -> int:
    """The audit log only grows, so a copy that lacks the backup's last entry is unrelated."""
    last = backup.execute("SELECT id, at, action FROM audit ORDER BY id DESC LIMIT 1").fetchone()
    query = """SELECT count(*) FROM audit WHERE id > ?1
        AND EXISTS (SELECT 1 FROM audit WHERE id = ?1 AND at = ?2 AND action = ?3)"""
    with suppress(DatabaseError):
        return int(later.execute(query, last).fetchone()[0]) if last else 0
    return 0


def _differences(backup: Connection, later: Connection) -> Iterator[StoredDecision]:
    def only_in(db: Connection, query: str) -> set[tuple[int, ...]]:
        other = later if db is backup else backup
        return _rows(db, query) - _rows(other, query)

    for (who,) in only_in(backup, "SELECT id FROM participants"):
        yield _decision(who, "erasure", 0, None)
    for who, *ending in only_in(later, _WITHDRAWALS):
        yield _decision(who, "withdrawal", 0, *ending)
    enrolled = {who for (who,) in backup.execute("SELECT id FROM participants")}
    for who, *account in only_in(later, _OWN_ACCOUNTS):
        if who in enrolled:
            yield _decision(who, "move", 0, *account)
    for who, since in only_in(backup, _CARERS):
        yield _decision(who, "unlinking", since)
    for who, since, *permissions in only_in(later, _PERMISSIONS):
        yield _decision(who, "leave", since, *permissions, 0)
    for (digest,) in only_in(backup, _SECRETS):
        yield _decision(digest, "end", 0)


def _rows(db: Connection, query: str) -> set[tuple[int, ...]]:
    chat_id = "substr(address, length('telegram:') + 1) + 0" if format_of(db) > 2 else "chat_id"
    return set(db.execute(query.format(chat_id=chat_id)))


def _decision(about: object, kind: str, item: int, *value: object) -> StoredDecision:
    # Revision 0: whatever a later format has recorded takes precedence.
    return StoredDecision(one_way(about), kind, item, json.dumps(value), 0)
