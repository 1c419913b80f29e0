"""A sample card, tap, edit, chart and PDF in the operator's own chat, with each reply checked."""

import asyncio
import secrets
from collections.abc import Callable
from datetime import date
from typing import Any

from telegram.error import BadRequest, TelegramError

from bot.channels.telegram.api import UPDATE_KINDS, Api
from bot.channels.telegram.messages import chat_id_of
from bot.channels.telegram.own_bot import read_name
from bot.channels.telegram.rendering import message_parts
from bot.channels.telegram.sending import CANNOT_EDIT, NOT_MODIFIED, upload_call
from bot.channels.telegram.updates import TappedMessage, Update, read_update
from bot.conversation.cards import Button, Card, File, Line, column, paragraphs
from bot.conversation.events import ChatEvent, Wrote
from bot.doctor.findings import Finding
from bot.errors import UserError
from bot.i18n import translator
from bot.instruments.library import Library
from bot.instruments.results import Occasion, Results, ScoreValue
from bot.reports.chart import chart
from bot.reports.pdf import document
from bot.storage.turns.invitations import link

WAIT_SECONDS = 120
_BATCH = 100  # Telegram shows no further until these are confirmed.
_PAUSE = 0.5
_BUTTON_BYTES = 64
_TITLE = Line("A sample from pacebot doctor", "bold")
_AWKWARD = "This stays text: <b>1 & 2</b>, på, ✓."
_EDITED = Card(paragraphs(_TITLE, "This card was edited. An invented chart and PDF follow."))


class OwnUpdates:
    def __init__(self, api: Api) -> None:
        self._api = api
        self._own: set[int] = set()

    async def next(self, is_awaited: Callable[[ChatEvent], bool]) -> Update | None:
        """Wait for a matching update. Return None if none comes in time."""
        try:  # Telegram holds a repeated empty poll, so counting polls would not tell the time.
            return await asyncio.wait_for(self._poll_for(is_awaited), WAIT_SECONDS)
        except TimeoutError:
            return None

    async def _poll_for(self, is_awaited: Callable[[ChatEvent], bool]) -> Update:
        while True:
            waiting = await self._fetch()
            for update in waiting:
                if update.event and is_awaited(update.event):
                    self._own.add(update.id)
                    return update
            if len(waiting) >= _BATCH:
                raise UserError(
                    "Too many updates wait for the bot. Let `pacebot run` take them in, and try "
                    "again."
                )
            await asyncio.sleep(_PAUSE)

    async def confirm(self) -> None:
        """An offset confirms every earlier update, so stop at the first that is someone else's."""
        offset = None
        for update in await self._fetch():
            if update.id not in self._own:
                break
            offset = update.id + 1
        if offset:
            await self._fetch(offset=offset)

    async def _fetch(self, **fields: Any) -> list[Update]:
        batch = await self._api.call("getUpdates", allowed_updates=UPDATE_KINDS, **fields)
        return [update for raw in batch if (update := read_update(raw))]


