"""The help text, for words of distress and for the button that asks for it."""

from bot.conversation.buttons import Verb, button
from bot.conversation.cards import Card, column, paragraphs
from bot.conversation.state import Awaiting
from bot.conversation.turn import Chat
from bot.protocol.answers.alerts import alert_of_distress
from bot.protocol.people.reminders import hold_reminders_today
from bot.study.translators import translator_for
from bot.typed.intents import Intent

NEEDS_HELP = (Intent.DISTRESS, Intent.HELP)


def meet_distress(chat: Chat, intent: Intent, saved: str = "") -> None:
    """Answer distress or a typed request for help. A request alerts nobody, like the button."""
    account = chat.account if intent is Intent.DISTRESS else None
    is_alerted = account is not None and alert_of_distress(chat.turn, account)
    send_help(chat, first=saved, is_alerted=is_alerted)


def send_help(chat: Chat, language: str = "", *, first: str = "", is_alerted: bool = False) -> None:
    """Send the help text as a message that stays. Nothing records that it was asked for."""
    turn, account = chat.turn, chat.account
    _ = chat.words if account or not language else translator_for(turn.study, language)
    text = turn.study.say(turn.study.file.safety.help, _.language) or _(
        "If you are in danger now, call your local emergency number. "
        "To talk to someone, find a free helpline at findahelpline.com."
    )
    alone = _("This is an automatic message. Nobody reads this chat, and nobody has been told.")
    if is_alerted:
        alone = _(
            "This is an automatic message. The study team gets an alert, without your words. "
            "Do not wait for them: they may not see it soon, and may not reply."
        )
    elif turn.study.file.raises_alerts:
        # An earlier alert may be waiting, so "nobody has been told" could be untrue.
        alone = _("This is an automatic message. Nobody reads this chat.")
    # The Continue button would end a crash, and asking for help must not do that.
    is_about = account is not None and not account.is_resting(turn.now)
    way_back = button(_("Continue"), Verb.RESUME) if is_about else None
    chat.note(Card(paragraphs(first, text, alone), column(way_back)), must_arrive=True)
    chat.offers_help = False
    if account:
        chat.screen.awaiting, chat.screen.buttons = Awaiting.NO_CARD, [way_back] if way_back else []
        hold_reminders_today(turn, account)
