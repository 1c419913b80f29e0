"""Finish an imported form through the real engine, and check what was asked and stored."""

import tempfile
from pathlib import Path
from typing import NamedTuple

from bot.importers.questionnaires.placing import place
from bot.instruments.model import pick
from bot.instruments.routing import route
from tests.samples.person import Person
from tests.support.world import World, schedule_of, study_text


class Chat(NamedTuple):
    answers: dict
    cards: dict
    scores: dict
    messages: str


def finish(conversion, way, seed):
    instrument = conversion.instrument
    with tempfile.TemporaryDirectory() as name:
        place(conversion, Path(name), force=True)
        world = World(Path(name), study_text(schedule_of(instrument.id)))
        try:
            person = Person(world.phone(), instrument, way, seed)
            person.finish()
            outcomes, stored = world.outcomes(instrument.id), world.answers()
            scores = dict(world.rows("SELECT score, value FROM scores"))
        finally:
            world.close()
    due = [item for item in route(instrument, person.meant).shown if item.is_question]
    meant = {item.id: person.meant.get(item.id, "never asked") for item in due}
    assert outcomes == ["complete"], f"the wave is {outcomes}"
    for item in due:
        assert stored.get(item.id, "not stored") == meant[item.id], f"{item.id} differs"
        for text in (item.stem, item.text):
            wording = pick(text, instrument.language_for("en"))
            assert wording in person.cards[item.id][0], f"the card of {item.id} lacks {wording!r}"
    return Chat(meant, person.cards, scores, "\n".join(m.text for m in person.phone.messages))
