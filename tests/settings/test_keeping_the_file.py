"""The forms change what was typed, and leave all else in the study file as it is."""

import re
from pathlib import Path
from random import Random

import pytest

from bot.dashboard.settings.draft import Draft, Machine
from bot.dashboard.settings.editing import SECTIONS
from bot.dashboard.settings.schedule import RHYTHMS
from bot.errors import KeyedError
from bot.study.scaffold import TEMPLATES, template_text

ODDLY_TYPED = """\
# A comment at the top.
Title = 'Invented'
consent.text = "Dotted"
consent.version = 3
safety = { help = { nb = "Ring", de = "Anrufen" } }
Schedule = [{ instrument = "funcap27", Every = "5 weeks" }, { instrument = "coop" }]
# A comment at the end.
"""
INTERLEAVED = """\
title = "Invented"
[[schedule]]
instrument = "coop"

# About the alert.
[[alerts]]
id = "own"
when = "funcap27.a1 = 0"

# About FUNCAP.
[[schedule]]
instrument = "funcap27"
[schedule.at]
first = "0 days"

# About the last.
[[schedule]]
instrument = "symptoms"
"""
EXAMPLES = sorted((Path(__file__).parents[2] / "examples").glob("*/study.toml"))
FILES = {name: (None, template_text(name)) for name in TEMPLATES}
FILES |= {each.parent.name: (each.parent, each.read_text("utf-8")) for each in EXAMPLES}
FILES |= {"oddly typed": (None, ODDLY_TYPED), "interleaved": (None, INTERLEAVED)}
TYPED = ["", "Plain", 'Quotes " \' """ and \\n', "Two\nlines\t# [web]", "{x} 🙂 \u200f"]


@pytest.fixture(params=FILES)
def draft(request, tmp_path):
    folder, text = FILES[request.param]
    return Draft(folder or tmp_path, text, Machine())


def comments(text):
    return set(re.findall(r"(?m)^#.*", text))


def protocol_of(file):
    anchored = [each for each in file.schedule if each.at or each.anchor != "joining"]
    own = [each for each in file.alerts if not each.id.endswith("_decline")]
    return file.fields, file.screening, file.pacing, anchored, own, file.ends


@pytest.mark.parametrize("name", ["about", "questionnaires", "file"])
async def test_a_form_that_is_sent_untouched_changes_nothing(draft, name):
    before = draft.text
    await SECTIONS[name].submit(draft, SECTIONS[name].fields(draft))
    assert draft.text == before


async def test_any_series_of_edits_is_kept_and_damages_nothing_else(draft):
    chance, original, accepted = Random(1), draft.text, 0
    protocol = protocol_of(draft.study().file)
    for name in ("about", "questionnaires") * 8:
        section, before = SECTIONS[name], draft.text
        form = section.fields(draft)
        if name == "about":
            texts = [each for each in form if re.match("title|contact|safety.help|consent", each)]
            changes = {each: chance.choice(TYPED) for each in chance.sample(texts, 3)}
            changes["safety.alert_staff"] = chance.choice(["", "on"])
        else:
            asked = [each for each in form if each.startswith("every") and form[each]]
            added = chance.choice([each for each in form if each.startswith("every")])
            changes = dict.fromkeys(chance.sample(asked, len(asked) // 2), "")
            changes[added] = chance.choice([*RHYTHMS][1:])
            if (decline := added.replace("every", "decline")) in form:
                changes[decline] = chance.choice(["", "1", "0.25"])
        try:
            await section.submit(draft, form | changes)
        except KeyedError:
            assert draft.text == before
            continue
        accepted += 1
        assert changes.items() <= section.fields(draft).items(), draft.text
        assert protocol_of(draft.study().file) == protocol
        assert comments(draft.text) >= comments(original), draft.text
    assert accepted >= 8
