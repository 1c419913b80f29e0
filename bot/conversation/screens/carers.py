"""The cards about carers, on both sides."""

from datetime import datetime
from typing import assert_never

from bot.conversation.buttons import Verb, button
from bot.conversation.cards import Button, Card, Line, column, grid, paragraphs
from bot.conversation.effects import Envelope, Message, SendNote, UnaskedKind
from bot.conversation.screens.consent import keeping_notice
from bot.conversation.screens.phrases import about_line, carer_action, day_of, label_of, when
from bot.conversation.screens.standing import offer
from bot.conversation.turn import Chat, ChatTurn
from bot.i18n import Translator
from bot.protocol.addresses import channel_of
from bot.protocol.people.access import on_offer
from bot.protocol.people.erasure import keeps_answers
from bot.protocol.records import Account, Role, Seat
from bot.protocol.tasks import open_to
from bot.protocol.turn import News

LONGEST_LABEL = 24


def people_card(chat: Chat) -> Card:
    _ = chat.words
    people = [
        button(
            label_of(_, seat) if seat.is_carer else _own_label(_, seat),
            Verb.CARER_MENU,
            seat.participant.id,
            0,
        )
        for seat in chat.seats
    ]
    return Card(paragraphs(_("Choose a person.")), column(*people, button(_("Done"), Verb.CURRENT)))


def _own_label(_: Translator, seat: Seat) -> str:
    return _("Take part myself") if seat.participant.status == "withdrawn" else _("My own carer")


def link_card(turn: ChatTurn, seat: Seat, secret: str, expires_at: datetime) -> Card:
    _ = turn.words(seat.account)
    who = seat.participant.id
    has_choice = len(turn.channels) > 1
    links = [
        [Line(each.wording(_).link_label * has_choice), Line(each.link(secret), "link")]
        for each in turn.channels.values()
    ]
    return Card(
        paragraphs(
            _("Send one of these links to your carer. They open it on their own phone.")
            if has_choice
            else turn.wording(seat.account).carer_link,
            *links,
            _(
                "It works once, and expires {when}.",
                when=when(turn, seat.account, expires_at),
            ),
        ),
        column(
            button(_("Cancel the link"), Verb.CANCEL_LINK, who), button(_("Continue"), Verb.RESUME)
        ),
    )


def carer_news_note(turn: ChatTurn, seat: Seat) -> Card:
    _ = turn.words(seat.account)
    if "carer" not in seat.participant.roles:
        return Card(paragraphs(_("Your carer has left the study. /carer invites another.")))
    return Card(
        paragraphs(_("A carer has joined for you. You can remove them at any time with /carer.")),
        column(button(_("What my carer may do"), Verb.CARER_MENU, seat.participant.id, 1)),
    )


def permissions_note(turn: ChatTurn, seat: Seat) -> Card:
    _ = turn.words(seat.account)
    if not seat.role.may_assist:
        return Card(paragraphs(about_line(_, seat), _("You can no longer enter their answers.")))
    reminders = (
        _("Their reminders now come to you.")
        if seat.role.gets_reminders
        else _("Their reminders go to them. /start shows what is open.")
    )
    lines = [Line(_("This person lets you enter their answers.")), Line(reminders)]
    theirs = [each.instrument for each in open_to(turn, seat)]
    offers = [offer(turn, seat, each) for each in theirs if each.respondent == "self"]
    return Card(paragraphs(about_line(_, seat), lines), column(*offers))


def my_carer_card(turn: ChatTurn, seat: Seat, carer: Role) -> Card:
    _ = turn.words(seat.account)
    lines = [
        _("Your carer joined on {date}.", date=day_of(turn, seat.account, carer.since)),
        _("They may enter your answers, and see those of a questionnaire they help with.")
        if carer.may_assist
        else _("They cannot enter your answers."),
        _("Your reminders go to them.") if carer.gets_reminders else "",
        _("They see your scores.") if carer.sees_scores else _("They do not see your scores."),
    ]
    assist = (
        ("assist_off", _("Stop them entering answers"))
        if carer.may_assist
        else ("assist_on", _("Let them enter my answers"))
    )
    scores = (
        ("scores_off", _("Hide my scores from them"))
        if carer.sees_scores
        else ("scores_on", _("Let them see my scores"))
    )
    reminders = (
        ("reminders_off", _("Send my reminders to me"))
        if carer.gets_reminders
        else ("reminders_on", _("Send my reminders to them"))
    )
    actions = [
        assist,
        *[reminders] * carer.may_assist,
        scores,
        ("ask_unlink", _("Remove my carer")),
    ]
    return Card(
        paragraphs([Line(line) for line in lines]),
        column(
            *(carer_action(seat, carer, label, action) for action, label in actions),
            button(_("Done"), Verb.CURRENT),
        ),
    )


