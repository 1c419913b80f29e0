"""Giving, confirming and removing the address that reminders are mailed to."""

from datetime import timedelta

from bot.conversation.effects import SendCode
from bot.conversation.flows.presenting import present
from bot.conversation.screens import mail as screens
from bot.conversation.state import Awaiting
from bot.conversation.turn import Chat
from bot.mail_addresses import read_mail_address
from bot.protocol.facts import MessagesRecalled
from bot.protocol.people.membership import take_reminders_back
from bot.protocol.records import Account

CODE_LIFE = timedelta(hours=24)
MOST_TRIES = MOST_CODES_A_DAY = 5
_DIGITS = 6
AWAITED = (Awaiting.EMAIL, Awaiting.EMAIL_CODE)


def act(chat: Chat, account: Account, action: str) -> None:
    mail = account.mail
    if not chat.turn.channel(account.address).has_mail:
        present(chat, repeat=True)
    elif action == "" and _has_code(chat, account):
        chat.show(screens.code_card(chat.words, mail), awaiting=Awaiting.EMAIL_CODE)
    elif action == "new" or mail.address is None:
        chat.show(screens.address_card(chat.words), awaiting=Awaiting.EMAIL)
    elif action == "remove":
        _ = chat.words
        stop(chat, account)
        mail.forget_address()
        chat.notice = _("The address is deleted.")
        present(chat)
    else:
        if action == "off":
            stop(chat, account)
        mail.is_wanted |= action == "on"
        chat.show(screens.mail_card(chat.words, mail))


def stop(chat: Chat, account: Account) -> None:
    account.mail.is_wanted = False
    chat.turn.record(MessagesRecalled(account.address, only="reminder"))
    chat.turn.record(MessagesRecalled(account.address, only="team"))
    for seat in chat.seats:
        if seat.is_carer:  # Otherwise neither of the two would be reminded.
            take_reminders_back(chat.turn, seat.participant)


def tell_of_bounce(chat: Chat, account: Account) -> None:
    """Someone is back whose mailbox was refused. More mail to it would be refused too."""
    if account.mail.address:
        chat.note(screens.bounce_note(chat.words, account.mail))
        stop(chat, account)
        account.mail.forget_address()


def is_meant(chat: Chat, account: Account, text: str) -> bool:
    """A code also counts on other cards, as its mail may be read hours later."""
    is_address = "@" in text and len(text.split()) == 1 and chat.screen.awaiting in AWAITED
    return is_address or (_has_code(chat, account) and len(_digits(text)) == _DIGITS)


def typed(chat: Chat, account: Account, text: str) -> None:
    _ = chat.words
    if address := read_mail_address(text):
        _send_code(chat, account, address)
    elif "@" in text or (chat.screen.awaiting == Awaiting.EMAIL and not _digits(text)):
        chat.refuse(_("That could not be read as an e-mail address."))
        act(chat, account, "new")
    else:
        _check_code(chat, account, _digits(text))


def _send_code(chat: Chat, account: Account, address: str) -> None:
    turn, mail, _ = chat.turn, account.mail, chat.words
    if mail.code_at is None or abs(turn.now - mail.code_at) >= CODE_LIFE:
        mail.codes = 0
    chat.offers_help = False
    if mail.codes >= MOST_CODES_A_DAY:
        chat.notice = _("No more codes can be sent today. Please try again tomorrow.")
    else:
        if address != mail.new_address or not _has_code(chat, account):  # Either mail may be read.
            mail.code, mail.tries = f"{turn.randomness.new_id() % 10**_DIGITS:0{_DIGITS}}", 0
        mail.new_address, mail.code_at, mail.codes = address, turn.now, mail.codes + 1
        turn.record(MessagesRecalled(account.address, only="code"))
        chat.send(SendCode(turn.now + CODE_LIFE))
    act(chat, account, "")


def _check_code(chat: Chat, account: Account, digits: str) -> None:
    mail, _ = account.mail, chat.words
    if _has_code(chat, account) and digits == mail.code:
        mail.address, mail.since, mail.is_wanted = mail.new_address, chat.turn.now, True
        mail.new_address = mail.code = None
        chat.notice, chat.offers_help = _("Thank you. Reminders now come by e-mail."), False
        present(chat)
        return
    mail.tries += len(digits) == _DIGITS
    if _has_code(chat, account):
        chat.refuse(_("That is not the code. Please look again."))
        act(chat, account, "")
    else:
        mail.new_address = mail.code = None
        chat.refuse(_("That code no longer works. Type your address again for a new one."))
        act(chat, account, "new")


def _has_code(chat: Chat, account: Account) -> bool:
    mail = account.mail
    is_fresh = mail.code_at is not None and abs(chat.turn.now - mail.code_at) < CODE_LIFE
    return mail.code is not None and is_fresh and mail.tries < MOST_TRIES


def _digits(text: str) -> str:
    """Read digits of any script, with spaces or a dash between. Other text gives nothing."""
    bare = "".join(text.replace("-", " ").split()).rstrip(".")
    return "".join(str(int(each)) for each in bare) if bare.isdecimal() else ""
