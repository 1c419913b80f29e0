"""Bring the catalogues in line with the code. With a language code, start a new catalogue too."""

import sys
from pathlib import Path

from babel.messages.catalog import Catalog
from babel.messages.extract import extract_from_dir
from babel.messages.pofile import read_po, write_po

ROOT = Path(__file__).parent.parent
KEYWORDS = {"_": None, "plural": (1, 2)}


def messages_in_code() -> Catalog:
    template = Catalog()
    found = extract_from_dir(ROOT / "bot", keywords=KEYWORDS, comment_tags=["Translators:"])
    for _file, _line, message, comments, _context in found:
        template.add(message, auto_comments=comments)
    return template


def update(path: Path, template: Catalog) -> None:
    language = path.parts[-3]
    if path.exists():
        header = path.read_text(encoding="utf-8").partition("\n\n")[0]
        with path.open("rb") as file:
            catalogue = read_po(file)
    else:
        catalogue = Catalog(locale=language)
        fields = (
            f"Language: {language}",
            f"Plural-Forms: {catalogue.plural_forms}",
            "Content-Type: text/plain; charset=utf-8",
        )
        header = 'msgid ""\nmsgstr ""' + "".join(f'\n"{field}\\n"' for field in fields)
    catalogue.update(template, no_fuzzy_matching=True)
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("wb") as file:
        # Babel's own header is full of placeholders for names and dates.
        file.write(f"{header}\n\n".encode())
        write_po(file, catalogue, 100, omit_header=True, sort_output=True, ignore_obsolete=True)
    lacking = sum(1 for each in catalogue if each.id and not any(each.string or ()))
    print(f"{path.relative_to(ROOT)}: {lacking} messages to translate")


if __name__ == "__main__":
    new = [ROOT / "locales" / code / "LC_MESSAGES" / "pacebot.po" for code in sys.argv[1:]]
    messages = messages_in_code()
    for each in sorted({*new, *ROOT.glob("locales/*/LC_MESSAGES/pacebot.po")}):
        update(each, messages)
