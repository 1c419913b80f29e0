"""What makes a translation unfit for use."""

import re
from collections.abc import Iterator

from bot.conversation.cards import utf16_length
from bot.translating.messages import Message
from bot.typed.intents import wordless_phrase
from bot.typed.vocabulary import HOUR, LIST_SEPARATORS

# Telegram's own limits. A toast's placeholder may take 150 more.
TOAST_LENGTH, TOAST_WITH_A_VALUE, COMMAND_LENGTH = 200, 50, 256
_PLACEHOLDER = re.compile(r"\{([^{}]*)\}")
_COMMAND = re.compile(r"(?<![A-Za-z0-9*/])/[a-z]+(?![a-z])")


def placeholders(text: str) -> list[str]:
    return list(dict.fromkeys(_PLACEHOLDER.findall(text)))


def commands(text: str) -> list[str]:
    return list(dict.fromkeys(_COMMAND.findall(text)))


def most_characters(message: Message) -> int | None:
    toast = TOAST_WITH_A_VALUE if placeholders(message.text) else TOAST_LENGTH
    return {"toast": toast, "command": COMMAND_LENGTH}.get(message.use)


def length_of(text: str) -> int:
    return utf16_length(_PLACEHOLDER.sub("", text))


def placeholder_faults(source: str, text: str, optional: tuple[str, ...] = ()) -> Iterator[str]:
    wanted, given = placeholders(source), placeholders(text)
    if re.search("[{}]", _PLACEHOLDER.sub("", text)):
        yield "a curly bracket has no partner. Copy each placeholder whole from the source."
        return
    lacking = _braced([each for each in wanted if each not in (*given, *optional)])
    if unknown := _braced([each for each in given if each not in (*wanted, *optional)]):
        advice = f"Write {lacking}, untranslated." if lacking else "Remove it."
        yield f"{unknown} is not a placeholder of this text. {advice}"
    elif lacking:
        yield f"the placeholder {lacking} is missing. Copy it from the source, untranslated."


def message_faults(message: Message, text: str, *, may_omit_count: bool = False) -> Iterator[str]:
    source = message.plural or message.text
    is_free = message.plural and (may_omit_count or "count" not in placeholders(source))
    yield from placeholder_faults(source, text, ("count",) if is_free else ())
    for command in commands(source):
        if command not in commands(text):
            yield f"the command {command} is missing. Keep it as it is: people tap it."
    if (most := most_characters(message)) and length_of(text) > most:
        yield f"it has {length_of(text)} characters, and Telegram takes {most} here. Shorten it."
    if message.use in ("button", "command") and "\n" in text:
        yield "this must be one line. Remove the line break."


def phrase_faults(text: str) -> Iterator[str]:
    if phrase := wordless_phrase(text):
        yield f'"{phrase}" has no word of its own, so it would match any message. Remove it.'


def hour_faults(text: str) -> Iterator[str]:
    for phrase in filter(None, map(str.strip, LIST_SEPARATORS.split(text))):
        if phrase.count(HOUR) != 1 or phrase == HOUR:
            yield f'"{phrase}" needs a word, and one {HOUR} where the hour is said.'


def _braced(names: list[str]) -> str:
    return " and ".join(f"{{{name}}}" for name in names)
