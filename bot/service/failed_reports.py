"""What a person is told when their picture or file could not be made."""

from bot.conversation.buttons import Verb, button
from bot.conversation.cards import Card, column, paragraphs
from bot.conversation.effects import Envelope, SendNote, SendReport
from bot.storage.database.connection import Connection
from bot.storage.turns.states import StoredState
from bot.study.model import Study
from bot.study.translators import translator_for


def failure_note(db: Connection, study: Study, envelope: Envelope) -> SendNote | None:
    stored, report = StoredState(db), envelope.message
    stored.load_chat(envelope.chat_id)
    account = stored.state.account_of(envelope.chat_id)
    if account is None or not isinstance(report, SendReport):
        return None
    _ = translator_for(study, account.language)
    label = _("Try again")
    if envelope.about is None:
        again = button(label, Verb.MY_DATA)
    else:
        again = button(label, Verb.REPORT, envelope.about, report.kind, report.attempt or 0)
    return SendNote(Card(paragraphs(_("That could not be made.")), column(again)))
