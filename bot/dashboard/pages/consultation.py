"""What a manager needs before a consultation: what has changed, and the patient's document."""

from collections.abc import Callable
from dataclasses import dataclass
from urllib.parse import quote

from aiohttp import web

from bot.conversation.cards import File
from bot.dashboard.acting import Form
from bot.dashboard.context import Context, RefusalError, as_attachment
from bot.dashboard.pages.questionnaires import Questionnaires, headline_scores
from bot.errors import UserError
from bot.instruments.model import Instrument, Item, Score, Value
from bot.operations import documents
from bot.protocol.records import Attempt
from bot.storage.database.connection import Connection
from bot.storage.queries.latest_totals import on_one_scale
from bot.storage.turns import results

Scores = dict[str, float | None]


@dataclass(frozen=True)
class Comparison:
    instrument: Instrument
    results: list[tuple[Attempt, Scores]]  # The first, the previous and the latest, each once.
    changed: list[tuple[Item, Value, Value]]  # The previous answer and the latest.
    unchanged: int

    def values(self, score: Score) -> list[float | None]:
        return [scores.get(score.id) for _attempt, scores in self.results]


def comparisons(
    db: Connection, asked: Questionnaires, attempts: list[Attempt], scores: dict[int, Scores]
) -> list[Comparison]:
    """Compare results that have a total, as the list does. Without one, any score will do."""
    found = []
    for versions in map(asked.versions, asked.names):
        newest = versions[0]
        needed = [newest.total] if newest.total else headline_scores(newest)
        valued = [
            (each, scores[each.number])
            for each in attempts
            if each.instrument == newest.id and each.version in on_one_scale(versions)
            if any(scores.get(each.number, {}).get(score.id) is not None for score in needed)
        ]
        if valued:
            pairs = _answer_pairs(db, asked, valued[-2][0], valued[-1][0]) if valued[1:] else []
            changed = [each for each in pairs if each[1] != each[2]]
            shown = valued[:1] + valued[1:][-2:]
            found.append(Comparison(newest, shown, changed, len(pairs) - len(changed)))
    return found


def _answer_pairs(
    db: Connection, asked: Questionnaires, *compared: Attempt
) -> list[tuple[Item, Value, Value]]:
    """List the questions that were answered both times, from the same options."""
    old, new = (asked.stored[each.instrument, each.version] for each in compared)
    then, now = (
        {
            name: answer.value
            for name, answer in results.answers(db, each.participant_id, each.number).items()
            if answer.value is not None
        }
        for each in compared
    )
    return [
        (item, then[item.id], now[item.id])
        for item in new.questions
        if item.id in then and item.id in now and old.item(item.id).options == item.options
    ]


def _read_document(db: Connection, context: Context) -> Callable[[], File]:
    try:
        return documents.document(*Form(db, context).about)
    except UserError as error:
        raise RefusalError(404, str(error)) from None


async def send_document(context: Context) -> web.Response:
    file = await context.served.apart.run(await context.in_thread(_read_document))
    name = f"{quote(context.request.match_info['code'].strip())}-{file.name}"
    return web.Response(
        body=file.content, content_type="application/pdf", headers=as_attachment(name)
    )
