"""The cards about reminders by e-mail."""

from bot.conversation.buttons import Verb, button
from bot.conversation.cards import Button, Card, Line, column, paragraphs
from bot.conversation.turn import ChatTurn
from bot.i18n import Translator
from bot.protocol.records import SITTING_GAP, Account, Mail


def mail_offer(turn: ChatTurn, account: Account) -> Button | None:
    """Offer e-mail at the first pause after an answer. Later, it is only in the settings."""
    mail, answered_at = account.mail, account.answered_at
    if mail.address or answered_at is None or not turn.channel(account.address).has_mail:
        return None
    mail.offered_at = mail.offered_at or turn.now
    is_that_pause = answered_at <= mail.offered_at and turn.now - mail.offered_at < SITTING_GAP
    return _offer(turn.words(account)) if is_that_pause else None


def mail_setting(_: Translator, mail: Mail) -> Button:
    if mail.address is None:
        return _offer(_)
    position = _("on") if mail.is_wanted else _("off")
    return button(f"{_('E-mail reminders')}: {position}", Verb.EMAIL, "")


def address_card(_: Translator) -> Card:
    text = _(
        "The e-mails say only that something is waiting, and have a link to this page. "
        "Anyone who can read them can open it. The address is used for nothing else."
    )
    lines = paragraphs(text, Line(_("Type your e-mail address."), "bold"))
    return Card(lines, column(button(_("Not now"), Verb.CURRENT)), "email")


def code_card(_: Translator, mail: Mail) -> Card:
    sent = _(
        "A code is mailed to {address}. It works for a day. If it does not come, check that "
        "address, and look in spam.",
        address=mail.new_address,
    )
    return Card(
        paragraphs(sent, Line(_("Type the six digits."), "bold")),
        column(_change(_), button(_("Later"), Verb.CURRENT)),
        "code",
    )


def mail_card(_: Translator, mail: Mail) -> Card:
    if mail.is_wanted:
        text = _("Reminders go to {address}.", address=mail.address)
        switch = button(_("Stop the e-mails"), Verb.EMAIL, "off")
    else:
        text = _("No reminders go to {address}.", address=mail.address)
        switch = button(_("Remind me by e-mail"), Verb.EMAIL, "on")
    remove = button(_("Delete the address"), Verb.EMAIL, "remove")
    return Card(
        paragraphs(text), column(switch, _change(_), remove, button(_("Done"), Verb.CURRENT))
    )


def bounce_note(_: Translator, mail: Mail) -> Card:
    text = _("E-mail to {address} was refused, so the address is deleted.", address=mail.address)
    return Card(paragraphs(text), column(_offer(_)))


def _offer(_: Translator) -> Button:
    return button(_("Remind me by e-mail"), Verb.EMAIL, "")


def _change(_: Translator) -> Button:
    return button(_("Use another address"), Verb.EMAIL, "new")
