import pytest

from bot.instruments.advice import alike_questions
from bot.instruments.model import Instrument, Item

USE = {"type": "text", "text": {"en": "Any use?"}}


def note(text, **more):
    return {"type": "note", "text": {"en": text}} | more


@pytest.mark.parametrize(
    ("entries", "are_alike"),
    [
        ([USE, USE | {"text": {"en": "any  use"}}], True),
        ([USE, USE | {"stem": {"en": "Ear plugs"}}], False),
        ([USE | {"text": {"en": each, "nb": "Nyttig?"}} for each in ("Use?", "Help?")], True),
        ([note("Heat pad"), USE, USE], True),
        ([note("Heat pad"), USE, note("Ear plugs"), USE], False),
        ([note("Heat pad"), USE, note("Ear plugs", show_if="q1 = ''"), USE], True),
    ],
)
def test_cards_that_read_alike(entries, are_alike):
    items = [Item(id=f"q{number}", **entry) for number, entry in enumerate(entries)]
    form = Instrument(id="aids", version="1", name={}, languages=("en", "nb"), items=items)
    assert alike_questions(form) == ([form.questions] if are_alike else [])
