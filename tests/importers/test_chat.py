"""An imported form with every kind of item, finished through the real engine."""

import pytest

from tests.importers.forms import field, from_redcap
from tests.samples.chats import finish
from tests.samples.person import WAYS


@pytest.mark.parametrize("way", WAYS, ids=lambda way: way.name)
def test_a_person_finishes_an_imported_form(tmp_path, way):
    form = from_redcap(
        tmp_path,
        field("welcome", "descriptive"),
        field("rain", header="How often lately:"),
        field("wet", "slider", branching="[rain] > 0"),
        field("bed", "dropdown", choices="|".join(f"{n}, Bed {n}" for n in range(25))),
        field("crop", "checkbox", tags="@NONEOFTHEABOVE=0"),
        field("dug", "yesno"),
        field("sore", "checkbox", choices="1, My back"),
        field("sown", "text", validation="date_dmy"),
        field("kilos", "text", validation="number", low="0.5", high="9.5"),
        field("remarks", "notes"),
        field("total", "calc", choices="sum([rain], [dug], [kilos])"),
    )
    chat = finish(form, way, seed=1)
    assert ("wet" in chat.answers) == bool(chat.answers["rain"])
    summed = ("rain", "dug", "kilos")
    parts = [chat.answers[name] or 0 for name in summed]
    assert chat.scores == {"total": sum(parts)}
    assert ("From" in chat.messages) == (None in [chat.answers[name] for name in summed])
