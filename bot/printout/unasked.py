"""The part on messages that come unasked.

Each example sets a scene, and takes whatever the engine then sends under the kind's name.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from datetime import timedelta
from typing import NamedTuple

from bot.channels import CHANNEL_NAMES
from bot.conversation.cards import Card
from bot.conversation.effects import Envelope, Message, SendReport, UnaskedKind
from bot.conversation.events import FellDue
from bot.conversation.screens.carers import news_notes
from bot.conversation.screens.phrases import label_of
from bot.errors import counted
from bot.instruments.model import Instrument
from bot.instruments.results import Answer, Occasion, Results
from bot.instruments.scoring import score
from bot.printout.consent import consent_card
from bot.printout.content import Entry, Heading, Shown, listed, new_in, said
from bot.printout.edition import Edition
from bot.printout.scene import Scene
from bot.protocol.history import History, TeamMessage
from bot.protocol.people.reminders import DAYS_BETWEEN_NUDGES
from bot.protocol.people.team_messages import KEPT_FOR
from bot.protocol.records import Screened, Source
from bot.protocol.tasks import all_tasks
from bot.protocol.turn import News
from bot.protocol.visits.waves import close
from bot.reports.summary import summary_lines
from bot.runtime.staff_notices import alert_notice

# A caption, a scene, and all that was sent in it.
Examples = Iterator[tuple[str, Scene, list[Envelope[Message]]]]


class Description(NamedTuple):
    title: str
    when: str
    examples: Callable[[Edition], Examples]


def unasked_part(edition: Edition) -> Iterator[Entry]:
    yield said(
        "These are all the kinds of message that can arrive without being asked for. In the chat "
        "they come without sound, unless the person turns it on for reminders. Someone who has "
        "asked for quiet is sent nothing until they are back, or the time that they chose is over. "
        "Reminders do not pile up meanwhile. Nobody is removed for being silent."
    )
    if edition.study.file.web:
        yield said("On the web page, a message waits until the person next opens the page.")
    never = []
    for kind, (title, when, _examples) in DESCRIPTIONS.items():
        if cards := examples_of(edition, kind):
            yield Heading(title)
            yield said(when)
            yield from cards
        else:
            never.append(f"“{title}”")
    if never:
        yield Heading("Never sent in this study")
        yield said(f"With this study’s settings, these do not occur: {listed(never)}.")


def examples_of(edition: Edition, kind: UnaskedKind) -> list[Shown]:
    """Give each different card of this kind. There is none if the study never sends it."""
    captions: dict[Card, str] = {}
    for caption, scene, sent in DESCRIPTIONS[kind].examples(edition):
        for envelope in sent:
            if envelope.kind is kind:
                captions.setdefault(_card_of(scene, envelope), caption)
    return [Shown(caption, card) for card, caption in captions.items()]


def _card_of(scene: Scene, envelope: Envelope[Message]) -> Card:
    message = envelope.message
    if isinstance(message, SendReport):
        return Card(summary_lines(_results(scene), scene.edition.words), message.rows)
    card: Card = getattr(message, "card", Card(()))  # A retraction has none.
    if envelope.kind is UnaskedKind.RENEWAL:
        return new_in(card, consent_card(Scene(scene.edition)))
    return card


def _results(scene: Scene) -> Results:
    """Give the scene's attempt as its summary reads it, after an earlier one to compare with."""
    (attempt,) = scene.person.attempts
    instrument = scene.turn.study.instruments[attempt.instrument]
    today, occasions = scene.person.day_of(scene.turn.now), list[Occasion]()
    for day, each in ((today - timedelta(30), scene.answer(instrument)), (today, attempt)):
        answers = {name: Answer(value) for name, value in each.answers.items()}
        scores, number = score(instrument, each.answers), len(occasions) + 1
        occasion = Occasion(day, day, number, True, (instrument.respondent,), scores, number)
        is_compared = scene.turn.study.file.names_changes
        occasions.append(replace(occasion, answers=answers if is_compared else None))
    about = label_of(scene.edition.words, scene.seat) if scene.seat.is_carer else None
    return Results(instrument, tuple(occasions), about)


def _fall_due(scene: Scene) -> list[Envelope[Message]]:
    return scene.take(FellDue(scene.person.id))


def _remind(scene: Scene) -> list[Envelope[Message]]:
    scene.seat.reminders.next_at, scene.seat.reminders.left = scene.turn.now, 1
    return _fall_due(scene)


def _asked_first(edition: Edition, respondent: str) -> list[Instrument]:
    """List the instruments of the first visit that this respondent is reminded of."""
    study = edition.study
    days = {each.visit.key[0]: each.opens_at for each in reversed(edition.visits)}
    names = dict.fromkeys(each.instrument for each in study.file.series)
    theirs = [name for name in names if study.instruments[name].respondent == respondent]
    if (screening := study.file.screening) and screening.instrument in theirs:
        return [study.instruments[screening.instrument]]
    first = min(filter(None, map(days.get, theirs)), default=None)
    return [study.instruments[name] for name in theirs if days.get(name) == first]


