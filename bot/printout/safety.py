"""The part on help: what someone in distress is shown, and what alerts staff."""

from collections.abc import Iterator

from bot.conversation.buttons import Verb
from bot.conversation.cards import Card, paragraphs
from bot.conversation.effects import SendNote
from bot.conversation.flows.safety import meet_distress
from bot.instruments.model import pick
from bot.printout.conditions import study_condition
from bot.printout.content import Entry, Heading, Shown, Statement, listed, new_in, said
from bot.printout.edition import Edition
from bot.printout.scene import Scene
from bot.typed.intents import Intent


def safety_part(edition: Edition) -> Iterator[Entry]:
    yield said(
        "Nobody reads the chat, and pacebot monitors no one. It looks for plain words about dying "
        "or self-harm in what people type, but cannot be relied on to notice distress: it misses "
        "some plain messages, and nearly all veiled ones. So text that it does not understand is "
        "answered with a button for help."
    )
    yield Heading("Help")
    yield from _help(edition)
    if support := list(_support(edition)):
        yield Heading("Messages that follow certain answers")
        yield from support
    yield Heading("Alerts to staff")
    yield from _alerts(edition)


def _help(edition: Edition) -> Iterator[Entry]:
    if not edition.study.file.safety.help:
        yield said("The study names no helpline of its own, so pacebot’s general text is shown.")
    scene = Scene(edition, "self")
    menu = scene.write("/help")
    yield Shown("For /help.", menu)
    asked_for = scene.tap(menu, Verb.NEED_HELP)
    yield Shown("For the button that asks for help. It alerts nobody.", asked_for)
    meet_distress(scene.chat, Intent.DISTRESS)
    for note in (each.message for each in scene.turn.envelopes):
        if isinstance(note, SendNote):
            if note.card == asked_for:
                yield said("Words of distress get the same text, and no reminder that day.")
            else:
                yield Shown("For words of distress. No reminder follows that day.", note.card)
    scene = Scene(edition, "self")
    current, refusal = scene.write("/start"), scene.write("qqq qqq qqq")
    added = Card(new_in(refusal, current).lines, refusal.rows[:1])
    yield Shown("Added to the current card, for text that is not understood.", added)
    yield Shown("For /crash, or the button that asks for quiet.", scene.write("/crash"))


def _support(edition: Edition) -> Iterator[Shown]:
    language = edition.language
    for instrument in edition.study.in_the_chat.values():
        for item in instrument.questions:
            answers: dict[str, list[str]] = {}
            for option in (each for each in item.options if each.support):
                label = f"“{pick(option.label, language)}”"
                answers.setdefault(pick(option.support, language), []).append(label)
            for text, labels in answers.items():
                question = f"{item.id} in {edition.name_of(instrument)}"
                caption = f"At once, on answering {listed(labels, 'or')} to {question}."
                yield Shown(caption, Card(paragraphs(text)))


def _alerts(edition: Edition) -> Iterator[Statement]:
    study, file = edition.study, edition.study.file
    for alert in file.alerts:
        condition = study_condition(alert.when, study, edition.language)
        yield Statement(f"{file.alert_title(alert.id)}:", f"Raised when {condition}.")
    if file.alerts:
        yield said("A participant is not told when an answer raises one, but /mydata lists it.")
    else:
        yield said("No answer raises an alert.")
    if file.safety.alert_staff:
        yield said(
            "Words of distress raise an alert, if the writer has agreed to take part. It has the "
            "person’s code, and never the words."
        )
    else:
        yield said("Words of distress alert nobody.")
    if file.raises_alerts:
        yield said(
            "An alert waits in the staff’s dashboard until a manager looks. The consent card says "
            "that it may be seen late, and promises no response."
        )
