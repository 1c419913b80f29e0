"""Every word is accounted for: a valid answer with one more word is never taken as it was."""

from hypothesis import given, settings
from hypothesis import strategies as st

from bot.instruments.model import Item
from bot.typed.answers import Understood, read_typed
from bot.typed.times import time_readings
from tests.typed.test_answers import DATE, FUNCAP, OUTINGS, SEVERAL, TODAY

MINUTES = Item(id="x", type="decimal", text={"en": "In the past week, how many minutes a day?"})
VALID = [
    *((MINUTES, text) for text in ("7", "2,5", "1 200", "30 min", "45 minutter")),
    *((FUNCAP, text) for text in ("3", "I cannot do this")),
    *((OUTINGS, text) for text in ("2", "1 day")),
    *((SEVERAL, text) for text in ("1 3", "green, blue", "2 og 3")),
    *((DATE, text) for text in ("2020-04-03", "the 3rd of May 2020", "25.12.2019")),
]
TIMES = ["8", "20:30", "8 pm", "half past 8", "halv ni", "kveld 9", "kl. 9.15"]
WORDS = "not ikke no or eller maybe kanskje over under before til ago last half double k o ? < %"
UNITS = "lb stone kg hrs timer weeks uker km °F mg times"
STRAYS = st.sampled_from(f"{WORDS} {UNITS}".split()) | st.text("bcfjqvxzæж", min_size=2, max_size=6)
SEEDED = settings(derandomize=True, max_examples=150, deadline=None)


def with_stray(text, stray):
    words = text.split()
    return [" ".join([*words[:at], stray, *words[at:]]) for at in range(len(words) + 1)]


@SEEDED
@given(STRAYS, st.sampled_from(["en", "nb"]))
def test_an_answer_with_a_stray_word_is_not_saved(stray, language):
    for item, text in VALID:
        assert isinstance(read_typed(item, text, language, TODAY), Understood)
        for typed in [*with_stray(text, stray), text + stray]:
            assert not isinstance(read_typed(item, typed, language, TODAY), Understood), typed


@SEEDED
@given(STRAYS)
def test_a_time_with_a_stray_word_is_not_taken_as_it_was(stray):
    for text in TIMES:
        assert len(meant := time_readings(text)) == 1
        for typed in with_stray(text, stray):
            assert time_readings(typed) != meant, typed


@SEEDED
@given(st.text("0123456789 .:,-+/°²٣amphalvto", max_size=12) | st.text(max_size=8))
def test_no_text_breaks_a_reader(text):
    assert all(0 <= minute < 24 * 60 for minute in time_readings(text))
    asked = Item(id="x", type="integer", text={"en": f"How many {text}", "nb": text})
    assert read_typed(asked, "7", "en", TODAY) == Understood(7)
    assert getattr(read_typed(asked, f"7 x{text}", "nb", TODAY), "value", 7) == 7
