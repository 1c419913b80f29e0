"""The table of crashes."""

from collections.abc import Iterator
from datetime import datetime

from bot.exporters import keys
from bot.exporters.columns import Column, Row, Table, moment
from bot.exporters.participant_data import ParticipantData
from bot.storage.turns import crashes

_COLUMNS = (
    keys.PARTICIPANT,
    Column("started_at", "time", "Time that quiet was asked for"),
    Column("ended_at", "time", "Time the quiet ended; empty while it lasts"),
    Column(
        "ending",
        "text",
        "How it ended",
        {
            "back": "They came back",
            "timed": "The length that they chose ran out",
            "other": "They left, or the account that speaks for them changed",
        },
    ),
    Column("reported_by", "text", "Who asked", {"self": "Participant", "carer": "Sole carer"}),
)


def crash_table(now: datetime) -> Table:
    def rows(data: ParticipantData) -> Iterator[Row]:
        for start, end, ending, by in crashes.of_participant(data.db, data.person.id, now):
            yield data.person.code, moment(start), moment(end), ending, by

    return Table("crashes", _COLUMNS, rows)