def _reminders(edition: Edition) -> Examples:
    nudges = edition.study.file.pacing.nudges
    repeats = (
        f"If it is not answered, it is repeated every {DAYS_BETWEEN_NUDGES} days, at most "
        f"{counted(nudges, 'time')}."
        if nudges
        else "It is not repeated."
    )
    for respondent, reader in (("self", "the participant"), ("proxy", "the carer")):
        if instruments := _asked_first(edition, respondent):
            scene = Scene.answering(edition, instruments[0])
            for each in instruments:
                scene.open(each)
            yield f"To {reader}, when a visit opens. {repeats}", scene, _remind(scene)
            if nudges and instruments[0].most_questions > 1:
                scene = Scene.answering(edition, instruments[0])
                scene.answer(instruments[0], most=1)
                caption = (
                    f"To {reader}, the day after stopping partway. Each sitting starts the count "
                    "of repeats again. Putting it off several times makes the wait longer."
                )
                yield caption, scene, _remind(scene)


def _renewals(edition: Edition) -> Examples:
    for instrument in [*_asked_first(edition, "self"), *_asked_first(edition, "proxy")][:1]:
        scene = Scene(edition, "self")
        scene.open(instrument)
        scene.seat.role.consent_version = ""
        yield "It opens like this, and goes on as the first card in part 1.", scene, _remind(scene)


def _carer_suggestions(edition: Edition) -> Examples:
    for instrument in _asked_first(edition, "proxy")[:1]:
        scene = Scene(edition, "self")
        scene.open(instrument)
        yield "To the participant.", scene, _remind(scene)


def _ends(edition: Edition) -> Examples:
    file = edition.study.file
    endings: dict[Screened | None, str] = {}
    if file.ends or not all(plan.is_on_request for plan in file.schedule):
        has_no_end = not file.ends and any(each.times is None for each in file.series)
        endings[None] = (
            "This study has no last visit, so this comes only if the team ends the schedule."
            if has_no_end
            else "After the person’s last visit, or the study’s last day."
        )
    if file.screening:
        endings["ineligible"] = "To someone who does not pass the screening."
        endings["unfinished"] = "To someone who did not finish the screening in time."
    for screening, caption in endings.items():
        scene = Scene(edition, "self")
        scene.person.status, scene.person.screening = "finished", screening
        yield caption, scene, _remind(scene)


class _WithTeamMessage(History):
    def __init__(self, message: TeamMessage) -> None:
        self._message = message

    def team_messages(self, participant_id: int) -> list[TeamMessage]:
        return [self._message]


def _team_messages(edition: Edition) -> Examples:
    scene = Scene(edition, "self")
    scene.person.message_at = now = scene.turn.now
    scene.turn.state.history = _WithTeamMessage(TeamMessage(1, "[The team’s text]", "", now))
    yield "To the participant, or the carer of someone with no account.", scene, _fall_due(scene)


def _closed(edition: Edition, instrument: Instrument, most: int | None = None) -> Scene:
    """Close an attempt of which the person, who is at their phone, has yet to hear."""
    scene = Scene.answering(edition, instrument)
    attempt = scene.answer(instrument, most)
    close(scene.turn, scene.person, all_tasks(scene.turn, scene.person)[0])
    scene.person.hold_news(scene.seat.role, attempt)
    scene.seat.sitting.active_at = scene.turn.now
    return scene


def _closings(edition: Edition) -> Examples:
    if (instrument := edition.longest) is None:
        return
    scene = _closed(edition, instrument, most=1)
    if scene.person.attempts[0].status == "partial":
        yield "It closed before the person had finished.", scene, _fall_due(scene)
    causes: list[tuple[str, Source, bool]] = [
        ("A carer finished it for the participant.", "chat", False),
        ("A carer changed one of its answers.", "chat", True),
        ("Staff corrected one of its answers.", "correction", True),
        ("Staff entered it from paper or a phone call.", "paper", False),
    ]
    for caption, source, was_changed in causes:
        if source != "chat" or instrument.respondent == "self":
            scene = _closed(edition, instrument)
            attempt = scene.person.attempts[0]
            attempt.sources, attempt.was_changed = [source], was_changed
            yield caption, scene, _fall_due(scene)


def _summaries(edition: Edition) -> Examples:
    for instrument in edition.study.in_the_chat.values():
        scene = _closed(edition, instrument)
        caption = f"{edition.name_of(instrument)}, with invented answers and an earlier result."
        yield caption, scene, _fall_due(scene)


