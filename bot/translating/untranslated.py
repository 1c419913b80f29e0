"""Reports of what is still untranslated in a language, for `check` and `translate`."""

from collections.abc import Iterator

from bot.files.notes import listed, quoted
from bot.study.model import Study
from bot.translating.language import Language
from bot.translating.rows import Sheet

_NAMED = 3
_EXAMPLE_LENGTH = 30


def translation_remarks(study: Study) -> Iterator[str]:
    for code in study.file.languages:
        language = Language(study, code)
        yield from untranslated(language)
        for name, part in language.instruments.items():
            if credit := [each for each in (part.installed.source, part.installed.rights) if each]:
                yield f"{name} in {code} is from: {'; '.join(credit)}"


def untranslated(language: Language) -> list[str]:
    code, instruments = language.code, language.study.instruments
    lines = [
        _remark(language, sheet)
        for sheet in language.sheets
        if sheet.lacking
        or (sheet.kind == "instrument" and code not in instruments[sheet.name].languages)
    ]
    if lines:
        lines.append(f"`pacebot translate {code} --out FILE.xlsx` writes a workbook with these.")
    return lines


def _remark(language: Language, sheet: Sheet) -> str:
    code, study, lacking = language.code, language.study, sheet.lacking
    size = f"{len(lacking)} of {len(sheet.required)}"
    which = listed([quoted(_start(row.source)) for row in lacking], _NAMED)
    match sheet.kind:
        case "study":
            settings = ", ".join(row.key.partition("/")[2] for row in lacking)
            return f"Untranslated in {code}, so shown as first written: {settings}."
        case "instrument":
            first, *others = study.instruments[sheet.name].languages
            if code in others:
                return f"{sheet.name} lacks {size} texts in {code}, shown in {first}: {which}."
            begun = lacking and language.instruments[sheet.name].installed.texts
            remark = f"{sheet.name} has no wording in {code}: shown in {first}."
            return f"{remark} Its translation lacks {size} rows: {which}." if begun else remark
        case "messages":
            return f"Untranslated in {code}, so shown in English: {size} messages: {which}."
        case "typed" if any("/term-" not in row.key for row in lacking):
            return (
                f"Warning: typed words for distress, a crash or rest may be missed in {code}. "
                f"{size} lists of typed words are empty or broken: {which}."
            )
        case "typed":
            return f"Not understood when typed in {code}: {which}."
        case "formats":
            return f"Untranslated in {code}, so written as numbers or codes: {which}."


def _start(text: str) -> str:
    return text if len(text) <= _EXAMPLE_LENGTH else f"{text[:_EXAMPLE_LENGTH].rstrip()}…"
