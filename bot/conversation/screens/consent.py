"""The consent text, and the cards that ask for it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal
from zlib import crc32

from bot.conversation.buttons import Verb, button
from bot.conversation.cards import Button, Card, Line, column, paragraphs
from bot.conversation.host import ChannelWording
from bot.conversation.screens.phrases import about_line, contact_of
from bot.conversation.turn import ChatTurn
from bot.i18n import Translator
from bot.protocol.addresses import Address
from bot.protocol.records import Seat
from bot.study.translators import translator_for

# A "sole_carer" takes part for someone who has no account of their own.
Audience = Literal["self", "carer", "sole_carer"]


@dataclass(frozen=True, slots=True)
class Terms:
    """Exactly what a person is asked to agree to."""

    version: str
    language: str
    title: str
    text: str
    details: str

    @property
    def stamp(self) -> str:
        """Tie a button to these words, so that an old card cannot agree to new ones."""
        return f"{crc32(repr((self.version, self.text, self.details)).encode()):08x}"


def audience_of(seat: Seat) -> Audience:
    if not seat.is_carer:
        return "self"
    return "sole_carer" if seat.decides else "carer"


def terms_for(turn: ChatTurn, address: Address, language: str, audience: Audience) -> Terms:
    study, consent = turn.study, turn.study.file.consent
    _ = translator_for(study, language)
    wording = turn.channel(address).wording(_)
    keeps = study.file.erasure.keep_answers
    for_participant = study.say(consent.text, _.language) or _built_in_text(_, keeps_answers=keeps)
    for_carer = study.say(consent.carer_text, _.language) or _(
        "You are asked to answer questions about someone you care for. Your answers go to the "
        "researchers without your name. They become part of that person's data, which they can "
        "read. You can stop at any time."
    )
    parts = [for_participant] if audience == "self" else [for_carer]
    if audience == "sole_carer":
        parts += [_("Agree only if that person has agreed to this:"), for_participant]
    if keeps and audience != "carer":
        parts.append(keeping_notice(_))
    parts.append(safety_notice(turn, _, wording))
    details = study.say(consent.details, _.language) or privacy_text(
        _, wording, keeps_answers=keeps
    )
    return Terms(
        version=consent.version,
        language=_.language,
        title=study.say(study.file.title, _.language),
        text="\n\n".join(parts),
        details="\n\n".join(
            filter(None, [details, *further_data(turn, _, wording), contact_of(turn.study, _)])
        ),
    )


def _built_in_text(_: Translator, *, keeps_answers: bool) -> str:
    if keeps_answers:
        return _(
            "You are asked about your health, a few questions at a time. Your answers go to the "
            "team under a code, without your name. You can leave at any time."
        )
    return _(
        "This study asks about your health, a few questions at a time. Your answers go to the "
        "researchers under a code, without your name. You can leave and delete them at any time."
    )


def keeping_notice(_: Translator) -> str:
    return _(
        "Deleting removes the link to this chat, any e-mail address, and answers typed in words. "
        "Choices, numbers and dates are kept under a code, and cannot be deleted here."
    )


def privacy_text(_: Translator, wording: ChannelWording, *, keeps_answers: bool) -> str:
    if not keeps_answers:
        return wording.privacy
    # Its end promises that all can be deleted. A translator may have run the paragraphs together.
    start = wording.privacy.rpartition("\n\n")[0] or wording.privacy.partition("/mydata")[0]
    rights = _("/mydata gives all that is held about you. /leave lets you stop.")
    return f"{start.strip()}\n\n{rights}"


def safety_notice(turn: ChatTurn, _: Translator, wording: ChannelWording) -> str:
    file = turn.study.file
    alerts = []
    if file.alerts:
        alerts.append(
            _("Some answers alert the study team, who then see the code and the answers.")
        )
    if file.safety.alert_staff:
        alerts.append(
            _(
                "Words that sound like danger may alert the study team, "
                "who see the code but not the words."
            )
        )
    if alerts:
        alerts.append(_("An alert may be seen late, and no response is promised."))
    return " ".join([wording.safety, *alerts])


def further_data(turn: ChatTurn, _: Translator, wording: ChannelWording) -> list[str]:
    """Say what this study keeps besides the answers."""
    file = turn.study.file
    treatments = _(
        "Treatments that are noted with /treatments, or by staff, are kept with the answers: "
        "their names and dates."
    )
    return [*[wording.crashes] * file.keep_crashes, *[treatments] * file.keep_treatments]


def joining_card(turn: ChatTurn, terms: Terms, secret: str, *, details: bool = False) -> Card:
    _ = translator_for(turn.study, terms.language)
    return _consent_card(
        turn,
        terms,
        heading=(),
        details=details,
        agree=button(_("I agree"), Verb.AGREE, terms.language, terms.stamp, secret),
        decline=button(_("No thanks"), Verb.DECLINE, terms.language),
        show=lambda label, language, more: button(label, Verb.SHOW_CONSENT, language, more, secret),
    )


def renewal_card(turn: ChatTurn, seat: Seat, *, details: bool = False) -> Card:
    """Ask again: after the text changed, or when someone who left comes back."""
    _ = turn.words(seat.account)
    if seat.participant.is_final:
        ended = _(
            "Taking part has ended, and nothing more is asked. /mydata and /leave still work."
        )
        return Card(paragraphs(about_line(_, seat), ended, contact_of(turn.study, _)))
    terms = terms_for(turn, seat.account.address, _.language, audience_of(seat))
    who = seat.participant.id
    if seat.participant.status == "withdrawn":
        reason = _("Nothing is being collected. To take part again, agree below.")
    else:
        reason = _("The consent text has changed. Please read it before we go on.")
    return _consent_card(
        turn,
        terms,
        heading=paragraphs(about_line(_, seat), Line(reason, "italic")),
        details=details,
        agree=button(_("I agree"), Verb.RENEW, who, terms.language, terms.stamp),
        decline=button(_("No thanks"), Verb.DECLINE_RENEWAL, who),
        show=lambda label, language, more: button(label, Verb.SHOW_RENEWAL, who, language, more),
    )


def language_label(turn: ChatTurn, language: str) -> str:
    """Name a language in that language."""
    return translator_for(turn.study, language).language_name(language).capitalize()


def _consent_card(
    turn: ChatTurn,
    terms: Terms,
    *,
    heading: tuple[Line, ...],
    details: bool,
    agree: Button,
    decline: Button,
    show: Callable[[str, str, int], Button],
) -> Card:
    _ = translator_for(turn.study, terms.language)
    more = () if details else (show(_("Read more"), terms.language, 1),)
    switches = [
        show(language_label(turn, language), language, int(details))
        for language in turn.study.file.languages
        if language != terms.language
    ]
    return Card(
        paragraphs(
            heading, Line(terms.title, "bold"), terms.text, terms.details if details else ""
        ),
        ((agree,), (*more, decline), *column(*switches)),
    )
