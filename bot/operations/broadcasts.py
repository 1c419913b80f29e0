"""A message from the team to many: who would get it, and sending it."""

from collections import Counter
from dataclasses import dataclass
from datetime import datetime

from bot.errors import UserError, counted
from bot.instruments.expressions import Name, names, render
from bot.operations.caller import Caller
from bot.operations.turns import refuse_wrong_clock
from bot.protocol.conditions import holds
from bot.protocol.records import State
from bot.protocol.staff.actions import WriteTo
from bot.protocol.turn import Turn
from bot.runtime.turns import Turns
from bot.storage.database.batches import in_short_transactions
from bot.storage.database.connection import Connection, snapshot
from bot.storage.database.times import to_ms
from bot.storage.queries.adherence import WITH_STANDINGS
from bot.storage.turns import data_locks, team_messages
from bot.storage.turns.history import StoredHistory
from bot.storage.turns.planned import people
from bot.study.model import Study


@dataclass(frozen=True)
class Readers:
    ids: list[int]
    languages: Counter[str]
    away: int  # Resting or unreachable.
    blanks: Counter[str]  # How many lack each value that the condition names.

    @property
    def in_words(self) -> str:
        count = counted(len(self.ids), "person", "people")
        languages = ", ".join(
            f"{name}: {number:,}" for name, number in self.languages.most_common()
        )
        away = f" Resting or unreachable, so it waits for them: {self.away:,}." * bool(self.away)
        blanks = "".join(
            f" With no value for {name}: {number:,}." for name, number in self.blanks.items()
        )
        return f"It goes to {count}, by language {languages}.{away}{blanks}"


def find_readers(
    db: Connection, study: Study, now: datetime, where: str | None, language: str | None
) -> Readers:
    """Find who would get a message. People who have left or were screened out never do."""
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
        # `heart != 1` also holds for someone who skipped that question.
        blanks = Counter(
            name
            for name in (names(study.condition(where).tree) if where else ())
            for person in chosen
            if holds(turn, person, f"not answered({render(Name(name))})")
        )
        query = f"{WITH_STANDINGS} SELECT participant_id FROM silent"  # noqa: S608
        away = {who for (who,) in db.execute(query, {"now": to_ms(now)})}
    if not chosen:
        raise UserError("Nobody matches, so nothing was sent.")
    ids = [each.id for each in chosen]
    languages = Counter(each.language for each in chosen)
    return Readers(ids, languages, len(away.intersection(ids)), blanks)


def write_to_many(
    caller: Caller, study: Study, ids: list[int], text: str, *, urgent: bool
) -> list[str]:
    """Queue the message, and say who was left out. A retry sends it to nobody twice."""
    db, actor, now = caller.db, caller.actor, caller.clock()
    data_locks.refuse_if_locked(db)
    refuse_wrong_clock(db, study.folder, now)
    turns = Turns(study)
    reached = team_messages.begin(db, text, now).intersection(ids)

    def is_refused(who: int) -> bool:
        try:
            turns.act(db, WriteTo(who, actor, text, urgent), now)
        except UserError:
            return True
        return False

    rest = caller.track([who for who in ids if who not in reached], "Queueing")
    with caller.writing():
        gone = sum(map(sum, in_short_transactions(db, rest, is_refused)))
    team_messages.finish(db, text)
    left_out = {
        "whom an interrupted earlier try had reached": len(reached),
        "who have left or been erased since the count": gone,
    }
    return [f"Left out {count:,} {who}." for who, count in left_out.items() if count]


def _check(study: Study, where: str) -> None:
    try:
        condition = study.condition(where)
        condition.check(study.file.fields, study.instruments)
    except UserError as error:
        raise UserError(f"The condition: {error}") from None
    for name in condition.fields:
        if study.file.fields[name].blinded:
            raise UserError(f'"{name}" is blinded, and who gets the message would give it away.')
