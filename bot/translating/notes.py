"""What a translator is told about each of the bot's messages."""

from bot.conversation.cards import OWN_ROW
from bot.translating.faults import commands, most_characters, placeholders
from bot.translating.messages import Message
from bot.translating.rows import sentences

_SHARED_ROW = 12
SHARING_A_ROW = {
    "Back", "Skip", "Rest", "Help", "Key", "Cancel", "Read more", "No thanks", "Chart", "Trend",
    "PDF", "Still so", "Ask me each", "‹ Earlier", "More ›", "3 days", "1 week", "1 month",
    "Partner", "Mother", "Father", "Daughter", "Son", "Friend",
}  # fmt: skip
# By a word in the module's name.
_PLACES = {
    "reports": "Results, charts and the PDF.",
    "carers": "About carers.",
    "consent": "Consent. Check it with the study team.",
    "wording": "Consent and privacy. Check it with the study team.",
    "mail": "Reminders by e-mail.",
    "web": "The web page.",
    "safety": "Sent to someone who may be in danger.",
    "settings": "Settings.",
    "rights": "Leaving, and deleting data.",
}
_VALUES = {
    "a number": "count number total done left amount version most days",
    "a date": "date",
    "a time of day": "time",
    "a time, such as “tomorrow at 15:00”": "when",
    "a name, mostly a questionnaire's": "name names instrument",
    "who runs the bot, as “the person who invited you” or a name": "run_by",
    "a participant's code": "code",
    "an e-mail address": "address",
    "whom to ask": "contact",
    "a town or a country": "place",
    "a unit, such as “hours”": "unit",
    "words of the questionnaire": "words answers",
    "where it is published": "source",
    "a heading": "heading",
    "a score with its date, or “no result”": "earlier later",
    "such as “Melatonin: started 3 Mar 2027”": "entry",
    "a score": "figure",
    "such as “0.4 worse” or “unchanged”": "change",
    "such as “12 days”": "days",
    "one or two dates": "dates period",
    "what the carer calls the person": "label",
    "the answer given": "answer",
    "a limit, as a number or a date": "low high",
    "the first date": "first",
    "the last date": "last",
    "a language's name": "language",
    "a count, such as “27 questions”": "questions",
    "“Type a number”, “Type a whole number” or “Type a date”": "type_a_value",
    "one of “the patient”, “a carer, by their own judgement” and the like": "who",
}
_VALUE_OF = {name: value for value, names in _VALUES.items() for name in names.split()}
# Messages that are too short to tell what they mean.
MEANINGS = {
    "Very low": "Energy.", "Low": "Energy.", "Okay": "Energy.", "Good": "Energy.",
    "Good enough": "Energy.", "all": "All the questions.", "all {count}": "All the questions.",
    "Rest": "A verb: stop for now.", "Back": "To the card before.", "Skip": "This question.",
    "I am back": "After a crash.", "on": "As in “Sound: on”.", "off": "As in “Sound: off”.",
    "Partner": "A spouse or the like.", "Me": "Myself, not the person I care for.",
    "About: {name}": "Whom the results are about: the name is a person's.",
    "3 days": "How long to be quiet.", "1 week": "How long to be quiet.",
    "1 month": "How long to be quiet.", "Trend": "Scores over time.",
    "your judgement": "Whose answers a carer gives.", "their answers": "Whose a carer gives.",
    "worse": "One end of a scale.", "better": "One end of a scale.",
    "Name": "The patient's, written by hand.", "in part": "Under a date: only partly answered.",
    "patient": "Who answered.", "with help": "Who answered.", "carer": "Who answered.",
    "Note": "A column of remarks.", "About": "A column: whom the row is about.",
    "From": "A column: a crash's first day.", "To": "A column: a crash's last day.",
    "Answer": "A noun, over a column.", "Question": "A noun, over a column.",
    "Key": "The list of what each numbered answer means.",
    "Still so": "What could not be done last time still cannot be done.",
    "Started": "A treatment.", "Changed": "A treatment, or its dose.", "Stopped": "A treatment.",
    "{name}: started {date}": "The name is a treatment's.",
    "{name}: changed {date}": "The name is a treatment's.",
    "{name}: stopped {date}": "The name is a treatment's.",
    "Changed most": "A heading, over the answers that differ most from last time.",
    "Due: {label}": "Questions are open for this person.",
    "To agree, tap “I agree”.": "Use the same words as on that button.",
    "Editing a message changes no answer. Use Back.": "Back is the button of that name.",
}  # fmt: skip


def button_length(message: Message) -> int | None:
    if message.use != "button":
        return None
    return _SHARED_ROW if message.text in SHARING_A_ROW else OWN_ROW


def note_on(message: Message) -> str:
    source, most = message.plural or message.text, most_characters(message)
    uses = {
        "button": f"A button: up to {button_length(message)} characters fit.",
        "toast": f"Shown for a moment after a tap: at most {most} characters.",
        "command": f"A line in the menu of commands: at most {most} characters, best under 35.",
    }
    kept = [
        f"{{{name}}}" + (f" ({_VALUE_OF[name]})" if name in _VALUE_OF else "")
        for name in placeholders(source)
    ]
    kept += commands(source)
    return sentences(
        next((place for word, place in _PLACES.items() if word in message.module), None),
        uses.get(message.use),
        MEANINGS.get(message.text),
        " ".join(message.comment).removeprefix("Translators: "),
        f"Keep {', '.join(kept)}." if kept else None,
    )
