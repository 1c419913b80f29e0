"""Instruments with invented wording."""

EVERY_TYPE = """
id = "mixed"
version = "1"
name = "Mixed"

[[items]]
id = "intro"
type = "note"
text = "A few things about your home."

[[items]]
id = "pet"
text = "Do you keep a pet?"
options = [
    { code = 1, label = "Yes" },
    { code = 0, label = "No", support = "Invented helpline: 000" },
]

[[items]]
id = "kinds"
type = "multi"
text = "Which kinds?"
show_if = "pet = 1"
options = [
    { code = "cat", label = "Cat" },
    { code = "dog", label = "Dog" },
    { code = "fish", label = "Fish" },
]

[[items]]
id = "walks"
type = "integer"
text = "How many walks a day?"
minimum = 0
maximum = 5
show_if = "pet = 1"

[[items]]
id = "weight"
type = "decimal"
text = "What does your bag weigh?"
minimum = 0
maximum = 5000

[[items]]
id = "moved"
type = "date"
text = "When did you move in?"

[[items]]
id = "remark"
type = "text"
text = "Anything else?"

[[items]]
id = "thanks"
type = "note"
text = "That is all about your home."

[[scores]]
id = "busy"
name = "Busyness"
formula = "sum(pet, walks)"
max_missing = 1
"""


def three_steps(name="short"):
    steps = '"Sometimes" }, { code = 2, label = "Often"'
    return short_form(name, items=2).replace('"Often"', steps).replace("maximum = 2", "maximum = 4")


def short_form(name="short", version="1", items=3, first="Question 1?", extra=""):
    texts = [first, *(f"Question {number}?" for number in range(2, items + 1))]
    entries = "".join(
        f'[[items]]\nid = "q{number}"\ntext = "{text}"\n'
        'options = [{ code = 0, label = "Never" }, { code = 1, label = "Often" }]\n'
        for number, text in enumerate(texts, 1)
    )
    total = ", ".join(f"q{number}" for number in range(1, items + 1))
    return (
        f'id = "{name}"\nversion = "{version}"\nname = "{name.title()}"\n{extra}\n{entries}'
        f'[[scores]]\nid = "total"\nname = "Total"\nformula = "sum({total})"\n'
        f"minimum = 0\nmaximum = {items}\n"
    )
