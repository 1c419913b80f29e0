"""The printout has every kind of message that can come unasked, as the running bot sends it."""

from typing import get_args

import pytest

from bot.channels.mail.letters import NoticeKind
from bot.conversation import engine
from bot.conversation.cards import Card, paragraphs
from bot.conversation.effects import Envelope, SendNote, UnaskedKind
from bot.printout import printout
from bot.printout.edition import edition_of
from bot.printout.mails import mails
from bot.printout.unasked import DESCRIPTIONS, examples_of
from tests.printout.studies import EVERYTHING, WEB, edition_in, needs_pdftotext, study_in, text_of
from tests.support.world import START, study_text


@pytest.mark.parametrize("kind", UnaskedKind)
def test_each_kind_is_described_and_has_an_example(kind, tmp_path):
    assert kind in DESCRIPTIONS, "Describe the new kind in bot/printout/unasked.py."
    examples = examples_of(edition_in(tmp_path, EVERYTHING), kind)
    assert examples
    assert all(each.card.text for each in examples) or kind is UnaskedKind.RETRACTION


def test_each_kind_of_mail_is_shown(tmp_path):
    shown = mails(edition_in(tmp_path, EVERYTHING), "https://study.example.org")
    assert set(shown) == {"reminder", *get_args(NoticeKind)}
    assert "https://study.example.org/stop/SECRET" in shown["reminder"].card.text


def test_an_unasked_message_without_a_kind_fails_whichever_test_sends_it(world, monkeypatch):
    phone = world.phone().join(energy=None)
    greeting = Envelope(phone.address, SendNote(Card(paragraphs("Happy birthday"))))
    monkeypatch.setattr(
        engine, "send_team_messages", lambda turn, _who: turn.envelopes.append(greeting)
    )
    with pytest.raises(pytest.fail.Exception, match="has no UnaskedKind"):
        world.wait(days=2)


@pytest.mark.parametrize("language", ["en", "nb"])
def test_a_silent_person_gets_the_printed_reminder_and_farewell(make_world, language):
    world = make_world(study_text('[[schedule]]\ninstrument = "funcap27"\ntimes = 2\n'))
    phone = world.phone(language=language)
    phone.send("/start")
    phone.tap(phone.card.labels[0])
    world.wait(days=60)
    edition, sent = edition_of(world.study, language, START), world.channel.unasked
    assert {each.kind for each in sent} == {UnaskedKind.REMINDER, UnaskedKind.END}
    for kind in (UnaskedKind.REMINDER, UnaskedKind.END):
        real = [each.message.card.text for each in sent if each.kind is kind]
        assert examples_of(edition, kind)[0].card.text in real


@needs_pdftotext
def test_kinds_that_the_settings_rule_out_are_named_as_such(tmp_path):
    study = study_in(tmp_path, study_text(settings=f"show_scores = false\n{WEB}"))
    text = text_of(printout(study, "en", START))
    assert (
        "these do not occur: “Suggestion to invite a carer”, “Summary of scores”, "
        "“Removal of a summary” and “Notice of an alert, to staff”."
    ) in text
    assert "This study sends no e-mail. People who use the web page are therefore not told" in text
