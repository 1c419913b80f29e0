"""Compare an imported form's questions and scores with what npm's fhirpath makes of its source."""

import json
import math
import re
import shutil
import subprocess
from pathlib import Path
from random import Random

from bot.instruments.routing import route
from bot.instruments.scoring import score

HERE = Path(__file__).parent
LACKING = "needs Node and `npm install --no-package-lock --prefix tests/peers`"


def is_installed():
    probe = ["node", "--input-type=commonjs", "-e", "require.resolve('fhirpath')"]
    if not shutil.which("node"):
        return False
    return subprocess.run(probe, cwd=HERE, capture_output=True, check=False).returncode == 0


def disagreements(questionnaire, conversion, people):
    """List what differs for so many invented people, who answer and skip at random."""
    instrument, chance = conversion.instrument, Random(people)
    renamed = re.findall(r'# From "(.*)"\.\n(?:#.*\n)*\[\[\w+\]\]\nid = "(.*)"', conversion.toml)
    items = list(questionnaire["item"])
    for each in items:
        items += each.get("item", [])
    ids = {each["linkId"]: each["linkId"].lower() for each in items} | dict(renamed)
    relaxed = {ids[note.field] for note in conversion.notes if "It is always shown" in note.text}
    draws = [{link: chance.random() for link in ids} for _ in range(people)]
    questions, found = {item.id: item for item in instrument.questions}, []
    for theirs in _filled_in(questionnaire, draws):
        answers = {
            ids[link]: _answer(questions[ids[link]], picked)
            for link, picked in theirs["answers"].items()
            if ids[link] in questions
        }
        shown = {item.id for item in route(instrument, answers).shown if item.is_question}
        found += [(name, "is hidden here", answers) for name in answers.keys() - shown]
        found += [(name, "is shown here", answers) for name in shown - answers.keys() - relaxed]
        values = {ids[link]: value for link, value in theirs["scores"].items()}
        for name, ours in score(instrument, answers).items():
            # FHIRPath may make 0 of no answers at all. Here, missing is never zero.
            is_unanswered = ours.value is None and not ours.items_answered
            if not (is_unanswered or _same(ours.value, values.get(name))):
                found.append((name, f"is {ours.value}, not {values.get(name)}", answers))
    return found


def _filled_in(questionnaire, draws):
    done = subprocess.run(
        ["node", HERE / "fill_in_questionnaire.cjs"],
        input=json.dumps({"questionnaire": questionnaire, "draws": draws}).encode(),
        capture_output=True,
        check=False,
    )
    assert done.returncode == 0, done.stderr.decode()
    return json.loads(done.stdout)


def _answer(item, picked):
    if not picked:
        is_tick_box = [option.label.get("en") for option in item.options] == ["Yes", "No"]
        return 0 if is_tick_box and item.options[0].code != 1 else None
    if not item.options:
        return next(iter(picked[0]["answer"].values()))
    codes = [item.options[each["index"]].code for each in picked]
    return codes if item.type == "multi" else codes[0]


def _same(ours, theirs):
    return ours is theirs if None in (ours, theirs) else math.isclose(ours, theirs, abs_tol=1e-6)
