"""Which wording is locked. A language can be edited until someone answers or consents in it."""

from bot.instruments.model import Instrument
from bot.instruments.translations import as_shown_in
from bot.instruments.versions import conflicts
from bot.storage.database import meta
from bot.storage.database.connection import Connection
from bot.study.model import StudyFile

ByLanguage = dict[str, list[str]]  # The consent texts, as the database keeps them.
_CONSENT_TEXTS = ("text", "details", "carer_text")


def answered_languages(db: Connection, stored: Instrument) -> list[str]:
    """List the first language, and those with an answer or with a question on someone's screen."""
    rows = db.execute(
        """SELECT answers.language FROM attempts JOIN answers
            ON answers.participant_id = attempts.participant_id AND attempt = number
        WHERE instrument = ?1 AND version = ?2
        UNION SELECT language FROM attempts JOIN participants ON participants.id = participant_id
        WHERE instrument = ?1 AND version = ?2 AND attempts.status = 'open'""",
        (stored.id, stored.version),
    )
    used = {stored.languages[0], *(language for (language,) in rows)}
    return [each for each in stored.languages if each in used]


def answered_conflicts(db: Connection, stored: Instrument, current: Instrument) -> list[str]:
    """List the differences that need a new version."""
    found: list[str] = []
    for language in answered_languages(db, stored) if conflicts(stored, current) else ():
        if language not in current.languages:
            found.append(f"its wording in {language} is gone or no longer whole")
            continue
        changes = conflicts(as_shown_in(stored, language), as_shown_in(current, language))
        where = "" if language == stored.languages[0] else f" in {language}"
        found += [each + where for each in changes if each not in found]
    return found


def rewords_consent(earlier: ByLanguage, now: ByLanguage, language: str, first: str) -> bool:
    """Say whether a consent text changed. Translating a text that had no translation is allowed."""
    old, new = earlier.get(language, now[language]), now[language]
    return len(old) != len(new) or any(
        text != old[at] and (text == now[first][at] or not _fell_back(earlier, language, first, at))
        for at, text in enumerate(new)
    )


def agreed_texts(db: Connection, file: StudyFile, language: str) -> dict[str, str]:
    """Give the translated consent texts that people have agreed to, by their keys."""
    query = "SELECT 1 FROM consents WHERE version = ? AND language = ? LIMIT 1"
    if not db.execute(query, (file.consent.version, language)).fetchone():
        return {}
    earlier = meta.consent_wording(db, file.consent.version)
    texts = zip(_CONSENT_TEXTS, earlier.get(language, ()), strict=False)
    return {
        key: text
        for at, (key, text) in enumerate(texts)
        if text and not _fell_back(earlier, language, file.languages[0], at)
    }


def _fell_back(wording: ByLanguage, language: str, first: str, at: int) -> bool:
    text = wording[language][at]
    return language != first and bool(text) and [text] == wording.get(first, [])[at : at + 1]
