"""An invented language: English, letter for letter in Cyrillic. Any Latin letter is left over."""

import re
from contextlib import contextmanager
from string import ascii_letters

from openpyxl import load_workbook

_CYRILLIC = "абцдефгхийклмнопщрстувшжыз"
_LETTERS = str.maketrans(ascii_letters, _CYRILLIC + _CYRILLIC.upper())
_KEPT = re.compile(r"(\{\w+\}|(?<![\w*])/[a-z]+)")


def invent(text):
    pieces = _KEPT.split(text)
    return "".join(each if at % 2 else each.translate(_LETTERS) for at, each in enumerate(pieces))


@contextmanager
def editing(path, without=()):
    """Give each row of a workbook as its cells: source, translation, notes and id."""
    book = load_workbook(path)
    for title in without:
        del book[title]
    yield [row for sheet in book.worksheets[1:] for row in sheet.iter_rows(min_row=3)]
    book.save(path)


def fill(path, only=lambda key: True, without=()):
    with editing(path, without) as rows:
        for source, translation, _notes, key in rows:
            if only(key.value) and not translation.value and not key.value.endswith("/name"):
                translation.value = "2,5" if source.value == "2.5" else invent(source.value)


def put(path, source, text, column=1):
    """Write in the first row with this source, and name that row as an error would."""
    with editing(path) as rows:
        row = next(each for each in rows if each[0].value == source)
        row[column].value = text
    return f'sheet "{row[0].parent.title}", row {row[0].row}:'


def workbook(pacebot, folder, language, only=lambda key: True, without=()):
    path = folder / f"{language}.xlsx"
    pacebot("translate", language, "--out", path, "--force", "--study", folder)
    fill(path, only, without)
    return path


def add_language(pacebot, folder, language, only=lambda key: True, without=()):
    path = workbook(pacebot, folder, language, only, without)
    return pacebot("translate", language, "--from", path, "--study", folder).output
