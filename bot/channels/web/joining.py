"""The pages before joining. Nothing is stored or spent until "I agree"."""

import re
import secrets
from functools import partial

from aiohttp import web

from bot.channels.web import signing_in
from bot.channels.web.forms import TappedOnPage
from bot.channels.web.page import (
    Block,
    Link,
    Page,
    of_cards,
    redirect,
    refusal_if_too_often,
    respond,
)
from bot.channels.web.visitor import SECRET, Visitor, derived
from bot.conversation.buttons import Verb, read_action
from bot.conversation.cards import Card, paragraphs
from bot.conversation.engine import link_secret
from bot.conversation.events import Tapped, Wrote
from bot.protocol.addresses import WEB, Address, address_in
from bot.runtime.channel import Dispatch
from bot.storage.database.connection import Connection
from bot.storage.turns import invitations, web_keys
from bot.study.translators import translator_for


def new_address() -> Address:
    return address_in(WEB, secrets.token_hex(16))


async def show(visitor: Visitor) -> web.Response:
    """Show the consent card of an open study, or that of the invitation in the path."""
    secret, site = visitor.secret, visitor.site
    is_by_link = "secret" in visitor.request.match_info
    if is_by_link and not await site.queue.insist(invitations.find, secret, visitor.now):
        return redirect("/") if visitor.holder else signing_in.dead_link(visitor)
    start = Wrote(_address(visitor), f"/start {secret}", visitor.now, visitor.words.language)
    cards = await site.queue.insist(site.queue.turns.preview, start, visitor.now)
    return _page(visitor, cards, visitor.words.language, is_by_link=is_by_link)


async def take(visitor: Visitor) -> web.Response:
    site, data, nonce = visitor.site, visitor.form.get("tap", ""), visitor.form.get("nonce", "")
    action = read_action(data)
    if action is None or action.verb not in (Verb.AGREE, Verb.SHOW_CONSENT, Verb.DECLINE):
        return signing_in.signed_out(visitor)
    language = str(action.arguments[0])
    tap = TappedOnPage(_address(visitor), data, language, seen_to=None)
    secret = link_secret(tap)
    if action.verb is not Verb.AGREE:
        cards = await site.queue.insist(site.queue.turns.preview, tap, visitor.now)
        return _page(visitor, cards, language, is_by_link=bool(secret))
    if not (visitor.has_signed("visitor") and re.fullmatch(SECRET, nonce)):
        return signing_in.signed_out(visitor)
    if not secret and (refused := refusal_if_too_often(visitor, site.limits.open_joins)):
        return refused
    # The same form gives the same session, so a reply that was lost on the way locks nobody out.
    session = derived(visitor.cookie("visitor"), f"session {nonce}")
    outcome = await site.queue.commit(partial(_agree, visitor, tap, session))
    if outcome is None:
        visitor.new_cookies["session"] = session
        return redirect("/")
    if outcome:
        return _page(visitor, outcome, language, is_by_link=bool(secret))
    return signing_in.dead_link(visitor)


def _agree(
    visitor: Visitor, tap: Tapped, session: str, db: Connection, dispatch: Dispatch
) -> list[Card] | None:
    """Give None if they have joined, and otherwise the cards that say why not, if any."""
    now, secret = visitor.now, link_secret(tap)
    if web_keys.holder(db, session, now, "session"):
        return None
    if secret and not invitations.find(db, secret, now):
        return []
    visitor.site.queue.turns.receive(db, tap, now, dispatch)
    if (holder := web_keys.account_at(db, tap.address)) is None:
        return dispatch.replies
    web_keys.add(db, holder.id, "session", now, session)
    return None


def _address(visitor: Visitor) -> Address:
    return visitor.holder.address if visitor.holder else new_address()


def _page(visitor: Visitor, cards: list[Card], language: str, *, is_by_link: bool) -> web.Response:
    _, blocks = translator_for(visitor.site.study, language), of_cards(cards)
    if not (visitor.holder or is_by_link):  # Otherwise a lost cookie would make a second person.
        ended = _(
            "You are no longer signed in. You may have signed out elsewhere, or your part here may "
            "have moved or ended."
        )
        way_in = Link(_("Have you been here before?"), "/back")
        blocks.insert(0, Block(paragraphs(ended * bool(visitor.cookie("session"))), links=[way_in]))
    return respond(visitor, Page(_("Welcome"), blocks, words=_))
