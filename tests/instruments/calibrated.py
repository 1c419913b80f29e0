"""An invented bank of 30 items, with results that the R package catR 3.17 computed for it."""

import csv
from pathlib import Path

from tests.support.world import schedule_of, study_text

REFERENCE = Path(__file__).with_name("catr")
IRT = '[irt]\nparameters = "bank.csv"\ngrid = [-4, 4, 81]\n'
ADAPTIVE = IRT + "[adaptive]\nmin_items = 4\nmax_items = 12\nstop_at_se = 0.3\n"
SCALE = """[scales.five]
options = [{ code = 0 }, { code = 1 }, { code = 2 }, { code = 3 }, { code = 4 }]
"""


def table(name, folder=REFERENCE):
    with (folder / f"{name}.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


BANK = (REFERENCE / "bank.csv").read_text(encoding="utf-8")
IDS = [row["item"] for row in table("bank")]
PATTERNS = {row["pattern"]: {name: int(row[name]) for name in IDS} for row in table("patterns")}
EXPECTED = {row["pattern"]: row for row in table("expected")}


def bank_text(settings=ADAPTIVE, keys=lambda name: "", after="", version="1"):
    """Each item's wording is its id, in capitals."""
    items = "".join(
        f'[[items]]\nid = "{name}"\ntext = "{name.upper()}"\nscale = "five"\n{keys(name)}\n'
        for name in IDS
    )
    return f'version = "{version}"\n{settings}\n{SCALE}{items}{after}'


def start(make_world, text=None, study=None):
    world = make_world()
    (world.folder / "instruments" / "bank.csv").write_text(BANK, encoding="utf-8")
    world.forget_having_run()
    world.restart(study or study_text(schedule_of("bank")), {"bank": text or bank_text()})
    return world


def item_on(phone):
    """Give the item that the chat stands at, if any."""
    for shown in phone.messages[::-1]:
        if not {"Skip", "Keep this answer"}.isdisjoint(shown.labels):
            texts = (line.text.lower() for line in shown.card.lines)
            return next((text for text in texts if text in IDS), None)
    return None


def answer(phone, pattern, most=30):
    """Tap through the bank's items, and list them."""
    asked = []
    while len(asked) < most and (item := item_on(phone)):
        asked.append(item)
        phone.tap(str(pattern[item]))
    return asked


def stored(world, score="theta"):
    """Give a score of whoever joined last."""
    query = """SELECT value, se, items_answered FROM scores JOIN participants ON id = participant_id
        WHERE score = ? ORDER BY joined_at DESC"""
    return world.rows(query, score)[0]
