"""The cards for when nothing is being asked."""

from bot.conversation.buttons import Verb, button
from bot.conversation.cards import Button, Card, column, fitted, paragraphs
from bot.conversation.screens.phrases import (
    about_line,
    contact_of,
    day_of,
    label_of,
    names,
    passed_by_news,
    scores_on_permission,
    when,
)
from bot.conversation.turn import ChatTurn
from bot.i18n import Translator
from bot.instruments.model import Instrument, pick
from bot.protocol.answers.screening import may_screen_again
from bot.protocol.people.access import could_show_scores, on_offer, on_request
from bot.protocol.records import END_TOLD, UNTIL_BACK, Account, Seat
from bot.protocol.tasks import all_tasks, awaits_participant, may_answer, open_to, responsible
from bot.protocol.visits.schedule import next_visits, upcoming

_ROOM_FOR_NAME = 20


def idle_card(turn: ChatTurn, seat: Seat, *, just_finished: bool = False) -> Card:
    _ = turn.words(seat.account)
    to_help_with = [task.instrument for task in open_to(turn, seat)]
    standing = [_("All saved. Thank you.")] if just_finished else []
    if awaits_participant(turn, seat):
        standing = [
            _("The consent text has changed. Questions resume when they have agreed to it.")
        ]
    elif to_help_with:
        standing.append(_("You can help with {names}.", names=names(_, to_help_with)))
    elif any(open_to(turn, each) for each in turn.state.seats_of(seat.account)):
        standing += [_next_time(turn, seat), _("Questions are open for someone else.")]
    else:
        standing = [*(standing or [_("Nothing is due.")]), _next_time(turn, seat)]
        asked = turn.study.instruments.values()
        if seat.is_carer and not any(may_answer(seat, each) for each in asked):
            # This tells a carer who has just joined to help what they are waiting for.
            standing += [_("They can let you enter their answers, with /carer in their own chat.")]
    to_the_scores = None
    if just_finished and could_show_scores(turn.study, seat):
        why, to_the_scores = scores_on_permission(_, seat)
        standing.append(why)
    standing.insert(0, passed_by_news(turn, seat, []))
    seat.reminders.passed_by = []
    # Right after the last answer, an offer of an extra attempt would only tempt.
    offered = to_help_with if just_finished else on_offer(turn, seat)
    return Card(
        paragraphs(about_line(_, seat), " ".join(filter(None, standing))),
        column(
            to_the_scores,
            *(offer(turn, seat, each) for each in offered),
            *_other_people(turn, seat),
        ),
    )


def locked_card(turn: ChatTurn, _: Translator, *, has_joined: bool) -> Card:
    closed = _("No answers are being taken now. Nothing is asked of you.")
    rights = _("/mydata and /leave still work.") if has_joined else ""
    go_on = button(_("Continue"), Verb.CURRENT) if has_joined else None  # For after the lock.
    return Card(paragraphs(closed, rights, contact_of(turn.study, _)), column(go_on))


def end_card(turn: ChatTurn, seat: Seat) -> Card:
    _ = turn.words(seat.account)
    seat.reminders.tell(END_TOLD)
    screening, offers = turn.study.file.screening, []
    if seat.participant.screening == "ineligible":
        text = turn.study.say(screening.not_eligible if screening else {}, _.language) or _(
            "Thank you. This study cannot include you, so there are no more questions or reminders."
        )
    elif may_screen_again(turn, seat.participant):
        text = _("The study needs more of the first questions answered. You can answer them again.")
        offers = [offer(turn, seat, each) for each in on_offer(turn, seat)]
    elif seat.participant.screening == "unfinished":
        text = _("The study needed more of the first questions answered, so no others will follow.")
    else:
        text = _("The study is over. Thank you. There are no more questions or reminders.")
    rights = _("/results, /mydata and /leave still work.")
    reports = _("So does /report.") if on_request(turn, seat) else ""
    lines = paragraphs(
        about_line(_, seat), text, f"{rights} {reports}".strip(), contact_of(turn.study, _)
    )
    return Card(lines, column(*offers))


