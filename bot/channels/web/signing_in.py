"""Getting back in by a link, asking for one, signing out, and stopping the e-mails."""

from functools import partial

from aiohttp import web

from bot.channels.mail import letters
from bot.channels.web.forms import TappedOnPage
from bot.channels.web.page import (
    Block,
    Box,
    Page,
    contact_line,
    link_offer,
    redirect,
    refusal_if_too_often,
    respond,
    said,
    way_back,
)
from bot.channels.web.visitor import Visitor
from bot.conversation.buttons import Verb, button
from bot.conversation.cards import Button, Line, column, paragraphs
from bot.conversation.events import Unsubscribed
from bot.mail_addresses import read_mail_address
from bot.runtime.channel import Dispatch
from bot.storage.database.connection import Connection
from bot.storage.turns import web_keys
from bot.storage.turns.web_keys import Holder
from bot.study.translators import translator_for

_WAYS_IN: tuple[web_keys.Kind, ...] = ("mailed", "personal")


async def show_link(visitor: Visitor) -> web.Response:
    """A mail scanner opens this too, so it shows nothing about the person and changes nothing."""
    owner = await _owner(visitor, *_WAYS_IN)
    if owner is None:
        return redirect("/") if visitor.holder else dead_link(visitor)
    if visitor.holder and visitor.holder.id == owner.id:
        return redirect("/")
    _ = translator_for(visitor.site.study, owner.language)
    text = _("Welcome back.")
    if visitor.holder:
        text = _("Someone else is signed in here. If you continue, they are signed out.")
    block = Block(paragraphs(text), column(Button(_("Continue"), "1")), visitor.request.path, "go")
    return respond(visitor, Page(_("Welcome"), [block], words=_))


async def use_link(visitor: Visitor) -> web.Response:
    site, now = visitor.site, visitor.now

    def sign_in(db: Connection, dispatch: Dispatch) -> str | None:
        if (owner := web_keys.holder(db, visitor.secret, now, *_WAYS_IN)) is None:
            return None
        if visitor.holder and visitor.holder.id == owner.id:
            return visitor.cookie("session")
        web_keys.end(db, visitor.cookie("session"))
        tap = TappedOnPage(owner.address, button("", Verb.CURRENT).data, seen_to=None)
        site.channel.receive(db, site.queue.turns, owner.id, tap, None, now, dispatch)
        return web_keys.add(db, owner.id, "session", now)

    if session := await site.queue.commit(sign_in):
        visitor.new_cookies["session"] = session
        return redirect("/")
    return dead_link(visitor)


def dead_link(visitor: Visitor) -> web.Response:
    """The same words for a wrong, used and expired link, so that guessing learns nothing."""
    _, refused = visitor.words, refusal_if_too_often(visitor, visitor.site.limits.wrong_links)
    return refused or _ways_back(visitor, _("That link is used or has expired."), 404)


def signed_out(visitor: Visitor) -> web.Response:
    _ = visitor.words
    unsaved = _("Not saved.") + " " if visitor.request.method == "POST" else ""
    return _ways_back(visitor, unsaved + _("You are not signed in on this browser."), 403)


async def show_ways_back(visitor: Visitor) -> web.Response:
    return redirect("/") if visitor.holder else _ways_back(visitor, "", 200)


def _ways_back(visitor: Visitor, reason: str, status: int) -> web.Response:
    _, has_mail = visitor.words, visitor.site.channel.has_mail
    text = _(
        "If you have joined, open your personal link, or use the browser that you joined in. "
        "Or ask whoever invited you for a new link."
    )
    by_mail = _("If you gave an e-mail address, a new link can be sent there.") * has_mail
    block = said(Line(reason, "bold"), text, contact_line(visitor), by_mail)
    box = Box(_("Your e-mail address"), "email", "/back") if has_mail else None
    return respond(visitor, Page(_("Get back in"), [block], box), status)


async def ask_for_link(visitor: Visitor) -> web.Response:
    site, _ = visitor.site, visitor.words
    address = read_mail_address(visitor.form.get("text", ""))
    if address is None or not site.channel.has_mail:
        return _ways_back(visitor, _("That could not be read as an e-mail address."), 400)
    if refused := refusal_if_too_often(visitor, site.limits.link_requests):
        return refused
    # Not waited for, or the time of the reply would show whether the address is known.
    site.queue.commit_soon(partial(_mail_links, visitor, address))
    text = _(
        "If that address is known here, a link is on its way to it. If none comes, look in spam."
    )
    return respond(visitor, Page(_("Get back in"), [said(text, contact_line(visitor))]))