def cared_for_card(turn: ChatTurn, seat: Seat) -> Card:
    _ = turn.words(seat.account)
    carer = seat.role
    actions = [("relabel", _("Change the label"))]
    if seat.decides:
        actions += [
            ("scores_off", _("Hide their scores from me"))
            if carer.sees_scores
            else ("scores_on", _("They let me see their scores")),
            ("withdraw", _("Stop, keep their answers")),
            ("ask_erase", _("Delete all about them"))
            if not what_stays(turn, seat)
            else ("ask_erase", _("Delete all but the coded answers")),
        ]
    actions.append(("ask_unlink", _("Stop being their carer")))
    return Card(
        paragraphs(about_line(_, seat)),
        column(
            button(_("Go to the questions"), Verb.SHOW, seat.participant.id),
            *(
                offer(turn, seat, each)
                for each in on_offer(turn, seat)
                if not seat.decides and each.respondent == "self"
            ),
            *(carer_action(seat, carer, label, action) for action, label in actions),
            _join_too(turn, seat.account),
            button(_("Done"), Verb.CURRENT),
        ),
    )


def _join_too(turn: ChatTurn, account: Account) -> Button | None:
    """Let a carer take part as well, where the study is open: illness runs in families."""
    _ = turn.words(account)
    only_cares = all(seat.is_carer for seat in turn.state.seats_of(account))
    if only_cares and turn.study.file.enrolment == "open":
        return button(_("Take part myself"), Verb.SHOW_CONSENT, _.language, 0, "")
    return None


def unlink_card(turn: ChatTurn, seat: Seat, carer: Role) -> Card:
    _ = turn.words(seat.account)
    text = _("End this carer link? The answers that were given stay in the study.")
    return Card(
        paragraphs(about_line(_, seat), text),
        column(
            button(_("Cancel"), Verb.CURRENT), carer_action(seat, carer, _("Yes, end it"), "unlink")
        ),
    )


def erase_cared_for_card(turn: ChatTurn, seat: Seat) -> Card:
    _, stays = turn.words(seat.account), what_stays(turn, seat)
    return Card(
        paragraphs(
            about_line(_, seat),
            _("Delete all but the coded answers? This cannot be undone.")
            if stays
            else _("Delete all answers about this person? This cannot be undone."),
            stays,
            turn.wording(seat.account).erasure_limits,
            erasure_report(turn, _),
        ),
        column(
            button(_("Cancel"), Verb.CURRENT),
            carer_action(seat, seat.role, _("Yes, delete"), "erase"),
        ),
    )


def what_stays(turn: ChatTurn, seat: Seat | None) -> str:
    """Say what would outlast this participant's deletion, if anything."""
    is_kept = seat and keeps_answers(turn, seat.participant)
    return keeping_notice(turn.words(seat.account)) if seat and is_kept else ""


def erasure_report(turn: ChatTurn, _: Translator) -> str:
    if not turn.study.file.erasure.tell_staff:
        return ""
    return _(
        "On deletion, the study team is shown the code, so that they can clear their own lists."
    )


def suggested_labels(_: Translator) -> list[str]:
    return [_("Partner"), _("Mother"), _("Father"), _("Daughter"), _("Son"), _("Friend")]


def label_card(turn: ChatTurn, seat: Seat) -> Card:
    _ = turn.words(seat.account)
    taken = {other.role.label for other in turn.state.seats_of(seat.account)}
    choices = [
        button(label, Verb.LABEL, seat.participant.id, index)
        for index, label in enumerate(suggested_labels(_))
        if label not in taken
    ]
    text = _("What shall I call this person? Tap one, or type a short nickname. Only you see it.")
    return Card(paragraphs(text), grid(choices, 3))


def news_notes(turn: ChatTurn) -> list[Envelope[Message]]:
    served = (each for each in turn.news if channel_of(each[0].account.address) in turn.channels)
    return [_note(turn, seat, news) for seat, news in served]


def _note(turn: ChatTurn, seat: Seat, news: News) -> Envelope[Message]:
    _, address, who = turn.words(seat.account), seat.account.address, seat.participant.id
    match news:
        case News.CARER_CHANGED:
            note = SendNote(carer_news_note(turn, seat))
            return Envelope(address, note, who, UnaskedKind.CARER_CHANGED)
        case News.PERMISSIONS_CHANGED:
            note = SendNote(permissions_note(turn, seat))
            return Envelope(address, note, who, UnaskedKind.PERMISSIONS_CHANGED)
        case News.NO_LONGER_CARER:
            kind = UnaskedKind.NO_LONGER_CARER
            text = _("You are no longer this person's carer in the study. Thank you.")
        case News.ACCOUNT_MOVED:
            kind, text = UnaskedKind.ACCOUNT_MOVED, turn.wording(seat.account).account_moved
        case _:
            assert_never(news)
    # A farewell names no participant, as erasing that participant would delete it unsent.
    return Envelope(address, SendNote(Card(paragraphs(about_line(_, seat), text))), kind=kind)
