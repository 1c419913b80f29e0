"""Button taps that wait for the bot's acknowledgement."""

from datetime import datetime, timedelta
from itertools import count

from bot.clock import Clock
from bot.simulator.chats import Chat
from bot.simulator.cleaning import clean
from bot.simulator.markup import utf16_length
from bot.simulator.params import optional
from bot.simulator.refusals import Json, bad_request

TOAST_LIMIT = 200


class Taps:
    def __init__(self, clock: Clock) -> None:
        self.answer_within = timedelta(seconds=15)
        self._clock = clock
        self._ids = count(4_000_000_000_000_000_001)
        self._open: dict[str, tuple[Chat, datetime]] = {}

    def open(self, chat: Chat) -> str:
        query_id = str(next(self._ids))
        self._open[query_id] = chat, self._clock()
        chat.unanswered_taps += 1
        return query_id

    def chat_id_of(self, query_id: str) -> int | None:
        return self._open[query_id][0].id if query_id in self._open else None

    def answer_callback_query(self, params: Json) -> bool:
        query_id = optional(params, "callback_query_id", str, "")
        text = clean(optional(params, "text", str, ""))
        tap = self._open.get(query_id)
        if tap is None or self._clock() - tap[1] > self.answer_within:
            raise bad_request(
                "query is too old and response timeout expired or query ID is invalid"
            )
        if utf16_length(text) > TOAST_LIMIT:
            raise bad_request("MESSAGE_TOO_LONG")
        chat, _ = self._open.pop(query_id)
        chat.unanswered_taps -= 1
        if text:
            chat.toasts.append(text)
        chat.changes.announce()
        return True
