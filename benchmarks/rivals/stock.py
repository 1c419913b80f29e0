"""python-telegram-bot with its defaults: a ConversationHandler and PicklePersistence."""

import os
import sys
from pathlib import Path

from telegram import InlineKeyboardButton, InlineKeyboardMarkup, Update
from telegram.ext import (
    Application,
    CallbackQueryHandler,
    CommandHandler,
    ContextTypes,
    ConversationHandler,
    PicklePersistence,
)

from benchmarks.rivals.cards import TEXTS, after_tap, buttons

ASKING = 0


def card(position: int) -> dict[str, object]:
    rows = [[InlineKeyboardButton(**each) for each in row] for row in buttons(position)]
    return {
        "text": TEXTS[position],
        "parse_mode": "HTML",
        "reply_markup": InlineKeyboardMarkup(rows),
    }


async def start(update: Update, _context: ContextTypes.DEFAULT_TYPE) -> int:
    await update.message.reply_text(**card(0))
    return ASKING


async def tapped(update: Update, context: ContextTypes.DEFAULT_TYPE) -> int:
    query = update.callback_query
    position, _, label = query.data.partition(":")
    context.user_data[position] = label
    await query.answer("Saved")
    await query.edit_message_text(**card(after_tap(query.data)))
    return ASKING


if __name__ == "__main__":
    application = (
        Application.builder()
        .token(os.environ["TELEGRAM_BOT_TOKEN"])
        .base_url(os.environ["TELEGRAM_API_URL"] + "/bot")
        .base_file_url(os.environ["TELEGRAM_API_URL"] + "/file/bot")
        .persistence(PicklePersistence(Path(sys.argv[1]).with_name("state.pickle")))
        .build()
    )
    application.add_handler(
        ConversationHandler(
            [CommandHandler("start", start)],
            {ASKING: [CallbackQueryHandler(tapped)]},
            fallbacks=[],
            name="questions",
            persistent=True,
        )
    )
    application.run_polling()
