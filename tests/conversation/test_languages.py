import ast
import re
from pathlib import Path
from string import Formatter

import pytest
from babel.messages.pofile import read_po

import bot
from bot.errors import UserError
from bot.resources import shipped
from bot.translating.messages import bot_messages
from tests.support.world import schedule_of, study_text

CATALOGUES = sorted(shipped("locales").glob("*/LC_MESSAGES/pacebot.po"))


def messages_in_code():
    """Walk the syntax tree, which also finds calls that Babel's extractor would miss."""
    for path in Path(bot.__file__).parent.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Call) and ast.unparse(node.func) in ("_", "_.plural"):
                assert isinstance(node.args[0], ast.Constant), f"{path}:{node.lineno}"
                yield node.args[0].value


def placeholders(text):
    return {name for _text, name, _spec, _conversion in Formatter().parse(text) if name}


@pytest.mark.parametrize("path", CATALOGUES, ids=lambda path: path.parts[-3])
def test_every_message_is_translated(path):
    with path.open("rb") as file:
        catalogue = {
            each.id[0] if each.pluralizable else each.id: each
            for each in read_po(file)
            if each.id and not each.context
        }
    assert set(catalogue) == set(messages_in_code()), "run `make messages`"
    for source, message in catalogue.items():
        for text in message.string if message.pluralizable else [message.string]:
            assert text, source
            assert not message.fuzzy, source
            assert placeholders(text) == placeholders(source), source
            assert "!" not in text + source


def test_funcap55_in_norwegian_shows_no_english(make_world):
    world = make_world(study_text(schedule_of("funcap55")).replace("Invented study", "Oppdiktet"))
    phone, seen = world.phone(language="nb"), []
    phone.send("/start")
    for label in ["Les mer", "Jeg samtykker", "God", "Begynn", "Hjelp", "Fortsett", *["4"] * 55]:
        seen += [phone.card.text, *phone.card.labels, phone.toast]
        phone.tap(label)
    summary = phone.last
    phone.tap("Diagram", "Utvikling", "PDF", on=summary)
    seen += [each.text for each in phone.messages]
    assert "4,0" in summary.text
    english = r"\b(the|and|your?|of|is|to(?! dager)|questions?|total|january|february|saved)\b"
    assert re.findall(english, " ".join(seen), re.IGNORECASE) == []


def test_a_study_adds_a_language_with_a_catalogue_and_no_code(make_world, tmp_path):
    catalogue = tmp_path / "study0" / "locales" / "de" / "LC_MESSAGES" / "pacebot.po"
    catalogue.parent.mkdir(parents=True)
    catalogue.write_text('msgid "I agree"\nmsgstr "Einverstanden"\n')
    phone = make_world(study_text(settings='languages = ["en", "de"]')).phone(language="de-AT")
    phone.send("/start")
    phone.tap("Einverstanden")
    phone.world.wait(days=8)
    phone.send("/start")
    assert "14. Februar" in phone.card.text


def test_a_language_without_a_catalogue_is_refused(make_world):
    with pytest.raises(UserError, match='languages: the bot has no text in "sv"'):
        make_world(study_text(settings='languages = ["sv"]'))


def test_a_broken_placeholder_in_a_catalogue_shows_the_english(make_world, tmp_path):
    catalogue = tmp_path / "study0" / "locales" / "de" / "LC_MESSAGES" / "pacebot.po"
    catalogue.parent.mkdir(parents=True)
    catalogue.write_text('msgid "{number} of {total}"\nmsgstr "{Nummer} von {total}"\n')
    phone = make_world(study_text(settings='languages = ["de"]')).phone(language="de").join()
    assert "1 of 27" in phone.card.text


def test_the_workbook_has_every_message():
    assert {each.text for each in bot_messages()} == set(messages_in_code())
