"""The cards around a burst: energy before it, instructions, and rest after it."""

from datetime import datetime, timedelta

from bot.conversation.buttons import Verb, button, quiet_button
from bot.conversation.cards import Button, Card, Line, column, paragraphs
from bot.conversation.question import Question, knows, stem_to_give
from bot.conversation.screens.mail import mail_offer
from bot.conversation.screens.phrases import about_line, closing_news, names, passed_by_news, when
from bot.conversation.screens.question import review_card
from bot.conversation.screens.standing import offer
from bot.conversation.turn import ChatTurn
from bot.i18n import Translator
from bot.instruments.model import Instrument, pick
from bot.protocol.answers.progress import current_item
from bot.protocol.records import Seat
from bot.protocol.tasks import Task, is_reminded_of

FEW = 2
SHORT_CARDS_OFFERED = "short_cards"
_DEADLINE_NAMED_FOR = timedelta(days=7)


def bursts_on_offer(turn: ChatTurn, left: int) -> dict[str, int]:
    """Map each energy level that makes a difference to its number of questions."""
    sizes = turn.study.file.pacing.bursts
    offered: dict[str, int] = {}
    for level, size in (("very_low", sizes.very_low), ("low", sizes.low), ("okay", sizes.okay)):
        if size < left and size not in offered.values():
            offered[level] = size
    # Where "all" is no more than a lower level's burst, choosing it does not mean feeling good.
    offered["good" if left > sizes.okay else "enough"] = left
    return offered


def opening_card(turn: ChatTurn, seat: Seat, tasks: list[Task]) -> Card:
    """Open a sitting. Where only the offer of skipped items is left, energy is beside the point."""
    attempt, progress = tasks[0].attempt, tasks[0].progress()
    if attempt and current_item(attempt, progress) is None:
        return review_card(turn.words(seat.account), seat, attempt, len(progress.skipped))
    return _energy_card(turn, seat, tasks)


def _energy_card(turn: ChatTurn, seat: Seat, tasks: list[Task]) -> Card:
    _ = turn.words(seat.account)
    progress = [task.progress() for task in tasks]
    total, left = sum(each.total for each in progress), sum(each.left for each in progress)
    exact = all(each.exact for each in progress)
    size = _questions(_, total, exact)
    if left < total:
        size = _("{questions}, {left} left", questions=size, left=left)
    choices = [
        button(_energy_label(_, level, burst, exact), Verb.ENERGY, seat.participant.id, level)
        for level, burst in bursts_on_offer(turn, left).items()
    ]
    # A reminder can come before the news that the last one closed, and must not ignore it.
    closed = seat.participant.attempts_among(seat.reminders.unreported)
    facts = [
        *(closing_news(turn, _, each) for each in closed if each.status == "partial"),
        passed_by_news(turn, seat, tasks),
        f"{names(_, (task.instrument for task in tasks))}: {size}.",
        *_first_words(_, seat, tasks),
        _deadline(turn, seat, tasks),
    ]
    row = [button(_("Not today"), Verb.REST, seat.participant.id)]
    if offers_short_cards(turn, seat, tasks) and not seat.account.short_cards:
        facts.append(_("Shorter cards leave out the answer key."))
        row.append(button(_("Shorter cards"), Verb.SHORTEN))
    return Card(
        paragraphs(
            about_line(_, seat),
            [Line(fact) for fact in facts],
            [] if untold(_, seat, tasks[0].instrument) else _lead_in(turn, seat, tasks[0]),
            Line(_("How is your energy now?"), "bold"),
        ),
        (
            *column(*choices, _way_to_the_deadline(turn, seat, tasks)),
            tuple(row),
            (quiet_button(_),),
        ),
    )


def offers_short_cards(turn: ChatTurn, seat: Seat, tasks: list[Task]) -> bool:
    """The offer stands until the next sitting begins, as a reminder may never be read."""
    is_new = turn.study.file.pacing.short_cards and SHORT_CARDS_OFFERED not in seat.reminders.told
    return is_new and any(knows(seat, task.instrument.id) for task in tasks)


def about_mark(instrument: Instrument) -> str:
    return f"about/{instrument.id}"


def _first_words(_: Translator, seat: Seat, tasks: list[Task]) -> list[str]:
    new = [
        task.instrument for task in tasks if about_mark(task.instrument) not in seat.reminders.told
    ]
    subjects = dict.fromkeys(pick(each.about or each.title, _.language) for each in new)
    return [*subjects, _safe_to_stop(_)] if new else []


