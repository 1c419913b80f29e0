"""The tags by which phones and files name a language."""

import re

_ALIASES = {"no": "nb", "nn": "nb"}


def base_language(tag: str) -> str:
    """Reduce an IETF tag such as "nb-NO" to the language that we file it under."""
    language = tag.strip().lower().replace("_", "-").partition("-")[0]
    return _ALIASES.get(language, language)


def tags_of(language: str) -> list[str]:
    """List the tags that phones report for a language."""
    return [language, *(tag for tag, filed_under in _ALIASES.items() if filed_under == language)]


def is_language_code(language: str) -> bool:
    return re.fullmatch("[a-z]{2,3}", language) is not None
