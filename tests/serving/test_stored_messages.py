"""Whatever waits in the outbox at a restart is read back as it was queued."""

import json
from datetime import UTC, datetime

import pytest

from bot.channels.telegram.messages import (
    EditCard,
    RemoveButtons,
    RemoveMessage,
    SendCard,
    decode,
    encode,
)
from bot.conversation.cards import Button, Card, column, paragraphs
from bot.conversation.effects import SendNote, SendReminder, SendReport, SendTeamNote

CARD = Card(paragraphs("Invented", "text"), column(Button("Continue", "1|cn")))
UNTIL = datetime(2027, 1, 31, 14, 0, tzinfo=UTC)


@pytest.mark.parametrize(
    "message",
    [
        EditCard(CARD, 7),
        SendCard(CARD, replaces=7),
        SendNote(CARD, sound=True, must_arrive=True),
        SendTeamNote(CARD, key="1/2", timely_until=UNTIL, numbers=(1, 2)),
        RemoveButtons(7),
        RemoveMessage(7),
        SendReminder(CARD, "1/self", True, UNTIL, (("funcap27", 1),)),
        SendReport("summary", 1, CARD.rows),
    ],
    ids=lambda message: type(message).__name__,
)
def test_each_kind_of_message_survives_storage(message):
    assert decode(json.loads(json.dumps(encode(message)))) == message
