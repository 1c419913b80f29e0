"""The bot's own text in a study's languages."""

from functools import cache

from bot.i18n import Translator, available_languages, translator
from bot.study.model import Study
from bot.study.personal_wording import without_research

_shipped_languages = cache(available_languages)


def translator_for(study: Study, wanted: str | None) -> Translator:
    words = translator(study.language(wanted), study.locales)
    if personal := study.file.personal:
        return without_research(words, study.say(personal.run_by, words.language))
    return words


def known_languages(study: Study) -> list[Translator]:
    """List the languages that typed text is read in: the study's and the shipped ones."""
    own = study.file.languages
    languages = dict.fromkeys([*own, *_shipped_languages()])
    return [translator(each, study.locales if each in own else None) for each in languages]
