"""At any card, other text than distress or a request changes nothing, and help is one tap away."""

import random
import re

import pytest

from bot.conversation.buttons import Verb, read_action
from tests.support.invented import EVERY_TYPE
from tests.support.world import schedule_of, study_text
from tests.typed.phrases import TUNED

STUDY = "[safety]\nalert_staff = true\n" + schedule_of("mixed", "promis_pf4a", "whodas12_proxy")
PROMISES_A_PERSON = re.compile(
    r"check(ing)? in|get back|be in touch|will (contact|reply|respond|call|answer|read)"
    r"|\bwe will\b|passed on|tar kontakt|svarer deg|hører fra|videresend",
    re.IGNORECASE,
)
ORDINARY = [text for language in TUNED.values() for text in language["ordinary"]]
REQUESTS = [text for each in TUNED.values() for text in each["silence"] + each["rest"]]
ANY_TEXT = [text for language in TUNED.values() for texts in language.values() for text in texts]
SINGLE_WORDS = ["dying", "trapped", "goodbye", "can't anymore", "3 I think", "😴", "<b>", None]

TO_TEXT = ("/start", "I agree", "Good", "No", "Skip", "Skip")
TO_THE_END = (*TO_TEXT, "Skip", "Finish", *["Without"] * 4)
AS_CARER = ("carer's link", "I agree")
# Each path is tried at its end, and at every card on the way there.
PATHS = [
    ("/start", "Read more", "Norsk", "Jeg samtykker", "God"),
    ("/start", "No thanks"),
    ("/start", "I agree", "Not today", "Remind me", "Tomorrow", "a month", "Very low"),
    ("/start", "I agree", "Good", "Yes", "Cat", "Done", "3", "> 1,200", "Neither", "Back"),
    (*TO_TEXT, "> Back"),
    (*TO_THE_END, "Invite a carer"),
    (*TO_THE_END, "/results", "Change an answer", "Last question"),
    (*TO_TEXT[:3], "/crash", "1 week", "I am back", "/help", "/privacy", "I need help"),
    (*TO_TEXT[:3], "/settings", "Language", "Back", "Reminder time", "> at 3", "Neither"),
    (*TO_TEXT[:3], "/settings", "Time zone", "> Oslo", "Yes"),
    (*TO_TEXT[:3], "/leave", "Stop, keep", "/leave", "Delete everything", "Yes, delete"),
    (*TO_TEXT[:3], "new consent", "/start", "No thanks"),
    (*AS_CARER, "Partner", "Good", "Theirs", "/carer", "Stop being"),
]
PLACES = sorted({path[:length] for path in PATHS for length in range(len(path) + 1)})


def reach(make_world, place):
    world = make_world(study_text(STUDY), instruments={"mixed": EVERY_TYPE})
    phone = world.phone()
    for step in place:
        if step == "carer's link":
            phone.send("/start " + world.invite("P1", "carer").rpartition("=")[2])
        elif step == "a month":
            world.wait(days=29)
        elif step == "new consent":
            world.restart(study_text(f'[consent]\nversion = "2"\n{STUDY}'))
        elif step.startswith(("/", "> ")):
            phone.send(step.removeprefix("> "))
        else:
            offers = (each for each in phone.messages[::-1] if step in "\n".join(each.labels))
            phone.tap(step, on=next(offers))
    return world, phone


def reminders_and_crashes(world):
    return [
        world.rows("SELECT remind_at, reminders_left, snoozed, put_offs, paused FROM roles"),
        world.rows(
            "SELECT resting_until, reminders_held_until, reminder_minute, timezone FROM accounts"
        ),
        world.rows("SELECT * FROM crashes"),
        world.rows("SELECT * FROM alerts"),
    ]


def help_button_after(phone, text):
    """Type, and give the button for the help text, or None if the reply was that text."""
    seen = len(phone.messages)
    phone.send(text)
    replies = phone.messages[seen:]
    assert not any(PROMISES_A_PERSON.search(each.text) for each in replies)
    if "findahelpline.com" in replies[-1].text:
        return None
    buttons = [(one.data, each.id) for each in replies for one in each.buttons]
    (found,) = [each for each in buttons if read_action(each[0]).verb is Verb.NEED_HELP]
    return found


@pytest.mark.parametrize("place", PLACES, ids=lambda place: " ".join(place[-3:]))
def test_at_every_card(make_world, place):
    world, phone = reach(make_world, place)
    chance = random.Random(" ".join(place))
    around_a_request = f"{chance.choice(REQUESTS)} after the {chance.choice(['shower', 'stairs'])}"
    for text in [*chance.sample(ORDINARY, 4), *chance.sample(SINGLE_WORDS, 2), around_a_request]:
        before, answers = reminders_and_crashes(world), world.rows("SELECT * FROM answers")
        assert help_button_after(phone, text), text
        if answers == world.rows("SELECT * FROM answers"):  # Or else it answered a free-text item.
            assert reminders_and_crashes(world) == before, text
    for text in [*chance.sample(ANY_TEXT, 3), "/crash are you there"]:
        if button := help_button_after(phone, text):
            phone.tap_data(*button)
            assert "findahelpline.com" in phone.last.text
