"""No account reads or changes another person's data with a forged, replayed or revoked button."""

import json
import re
from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bot.conversation.buttons import Verb, read_action
from tests.support.invented import short_form
from tests.support.world import schedule_of, study_text

FORMS = {
    "short": short_form(first="A private question?"),
    "rating": short_form("rating", extra='respondent = "proxy"'),
}
TABLES = ("roles", "tracks", "waves", "attempts", "answers", "scores", "consents", "invitations")
WORDS = (
    "short", "rating", "good", "chart", "pdf", "erase", "ask_erase", "withdraw", "assist_on",
    "scores_on", "assisted", "en",
)  # fmt: skip


@pytest.fixture
def world(make_world):
    """A patient with one finished and one open attempt, and their carer."""
    world = make_world(study_text(schedule_of("short", "rating")), instruments=FORMS)
    patient = world.phone(1).join()
    patient.answer("Often", 3)
    patient.send("/carer")
    world.phone(2).join(link=re.search(r"https\S+", patient.last.text)[0]).answer("Often", 3)
    world.wait(days=28, hours=1)
    patient.tap("Good", "Often")
    ((world.who,),) = world.rows("SELECT id FROM participants")
    ((world.stamp,),) = world.rows("SELECT since FROM roles WHERE kind = 'carer'")
    return world


def held_about(world, tables=TABLES):
    rows = [
        world.rows(f"SELECT * FROM {each} WHERE participant_id = ?", world.who) for each in tables
    ]
    return rows, world.rows("SELECT id, status FROM participants WHERE id = ?", world.who)


def forgeries(world):
    """Every verb that names a participant, with every plausible argument."""
    for verb in Verb:
        if verb.types[:1] == (int,):
            numbers = (0, 1, 3) if len(verb.types) > 3 else (0, 1, 3, world.stamp)
            choices = [
                numbers if kind is int else WORDS[: 2 if len(verb.types) > 3 else None]
                for kind in verb.types[1:]
            ]
            for rest in product(*choices):
                yield "|".join(map(str, (1, verb.code, world.who, *rest)))


def is_private(message):
    about_own_report = "Short" in message.text and not message.text.startswith("About")
    return "A private question?" in message.text or about_own_report


@pytest.mark.parametrize("who", ["stranger", "participant", "revoked carer"])
def test_every_forged_button_is_harmless(world, who):
    phone = world.phone(2 if who == "revoked carer" else 3)
    if who == "participant":
        phone.join(energy=None)
    elif who == "revoked carer":
        world.phone(1).send("/carer")
        world.phone(1).tap("Remove my carer", "Yes")
    before, seen = held_about(world), [(each.id, each.card) for each in phone.messages]
    for data in forgeries(world):
        phone.tap_data(data, phone.messages[-1].id if phone.messages else 1, after=1)
        assert phone.toast == "This button no longer works. Send /start."
    assert held_about(world) == before
    assert [(each.id, each.card) for each in phone.messages] == seen


def test_the_forgeries_include_buttons_that_work_for_their_owner(world):
    assert world.phone(1).card.data("Often") in set(forgeries(world))


def test_a_carer_cannot_forge_the_leave_that_they_were_not_given(world):
    carer = world.phone(2)
    own_report = "SELECT * FROM answers WHERE attempt IN (1, 3)"
    before = world.rows(own_report)
    for data in forgeries(world):
        carer.tap_data(data, carer.last.id, after=1)
        assert not any(map(is_private, carer.messages[-2:])), data
    assert world.rows(own_report) == before
    assert world.rows("SELECT may_assist, sees_scores FROM roles WHERE kind = 'carer'") == [(0, 0)]
    assert world.rows("SELECT status FROM participants") == [("active",)]
    carer.send("/mydata")
    held = json.loads(carer.last.file.content)
    assert {each["instrument"] for each in held["as_carer"][0]["attempts"]} == {"rating"}
    assert world.code() not in carer.last.file.content.decode()


