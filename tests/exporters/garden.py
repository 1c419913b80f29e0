"""An invented instrument with every item type, and invented people who answer it."""

import json

from tests.support.world import schedule_of, study_text

STUDY = study_text(schedule_of("garden"))
GARDEN = """
version = "1"
name = "Garden"
languages = ["en", "nb"]

[[items]]
id = "welcome"
type = "note"
text = "Invented questions about a garden."

[[items]]
id = "mood"
section = "Outside"
text = { en = "How does it look?", nb = "Hvordan ser den ut på våren?" }
options = [
    { code = -1, label = { en = "Poor", nb = "Dårlig" } },
    { code = 0, label = "Fair" },
    { code = 1, label = "Fine" },
]

[[items]]
id = "soil"
section = "Outside"
text = "Which soil?"
hint = "Dig a little."
options = [
    { code = "clay", label = "Clay" },
    { code = "007", label = "Sand" },
    { code = 3, label = "Peat | moss" },
]

[[items]]
id = "crops"
type = "multi"
text = "What grows there?"
options = [
    { code = -9, label = "Weeds" },
    { code = 2, label = "Beans" },
    { code = "kale", label = "Kale" },
]

[[items]]
id = "beds"
type = "integer"
text = "How many beds?"
minimum = -5
maximum = 100
show_if = "mood >= 0"

[[items]]
id = "area"
type = "decimal"
text = "How large is it?"

[[items]]
id = "sown"
type = "date"
text = "When did you sow?"
minimum = 2020-01-01

[[items]]
id = "story"
type = "text"
text = "=Anything <else> & more?"

[[scores]]
id = "mood"
formula = "mood"

[[scores]]
id = "size"
name = "Size"
formula = "beds + area"
"""
STORY = '=1+1 <b>"blåbær"</b>, 🌱\nsecond line'

# What three people give. None is skipped, and an item that is absent was never reached.
TAPPED = {
    "007": {
        "mood": 1, "soil": "007", "crops": [-9, "kale"], "beds": -3, "area": 2.75,
        "sown": "2026-05-17", "story": STORY,
    },
    "1e3": {
        "mood": -1, "soil": 3, "crops": [], "area": None, "sown": None, "story": "NA",
    },
    "open": {"mood": 0, "soil": "clay", "crops": None, "beds": 0, "area": 0.5},
}  # fmt: skip
ITEMS = list(TAPPED["007"])


def join(world, code, energy="Good"):
    return world.phone(7_100_000_001 + len(world.phones)).join(energy, world.invite(code))


def answer_all(phone, story=STORY):
    phone.tap("Fine", "Sand", "Weeds", "Kale", "Done")
    for typed in ("-3", "2.75", "2026-05-17", story):
        phone.send(typed)


def store_answer(world, item, value):
    """Add a revision such as an earlier version may have stored, whatever is accepted today."""
    world.db.execute(
        "CREATE TEMP TABLE revised AS SELECT * FROM answers WHERE item = ? "
        "ORDER BY revision DESC LIMIT 1",
        (item,),
    )
    world.db.execute("UPDATE revised SET revision = revision + 1, value = ?", (json.dumps(value),))
    world.db.executescript("INSERT INTO answers SELECT * FROM revised; DROP TABLE revised")


def fill(world):
    answer_all(join(world, "007"))
    second = join(world, "1e3")
    second.tap("Fair", "Back", "Poor", "Peat", "None of these", "Skip", "Skip")
    second.send("NA")
    second.tap("Finish")
    third = join(world, "open")
    third.tap("Fair", "Clay", "Skip")
    third.send("0")
    third.send("0.5")
    join(world, "silent")
    return world
