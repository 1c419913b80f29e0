"""python-telegram-bot over aiohttp, storing nothing: the limit for a bot on that library."""

import os

import aiohttp
from telegram import Update
from telegram.ext import Application, CallbackQueryHandler, CommandHandler, ContextTypes
from telegram.request import BaseRequest, RequestData

from benchmarks.rivals.cards import after_tap
from benchmarks.rivals.stock import card, start


class OverAiohttp(BaseRequest):
    read_timeout = None

    async def initialize(self) -> None:
        self._session = aiohttp.ClientSession(connector=aiohttp.TCPConnector(limit=0))

    async def shutdown(self) -> None:
        await self._session.close()

    async def do_request(
        self, url: str, method: str, request_data: RequestData | None = None, **_timeouts: object
    ) -> tuple[int, bytes]:
        fields = request_data.json_parameters if request_data else None
        async with self._session.request(method, url, data=fields) as reply:
            return reply.status, await reply.read()


async def tapped(update: Update, _context: ContextTypes.DEFAULT_TYPE) -> None:
    query = update.callback_query
    await query.answer("Saved")
    await query.edit_message_text(**card(after_tap(query.data)))


if __name__ == "__main__":
    application = (
        Application.builder()
        .token(os.environ["TELEGRAM_BOT_TOKEN"])
        .base_url(os.environ["TELEGRAM_API_URL"] + "/bot")
        .base_file_url(os.environ["TELEGRAM_API_URL"] + "/file/bot")
        .request(OverAiohttp())
        .get_updates_request(OverAiohttp())
        .concurrent_updates(256)
        .build()
    )
    application.add_handlers([CommandHandler("start", start), CallbackQueryHandler(tapped)])
    application.run_polling()
