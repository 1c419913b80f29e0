"""Making sure that a token is that of the study's own bot."""

import logging
from datetime import datetime
from typing import NamedTuple

from telegram.error import BadRequest, Forbidden, InvalidToken, TelegramError

from bot.channels.telegram.api import Api, call_patiently, cannot_reach
from bot.channels.telegram.messages import chat_id_of
from bot.errors import UserError
from bot.storage.database import audit, meta
from bot.storage.database.connection import Connection, transaction
from bot.storage.turns import telegram_chats

log = logging.getLogger(__name__)

_NO_BOT_API = "TELEGRAM_API_URL: that server is not a Bot API server. Check the address."
_CHATS_ASKED_ABOUT = 9


class BotName(NamedTuple):
    id: int
    username: str


class KnownBot(NamedTuple):
    """What a study knows of the bot that it last ran as."""

    id: int | None
    username: str | None
    chats: list[int]

    def refusal(self, found: BotName) -> str:
        return (
            f"TELEGRAM_BOT_TOKEN belongs to @{found.username}, but this study last ran as another "
            f"bot, @{self.username}. Use that bot's token. To change bots, use `pacebot run "
            "--new-bot` once: people then hear nothing until they start the new one."
        )


def known_bot(db: Connection) -> KnownBot:
    chats = map(chat_id_of, telegram_chats.newest_chats(db, _CHATS_ASKED_ABOUT))
    return KnownBot(meta.bot_id(db), meta.bot_username(db), list(chats))


async def ask_name(api: Api) -> BotName:
    try:
        return read_name(await call_patiently(api, "getMe"))
    except BadRequest:
        raise UserError(_NO_BOT_API) from None


def read_name(me: object) -> BotName:
    match me:
        case {"id": int(number), "username": str(username)}:
            return BotName(number, username)
    raise UserError(_NO_BOT_API)


async def is_own(api: Api, known: KnownBot, found: BotName) -> bool:
    if known.id is not None:
        return known.id == found.id
    if known.username is None or known.username.lower() == found.username.lower():
        return True
    # Format 1 kept only the last name, which may be an old one, or that of a wrong bot.
    return 2 * sum([await _knows(api, each) for each in known.chats]) > len(known.chats)


def remember(db: Connection, found: BotName, now: datetime, *, is_new: bool) -> None:
    with transaction(db):
        earlier = meta.bot_username(db)
        if is_new:
            telegram_chats.forget_message_ids(db)
        if is_new or earlier not in (None, found.username):
            change = f"from @{earlier} to @{found.username}"
            audit.record(
                db, now, audit.COMMAND_LINE, "new_bot" if is_new else "bot_name", detail=change
            )
            log.warning("The bot has changed %s. Check the name in unused links.", change)
        meta.set_bot_id(db, found.id)
        meta.set_bot_username(db, found.username)


async def _knows(api: Api, chat_id: int) -> bool:
    try:
        chat = await api.call("getChat", chat_id=chat_id)
    except (BadRequest, Forbidden, InvalidToken):
        return False
    except TelegramError as error:
        raise UserError(f"{cannot_reach(error)} Try again.") from None
    return isinstance(chat, dict) and chat.get("id") == chat_id
