"""The part on e-mails, each as the bot writes it."""

from collections.abc import Iterator
from email.message import EmailMessage
from typing import Literal

from bot.channels.mail import writing
from bot.channels.mail.letters import NoticeKind
from bot.conversation.cards import Card, Line, paragraphs
from bot.conversation.screens.mail import address_card, bounce_note
from bot.printout.content import Entry, Heading, Shown, said
from bot.printout.edition import Edition
from bot.protocol.records import Mail


def mail_section(edition: Edition) -> Iterator[Entry]:
    yield Heading("E-mails")
    web = edition.study.file.web
    if not (web and web.mail_from):
        unreminded = " People who use the web page are therefore not told that something waits."
        yield said("This study sends no e-mail." + unreminded * bool(web))
        return
    yield said(
        f"They come from {web.mail_from}. A participant or carer gets them only if they use the "
        "web page and give an address. The line in bold is the subject. SECRET stands for a random "
        "code."
    )
    yield Shown("The card that asks for an address.", address_card(edition.words))
    yield from mails(edition, web.url).values()
    yield Shown(
        "On the page, when it is next opened, if the person’s mailbox does not exist.",
        bounce_note(edition.words, Mail("name@example.org")),
    )


def mails(edition: Edition, url: str) -> dict[Literal["reminder"] | NoticeKind, Shown]:
    study, _ = edition.study, edition.words
    found: dict[Literal["reminder"] | NoticeKind, Shown] = {
        "code": _shown(
            "When an address is typed. If it is mistyped, this is all that a stranger gets.",
            writing.code_mail(study, _, "123456"),
        ),
        "reminder": _shown(
            "With each reminder, request to renew consent, suggestion to invite a carer, message "
            "about the end, and message from the team.",
            writing.reminder_mail(study, _, url, "SECRET", "SECRET"),
        ),
        "link": _shown(
            "When someone asks for a new link to sign in with.",
            writing.link_mail(study, _, url, "SECRET"),
        ),
    }
    if edition.has_alerts:
        caption = "To a manager who has asked to be told of alerts."
        found["alert"] = _shown(caption, writing.alert_mail())
    return found


def _shown(caption: str, mail: EmailMessage) -> Shown:
    body = mail.get_content().strip()
    return Shown(caption, Card(paragraphs(Line(str(mail["Subject"]), "bold"), body)))
