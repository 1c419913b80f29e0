"""The workbook that a translator gets."""

from pathlib import Path
from textwrap import wrap
from typing import Any

from openpyxl import Workbook
from openpyxl.formatting.rule import FormulaRule
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side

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
_WIDTHS = {"A": 52, "B": 52, "C": 44, "D": 26}
_WIDTH_OF_INSTRUCTIONS = 105
_LINE_HEIGHT, _TALLEST_ROW = 15, 409  # Points.
_RULED = Border(bottom=Side("thin", "C8C8C8"))
_LONGEST_SHEET_NAME = 31
_WRAPPED = Alignment(wrap_text=True, vertical="top")
_PLAIN, _BOLD = Font(name="Calibri", size=11), Font(name="Calibri", size=11, bold=True)
_MUTED = Font(name="Calibri", size=10, color="595959")
_OPTIONAL = "Optional."


def write_workbook(language: Language, path: Path) -> None:
    book = Workbook()
    _instructions(book.active, language)
    for number, sheet in enumerate(language.sheets, 1):
        page = book.create_sheet(f"{number} {sheet.name}"[:_LONGEST_SHEET_NAME])
        _table(page, sheet, language.code)
    book.save(path)


def _instructions(page: Any, language: Language) -> None:
    study = language.study
    page.title, page.sheet_view.showGridLines = "Read this first", False
    page.column_dimensions["A"].width = _WIDTH_OF_INSTRUCTIONS
    title = study.say(study.file.title, study.file.languages[0])
    lines = [f"# Translating into {language.name}: {title}", *_INSTRUCTIONS.split("\n")]
    lines.append("# The sheets")
    lines += [
        f"{number} {sheet.name}: {len(sheet.lacking)} of {len(sheet.required)} rows to do."
        for number, sheet in enumerate(language.sheets, 1)
    ]
    number = 0
    for line in lines:
        is_heading = line.startswith("# ")
        number += 2 if is_heading and number else 1
        _write(page.cell(number, 1), line.removeprefix("# "), _BOLD if is_heading else _PLAIN)
        page.row_dimensions[number].height = _height(line, _WIDTH_OF_INSTRUCTIONS)


def _table(page: Any, sheet: Sheet, language: str) -> None:
    for letter, width in _WIDTHS.items():
        page.column_dimensions[letter].width = width
    _write(page["A1"], sheet.guidance, _BOLD)
    page.merge_cells("A1:C1")
    page.row_dimensions[1].height = _height(sheet.guidance, 2 * _WIDTHS["A"])
    for column, heading in enumerate((SOURCE, translation_heading(language), NOTES, KEY), 1):
        _write(page.cell(2, column), heading, _BOLD)
        page.cell(2, column).fill = PatternFill("solid", fgColor="E4E4E4")
    for number, row in enumerate(sheet.rows, 3):
        note = sentences(_OPTIONAL if row.is_optional else None, row.note)
        for column, text in enumerate((row.source, row.current, note, row.key), 1):
            _write(page.cell(number, column), text, _PLAIN if column <= 2 else _MUTED)
            page.cell(number, column).border = _RULED
        page.cell(number, 4).alignment = Alignment(vertical="top")
        texts = (row.source, row.current, note)
        page.row_dimensions[number].height = max(map(_height, texts, _WIDTHS.values()))
    last = len(sheet.rows) + 2
    is_to_do = f'AND(B3="",LEFT(C3,{len(_OPTIONAL)})<>"{_OPTIONAL}")'
    yellow = PatternFill("solid", bgColor="FFF4C2")
    page.conditional_formatting.add(f"B3:B{last}", FormulaRule([is_to_do], fill=yellow))
    page.freeze_panes, page.auto_filter.ref = "A3", f"A2:D{last}"


def _height(text: str, width: int) -> int:
    """Not every program fits a row to its text. Leave room for a longer translation, too."""
    lines = sum(len(wrap(line, width * 5 // 6)) or 1 for line in text.split("\n"))
    return min(lines * _LINE_HEIGHT + 4, _TALLEST_ROW)


def _write(cell: Any, text: str, font: Font) -> None:
    """Text stays text, also what is typed into the cell later: "=…", "1/2" and "true"."""
    if text:
        cell.value, cell.data_type = tidy(text), "s"
    cell.number_format, cell.font, cell.alignment = "@", font, _WRAPPED
