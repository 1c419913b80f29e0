"""The menu, and the pages in it that anyone can read."""

from dataclasses import replace

from aiohttp import web

from bot.channels.web.joining import new_address
from bot.channels.web.page import Block, Link, Page, link_offer, redirect, respond, way_back
from bot.channels.web.visitor import Visitor
from bot.conversation.buttons import help_button
from bot.conversation.cards import Button, column
from bot.conversation.commands import command_menu
from bot.conversation.events import Tapped, Wrote
from bot.storage.turns import web_pages


async def show(visitor: Visitor) -> web.Response:
    _, holder, site = visitor.words, visitor.holder, visitor.site
    is_light = visitor.cookie("theme") == "light"
    other = Button(_("Dark colours"), "dark") if is_light else Button(_("Light colours"), "light")
    colours = Block(rows=column(other), action="/theme", name="theme")
    if holder is None:
        query = f"?invitation={visitor.invitation}" * bool(visitor.invitation)
        colours.links = [
            Link(_("What is kept, and who sees it"), f"/privacy{query}"),
            Link(_("Have you been here before?"), "/back"),
        ]
        return respond(visitor, Page(_("Menu"), [way_back(visitor), colours]))
    commands = [
        Button(f"{text} · /{name}", name) for name, text in command_menu(_, site.study).items()
    ]
    links = [
        Link(_("My dates, for a calendar"), "/dates.ics"),
        Link(_("Earlier messages"), "/earlier"),
        Link(_("Sign out"), "/sign-out"),
    ]
    own = replace(link_offer(_), links=links)
    blocks = [way_back(visitor), Block(rows=column(*commands), name="command"), colours, own]
    # "after" keeps a command that is chosen again later from counting as the same form.
    hidden: dict[str, object] = {"after": await site.queue.insist(web_pages.last_number, holder.id)}
    if (seen := visitor.number("seen")) is not None:
        hidden["seen"] = seen
    return respond(visitor, Page(_("Menu"), blocks, hidden=hidden))


async def choose_theme(visitor: Visitor) -> web.Response:
    visitor.new_cookies["theme"] = "light" if visitor.form.get("theme") == "light" else ""
    return redirect(visitor.home)


async def show_help(visitor: Visitor) -> web.Response:
    _ = visitor.words
    return await _note(visitor, _("I need help"), Tapped(new_address(), help_button(_).data))


async def show_privacy(visitor: Visitor) -> web.Response:
    _ = visitor.words
    asked = Wrote(new_address(), "/privacy", visitor.now, _.language)
    return await _note(visitor, _("What is kept, and who sees it"), asked)


async def _note(visitor: Visitor, title: str, event: Tapped | Wrote) -> web.Response:
    queue = visitor.site.queue
    cards = await queue.insist(queue.turns.preview, event, visitor.now)
    return respond(
        visitor, Page(title, [*(Block(each.lines) for each in cards), way_back(visitor)])
    )