def _safe_to_stop(_: Translator) -> str:
    return _("You can put the phone down at any time. Every answer is saved.")


def _back(_: Translator, seat: Seat, task: Task) -> Button | None:
    """Offer Back to the last answer of a burst that has just ended."""
    attempt, item = task.attempt, task.next_item()
    if not (attempt and attempt.answers and attempt.sitting_at == seat.sitting.began_at):
        return None
    if item is None:
        place = (attempt.participant_id, attempt.number, attempt.step)
        return button(_("Back"), Verb.BACK_FROM_END, *place)
    question = Question(_, seat, task.instrument, attempt, task.progress(), item)
    return question.button(_("Back"), Verb.BACK)


def rest_card(turn: ChatTurn, seat: Seat, tasks: list[Task], extra: Button | None = None) -> Card:
    _ = turn.words(seat.account)
    who = seat.participant.id
    lines = [_standing(_, tasks), _next_reminder(turn, seat, tasks), _deadline(turn, seat, tasks)]
    later = button(_("Remind me…"), Verb.REMIND_MENU, who)
    return Card(
        paragraphs(about_line(_, seat), [Line(line) for line in lines]),
        column(
            extra,
            button(_("Continue"), Verb.CONTINUE, who),
            _way_to_the_deadline(turn, seat, tasks),
            _back(_, seat, tasks[0]),
            later if turn.can_remind(seat.account) else mail_offer(turn, seat.account),
            quiet_button(_),
        ),
        "pause",
    )


def remind_menu(
    turn: ChatTurn, seat: Seat, tasks: list[Task], choices: dict[str, datetime]
) -> Card:
    _ = turn.words(seat.account)
    labels = {"2h": _("In 2 hours"), "1d": _("Tomorrow"), "3d": _("In 3 days")}
    last = max(task.deadline for task in tasks)
    who = seat.participant.id
    return Card(
        paragraphs(
            about_line(_, seat),
            [Line(_("When shall I remind you?")), Line(_deadline(turn, seat, tasks))],
        ),
        column(
            *(button(labels[key], Verb.SNOOZE, who, key) for key in labels if choices[key] < last),
            button(_("No reminder"), Verb.SNOOZE, who, "never"),
            _way_to_the_deadline(turn, seat, tasks, is_needed=True),
        ),
    )


def untold(_: Translator, seat: Seat, instrument: Instrument) -> dict[str, str]:
    """Collect what is still to be said, once, before this instrument's questions."""
    shown = instrument.language_for(_.language)
    notices = {}
    if shown != _.language:
        notices[f"language/{instrument.id}/{_.language}"] = _(
            "This questionnaire is not available in your language, so it is shown in {language}.",
            language=_.language_name(shown),
        )
    if instrument.instructions:
        notices[f"instructions/{instrument.id}"] = pick(instrument.instructions, shown)
    return {key: text for key, text in notices.items() if key not in seat.reminders.told}


def introduction_card(turn: ChatTurn, seat: Seat, task: Task) -> Card:
    _, instrument = turn.words(seat.account), task.instrument
    notices = untold(_, seat, instrument)
    has_instructions = f"instructions/{instrument.id}" in notices
    return Card(
        paragraphs(
            about_line(_, seat),
            _title(_, instrument),
            *notices.values(),
            _lead_in(turn, seat, task, recalls=not has_instructions),
        ),
        column(button(_("Begin"), Verb.BEGIN, seat.participant.id, instrument.id)),
    )


def _lead_in(turn: ChatTurn, seat: Seat, task: Task, *, recalls: bool = True) -> list[Line]:
    """Give the text that the question cards after this one leave out, so that they fit a screen."""
    _ = turn.words(seat.account)
    item, language = stem_to_give(turn, seat, task), task.instrument.language_for(_.language)
    if item is None:
        return []
    texts = (item.stem, task.instrument.recall) if recalls else (item.stem,)
    quoted = [Line(pick(each, language), "italic") for each in texts]
    return [Line(_("The questions ask:")), *quoted]