def report_card(turn: ChatTurn, seat: Seat) -> Card:
    _, forms = turn.words(seat.account), on_request(turn, seat)
    text = _("What do you want to report?") if forms else _("There is no form to report on now.")
    return Card(
        paragraphs(about_line(_, seat), text),
        column(*(offer(turn, seat, each) for each in forms), button(_("Cancel"), Verb.CURRENT)),
    )


def should_suggest_carer(turn: ChatTurn, seat: Seat) -> bool:
    participant = seat.participant
    return not (participant.carer_suggested or "carer" in participant.roles) and any(
        task.instrument.respondent == "proxy" for task in all_tasks(turn, participant)
    )


def carer_suggestion(turn: ChatTurn, seat: Seat, *, just_finished: bool = False) -> Card:
    _ = turn.words(seat.account)
    seat.participant.carer_suggested = True
    text = _(
        "One questionnaire is for someone who knows your daily life. "
        "You can invite them now, or later with /carer. I will not ask again."
    )
    return Card(
        paragraphs(_("All saved. Thank you.") if just_finished else "", text),
        column(
            button(_("Invite a carer"), Verb.INVITE_CARER, seat.participant.id),
            button(_("Not now"), Verb.SHOW, seat.participant.id),
        ),
    )


def crash_card(turn: ChatTurn, account: Account, extra: Button | None = None) -> Card:
    _ = turn.words(account)
    if account.resting_until is None or account.resting_until == UNTIL_BACK:
        text = _("No messages until you are back. Nothing will pile up.")
    else:
        text = _(
            "No messages for now. The quiet ends {when}, and nothing will pile up.",
            when=when(turn, account, account.resting_until),
        )
    lengths = (("3d", _("3 days")), ("1w", _("1 week")), ("1m", _("1 month")))
    return Card(
        paragraphs(text),
        (
            *column(extra),
            tuple(button(label, Verb.CRASH_FOR, key) for key, label in lengths),
            (button(_("I am back"), Verb.CRASH_FOR, "over"),),
        ),
    )


def _next_time(turn: ChatTurn, seat: Seat) -> str:
    _ = turn.words(seat.account)
    look_again = None
    if not turn.can_remind(seat.account):
        look_again = _("More questions may come. Please look here again in a few days.")
    if seat.participant.screening == "waiting":
        return look_again or _(
            "The study team decides who goes on. If you do, you will get a reminder."
        )
    # A visit with a condition may never come, and naming it could give an arm away.
    coming = [
        (window.opens_at, instrument)
        for window in upcoming(turn, seat.participant)
        if may_answer(seat, instrument := turn.study.instruments[window.visit.series.instrument])
        if not window.visit.series.plan.only_if
    ]
    if not coming:
        visits = next_visits(turn, seat.participant)
        unsure = any(each.origin is None or each.series.plan.only_if for each in visits)
        return (look_again or _("If more questions come, so does a reminder.")) if unsure else ""
    first = coming[0][0]
    return _(
        "Next: {names} on {date}.",
        names=names(_, (instrument for moment, instrument in coming if moment == first)),
        date=day_of(turn, seat.account, first),
    )


def offer(turn: ChatTurn, seat: Seat, instrument: Instrument) -> Button:
    _ = turn.words(seat.account)
    name = fitted(pick(instrument.name, _.language), _ROOM_FOR_NAME)
    if responsible(seat.participant, instrument) is seat.role:
        label = _("Answer {name} now", name=name)
    else:
        label = _("Help with {name}", name=name)
    return button(label, Verb.TAKE_UP, seat.participant.id, instrument.id)


def _other_people(turn: ChatTurn, seat: Seat) -> list[Button]:
    _ = turn.words(seat.account)
    ways = []
    for other in turn.state.seats_of(seat.account):
        if other.role is seat.role:
            continue
        if open_to(turn, other):
            label = fitted(_("Due: {label}", label=label_of(_, other)))
            ways.append(button(label, Verb.SHOW, other.participant.id))
        elif not (other.is_carer or other.participant.is_final) and (
            other.participant.status == "withdrawn"
        ):
            ways.append(button(_("Take part myself"), Verb.SHOW, other.participant.id))
    return ways
