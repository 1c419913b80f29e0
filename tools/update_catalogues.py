"""Bring the catalogues in line with the code. With a language code, start a new catalogue too."""

import sys
from pathlib import Path

from babel.messages.catalog import Catalog

from bot.catalogues import as_po, catalogue_path, languages_in, read_entries
from bot.translating.messages import bot_messages

LOCALES = Path(__file__).parent.parent / "locales"


def messages_in_code() -> Catalog:
    template = Catalog()
    for each in bot_messages():
        message = (each.text, each.plural) if each.plural else each.text
        template.add(message, auto_comments=each.comment)
    return template


def update(language: str, template: Catalog) -> None:
    catalogue = read_entries(LOCALES, language) or Catalog(locale=language)
    terms = [each for each in catalogue if each.context]
    catalogue.update(template, no_fuzzy_matching=True)
    for each in terms:
        catalogue[each.id] = each
    path = catalogue_path(LOCALES, language)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(as_po(catalogue, language))
    lacking = sum(1 for each in catalogue if each.id and not any(each.string or ()))
    print(f"{path.relative_to(LOCALES.parent)}: {lacking} messages to translate")


if __name__ == "__main__":
    messages = messages_in_code()
    for code in sorted({*sys.argv[1:], *languages_in(LOCALES)}):
        update(code, messages)
