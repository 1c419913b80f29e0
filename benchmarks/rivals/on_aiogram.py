"""aiogram, storing nothing. Like pacebot, it sends the toast and the next card side by side."""

import asyncio
import os

from aiogram import Bot, Dispatcher
from aiogram.client.session.aiohttp import AiohttpSession
from aiogram.client.telegram import TelegramAPIServer
from aiogram.types import CallbackQuery, InlineKeyboardMarkup, Message

from benchmarks.rivals.cards import TEXTS, after_tap, buttons

dispatcher = Dispatcher()


def card(position: int) -> dict[str, object]:
    keyboard = InlineKeyboardMarkup(inline_keyboard=buttons(position))
    return {"text": TEXTS[position], "parse_mode": "HTML", "reply_markup": keyboard}


@dispatcher.message()
async def start(message: Message) -> None:
    await message.answer(**card(0))


@dispatcher.callback_query()
async def tapped(query: CallbackQuery, bot: Bot) -> None:
    edit = query.message.edit_text(**card(after_tap(query.data)))
    await asyncio.gather(bot(edit), bot(query.answer("Saved")))


if __name__ == "__main__":
    server = TelegramAPIServer.from_base(os.environ["TELEGRAM_API_URL"])
    dispatcher.run_polling(Bot(os.environ["TELEGRAM_BOT_TOKEN"], AiohttpSession(api=server)))