def _mail_links(visitor: Visitor, address: str, db: Connection, dispatch: Dispatch) -> None:
    for holder in web_keys.accounts_with(db, address):
        if visitor.site.limits.link_mails.allows(holder.address, visitor.now):
            dispatch.parcels += letters.queue_link(db, holder.address, visitor.now)


async def make_personal_link(visitor: Visitor, holder: Holder) -> web.Response:
    _, site = visitor.words, visitor.site

    def make(db: Connection, _dispatch: Dispatch) -> str | None:
        is_in = web_keys.holder(db, visitor.cookie("session"), visitor.now, "session")
        return is_in and web_keys.add(db, holder.id, "personal", visitor.now)

    if (secret := await site.queue.commit(make)) is None:
        return signed_out(visitor)
    block = said(
        _("Copy this link to a safe place. It opens your page on any phone or computer."),
        Line(f"{site.channel.url}/in/{secret}", "link"),
        _("Anyone who has it can see your answers. It works until you sign out everywhere."),
    )
    return respond(visitor, Page(_("My personal link"), [block, way_back(visitor)]))


async def show_signing_out(visitor: Visitor, holder: Holder) -> web.Response:
    _ = visitor.words
    way_in = (
        _("To get back in, you can ask for a link by e-mail.")
        if holder.has_mail_address and visitor.site.channel.has_mail
        else _(
            "To get back in, you need your personal link, or a new link from whoever invited you."
        )
    )
    lost = _("The last two are for a lost phone. They also end all your links.")
    rows = column(
        Button(_("Sign out here"), "here"),
        Button(_("Sign out everywhere else"), "elsewhere"),
        Button(_("Sign out everywhere"), "everywhere"),
    )
    block = Block(paragraphs(lost), rows, "/sign-out", "where")
    return respond(visitor, Page(_("Sign out"), [link_offer(_, way_in), block, way_back(visitor)]))


async def sign_out(visitor: Visitor, holder: Holder) -> web.Response:
    _, where, session = visitor.words, visitor.form.get("where"), visitor.cookie("session")

    def end(db: Connection, _dispatch: Dispatch) -> None:
        if where in ("elsewhere", "everywhere"):
            web_keys.end_all(db, holder.id, but=session)
        if where != "elsewhere":
            web_keys.end(db, session)

    await visitor.site.queue.commit(end)
    if where == "elsewhere":
        text = _("Only this browser is signed in now, and your earlier links no longer work.")
        return respond(visitor, Page(_("Sign out"), [link_offer(_, text), way_back(visitor)]))
    visitor.sign_out()
    return respond(visitor, Page(_("Sign out"), [said(_("You are signed out."))]))


async def show_stopping(visitor: Visitor) -> web.Response:
    if (owner := await _owner(visitor, "stop")) is None:
        return dead_link(visitor)
    _ = translator_for(visitor.site.study, owner.language)
    text = _("Stop the e-mails? You can still answer on your page, and nothing is deleted.")
    rows = column(Button(_("Stop the e-mails"), "One-Click"))
    block = Block(paragraphs(text), rows, visitor.request.path, "List-Unsubscribe")
    return respond(visitor, Page(_("E-mail reminders"), [block], words=_))


async def stop_mail(visitor: Visitor) -> web.Response:
    """A mail provider posts here with no cookie, as RFC 8058 has it."""
    queue = visitor.site.queue
    if (owner := await _owner(visitor, "stop")) is None:
        return dead_link(visitor)
    event, _ = Unsubscribed(owner.address), translator_for(visitor.site.study, owner.language)
    await queue.commit(lambda db, dispatch: queue.turns.receive(db, event, visitor.now, dispatch))
    text = _("No more reminders are mailed to you. You can start them again in the settings.")
    return respond(visitor, Page(_("E-mail reminders"), [said(text)], words=_))


async def _owner(visitor: Visitor, *kinds: web_keys.Kind) -> Holder | None:
    return await visitor.site.queue.insist(web_keys.holder, visitor.secret, visitor.now, *kinds)
