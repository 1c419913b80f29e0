"""The bot's command menus, by scope and language."""

import re

from bot.simulator.changes import Changes
from bot.simulator.params import optional
from bot.simulator.refusals import Json, bad_request

_Key = tuple[str, str, str]


class Menus:
    def __init__(self, changes: Changes) -> None:
        self._changes = changes
        self._menus: dict[_Key, list[Json]] = {}

    def set_my_commands(self, params: Json) -> bool:
        commands = optional(params, "commands", list, [])
        if len(commands) > 100:
            raise bad_request("BOT_COMMANDS_TOO_MUCH")
        for command in commands:
            _check_command(command)
        self._menus[_key(params)] = commands
        self._changes.announce()
        return True

    def get_my_commands(self, params: Json) -> list[Json]:
        return self._menus.get(_key(params), [])

    def delete_my_commands(self, params: Json) -> bool:
        return self.set_my_commands(params | {"commands": []})

    def shown_to(self, chat_id: int, language_tag: str | None) -> list[Json]:
        """Pick the menu of a private chat: the narrowest scope, then the phone's language."""
        language = (language_tag or "").partition("-")[0].lower()
        for scope, chat in (("chat", str(chat_id)), ("all_private_chats", ""), ("default", "")):
            for code in (language, ""):
                if menu := self._menus.get((scope, chat, code)):
                    return menu
        return []


def _key(params: Json) -> _Key:
    scope = optional(params, "scope", dict, {"type": "default"})
    language = optional(params, "language_code", str, "")
    if not isinstance(scope.get("type"), str):
        raise bad_request("can't parse BotCommandScope")
    if not re.fullmatch(r"([a-z]{2})?", language):
        raise bad_request("invalid language code specified")
    return scope["type"], str(scope.get("chat_id", "")), language


def _check_command(command: object) -> None:
    if not isinstance(command, dict):
        raise bad_request("can't parse BotCommand")
    if not re.fullmatch(r"[a-z0-9_]{1,32}", optional(command, "command", str, "")):
        raise bad_request("BOT_COMMAND_INVALID")
    if not 1 <= len(optional(command, "description", str, "")) <= 256:
        raise bad_request("BOT_COMMAND_DESCRIPTION_INVALID")