def instructions_card(turn: ChatTurn, seat: Seat, task: Task) -> Card:
    _, instrument = turn.words(seat.account), task.instrument
    who = seat.participant.id
    gives_both = seat.is_carer and instrument.respondent == "self"
    stem = _lead_in(turn, seat, task, recalls=False)
    return Card(
        paragraphs(
            about_line(_, seat),
            None if stem else _title(_, instrument),
            pick(instrument.instructions or instrument.recall, instrument.language_for(_.language)),
            stem or _safe_to_stop(_),
        ),
        column(
            button(_("Continue"), Verb.CONTINUE, who),
            button(_("Whose answers…"), Verb.ANSWER_AS, who, "ask") if gives_both else None,
        ),
    )


def respondent_card(turn: ChatTurn, seat: Seat) -> Card:
    _ = turn.words(seat.account)
    who = seat.participant.id
    return Card(
        paragraphs(
            about_line(_, seat),
            _("These questions are meant for the person themself. Whose answers will you give?"),
        ),
        column(
            button(_("Theirs, entered by me"), Verb.ANSWER_AS, who, "assisted"),
            button(_("My own judgement"), Verb.ANSWER_AS, who, "proxy"),
        ),
    )


def _title(_: Translator, instrument: Instrument) -> Line:
    return Line(pick(instrument.title or instrument.name, _.language), "bold")


def _questions(_: Translator, count: int, exact: bool = True) -> str:
    if exact:
        return _.plural("{count} question", "{count} questions", count)
    return _.plural("up to {count} question", "up to {count} questions", count)


def _energy_label(_: Translator, level: str, burst: int, exact: bool) -> str:
    if level in ("good", "enough"):
        energy = _("Good") if level == "good" else _("Good enough")
        amount = _("all {count}", count=burst) if exact and burst > 1 else _("all")
    else:
        energy = {"very_low": _("Very low"), "low": _("Low"), "okay": _("Okay")}[level]
        amount = _questions(_, burst)
    return f"{energy} · {amount}"


def _standing(_: Translator, tasks: list[Task]) -> str:
    progress = tasks[0].progress()
    if progress.done == 0:
        size = _questions(_, progress.total, progress.exact)
        return f"{names(_, [tasks[0].instrument])}: {size}."
    if progress.exact:
        saved = _("{done} of {total} saved.", done=progress.done, total=progress.total)
    else:
        saved = _("{done} of up to {total} saved.", done=progress.done, total=progress.total)
    if not 0 < progress.left <= FEW or len(tasks) > 1:
        return saved
    few = _.plural(
        "Only {count} question is left.", "Only {count} questions are left.", progress.left
    )
    return f"{saved} {few}" if progress.exact else saved


def _next_reminder(turn: ChatTurn, seat: Seat, tasks: list[Task]) -> str:
    _ = turn.words(seat.account)
    moment = seat.reminders.next_at if turn.can_remind(seat.account) else None
    expected = [task for task in tasks if is_reminded_of(turn, seat, task)]
    if moment is None or not any(moment < task.deadline for task in expected):
        return _("Rest now, and continue when you can.")
    return _("Rest now. A reminder comes {when}.", when=when(turn, seat.account, moment))


def _closing_soon(turn: ChatTurn, tasks: list[Task]) -> Task | None:
    first = min(tasks, key=lambda task: task.deadline)
    return first if first.deadline - turn.now <= _DEADLINE_NAMED_FOR else None


def _deadline(turn: ChatTurn, seat: Seat, tasks: list[Task]) -> str:
    _, first = turn.words(seat.account), _closing_soon(turn, tasks)
    if first is None:
        return ""
    is_for_all, name = len({task.deadline for task in tasks}) == 1, names(_, [first.instrument])
    if first.deadline <= turn.now and is_for_all:
        return _("It closes after 30 minutes without a tap.")
    if first.deadline <= turn.now:
        return _("{name} closes after 30 minutes without a tap.", name=name)
    moment = when(turn, seat.account, first.deadline)
    if is_for_all:
        return _("It closes {when}.", when=moment)
    return _("{name} closes {when}.", name=name, when=moment)


def _way_to_the_deadline(
    turn: ChatTurn, seat: Seat, tasks: list[Task], *, is_needed: bool = False
) -> Button | None:
    """Give a button for the form whose deadline is named, unless the card leads there anyway."""
    first = _closing_soon(turn, tasks)
    is_named = first and any(task.deadline != first.deadline for task in tasks)
    if first and is_named and (is_needed or first is not tasks[0]):
        return offer(turn, seat, first.instrument)
    return None
