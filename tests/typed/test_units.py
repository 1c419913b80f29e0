"""A number's unit. All wording is invented."""

from datetime import date

import pytest

from bot.instruments.model import Item
from bot.typed.answers import Refused, Understood, read_typed
from bot.typed.units import unit_name

# The wording, what may follow the number, and what may not.
CASES = [
    (
        "Your weight in kilograms?",
        "kg,KG.,kilo,kilos,kgs,kilograms",
        "lb,stone,st,g,o,k,your,kg ish",
    ),
    ("Weight (in kg)", "kg", "in,inches"),
    ("Weight (kg or lb)", "", "kg,lb"),
    ("Height (in)", 'in,inches,"', "cm,ft"),
    ("Height, cm", "cm,centimetres", "m,feet"),
    ("For how many minutes did you lie awake?", "min,mins,m,minutter", "hrs,h,timer,t,awake,o"),
    ("How many hours or minutes?", "", "hours,minutes"),
    ("In the past 30 days, how many hours a day?", "h,hours a day,hrs/day", "days,hours a week"),
    ("On how many of the last 7 days did you go out?", "days,d,dager", "weeks,times"),
    ("How many times in the past week?", "times,time,x,ganger", "week,weeks,timer"),
    ("How many 10 minute walks did you take?", "walks,walk", "minutes,miles"),
    ("How many cups of coffee a day?", "cups,cup,coffees", "days,of,litres"),
    ("How many small (230 ml) cups?", "cups", "ml"),
    ("How many glasses did you drink?", "glass,glasses", "ml"),
    ("How many hours were you on your feet?", "hours", "feet"),
    ("How long did you sleep in the last 24 hours?", "", "hours,minutes"),
    ("How long did you rest each day? Answer in minutes.", "min", "days,h"),
    ("Hours of sleep last night", "hours,hr", "min,night"),
    ("Cigarettes per day", "cigarettes,cigarette,cigarettes a day", "days,packs"),
    ("Steps yesterday", "steps,skritt", "km"),
    ("Temperature (°C)", "°C,° c,C,°,℃,degrees,degrees Celsius", "°F,F,degrees F"),
    ("Pulse in beats per minute", "bpm,beats,beats/min", "minutes"),
    ("Glucose (mmol/L)", "mmol/l", "mg/dl,l"),
    ("What percentage of the day were you upright?", "%,percent,per cent", "days,h"),
    ("How old are you?", "years,yrs,years old,år", "months,old"),
    ("What does your bag weigh?", "", "kg,lb,bag"),
    ("nb:Hvor mange timer sov du i natt?", "time,timer,t,hours,h", "min,minutter,ganger"),
    ("nb:Hvor mange ganger den siste uken?", "gang,ganger", "time,uker"),
    ("nb:Hvor mange turer gikk du i dag?", "tur,turer", "dager,km"),
    ("nb:Vekten din i dag, i kilo", "kg,kilo", "pund,dag"),
    ("nb:Antall dager i sengen", "dag,døgn,days", "uker,sengen"),
    ("de:Wie viele Stunden pro Tag?", "Stunden,Std.", "Tage,Minuten"),
]


def read(item, text, language="en"):
    return read_typed(item, text, language, date(2026, 6, 1))


@pytest.mark.parametrize(("wording", "own", "others"), CASES, ids=[each[0] for each in CASES])
def test_only_the_unit_that_the_wording_asks_for_is_taken(wording, own, others):
    language, _, text = wording.rpartition(":")
    item = Item(id="x", type="decimal", text={language or "en": text})
    for unit in own.split(","):
        for typed in (f"7 {unit}", f"7{unit}"):
            assert read(item, typed, language or "en") == Understood(7), typed
    for unit in others.split(","):
        assert read(item, f"7 {unit}", language or "en") == Refused("not_a_number"), unit


@pytest.mark.parametrize(
    ("unit", "own", "other"),
    [
        ({"en": "kg"}, "kilograms", "hours"),
        ({"en": "minutes", "nb": "minutter"}, "min", "hours"),
        ({"en": "kg/m²"}, "kg/m2", "kg"),
        ({"en": "fl. oz"}, "fl oz", "oz"),
        ({"en": "tablets"}, "tablet", "mg"),
        ({"en": "mg/day"}, "mg", "mg/week"),
        ({"en": "$"}, "$", "€"),
    ],
)
def test_a_declared_unit_goes_before_the_wording(unit, own, other):
    item = Item(id="x", type="integer", text={"en": "How many hours?"}, unit=unit)
    assert read(item, f"7 {own}") == read(item, f"7 {unit['en']}") == Understood(7)
    assert read(item, f"7 {other}") == Refused("not_a_number")
    assert unit_name(item, "en") == unit["en"]


def test_a_word_is_read_in_the_persons_language_first():
    item = Item(id="x", type="integer", text={"en": "How many hours?", "nb": "Hvor mange timer?"})
    assert read(item, "1 time", "nb") == read(item, "1 timer", "en") == Understood(1)
    assert read(item, "1 time", "en") == Refused("not_a_number")
    assert [unit_name(item, each) for each in ("en", "nb")] == ["hours", "timer"]
