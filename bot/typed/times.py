"""Times of day as people type them. Every word has to be known."""

import re

from bot.typed.numbers import plain
from bot.typed.vocabulary import NO_VOCABULARY, NUMBER_WORDS, Vocabulary

_HOUR, _DAY = 60, 24 * 60
_LATEST_SMALL_HOUR = 6  # "At 3" is seldom meant as night, and "at 8" is morning.
_SAYS_NOTHING = re.compile(
    r"\b(?:at|around|about|o'?clock|please|thanks|remind me|every ?day|daily|ca|cirka|rundt|omtrent"
    r"|kl|klokka|klokken|takk|hver dag|minutes?|mins?|minutter)(?![^\W\d])\.?|^[@~]"
)
# The hours that each part of the day can span.
_PARTS = {
    "morning": (0, 12), "morgen": (0, 12), "formiddag": (8, 13),
    "afternoon": (12, 19), "ettermiddag": (12, 20),
    "evening": (16, 25), "kveld": (16, 25), "night": (19, 31), "natt": (21, 31),
}  # fmt: skip
_PART = re.compile(
    rf"\b(?:(?:in the|every|each|om|på|hver|i) )?({'|'.join(_PARTS)})(?:s|en|a)?\b,?"
)
_NAMED = {"noon": "12 pm", "midday": "12 pm", "midnight": "12 am", "midnatt": "12 am"}
_WORDS = (NUMBER_WORDS["en"] | NUMBER_WORDS["nb"]) | {
    "quarter": 15, "kvart": 15, "twenty": 20, "tjue": 20, "thirty": 30,
}  # fmt: skip
_CLOCK = re.compile(r"([0-9]{1,2})(?:[:.,h ]?([0-9]{2})|h)?")
_SPOKEN = re.compile(
    r"(?:(?:a |et )?(?P<minutes>\w+) (?:(?P<after>past|after|over|etter)|to|before|på|før) )?"
    r"(?:(?P<half>half|halv) )?(?P<hour>\w+)"
)


def time_readings(text: str, vocabulary: Vocabulary = NO_VOCABULARY) -> list[int]:
    """List the minutes of the day that the text can mean."""
    return sorted({minute for each in vocabulary.times(text) for minute in _readings(each)})


def _readings(text: str) -> list[int]:
    typed = _SAYS_NOTHING.sub(" ", plain(text)).strip(" .,!")
    typed = re.sub(rf"(?:12 )?\b({'|'.join(_NAMED)})$", lambda name: _NAMED[name[1]], typed)
    parts = _PART.findall(typed)
    typed = " ".join(_PART.sub(" ", typed).split()).strip(" ,")
    if suffix := re.search(r"(?:(?<=\d)| )([ap])\.? ?m$", typed):
        typed = typed[: suffix.start()]
    hour, offsets = _hour_and_offsets(typed)
    if not offsets or len(parts) > 1 or hour > 23 or (suffix and not 1 <= hour <= 12):
        return []
    if suffix:
        hours = [hour % 12 + (12 if suffix[1] == "p" else 0)]
    elif 1 <= hour <= 12 and (parts or _may_be_either(typed, hour)):
        hours = [hour, hour + 12]
    else:
        hours = [hour]
    minutes = [(each * _HOUR + offset) % _DAY for each in hours for offset in offsets]
    if parts:
        first, last = (each * _HOUR for each in _PARTS[parts[0]])
        minutes = [each for each in minutes if (each - first) % _DAY < last - first]
    return minutes


def _may_be_either(typed: str, hour: int) -> bool:
    """Only a leading zero, as on the card's 24-hour clock, shows that the night is meant."""
    return hour <= _LATEST_SMALL_HOUR and not typed.startswith("0")


def _hour_and_offsets(typed: str) -> tuple[int, list[int]]:
    """Give the hour that is named, and the minutes after it that may be meant."""
    if clock := _CLOCK.fullmatch(typed):
        return int(clock[1]), [minute] if (minute := int(clock[2] or 0)) < _HOUR else []
    spoken = _SPOKEN.fullmatch(typed)
    if not spoken or (hour := _number(spoken["hour"])) is None:
        return 0, []
    if spoken["half"] == "half":  # 8:30 in Britain, and 7:30 to whoever thinks in Norwegian.
        return hour, [] if spoken["minutes"] else [-30, 30]
    word = spoken["minutes"] or "0"
    minutes = 30 if word == "half" and spoken["after"] else _number(word)
    if minutes is None or minutes > 30 or minutes % 5:  # "8 to 9" is a span, and not 8:52.
        return 0, []
    return hour, [(minutes if spoken["after"] else -minutes) - (30 if spoken["half"] else 0)]


def _number(word: str) -> int | None:
    return int(word) if re.fullmatch("[0-9]{1,2}", word) else _WORDS.get(word)
