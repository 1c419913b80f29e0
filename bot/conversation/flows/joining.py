"""Consent and enrolment, with or without an invitation link."""

from bot.conversation.cards import Card, paragraphs
from bot.conversation.flows.crash import come_back
from bot.conversation.flows.presenting import present
from bot.conversation.screens.consent import (
    Audience,
    Terms,
    audience_of,
    joining_card,
    renewal_card,
    terms_for,
)
from bot.conversation.screens.phrases import contact_of
from bot.conversation.state import Invitation
from bot.conversation.turn import Chat
from bot.protocol.answers.screening import is_enrolling
from bot.protocol.facts import ConsentGiven, LinksVoided
from bot.protocol.people.membership import consent, link_carer, move_account
from bot.protocol.people.reminders import announce, plan_next_nudge, plan_reminder
from bot.protocol.records import Account, Participant, Role, Seat
from bot.protocol.tasks import declined_mark, has_consented
from bot.study.calendar import local, minute_of_day
from bot.study.translators import translator_for


def show_consent(chat: Chat, language: str, details: int, secret: str) -> None:
    if audience := _admit_in_time(chat, secret):
        terms = terms_for(chat.turn, chat.address, language, audience)
        chat.show(joining_card(chat.turn, terms, secret, details=bool(details)))


def decline(chat: Chat, language: str) -> None:
    if chat.account:
        present(chat, repeat=True)
        return
    _ = translator_for(chat.turn.study, language)
    text = _("That is fine. Nothing about you is kept.")
    if chat.turn.study.file.enrolment == "invite":  # What staff noted on the invitation stays.
        text = _("That is fine. Nothing from this chat is kept.")
    chat.show(Card(paragraphs(text)))


def agree(chat: Chat, language: str, stamp: str, secret: str) -> None:
    turn = chat.turn
    chat.language = language
    if secret and chat.account and turn.state.invitation is None and chat.tapped_current_card:
        present(chat, repeat=True)  # A second tap: the first one used the link up.
        return
    audience = _admit_in_time(chat, secret)
    if audience is None:
        return
    terms = terms_for(turn, chat.address, language, audience)
    if stamp != terms.stamp:
        chat.show(joining_card(turn, terms, secret))
        return
    invitation = (turn.state.invitation if secret else None) or Invitation(
        "self", turn.randomness.new_code(), None
    )
    seat = _take_seat(chat, invitation, terms)
    if secret:
        turn.record(
            LinksVoided(invitation.code, invitation.kind if invitation.participant_id else None)
        )
    _record(chat, seat, terms)
    present(chat, seat)


def show_renewal(chat: Chat, seat: Seat, language: str, details: int) -> None:
    if has_consented(chat.turn, seat):
        present(chat, seat, repeat=True)
        return
    seat.account.language = chat.turn.study.language(language)
    chat.show(renewal_card(chat.turn, seat, details=bool(details)), seat)


def renew(chat: Chat, seat: Seat, language: str, stamp: str) -> None:
    terms = terms_for(chat.turn, chat.address, language, audience_of(seat))
    if has_consented(chat.turn, seat) or stamp != terms.stamp or seat.participant.is_final:
        present(chat, seat, repeat=True)
        return
    _record(chat, seat, terms)
    carer = seat.participant.roles.get("carer")
    if carer and not seat.is_carer:  # Their questions were on hold.
        announce(chat.turn.state.seat(carer), chat.turn.now, max(1, carer.reminders.left))
    present(chat, seat)


def decline_renewal(chat: Chat, seat: Seat) -> None:
    _ = chat.words
    if has_consented(chat.turn, seat) or seat.participant.is_final:
        present(chat, seat, repeat=True)
        return
    plan_reminder(chat.turn, seat, None, 0)
    seat.reminders.tell(declined_mark(chat.turn))
    text = _("Nothing more is collected. /start shows the text again, and /leave ends the study.")
    chat.show(Card(paragraphs(text)), seat)


