"""Typed words in a language that a study has added. The word lists are model-written."""

from datetime import date

import pytest

from bot.catalogues import TERM, Catalogue
from bot.i18n import Translator
from bot.instruments.model import Item, Option
from bot.typed.answers import Ambiguous, Refused, Understood, read_typed
from bot.typed.times import time_readings
from bot.typed.vocabulary import Vocabulary

TERMS = {
    "one": "jeden", "two": "dwa", "eight": "ósma, ósmej", "nine": "dziewiątej",
    "afternoon": "po południu, późno", "evening": "wieczorem, późno", "noon": "południe",
    "o'clock": "o, około", "half an hour before #": "wpół do #", "quarter past #": "kwadrans po #",
    "hours": "godzin; godz.", "minutes": "minut", "days": "dzień, dni", "and": "i", "not": "nie",
    "March": "marca",
}  # fmt: skip


def speaking(texts):
    return Translator("qaa", [Catalogue({key: (text,) for key, text in texts.items()}, "n != 1")])


VOCABULARY = Vocabulary(speaking({(TERM, name): text for name, text in TERMS.items()}))


def item(kind, labels=(), text="Invented", **fields):
    options = [Option(code=code, label={"qaa": label}) for code, label in enumerate(labels, 1)]
    return Item(id="x", type=kind, text={"en": text, "qaa": "Ile"}, options=options, **fields)


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("o ósmej wieczorem", ["20:00"]),
        ("Wpół do dziewiątej", ["08:30"]),
        ("około wpół do 9 wieczorem", ["20:30"]),
        ("kwadrans po ósmej", ["08:15"]),
        ("3 po południu", ["15:00"]),
        ("południe", ["12:00"]),
        ("9 późno", ["21:00"]),
        ("2 późno", ["14:00"]),
        ("14:30", ["14:30"]),
        ("nie o 8", []),
        ("za 2 godz.", []),
    ],
)
def test_times(typed, meant):
    assert [f"{n // 60:02}:{n % 60:02}" for n in time_readings(typed, VOCABULARY)] == meant


@pytest.mark.parametrize(
    ("asked", "typed", "expected"),
    [
        (item("integer", text="How many hours?"), "8 godzin", Understood(8)),
        (item("integer", text="How many hours?"), "8 minut", Refused("not_a_number")),
        (item("integer", unit={"qaa": "godzin"}), "8godz.", Understood(8)),
        (item("integer", minimum=0, maximum=6), "dwa", Understood(2)),
        (item("date"), "25 marca 2020", Understood("2020-03-25")),
        (item("choice", ["Tak", "Nie"]), "nie.", Understood(2)),
        (item("choice", ["Wcale", "Jeden dzień", "Dwa dni"]), "2", Ambiguous((3,))),
        (item("multi", ["Nie", "Ból", "Sen"]), "ból i sen", Understood([2, 3])),
        (item("multi", ["Nie", "Ból", "Sen"]), "nie ból", Refused("not_an_option")),
    ],
)
def test_answers(asked, typed, expected):
    assert read_typed(asked, typed, "qaa", date(2026, 6, 1), VOCABULARY) == expected