class SampleChat:
    def __init__(
        self, api: Api, report: Callable[[Finding], None], tell: Callable[[str], None]
    ) -> None:
        self._api, self._report, self._tell = api, report, tell
        self._updates = OwnUpdates(api)
        self._chat_id = 0

    async def run(self, today: date) -> None:
        if (await self._api.call("getWebhookInfo")).get("url"):
            raise UserError(
                "A webhook is set, so your tap would go there. Start and stop `pacebot run` "
                "without --webhook first, or use a spare bot's token."
            )
        await self._meet()
        try:
            if card_id := await self._card_and_tap():
                await self._edits(card_id)
            await self._files(today)
        finally:
            await self._updates.confirm()

    async def _meet(self) -> None:
        secret = f"doctor-{secrets.token_hex(8)}"
        address = link(read_name(await self._api.call("getMe")).username, secret)
        self._tell(f"Open this in your own Telegram, and tap Start: {address}")
        text = f"/start {secret}"
        start = await self._updates.next(lambda each: isinstance(each, Wrote) and each.text == text)
        if start is None or start.event is None:
            raise UserError(f"The link was not opened in {WAIT_SECONDS} seconds. Try again.")
        self._chat_id = chat_id_of(start.event.address)

    async def _card_and_tap(self) -> int | None:
        data = secrets.token_hex(_BUTTON_BYTES // 2)
        card = Card(paragraphs(_TITLE, _AWKWARD), column(Button("Tap here", data)))
        sent = await self._call(
            "card", "sendMessage", {"text": card.text}, **message_parts(card)[0]
        )
        if sent is None:
            return None
        self._tell('Tap "Tap here".')
        tap = await self._updates.next(
            lambda each: (
                isinstance(each, TappedMessage)
                and (chat_id_of(each.address), each.data) == (self._chat_id, data)
            )
        )
        if tap is None or not isinstance(tap.event, TappedMessage):
            self._judge("tap", f"None with the button's data came in {WAIT_SECONDS} seconds.")
            return sent
        self._judge("tap", None if tap.event.message_id == sent else "It names another message.")
        try:
            await self._api.call("answerCallbackQuery", callback_query_id=tap.query_id, text="Seen")
        except TelegramError as error:
            self._judge("toast", f"answerCallbackQuery: {error.message}.")
        else:
            self._judge("toast", None)
        return sent

    async def _edits(self, card_id: int) -> None:
        edit = message_parts(_EDITED)[0] | {"message_id": card_id}
        await self._call("edit", "editMessageText", {"text": _EDITED.text}, **edit)
        await self._refused("same edit", (NOT_MODIFIED,), **edit)
        await self._refused("lost card", CANNOT_EDIT, **edit | {"message_id": card_id + 1000})

    async def _files(self, today: date) -> None:
        for subject, file in zip(("chart", "PDF"), _sample_files(today), strict=True):
            method, fields = upload_call(file)
            await self._call(subject, method, {"caption": file.caption}, **fields)
        self._tell("Your chat should now show an edited card with no button, a chart and a PDF.")

    async def _call(
        self, subject: str, method: str, expected: dict[str, str], **fields: Any
    ) -> int | None:
        """Make a call that gives a message, and return that message's id."""
        try:
            sent = await self._api.call(method, chat_id=self._chat_id, **fields)
        except TelegramError as error:
            self._judge(subject, f"{method}: {error.message}.")
            return None
        if not isinstance(sent, dict) or not isinstance(sent.get("message_id"), int):
            self._judge(subject, f"{method} gave no message.")
            return None
        changed = [name for name, value in expected.items() if sent.get(name) != value]
        self._judge(subject, f"{method} changed the {changed[0]}." if changed else None)
        return int(sent["message_id"])

    async def _refused(self, subject: str, reasons: tuple[str, ...], **fields: Any) -> None:
        try:
            await self._api.call("editMessageText", chat_id=self._chat_id, **fields)
        except TelegramError as error:
            is_known = isinstance(error, BadRequest) and any(
                each in error.message.lower() for each in reasons
            )
            self._judge(subject, None if is_known else f"editMessageText: {error.message}.")
        else:
            self._judge(subject, "editMessageText did not refuse it.")

    def _judge(self, subject: str, surprise: str | None) -> None:
        if surprise:
            words = f"{surprise} pacebot assumes otherwise. If it happens again, report this line."
            self._report(Finding("FAILED", subject, words))
        else:
            self._report(Finding("ok", subject, "As pacebot assumes."))


def _sample_files(today: date) -> tuple[File, File]:
    instrument = Library().get("funcap27")
    scores = {each.id: ScoreValue(3) for each in instrument.scores}
    occasion = Occasion(today, today, 1, True, ("self",), scores)
    results, words = Results(instrument, (occasion,), "an invented person"), translator("en")
    return chart(results, words), document([results], today, words)
