"""Storing the decisions that a turn made about a participant, and reading them back."""

import json
from datetime import datetime
from inspect import signature
from typing import Any, get_args

from bot.errors import UserError
from bot.protocol.addresses import Address, address_in, channel_of
from bot.protocol.records import Participant, State
from bot.protocol.staff.repeats import KINDS, Repeat, Values
from bot.storage.database.connection import Connection
from bot.storage.database.decisions import NEWER, StoredDecision
from bot.storage.database.times import from_ms, to_ms

Snapshot = dict[tuple[str, datetime | None], Values]


def snapshot(state: State, participant: Participant) -> Snapshot:
    """Note what each kind remembers, by the kind and by which carer it is about."""
    found: Snapshot = {}
    for name, kind in KINDS.items():
        if not kind.roles:
            found[name, None] = kind.remember(participant)
        for role in participant.roles.values():
            if role.kind in kind.roles:
                carer = role.since if role.kind == "carer" else None
                found[name, carer] = kind.remember(state.seat(role))
    return found


def record_changes(db: Connection, state: State, who: int, before: Snapshot, now: datetime) -> None:
    if who not in state.participants:
        db.execute("DELETE FROM decisions WHERE subject = one_way(?)", (who,))
        _record(db, who, "erasure", None, (now,))
        return
    after = snapshot(state, state.participants[who])
    # Sets refuse a list or dict among the values, which could have changed in place unnoticed.
    for key in {key for key, _values in {*before.items()} ^ {*after.items()}}:
        if (values := KINDS[key[0]].to_store(before.get(key), after.get(key))) is not None:
            _record(db, who, *key, values)


def _record(
    db: Connection, who: int, name: str, carer: datetime | None, values: tuple[Any, ...]
) -> None:
    stored = [_write(*pair) for pair in zip(_types(name).values(), values, strict=True)]
    row = who, name, to_ms(carer) if carer else 0, json.dumps(stored, default=to_ms)
    db.execute("INSERT INTO new_decisions VALUES (?, ?, ?, ?)", row)


def as_action(stored: StoredDecision, who: int, actor: str, unused_id: int) -> Repeat:
    types, given = _types(stored.kind), json.loads(stored.value)
    if len(types) != len(given):
        raise UserError(NEWER)
    values = {name: _read(types[name], each) for name, each in zip(types, given, strict=True)}
    carer = from_ms(stored.item) if stored.item else None
    return Repeat(who, actor, KINDS[stored.kind], carer, values, unused_id)


def _types(name: str) -> dict[str, Any]:
    _repeat, _turn, _participant, *values = signature(KINDS[name].apply).parameters.values()
    return {each.name: each.annotation for each in values}


def _write(annotation: Any, value: Any) -> Any:
    # A chat id is stored as a number, as version 0.2 reads these too if a study goes back to it.
    is_chat = annotation is Address and channel_of(value) == "telegram"
    return int(value.partition(":")[2]) if is_chat else value


def _read(annotation: Any, value: Any) -> Any:
    types = (annotation, *get_args(annotation)) if isinstance(value, int) else ()
    if Address in types:
        return address_in("telegram", value)
    return from_ms(value) if datetime in types else bool(value) if bool in types else value