def _admit_in_time(chat: Chat, secret: str) -> Audience | None:
    """Check the enrolment dates, which do not apply to a carer or a member's new account."""
    _, invitation = chat.words, chat.turn.state.invitation
    is_new = not (invitation and invitation.participant_id) if secret else not chat.own_seat
    if is_new and not is_enrolling(chat.turn):
        _refuse(chat, _("This study is no longer taking new participants."))
        return None
    return _admit(chat, secret)


def _admit(chat: Chat, secret: str) -> Audience | None:
    """Say as whom this chat may join, or else show why it may not."""
    turn, _ = chat.turn, chat.words
    invitation = turn.state.invitation
    if not secret:
        if chat.own_seat:
            present(chat, chat.own_seat, repeat=True)
        elif turn.study.file.enrolment == "open":
            return "self"
        else:
            _refuse(
                chat, _("This study is by invitation. Please open the link that you were sent.")
            )
        return None
    participant = (
        turn.state.participants.get(invitation.participant_id or 0) if invitation else None
    )
    has_own_account = participant is not None and "self" in participant.roles
    has_left = participant is not None and participant.status == "withdrawn"
    if invitation is None or (invitation.kind == "carer" and has_own_account and has_left):
        # The same words for a wrong, used and expired link, so that guessing learns nothing.
        # Someone who has joined has most likely just opened their own link again.
        dead = _("This link does not work. Please ask for a new one.")
        _refuse(chat, _("That link is used or has expired.") if chat.account else dead)
    elif chat.seat_for(invitation.participant_id) or (invitation.kind == "self" and chat.own_seat):
        _refuse(chat, chat.wording.link_for_another)
    elif invitation.kind == "self":
        return "self"
    else:
        return "carer" if has_own_account else "sole_carer"
    return None


def _refuse(chat: Chat, reason: str) -> None:
    if chat.account:
        chat.notice = reason
        present(chat)
    else:
        chat.show(Card(paragraphs(reason, contact_of(chat.turn.study, chat.words))))


def _take_seat(chat: Chat, invitation: Invitation, terms: Terms) -> Seat:
    turn = chat.turn
    known = turn.state.participants.get(invitation.participant_id or 0)
    account = chat.account or _new_account(chat, terms.language, known)
    participant = known or _new_participant(chat, account, invitation)
    role = Role(participant.id, invitation.kind, account.id, turn.now, terms.version)
    if role.kind == "carer":
        link_carer(turn, participant, role)
    else:
        move_account(turn, participant, role)
    return Seat(account, role, participant)


def _new_account(chat: Chat, language: str, near: Participant | None) -> Account:
    turn = chat.turn
    zone = near.timezone if near else turn.study.file.timezone
    # They are awake now, so this is the best guess at a good time for reminders.
    account = Account(
        turn.randomness.new_id(), chat.address, language, zone, minute_of_day(turn.now, zone)
    )
    turn.state.accounts[account.id] = chat.account = account
    return account


def _new_participant(chat: Chat, account: Account, invitation: Invitation) -> Participant:
    turn = chat.turn
    participant = Participant(
        id=turn.randomness.new_id(),
        code=invitation.code,
        joined_at=turn.now,
        joined_on=local(turn.now, account.timezone).date(),
        language=account.language,
        timezone=account.timezone,
        reminder_minute=account.reminder_minute,
        fields=dict(invitation.fields),
        invited_at=invitation.made_at,
    )
    turn.state.participants[participant.id] = participant
    return participant


def _record(chat: Chat, seat: Seat, terms: Terms) -> None:
    turn, words = chat.turn, (terms.version, terms.language, terms.text, terms.details)
    consent(turn, seat, ConsentGiven(seat.participant.id, seat.role.kind, *words))
    come_back(chat)
    plan_next_nudge(turn, seat)
