"""The workbook that a translator gets."""

from pathlib import Path
from textwrap import wrap
from typing import Any

from bot.files import spreadsheet
from bot.translating.language import Language
from bot.translating.rows import KEY, NOTES, SOURCE, Sheet, sentences, tidy, translation_heading

_INSTRUCTIONS = """\
# Who reads your words
People with ME/CFS answer questionnaires in a Telegram chat, often lying in a dark room. Reading \
costs them energy, so write plainly, calmly and briefly. A “crash” is a relapse after exertion.
# What to do
1. On each sheet, fill in the Translation column. Yellow cells are still to do.
2. Read the note beside each row. It says where the text is used, and how long it may be.
3. Change no other column and no heading. You may sort, filter, and add columns of your own.
4. Save the file as .xlsx, or download it as that from Google Sheets, and send it back.
You need not finish at once. An empty cell changes nothing. What is filled in already is the \
present translation, which you may correct.
# Questionnaires
Do not translate a validated questionnaire. Paste its wording from the authorised version in your \
language, and say where that is published and under what rights. Your own words would change what \
it measures. Once people have answered in a wording, it can no longer be corrected here.
# Placeholders and commands
A word in curly brackets, such as {date}, is replaced by the bot. Copy it, untranslated, \
to wherever your grammar needs it. Do the same with commands, such as /start.
# Plurals
A text with a number in it has a row for each form that your language has. The note lists the \
numbers that each is for. Fill in all its rows, even where they are the same.
# Typed words
People also type freely. That sheet tells the bot which words ask for rest, tell of a crash, or \
show that someone may be in danger. It needs a native speaker, and care."""
_WIDTHS = (52, 52, 44, 26)
_WIDTH_OF_INSTRUCTIONS = 105
_LINE_HEIGHT, _TALLEST_ROW = 15, 409  # Points.
# The number format keeps what is typed into a cell later as text: "=…", "1/2" and "true".
_PLAIN = {"num_format": "@", "text_wrap": True, "valign": "top"}
_BOLD = _PLAIN | {"bold": True}
_RULED = _PLAIN | {"bottom": 1, "bottom_color": "#C8C8C8"}
_MUTED = _RULED | {"font_size": 10, "font_color": "#595959"}
_COLUMNS = (_RULED, _RULED, _MUTED, _MUTED | {"text_wrap": False})
_OPTIONAL = "Optional."


def write_workbook(language: Language, path: Path) -> None:
    with spreadsheet.new_workbook(path) as book:
        _instructions(book, language)
        for number, sheet in enumerate(language.sheets, 1):
            _table(book, f"{number} {sheet.name}", sheet, language.code)


def _instructions(book: Any, language: Language) -> None:
    study = language.study
    out = spreadsheet.Sheet(book, "Read this first", [_WIDTH_OF_INSTRUCTIONS])
    out.page.hide_gridlines(2)
    title = study.say(study.file.title, study.file.languages[0])
    lines = [f"# Translating into {language.name}: {title}", *_INSTRUCTIONS.split("\n")]
    lines.append("# The sheets")
    lines += [
        f"{number} {sheet.name}: {len(sheet.lacking)} of {len(sheet.required)} rows to do."
        for number, sheet in enumerate(language.sheets, 1)
    ]
    for line in lines:
        is_heading = line.startswith("# ")
        if is_heading and out.rows:
            out.add([], [])
        out.page.set_row(out.rows, _height(line, _WIDTH_OF_INSTRUCTIONS))
        out.add([tidy(line.removeprefix("# "))], [book.add_format(_BOLD if is_heading else _PLAIN)])


def _table(book: Any, name: str, sheet: Sheet, language: str) -> None:
    out, bold = spreadsheet.Sheet(book, name, _WIDTHS), book.add_format(_BOLD)
    page = out.page
    page.merge_range("A1:C1", "", bold)
    page.set_row(0, _height(sheet.guidance, 2 * _WIDTHS[0]))
    out.add([tidy(sheet.guidance)], [bold])
    headings = (SOURCE, translation_heading(language), NOTES, KEY)
    out.add(headings, [book.add_format(_BOLD | {"bg_color": "#E4E4E4"})] * len(headings))
    formats = [book.add_format(each) for each in _COLUMNS]
    for row in sheet.rows:
        note = sentences(_OPTIONAL if row.is_optional else None, row.note)
        texts = (row.source, row.current, note)
        page.set_row(out.rows, max(map(_height, texts, _WIDTHS)))
        out.add(map(tidy, (*texts, row.key)), formats)
    is_to_do = f'=AND(B3="",LEFT(C3,{len(_OPTIONAL)})<>"{_OPTIONAL}")'
    yellow = book.add_format({"bg_color": "#FFF4C2"})
    page.conditional_format(
        f"B3:B{out.rows}", {"type": "formula", "criteria": is_to_do, "format": yellow}
    )
    page.freeze_panes(2, 0)
    page.autofilter(f"A2:D{out.rows}")


def _height(text: str, width: int) -> int:
    """Not every program fits a row to its text. Leave room for a longer translation, too."""
    lines = sum(len(wrap(line, width * 5 // 6)) or 1 for line in text.split("\n"))
    return min(lines * _LINE_HEIGHT + 4, _TALLEST_ROW)
