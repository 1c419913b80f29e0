"""/carer: inviting a carer, deciding what they may do, and ending the link."""

from datetime import timedelta

from bot.conversation.cards import Card, paragraphs
from bot.conversation.flows.presenting import present
from bot.conversation.flows.results import send_latest_summaries
from bot.conversation.screens import carers as screens
from bot.conversation.screens.phrases import link_stamp
from bot.conversation.state import Awaiting
from bot.conversation.turn import Chat
from bot.protocol.facts import Audited, CarerLinkMade, LinksVoided
from bot.protocol.people.erasure import erase
from bot.protocol.people.membership import (
    change_permissions,
    unlink_carer,
    withdraw,
)
from bot.protocol.records import Account, Role, Seat
from bot.protocol.tasks import has_consented

LINK_LIFE = timedelta(days=7)
_PERMISSIONS = (
    "assist_on", "assist_off", "reminders_on", "reminders_off", "scores_on", "scores_off",
)  # fmt: skip


def show_people(chat: Chat, account: Account) -> None:
    seats = chat.seats
    if len(seats) == 1:
        show_menu(chat, seats[0])
    else:
        chat.show(screens.people_card(chat))


def show_menu(chat: Chat, seat: Seat, from_note: int = 0) -> None:
    if from_note:
        chat.tapped_a_card = False
    carer = seat.participant.roles.get("carer")
    if seat.is_carer:
        chat.show(screens.cared_for_card(chat.turn, seat), seat)
    elif carer:
        seat.participant.carer_news = False
        chat.show(screens.my_carer_card(chat.turn, seat, carer), seat)
    else:
        invite(chat, seat)


def invite(chat: Chat, seat: Seat) -> None:
    turn, participant = chat.turn, seat.participant
    if "carer" in participant.roles or not has_consented(turn, seat) or turn.is_locked:
        present(chat, seat, repeat=True)
        return
    secret, expires_at = turn.randomness.new_secret(), turn.now + LINK_LIFE
    # Earlier links stay good: /carer is also how people check whether their carer has joined.
    turn.record(CarerLinkMade(participant.id, secret, expires_at))
    turn.record(Audited("participant", "invitation", participant.id, "carer"))
    participant.carer_suggested = True
    chat.note(screens.link_card(turn, seat, secret, expires_at), seat)


def cancel_link(chat: Chat, seat: Seat) -> None:
    _ = chat.words
    chat.tapped_a_card = False  # The button stands on a note, which is never edited.
    if "carer" in seat.participant.roles:
        show_menu(chat, seat)
        return
    chat.turn.record(LinksVoided(seat.participant.code, "carer"))
    chat.note(Card(paragraphs(_("The link no longer works."))), seat)


def choose_label(chat: Chat, seat: Seat, index: int) -> None:
    labels = screens.suggested_labels(chat.words)
    if seat.is_carer and chat.screen.awaiting == Awaiting.LABEL and 0 <= index < len(labels):
        set_label(chat, seat, labels[index])
    else:
        present(chat, seat, repeat=True)


def set_label(chat: Chat, seat: Seat, typed: str) -> None:
    _ = chat.words
    label = " ".join(typed.split())
    others = [other.role.label or "" for other in chat.seats if other.role is not seat.role]
    if not 0 < len(label) <= screens.LONGEST_LABEL:
        chat.refuse(_("Please use at most {count} letters.", count=screens.LONGEST_LABEL))
    elif label.casefold() in map(str.casefold, others):
        chat.refuse(_("You already use that for someone else."))
    else:
        seat.role.label = label
        present(chat, seat)
        return
    chat.show(screens.label_card(chat.turn, seat), seat, Awaiting.LABEL)


def act(chat: Chat, seat: Seat, stamp: int, action: str) -> None:
    turn, carer = chat.turn, seat.participant.roles.get("carer")
    if carer is None or link_stamp(carer) != stamp:
        present(chat, seat, repeat=True)
    elif action == "ask_unlink":
        chat.show(screens.unlink_card(turn, seat, carer), seat)
    elif action == "unlink":
        _ = chat.words
        unlink_carer(turn, seat.participant, seat.actor)
        chat.show(Card(paragraphs(_("The carer link has ended."))))
    elif action == "relabel" and seat.is_carer:
        chat.show(screens.label_card(turn, seat), seat, Awaiting.LABEL)
    elif seat.decides:
        _decide(chat, seat, carer, action)
    else:
        present(chat, seat, repeat=True)


def _decide(chat: Chat, seat: Seat, carer: Role, action: str) -> None:
    """Do what only the participant may, or a carer who speaks for someone with no account."""
    turn, _ = chat.turn, chat.words
    if action == "withdraw" and seat.is_carer:
        withdraw(turn, seat.participant, "carer")
        chat.show(
            Card(paragraphs(_("Stopped. The answers are kept, and no more are asked."))), seat
        )
    elif action == "ask_erase" and seat.is_carer:
        chat.show(screens.erase_cared_for_card(turn, seat), seat, Awaiting.ERASE_CARED_FOR)
    elif action == "erase" and _is_confirming_erasure(chat, seat):
        stays = screens.what_stays(turn, seat)
        erase(turn, seat.participant, "carer")
        chat.show(Card(paragraphs(_("Deleted."), stays, chat.wording.erasure_limits)))
    elif action in _PERMISSIONS:
        _permit(chat, seat, carer, action)
        show_menu(chat, seat)
    elif action == "show_scores" and seat.is_carer:
        _permit(chat, seat, carer, "scores_on")
        present(chat, seat)
        send_latest_summaries(chat, seat)
    else:
        present(chat, seat, repeat=True)


def _is_confirming_erasure(chat: Chat, seat: Seat) -> bool:
    screen = chat.screen
    return screen.awaiting == Awaiting.ERASE_CARED_FOR and screen.focus == seat.participant.id


def _permit(chat: Chat, seat: Seat, carer: Role, action: str) -> None:
    turn = chat.turn
    permission, switch = action.split("_")
    if action == "reminders_on" and not turn.can_remind(turn.state.seat(carer).account):
        _ = chat.words
        chat.notice = _(
            "Your carer gets no reminders. They must first turn on e-mail in /settings."
        )
        return
    if permission == "scores":
        carer.sees_scores = switch == "on"
    elif not seat.is_carer:
        change_permissions(turn, seat, turn.state.seat(carer), action)
    turn.record(
        Audited(seat.actor, "carer_permission", seat.participant.id, f"{permission} {switch}")
    )
