"""/privacy, /mydata and /leave."""

from bot.conversation.buttons import Verb, button
from bot.conversation.cards import Card, column, paragraphs
from bot.conversation.effects import SendReport
from bot.conversation.flows.presenting import present
from bot.conversation.screens.carers import erasure_report, what_stays
from bot.conversation.screens.consent import (
    further_data,
    keeping_notice,
    privacy_text,
    safety_notice,
)
from bot.conversation.screens.phrases import contact_of
from bot.conversation.state import Awaiting
from bot.conversation.turn import Chat
from bot.protocol.facts import Audited, MessagesRecalled
from bot.protocol.people.erasure import erase, keeps_answers
from bot.protocol.people.membership import unlink_carer, withdraw
from bot.protocol.records import Account


def show_privacy(chat: Chat) -> None:
    study, _ = chat.turn.study, chat.words
    own = chat.own_seat
    code = _("Your code in the study: {code}", code=own.participant.code) if own else ""
    details = study.say(study.file.consent.details, _.language)
    wording = chat.wording
    notices = *further_data(chat.turn, _, wording), safety_notice(chat.turn, _, wording)
    keeps = keeps_answers(chat.turn, own.participant) if own else study.file.erasure.keep_answers
    kept = privacy_text(_, wording, keeps_answers=keeps), keeping_notice(_) * keeps
    lines = paragraphs(*kept, *notices, details, code, contact_of(chat.turn.study, _))
    chat.note(Card(lines, column(button(_("Continue"), Verb.RESUME))), own)


def say_that_nothing_is_kept(chat: Chat) -> None:
    """Answer someone with no account. They may be someone whose coded answers were kept."""
    _ = chat.words
    text = _("Nothing about you is kept.")
    if chat.turn.study.file.erasure.keep_answers:
        text = _("Nothing that is kept is linked to this chat.")
    chat.note(Card(paragraphs(text)))


def send_my_data(chat: Chat, account: Account) -> None:
    for seat in chat.seats:
        chat.turn.record(Audited(seat.actor, "own_data_sent", seat.participant.id))
    chat.send(SendReport("workbook"))
    chat.send(SendReport("mydata"))


def show_leave(chat: Chat, account: Account) -> None:
    _ = chat.words
    cares = any(seat.is_carer for seat in chat.seats)
    if not cares:
        scope = ""
    elif chat.own_seat:
        scope = _("Stopping ends your own part. Deleting also ends your links as a carer.")
    else:
        scope = _("Answers that you gave about others stay with their data. See /carer for those.")
    told = erasure_report(chat.turn, _) if chat.own_seat else ""
    stays = what_stays(chat.turn, chat.own_seat)
    delete = _("Delete all but the coded answers") if stays else _("Delete everything")
    opening = _("You can leave at any time, and need give no reason.")
    chat.show(
        Card(
            paragraphs(opening, scope, stays, told),
            column(
                button(_("Stop, keep my answers"), Verb.LEAVE, "stop", account.id),
                button(delete, Verb.LEAVE, "ask", account.id),
                button(_("Cancel"), Verb.CURRENT),
            ),
        ),
        awaiting=Awaiting.LEAVING,
    )


def leave(chat: Chat, account: Account, choice: str, account_id: int) -> None:
    """Act only on the card that is current, so that a stray tap on an old one ends nothing."""
    _ = chat.words
    stage = chat.screen.awaiting if account_id == account.id else Awaiting.NOTHING
    if choice == "stop" and stage == Awaiting.LEAVING:
        _stop(chat)
    elif choice == "ask" and stage in (Awaiting.LEAVING, Awaiting.ERASE_ACCOUNT):
        # Counted from the foot of the chat, Cancel stands where Delete everything stood, so that a
        # double tap deletes nothing.
        rows = column(
            button(_("Cancel"), Verb.CURRENT),
            button(_("Yes, delete"), Verb.LEAVE, "erase", account.id),
        )
        told = erasure_report(chat.turn, _) if chat.own_seat else ""
        question = _("Delete all that is held about you? This cannot be undone.")
        if stays := what_stays(chat.turn, chat.own_seat):
            question = _("Delete all but the coded answers? This cannot be undone.")
        chat.show(
            Card(paragraphs(question, stays, chat.wording.erasure_limits, told), rows),
            None,
            Awaiting.ERASE_ACCOUNT,
        )
    elif choice == "erase" and stage == Awaiting.ERASE_ACCOUNT:
        _erase_account(chat)
    else:
        present(chat, repeat=True)


def _stop(chat: Chat) -> None:
    _ = chat.words
    if own := chat.own_seat:
        withdraw(chat.turn, own.participant, "participant")
        may_return = _("/leave can still delete them, and /start lets you take part again.")
        if keeps_answers(chat.turn, own.participant):
            may_return = _("/start lets you take part again.")
        later = "" if own.participant.is_final or chat.turn.is_locked else may_return
    else:
        for seat in chat.seats:
            # For someone with no account of their own, the carer stays able to see or delete.
            (withdraw if seat.decides else unlink_carer)(chat.turn, seat.participant, "carer")
        later = ""
    stopped = Card(paragraphs(_("Stopped. The answers are kept, and no more are asked."), later))
    chat.show(stopped, awaiting=Awaiting.LEAVING)  # So that a second tap says the same.


def _erase_account(chat: Chat) -> None:
    turn, _ = chat.turn, chat.words
    seats, stays = chat.seats, what_stays(turn, chat.own_seat)
    for seat in seats:
        if seat.is_carer:
            unlink_carer(turn, seat.participant, "carer")
        else:
            erase(turn, seat.participant, "participant")
    if all(seat.is_carer for seat in seats):
        turn.record(Audited("carer", "erasure", None, "carer"))
    turn.record(MessagesRecalled(chat.address))
    chat.show(Card(paragraphs(_("Deleted."), stays, chat.wording.erasure_limits)))