def _retractions(edition: Edition) -> Examples:
    if examples_of(edition, UnaskedKind.SUMMARY):
        yield from (("", scene, sent) for _caption, scene, sent in _closings(edition))


def _tell(scene: Scene, news: News) -> list[Envelope[Message]]:
    scene.turn.inform(scene.seat, news)
    return news_notes(scene.turn)


def _carer_changes(edition: Edition) -> Examples:
    scene = Scene(edition, "carer", "self")
    yield "A carer has joined.", scene, _tell(scene, News.CARER_CHANGED)
    scene = Scene(edition, "self")
    yield "The carer has left.", scene, _tell(scene, News.CARER_CHANGED)


def _permissions(edition: Edition) -> Examples:
    for caption, may_assist, gets_reminders in (
        ("The carer may enter answers.", True, False),
        ("The carer also gets the participant’s reminders.", True, True),
        ("The permission is taken back.", False, False),
    ):
        scene = Scene(edition, "self", "carer")
        scene.seat.role.may_assist, scene.seat.role.gets_reminders = may_assist, gets_reminders
        yield caption, scene, _tell(scene, News.PERMISSIONS_CHANGED)


def _farewells(edition: Edition) -> Examples:
    scene = Scene(edition, "self", "carer")
    yield "To the carer.", scene, _tell(scene, News.NO_LONGER_CARER)


def _moves(edition: Edition) -> Examples:
    for channel in edition.channels:
        scene = Scene(edition, "self", channel=channel)
        yield f"On {CHANNEL_NAMES[channel]}.", scene, _tell(scene, News.ACCOUNT_MOVED)


def _staff_alerts(edition: Edition) -> Examples:
    if edition.has_alerts and edition.has_bot:
        scene = Scene(edition)
        yield "On Telegram, with sound.", scene, [alert_notice(scene.address)]


DESCRIPTIONS = {
    UnaskedKind.REMINDER: Description(
        "Reminder",
        "It comes at the person’s own hour, which is the time of day at which they joined unless "
        "they change it. Questionnaires that are due together share one reminder. A person can "
        "also choose a time for the next one, or have their reminders sent to their carer.",
        _reminders,
    ),
    UnaskedKind.RENEWAL: Description(
        "Request to renew consent",
        "If the version of the consent text changes, nothing more is asked until the person agrees "
        "again. Meanwhile this takes the place of each reminder. It stops when they say no.",
        _renewals,
    ),
    UnaskedKind.CARER_SUGGESTION: Description(
        "Suggestion to invite a carer",
        "It comes once, when a questionnaire for a carer is open and the participant has none.",
        _carer_suggestions,
    ),
    UnaskedKind.END: Description(
        "End of taking part", "It comes once, at the person’s own hour.", _ends
    ),
    UnaskedKind.TEAM_MESSAGE: Description(
        "Message from the study team",
        "A manager writes it, to one person or to many, so its text cannot be shown here. It waits "
        "for the person’s own hour, unless the manager sends it at once. It is sent at most once, "
        f"and is dropped if it has waited for {KEPT_FOR.days} days.",
        _team_messages,
    ),
    UnaskedKind.CLOSING_NEWS: Description(
        "News that a questionnaire has closed or changed",
        "It comes at once if the person was answering just then, or if a carer has changed their "
        "answer or entered answers that give them a summary. Otherwise it waits until they next "
        "write or tap, or comes with the message about the end.",
        _closings,
    ),
    UnaskedKind.SUMMARY: Description(
        "Summary of scores",
        "It follows a finished questionnaire that has a score, and can come with the news above. "
        "A carer gets the participant’s scores only with permission. People can turn summaries "
        "off.",
        _summaries,
    ),
    UnaskedKind.RETRACTION: Description(
        "Removal of a summary",
        "When an answer is changed or corrected, summaries and pictures with the old scores are "
        "taken out of the chat, as far as the channel allows. This has no text.",
        _retractions,
    ),
    UnaskedKind.CARER_CHANGED: Description(
        "News of a carer", "It goes to the participant at once.", _carer_changes
    ),
    UnaskedKind.PERMISSIONS_CHANGED: Description(
        "News of a carer’s permissions",
        "It goes to the carer at once, when the participant changes what they may do.",
        _permissions,
    ),
    UnaskedKind.NO_LONGER_CARER: Description(
        "End of being a carer",
        "It comes at once, when the participant removes the carer or leaves, or another carer "
        "takes their place.",
        _farewells,
    ),
    UnaskedKind.ACCOUNT_MOVED: Description(
        "Move to another account",
        "It goes to the old account at once, when a link from the team is used on a new one.",
        _moves,
    ),
    UnaskedKind.STAFF_ALERT: Description(
        "Notice of an alert, to staff",
        "It goes to each manager who has asked for it, and never to a participant.",
        _staff_alerts,
    ),
}
