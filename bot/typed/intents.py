"""Recognising plain distress in typed text, and messages that are a request and nothing else.

Matching phrases cannot tell "too ill to shower" from "too ill", so only distress is looked for
inside a sentence. What makes the chat safe is the help button on the reply to any other text.
"""

import re
import unicodedata
from collections.abc import Iterable
from enum import Enum
from functools import cache

from bot.i18n import SOURCE_LANGUAGE, Translator
from bot.typed import phrase_lists
from bot.typed.phrase_lists import DISTRESS, FIGURES_OF_SPEECH, FILLERS, PhraseList
from bot.typed.vocabulary import LIST_SEPARATORS

_CLAUSE_END = "."
_LETTER = r"[^ .]"  # \w leaves out the vowel signs of scripts such as Hindi's.
_WORD = f"{_LETTER}+ "
_LONGEST_REQUEST = 200  # Characters.
_IGNORED = re.compile(r"['’‘`´\u00ad\u0640\u200b-\u200f\ufe00-\ufe0f\ufeff]")
# Arabic letters that people type for one another, or that differ on a Persian keyboard.
_SAME_LETTERS = str.maketrans("ىیکة", "ييكه")


class Intent(Enum):
    """Of several in one message, the first listed here counts."""

    DISTRESS = phrase_lists.DISTRESS
    HELP = phrase_lists.HELP
    SILENCE = phrase_lists.SILENCE
    REST = phrase_lists.REST
    RETURN = phrase_lists.RETURN


def read_intent(text: str, languages: Iterable[Translator]) -> Intent | None:
    """Read a text in every language, as people write in whichever comes first to them."""
    words, matchers = _words(text), [_matcher(each) for each in languages]
    literal = words
    for each in matchers:
        literal = each.figures.sub(f"{_CLAUSE_END} ", literal)
    if any(each.distress.search(literal) for each in matchers):
        return Intent.DISTRESS
    if len(words) > _LONGEST_REQUEST:
        return None
    found = {intent for each in matchers for intent in each.requests_in(words)}
    return next((intent for intent in Intent if intent in found), None)


def wordless_phrase(phrases: str) -> str | None:
    """Find a phrase that would match any text, such as "*"."""
    for phrase in _split_list(phrases):
        if not any(all(map(_split, part.split("/"))) for part in phrase):
            return " ".join(phrase)
    return None


class _Matcher:
    """One language's lists, compiled."""

    def __init__(self, language: Translator) -> None:
        def phrases(listed: PhraseList) -> list[list[str]]:
            is_english = language.language == SOURCE_LANGUAGE
            texts = [listed.english] * is_english + language.every_term(listed.term)
            return [phrase for text in texts for phrase in _split_list(text)]

        self.distress, self.figures, self._fillers = (
            _any_of(_pattern(phrase, _WORD) for phrase in phrases(listed))
            for listed in (DISTRESS, FIGURES_OF_SPEECH, FILLERS)
        )
        requests = [
            (phrase, intent)
            for intent in Intent
            if intent is not Intent.DISTRESS
            for phrase in phrases(intent.value)
        ]
        requests.sort(key=lambda request: -len(request[0]))  # "Stop texting" goes before "stop".
        self._intents = [intent for _phrase, intent in requests]
        self._requests = _any_of(
            f"({_pattern(phrase, self._fillers.pattern)})" for phrase, _intent in requests
        )

    def requests_in(self, words: str) -> list[Intent]:
        """List the requests in a text, unless it holds anything else besides fillers."""
        if self._fillers.sub("", self._requests.sub("", words)).strip(_CLAUSE_END + " "):
            return []
        groups = (match.lastindex for match in self._requests.finditer(words))
        return [self._intents[group - 1] for group in groups if group]


_matcher = cache(_Matcher)


def _normalised(text: str) -> str:
    """Drop letter case, apostrophes, accents and the like, from phrases and messages alike."""
    letters = unicodedata.normalize("NFKD", _IGNORED.sub("", text).casefold())
    bare = "".join(each for each in letters if not unicodedata.combining(each))
    return unicodedata.normalize("NFC", bare).translate(_SAME_LETTERS)


def _words(text: str) -> str:
    """Write each word with a space after it, and a full stop before and after each clause."""
    clauses = filter(None, map(_split, re.split(r"[.,;:!?\n。、।،؛؟]", _normalised(text))))
    return f"{_CLAUSE_END} " + "".join(f"{' '.join(each)} {_CLAUSE_END} " for each in clauses)


def _split(text: str, kept: str = "_") -> list[str]:
    in_words = (
        each if each in kept or unicodedata.category(each)[0] in "LMN" else " " for each in text
    )
    return "".join(in_words).split()


def _split_list(phrases: str) -> list[list[str]]:
    spaced = re.sub(r"…|\.\.\.", " … ", re.sub(r" */ *", "/", phrases))
    return [phrase.split() for phrase in LIST_SEPARATORS.split(spaced) if phrase.strip()]


def _any_of(patterns: Iterable[str]) -> re.Pattern[str]:
    return re.compile(rf"(?<= )(?:{'|'.join(patterns) or '(?!)'})")


def _pattern(phrase: list[str], in_gap: str) -> str:
    return "".join(f"(?:{in_gap}){{0,3}}" if part == "…" else _choices(part) for part in phrase)


def _choices(part: str) -> str:
    # A hyphen separates words here as it does in the typed text.
    choices = (" ".join(_split(_normalised(each), "_*")) for each in part.split("/"))
    start = r"(?<=\. )" if part.startswith(_CLAUSE_END) else ""
    end = r"(?=\.)" if part.endswith(_CLAUSE_END) else ""
    return f"{start}(?:{'|'.join(choices).replace('*', f'{_LETTER}*')}) {end}"
