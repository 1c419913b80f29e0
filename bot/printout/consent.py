"""The part on joining and leaving: each consent card, and the cards that offer deletion."""

from collections.abc import Iterator

from bot.channels import CHANNEL_NAMES
from bot.conversation.buttons import Verb
from bot.conversation.cards import Card
from bot.conversation.state import Invitation
from bot.printout.content import Entry, Heading, Shown, new_in, said
from bot.printout.edition import Edition
from bot.printout.scene import Scene
from bot.protocol.addresses import address_in
from bot.protocol.records import RoleKind


def consent_part(edition: Edition) -> Iterator[Entry]:
    file = edition.study.file
    way_in = "Anyone who finds the study can join."
    if file.enrolment == "invite":
        way_in = "People join with a personal link from the study team, which works once."
    yield said(
        f"{way_in} Nothing is asked before a person has agreed. With their agreement, pacebot "
        "stores the exact words, their language, the time and the text’s version, which is now "
        f"{file.consent.version}."
    )
    if not file.consent.text:
        yield said("The study has no consent text of its own, so pacebot’s general one is shown.")
    for channel in edition.channels:
        yield Heading(f"Joining, on {CHANNEL_NAMES[channel]}")
        yield from _joining(edition, channel)
        yield Heading(f"Leaving and deleting, on {CHANNEL_NAMES[channel]}")
        yield from _leaving(edition, channel)


def consent_card(scene: Scene, kind: RoleKind = "self") -> Card:
    """Open an invitation as a stranger. It is to the scene's participant, if they have joined."""
    scene.address = address_in(scene.channel, "stranger")
    known = scene.person.id if scene.person.roles else None
    scene.turn.state.invitation = Invitation(kind, scene.person.code, known)
    return scene.write("/start LINK")


def _joining(edition: Edition, channel: str) -> Iterator[Shown]:
    scene = Scene(edition, channel=channel)
    first = consent_card(scene)
    yield Shown("A participant’s first card.", first)
    whole = scene.tap(first, Verb.SHOW_CONSENT)
    yield Shown("What the button for reading more adds to a consent card.", new_in(whole, first))
    yield Shown("After saying no.", scene.tap(first, Verb.DECLINE))

    scene = Scene(edition, "self", channel=channel)
    yield Shown("A carer’s first card. A carer is optional.", consent_card(scene, "carer"))
    yield Shown(
        "The first card of a carer who takes part for someone with no account. That person’s own "
        "agreement is not recorded: only the carer’s is.",
        consent_card(Scene(edition, channel=channel), "carer"),
    )
    privacy = Scene(edition, "self", channel=channel).write("/privacy")
    yield Shown("At any time, for /privacy.", privacy)


def _leaving(edition: Edition, channel: str) -> Iterator[Shown]:
    scene = Scene(edition, "self", channel=channel)
    offer = scene.write("/leave")
    yield Shown("At any time, for /leave.", offer)
    yield Shown("After choosing to stop.", scene.tap(offer, Verb.LEAVE, "stop"))
    question = scene.tap(scene.write("/leave"), Verb.LEAVE, "ask")
    yield Shown("After choosing to delete.", question)
    yield Shown("After confirming that.", scene.tap(question, Verb.LEAVE, "erase"))
    scene = Scene(edition, "carer", channel=channel)
    yield Shown(
        "Under /carer, for a carer who takes part for someone with no account.",
        scene.tap(scene.write("/carer"), Verb.CARER_ACTION, "ask_erase"),
    )
