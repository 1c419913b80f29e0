"""The chat's own page: showing it, and taking what is tapped and typed on it."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from aiohttp import web

from bot.channels.web import files, joining
from bot.channels.web.forms import FromPage, TappedOnPage, WroteOnPage
from bot.channels.web.page import (
    Block,
    Box,
    Link,
    Page,
    link_offer,
    of_cards,
    redirect,
    refusal,
    respond,
    said,
    way_back,
)
from bot.channels.web.visitor import Visitor, derived
from bot.conversation.buttons import Verb, asks_for_consent, button, read_action
from bot.conversation.cards import Card, Line, Purpose, column, paragraphs, utf16_length
from bot.conversation.effects import SendReport
from bot.files.limits import ANSWER_CHARACTERS
from bot.runtime.channel import Dispatch
from bot.storage.database.connection import Connection
from bot.storage.turns import web_keys, web_pages
from bot.storage.turns.web_keys import Holder
from bot.storage.turns.web_pages import PageMessage
from bot.study.calendar import local


async def show(visitor: Visitor) -> web.Response:
    if visitor.holder is None:
        return await joining.show(visitor)
    visitor.new_cookies["session"] = visitor.cookie("session")  # Its life starts again.
    return respond(visitor, await _page(visitor, visitor.holder))


async def take(visitor: Visitor) -> web.Response:
    holder, form, _ = visitor.holder, visitor.form, visitor.words
    if holder and not visitor.has_signed("session"):  # From before they joined, in another tab.
        return redirect("/")
    action = read_action(form.get("tap", ""))
    if holder is None or (action and action.verb is Verb.SHOW_CONSENT):
        return await joining.take(visitor)
    seen_to = visitor.number("seen")
    event: FromPage
    if "tap" in form:
        event = TappedOnPage(holder.address, form["tap"], _.language, seen_to=seen_to)
    elif "text" in form or "command" in form:
        text = (
            form["text"].replace("\r\n", "\n").strip() if "text" in form else f"/{form['command']}"
        )
        if utf16_length(text) > ANSWER_CHARACTERS:
            return await _give_back(visitor, holder, text)
        if not text:
            return redirect("/")
        under = form.get("under", "")
        event = WroteOnPage(
            holder.address, text, visitor.now, _.language, under=under, seen_to=seen_to
        )
    else:
        return refusal(visitor, 400, _("That request could not be read. Nothing was saved."))
    last_words = await visitor.site.queue.commit(partial(_store, visitor, holder, event))
    if last_words is None:
        return redirect("/")
    visitor.sign_out()
    return (
        respond(visitor, Page(_("Questions"), of_cards(last_words)))
        if last_words
        else redirect("/")
    )


def _store(
    visitor: Visitor, holder: Holder, event: FromPage, db: Connection, dispatch: Dispatch
) -> list[Card] | None:
    """Take the turn. If there is no account after it, give what it said last."""
    site, session = visitor.site, visitor.cookie("session")
    if not web_keys.holder(db, session, visitor.now, "session"):  # It ended a moment ago.
        return []
    if web_pages.is_new_form(db, holder.id, bytes.fromhex(derived(session, repr(visitor.form)))):
        on = visitor.number("on")
        site.channel.receive(db, site.queue.turns, holder.id, event, on, visitor.now, dispatch)
    return None if web_keys.account_at(db, holder.address) else dispatch.replies


async def _give_back(visitor: Visitor, holder: Holder, text: str) -> web.Response:
    _, page = visitor.words, await _page(visitor, holder)
    reason = _(
        "Not saved: that has {count} characters, and the most is {most}. Please shorten it.",
        count=utf16_length(text),
        most=ANSWER_CHARACTERS,
    )
    page.blocks.insert(0, Block(paragraphs(reason), role="alert"))
    page.opens_at_buttons = False
    page.hidden["under"] = visitor.form.get("under", "")  # It still answers the same question.
    page.box, page.card_number = Box(_("Type here"), "prose", text=text), visitor.number("on")
    return respond(visitor, page, 413)


def _current(db: Connection, holder: Holder) -> tuple[list[PageMessage], int]:
    """A card from before a visit opened or closed would mislead, so Continue takes its place."""
    current = [
        each
        for each in web_pages.messages(db, holder.id, "reply", "unasked")
        if each.kind != "card" or not web_pages.has_visit_changed(db, holder.id, each.made_at)
    ]
    # News goes on top, where it cannot be missed.
    current.sort(key=lambda each: each.standing != "unasked" or each.kind == "card")
    return current, web_pages.last_number(db, holder.id)


async def _page(visitor: Visitor, holder: Holder) -> Page:
    _ = visitor.words
    messages, last_number = await visitor.site.queue.insist(_current, holder)
    page = Page(_("Questions"), [], hidden={"seen": last_number})
    purpose: Purpose = ""
    for message in messages:
        if message.kind == "toast":
            toast = Block(paragraphs(message.content), role="status", has_web_addresses=False)
            page.blocks.insert(0, toast)
        elif isinstance(read := visitor.site.channel.read(holder.id, message), SendReport):
            page.blocks += await files.blocks(visitor, holder, message, read)
        elif read:
            block = Block(read.lines, read.rows, number=message.number)
            if message.kind == "card":
                page.card_number, purpose = message.number, read.purpose
                block = replace(block, has_web_addresses=asks_for_consent(read))
                if purpose in ("answer", "prose"):
                    page.hidden["under"] = _data_of([block], Verb.BACK)
            page.blocks.append(block)
    if not (page.card_number or _data_of(page.blocks, Verb.RESUME, Verb.CURRENT)):
        page.blocks.append(Block(rows=column(button(_("Continue"), Verb.CURRENT))))
    if purpose == "pause" and not (holder.gets_mail and visitor.site.channel.has_mail):
        page.blocks.append(_without_mail(visitor))
    page.box = Box(_("Type here"), purpose)
    # A note above a question may be the help text, which must not be scrolled past.
    page.opens_at_buttons = purpose == "answer" and sum(not each.role for each in page.blocks) == 1
    return page


def _data_of(blocks: Sequence[Block], *verbs: Verb) -> str:
    """Find the first button with one of these verbs."""
    every = (each.data for block in blocks for row in block.rows for each in row)
    return next((data for data in every if (its := read_action(data)) and its.verb in verbs), "")


def _without_mail(visitor: Visitor) -> Block:
    _ = visitor.words
    offer = link_offer(_, _("No reminders are sent to you. To find your way back, keep these."))
    return replace(offer, links=[Link(_("My dates, for a calendar"), "/dates.ics")], role="aside")


async def show_earlier(visitor: Visitor, holder: Holder) -> web.Response:
    """List what came unasked, such as the team's messages, the newest first."""
    _, site, blocks = visitor.words, visitor.site, []
    for message in reversed(await site.queue.insist(web_pages.messages, holder.id, "earlier")):
        if isinstance(card := site.channel.read(holder.id, message), Card):
            day = _.date(local(message.made_at, holder.timezone).date())
            blocks.append(said(Line(day, "italic"), *card.lines))
    blocks = blocks or [said(_("There are no earlier messages."))]
    return respond(visitor, Page(_("Earlier messages"), [*blocks, way_back(visitor)]))
