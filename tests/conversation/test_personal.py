"""A bot with no research."""

import re

import pytest
from babel.messages.pofile import read_po

from bot.errors import UserError
from bot.resources import shipped
from bot.study.personal_wording import INSTEAD
from bot.study.scaffold import write_study
from bot.study.translators import translator_for

RESEARCH = re.compile(r"stud[yi]|research|forsk", re.IGNORECASE)


@pytest.fixture
def text(tmp_path):
    write_study(tmp_path / "new", "personal")
    return (tmp_path / "new" / "study.toml").read_text(encoding="utf-8")


@pytest.mark.parametrize("language", ["en", "nb"])
def test_no_message_speaks_of_a_study(make_world, text, language):
    words = translator_for(make_world(text).study, language)
    with (shipped("locales") / "nb" / "LC_MESSAGES" / "pacebot.po").open("rb") as file:
        messages = [each for each in read_po(file) if each.id]
    assert set(INSTEAD) <= {each.id for each in messages}
    for message in messages:
        if RESEARCH.search(f"{message.id} {message.string}"):
            assert not RESEARCH.search(words(message.id, code="", name=""))


def test_it_is_by_invitation_and_says_who_runs_it(make_world, text):
    world = make_world(text.replace("the person who invited you", "Kari {N}"))
    phone = world.phone()
    phone.send("/start")
    assert "This bot is by invitation" in phone.last.text
    phone.send("/start " + world.invite("P1").rpartition("=")[2])
    assert "It is run by Kari {N}, who can read your answers." in phone.last.text
    phone.tap("I agree")
    phone.send("/privacy")
    assert "This bot is run by Kari {N}" in phone.last.text
    with pytest.raises(UserError, match="its text has changed"):
        world.restart(re.sub(r"(?m)^(.personal.|run_by.*)$", "", text))