def test_a_replayed_yes_deletes_nothing(world):
    phone = world.phone(1)
    phone.send("/leave")
    stop = phone.card.data("Stop")
    phone.tap("Delete everything")
    erase, card = phone.card.data("Yes, delete"), phone.card.id
    phone.tap("Cancel")
    before = held_about(world, ("answers", "waves"))
    for data in (erase, stop):
        phone.tap_data(data, card)
    assert held_about(world, ("answers", "waves")) == before


@settings(max_examples=300)
@given(
    st.text(max_size=64)
    | st.from_regex(r"1\|[a-z]{1,2}(\|(-?\d{1,20}|\w{0,4})){0,6}", fullmatch=True)
)
def test_any_data_is_read_or_refused(data):
    action = read_action(data)
    assert action is None or tuple(map(type, action.arguments)) == action.verb.types


def test_buttons_already_in_chats_keep_their_meaning():
    """Add to this list. Never change a line: people's chats hold these for years."""
    assert {
        verb.code: (verb.name, "".join(kind.__name__[0] for kind in verb.types)) for verb in Verb
    } == {
        "em": ("EMAIL", "s"),
        "sc": ("SHORTEN", ""),
        "ky": ("KEY", "iiii"),
        "cf": ("CONFIRM", "iiiii"),
        "ce": ("ASK_EACH", "iiii"),
        "tl": ("TREATMENTS", ""),
        "tr": ("TREATMENT", "isi"),
        "ja": ("AGREE", "sss"),
        "js": ("SHOW_CONSENT", "sis"),
        "jn": ("DECLINE", "s"),
        "nh": ("NEED_HELP", "s"),
        "c": ("CURRENT", ""),
        "cn": ("RESUME", ""),
        "md": ("MY_DATA", ""),
        "dx": ("DISCARD_DRAFT", "iiii"),
        "kq": ("CRASH", ""),
        "k": ("CRASH_FOR", "s"),
        "s": ("SETTINGS", "s"),
        "ss": ("SET", "ss"),
        "sz": ("CONFIRM_ZONE", "s"),
        "l": ("LEAVE", "si"),
        "ra": ("RENEW", "iss"),
        "rs": ("SHOW_RENEWAL", "isi"),
        "rn": ("DECLINE_RENEWAL", "i"),
        "e": ("ENERGY", "is"),
        "g": ("BEGIN", "is"),
        "o": ("CONTINUE", "i"),
        "os": ("SHOW", "i"),
        "p": ("REST", "i"),
        "m": ("REMIND_MENU", "i"),
        "ms": ("SNOOZE", "is"),
        "x": ("TAKE_UP", "is"),
        "w": ("ANSWER_AS", "is"),
        "h": ("HELP", "i"),
        "r": ("REPORT", "isi"),
        "rr": ("RESULTS", "is"),
        "fi": ("INVITE_CARER", "i"),
        "fc": ("CANCEL_LINK", "i"),
        "fm": ("CARER_MENU", "ii"),
        "fa": ("CARER_ACTION", "iis"),
        "fl": ("LABEL", "ii"),
        "a": ("CHOOSE", "iiiii"),
        "v": ("ENTER", "iiiis"),
        "t": ("TICK", "iiiiii"),
        "d": ("SAVE_DRAFT", "iiii"),
        "y": ("KEEP", "iiii"),
        "n": ("SKIP", "iiii"),
        "b": ("BACK", "iiii"),
        "q": ("PAGE", "iiiii"),
        "be": ("BACK_FROM_END", "iii"),
        "ch": ("CHANGE", "iii"),
        "cm": ("CHANGE_MENU", "iii"),
        "cd": ("CHANGE_DOMAIN", "iiii"),
        "ci": ("CHANGE_ITEM", "iii"),
        "u": ("REVIEW", "iii"),
        "z": ("FINISH", "iii"),
    }
