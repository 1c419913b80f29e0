"""Telegram's command menu, in each of the study's languages."""

import logging

from telegram.error import BadRequest

from bot.channels.telegram.api import Api, call_patiently
from bot.channels.telegram.rendering import sendable
from bot.conversation.commands import command_menu
from bot.errors import UserError
from bot.language_tags import tags_of
from bot.study.model import Study
from bot.study.translators import translator_for

log = logging.getLogger(__name__)


async def register_menus(api: Api, study: Study) -> None:
    languages = study.file.languages
    menus: dict[str | None, str] = {None: languages[0]}
    for language in languages:
        # Telegram takes only two-letter codes.
        menus |= {code: language for code in tags_of(language) if len(code) == 2}
    for tag, language in menus.items():
        menu = command_menu(translator_for(study, language), study)
        commands = [{"command": name, "description": sendable(text)} for name, text in menu.items()]
        try:
            await call_patiently(api, "setMyCommands", commands=commands, language_code=tag)
        except (BadRequest, UserError):  # A local Bot API server may lack the method.
            log.warning("Telegram did not take the command menu in %s.", language)
