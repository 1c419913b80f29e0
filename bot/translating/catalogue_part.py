"""The sheets for the bot's own text, and the catalogue that they are installed in."""

import gettext
from collections.abc import Iterator, Mapping
from functools import partial
from pathlib import Path

from babel.messages.catalog import Catalog

from bot.catalogues import TERM, as_po, catalogue_path, read_entries
from bot.errors import first_few
from bot.i18n import SOURCE_LANGUAGE, available_languages, read_translator
from bot.instruments.translations import fingerprint
from bot.study.model import Study
from bot.translating import terms
from bot.translating.faults import message_faults
from bot.translating.messages import Message, bot_messages
from bot.translating.notes import button_length, note_on
from bot.translating.rows import Row, Sheet, sentences

_COUNTS = (*range(1, 1000), 0)  # A form for millions needs no row.
_EXAMPLES = 6
_MESSAGES = (
    "What the bot itself says. Write plainly, calmly and briefly, with no praise or exclamation "
    "marks. Keep {placeholders} and /commands as they are. Empty rows are shown in English."
)
_TYPED = (
    "Never shown. Do not translate word for word: list what people would really type, with commas "
    "between. a/b is either word, * is any letters, … is up to three words, and a full stop is "
    "the start or the end of a clause. Accents and letter case are ignored. In a language without "
    "spaces, put * on both sides of a phrase. The first row decides who is sent the help text."
)


class CataloguePart:
    def __init__(self, study: Study, language: str) -> None:
        self._study, self._language = study, language
        self._words = read_translator(language, study.locales)
        self._entries = read_entries(study.locales, language) or Catalog()
        if not any(each.pluralizable for each in self._entries):
            self._entries.locale = language  # Brings the usual plural rule, if none is stated.
        form_of = gettext.c2py(self._entries.plural_expr)
        self._counts: dict[int, list[int]] = {}
        for count in _COUNTS:
            self._counts.setdefault(form_of(count), []).append(count)
        self._terms = {
            "typed": terms.typed_words(self._words),
            "formats": terms.formats(self._words, study),
        }

    def sheets(self) -> list[Sheet]:
        if self._language == SOURCE_LANGUAGE:
            return []
        shown = [row for message in bot_messages() for row in self._rows(message)]
        return [
            Sheet("messages", "Messages", _MESSAGES, shown),
            Sheet("typed", "Typed words", _TYPED, [*self._terms["typed"].values()]),
            Sheet("formats", "Dates", terms.FORMATS, [*self._terms["formats"].values()]),
        ]

    def _rows(self, message: Message) -> Iterator[Row]:
        key, note, longest = _key(message), note_on(message), button_length(message)
        if message.plural is None:
            faults, current = partial(message_faults, message), self._words.find(message.text)
            yield Row(key, message.text, current, note, faults=faults, longest=longest)
            return
        for counts in self._counts.values():
            examples = first_few(counts, _EXAMPLES)
            is_one = counts[0] == 1 and len(self._counts) > 1
            yield Row(
                f"{key}-for-{counts[0]}",
                message.text if is_one else message.plural,
                self._words.find(message.text, counts[0]),
                sentences(f"The form for when the number is {examples}.", note),
                faults=partial(message_faults, message, may_omit_count=len(counts) == 1),
                longest=longest,
                group=key,
            )

    def files(self, changed: Mapping[str, str]) -> dict[Path, bytes]:
        """Write only what differs, so that later fixes to a shipped language still apply."""
        path, is_changed = catalogue_path(self._study.locales, self._language), False
        for message in bot_messages():
            rows = list(self._rows(message))
            if any(row.key in changed for row in rows):
                self._set(message, [changed.get(row.key, row.current) for row in rows])
                is_changed = True
        for name, row in (self._terms["typed"] | self._terms["formats"]).items():
            if row.key in changed:
                self._entries.delete(name, TERM)
                self._entries.add(name, changed[row.key], context=TERM)
                is_changed = True
        is_new = self._language not in available_languages(self._study.locales)
        return {path: as_po(self._entries, self._language)} if is_changed or is_new else {}

    def _set(self, message: Message, texts: list[str]) -> None:
        earlier = self._entries.get(message.text)
        comments = earlier.user_comments if earlier else []
        self._entries.delete(message.text)
        if message.plural is None:
            self._entries.add(message.text, texts[0], user_comments=comments)
            return
        by_form = dict(zip(self._counts, texts, strict=True))
        usual = by_form[max(self._counts, key=lambda form: len(self._counts[form]))]
        forms = tuple(by_form.get(form, usual) for form in range(self._entries.num_plurals))
        self._entries.add((message.text, message.plural), forms, user_comments=comments)


def _key(message: Message) -> str:
    return f"bot/{fingerprint(message.text + (message.plural or ''))}"
