"""gettext catalogues: the shipped ones, and a study's own."""

import gettext
import io
import struct
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from babel.messages.catalog import Catalog
from babel.messages.mofile import read_mo
from babel.messages.pofile import read_po, write_po

from bot.errors import UserError

# The gettext context of entries that are not messages, such as month names and typed words.
TERM = "term"
# Version 0.2.0 kept each list of phrases under the English list, which began with these words.
_LISTS_OF_0_2 = {
    ("suicid*, ", "cant/cannot/not/wont/dont ", "self harm*, "): "phrases: distress",
    ("i/ive/im/am/have/", "crash*, pem, "): "phrases: silence",
    ("tired exhausted stop ", "sleepy, knackered, "): "phrases: rest",
    ("im/am back, ",): "phrases: return",
    ("i im ive ill ",): "phrases: fillers",
}
_compiled = cache(gettext.c2py)


@dataclass(frozen=True)
class Catalogue:
    texts: dict[tuple[str | None, str], tuple[str, ...]]  # By context and English message.
    plural_rule: str

    def find(self, message: str, count: int | None = None, context: str | None = None) -> str:
        forms = self.texts.get((context, message), ())
        index = 0 if count is None else _compiled(self.plural_rule)(count)
        return forms[index] if index < len(forms) else ""


def catalogue_path(locales: Path, language: str) -> Path:
    return locales / language / "LC_MESSAGES" / "pacebot.po"


def languages_in(locales: Path) -> set[str]:
    return {path.parts[-3] for path in locales.glob("*/LC_MESSAGES/pacebot.[pm]o")}


def read_entries(locales: Path, language: str) -> Catalog | None:
    # The source wins, so that an edited catalogue is never hidden by a stale compiled one.
    source = catalogue_path(locales, language)
    path = source if source.is_file() else source.with_suffix(".mo")
    if not path.is_file():
        return None
    content = io.BytesIO(path.read_bytes())
    try:
        entries = read_po(content) if path is source else read_mo(content)
        gettext.c2py(entries.plural_expr)
    except (ValueError, LookupError, OSError, struct.error) as error:
        raise UserError(f"{path}: {error}. Fix the catalogue, or remove it.") from None
    _upgrade_phrase_lists(entries)
    return entries


def _upgrade_phrase_lists(entries: Catalog) -> None:
    for starts, term in _LISTS_OF_0_2.items():
        lists = []
        for each in [each for each in entries if str(each.id).startswith(starts)]:
            entries.delete(each.id)
            if isinstance(each.string, str) and each.string and not each.fuzzy:
                has_commas = "," in each.id  # The other lists were of single words.
                lists.append(each.string if has_commas else ", ".join(each.string.split()))
        if lists:
            entries.add(term, ", ".join(lists), context=TERM)


def read_catalogue(locales: Path, language: str) -> Catalogue | None:
    if (entries := read_entries(locales, language)) is None:
        return None
    texts = {}
    for each in entries:
        if each.id and each.string and not each.fuzzy:
            # Babel leaves a compiled catalogue's contexts as bytes.
            context = each.context.decode() if isinstance(each.context, bytes) else each.context
            message = each.id if isinstance(each.id, str) else each.id[0]
            forms = (each.string,) if isinstance(each.string, str) else tuple(each.string)
            texts[context, message] = forms
    return Catalogue(texts, entries.plural_expr)


def as_po(entries: Catalog, language: str) -> bytes:
    # Babel's own header is full of placeholders, and has no plural rule for an unknown language.
    comment = "" if "FIRST AUTHOR" in entries.header_comment else f"{entries.header_comment}\n"
    fields = (
        f"Language: {language}",
        f"Plural-Forms: {entries.plural_forms}",
        "Content-Type: text/plain; charset=utf-8",
    )
    header = 'msgid ""\nmsgstr ""' + "".join(f'\n"{field}\\n"' for field in fields)
    entries.charset, body = "utf-8", io.BytesIO()
    write_po(body, entries, 100, omit_header=True, sort_output=True, ignore_obsolete=True)
    return f"{comment.lstrip()}{header}\n\n".encode() + body.getvalue()
