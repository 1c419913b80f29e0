"""A message from the team to many: who would get it, and sending it."""

import time
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime

from bot.errors import UserError
from bot.protocol.conditions import holds
from bot.protocol.records import State
from bot.protocol.staff_actions import WriteTo
from bot.protocol.turn import Turn
from bot.service.turns import Turns
from bot.storage.database.connection import Connection, snapshot, transaction
from bot.storage.database.times import to_ms
from bot.storage.research.adherence import WITH_STANDINGS
from bot.storage.turns.history import StoredHistory
from bot.storage.turns.planned import people
from bot.study.model import Study

_AT_A_TIME = 50
_PAUSE_SECONDS = 0.1  # The longest that SQLite lets a waiting writer sleep, so taps get in between.


@dataclass(frozen=True)
class Readers:
    ids: list[int]
    languages: Counter[str]
    away: int  # Resting or unreachable.

    @property
    def in_words(self) -> str:
        count = f"{len(self.ids):,} {'person' if len(self.ids) == 1 else 'people'}"
        languages = ", ".join(
            f"{name}: {number:,}" for name, number in self.languages.most_common()
        )
        away = f" Resting or unreachable, so it waits for them: {self.away:,}." * bool(self.away)
        return f"It goes to {count}, by language {languages}.{away}"


def find_readers(
    db: Connection, study: Study, now: datetime, where: str | None, language: str | None
) -> Readers:
    """Leave out those who have left, or were screened out."""
    if where is not None:
        _check(study, where)
    if language and language not in study.file.languages:
        raise UserError(
            f'The study has no language "{language}". Use {" or ".join(study.file.languages)}.'
        )
    turn = Turn(study=study, state=State(history=StoredHistory(db)), now=now)
    with snapshot(db):
        chosen = [
            person
            for person in people(
                db,
                """coalesce(end_reason, 'completed') = 'completed'
                AND id IN (SELECT participant_id FROM roles) ORDER BY code""",
            )
            if language in (None, person.language) and holds(turn, person, where)
        ]
        query = f"{WITH_STANDINGS} SELECT participant_id FROM silent"  # noqa: S608
        away = {who for (who,) in db.execute(query, {"now": to_ms(now)})}
    if not chosen:
        raise UserError("Nobody matches, so nothing was sent.")
    ids = [each.id for each in chosen]
    return Readers(ids, Counter(each.language for each in chosen), len(away.intersection(ids)))


def write_to_many(
    db: Connection,
    turns: Turns,
    ids: list[int],
    actor: str,
    text: str,
    *,
    urgent: bool,
    now: datetime,
) -> None:
    """If this is cut short, doing it again reaches the rest and doubles nothing."""
    for start in range(0, len(ids), _AT_A_TIME):
        time.sleep(_PAUSE_SECONDS if start else 0)
        with transaction(db):
            for who in ids[start : start + _AT_A_TIME]:
                with suppress(UserError):  # They have left, or been erased, since the count.
                    turns.act(db, WriteTo(who, actor, text, urgent), now)


def _check(study: Study, where: str) -> None:
    try:
        condition = study.condition(where)
        condition.check(study.file.fields, study.instruments)
    except UserError as error:
        raise UserError(f"The condition: {error}") from None
    for name in condition.fields:
        if study.file.fields[name].blinded:
            raise UserError(f'"{name}" is blinded, and who gets the message would give it away.')
