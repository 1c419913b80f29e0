"""Summaries, pictures and files. Each is made on request, by the rights of that moment."""

import asyncio
from mimetypes import guess_type
from urllib.parse import quote

from aiohttp import web

from bot.channels.web.page import Block, Link, refusal
from bot.channels.web.visitor import Visitor
from bot.conversation.cards import File, Line
from bot.conversation.effects import Envelope, SendNote, SendReport
from bot.runtime.drawing_process import DrawingError
from bot.runtime.reporting import Drawing
from bot.storage.turns import web_pages
from bot.storage.turns.web_keys import Holder
from bot.storage.turns.web_pages import PageMessage

_KEPT_SECONDS = 120


async def blocks(
    visitor: Visitor, holder: Holder, message: PageMessage, report: SendReport
) -> list[Block]:
    _, made = visitor.words, await _made(visitor, holder, message, report)
    if made is None:
        return []
    if isinstance(made, SendNote):
        is_new = message.kind == "file"
        return [Block(made.card.lines, made.card.rows, has_web_addresses=False, is_new=is_new)]
    block = Block([*map(Line, made.caption.split("\n"))], has_web_addresses=False, is_new=True)
    path = f"/file/{message.number}"
    if made.kind == "photo":  # Its caption holds the same facts.
        block.picture = Link(_("A picture of the figures below"), path)
    else:
        block.links = [Link(_("Open {name}", name=made.name), path)]
    return [block]


async def send(visitor: Visitor, holder: Holder) -> web.Response:
    _, site, number = visitor.words, visitor.site, int(visitor.request.match_info["number"])
    for message in await site.queue.insist(web_pages.messages, holder.id, "reply", "earlier"):
        if (
            (message.number, message.kind) == (number, "file")
            and isinstance(report := site.channel.read(holder.id, message), SendReport)
            and isinstance(file := await _made(visitor, holder, message, report), File)
        ):
            return as_response(file)
    return refusal(visitor, 404, _("That file is no longer here. Please ask for it again."))


def as_response(file: File) -> web.Response:
    way = "inline" if file.kind == "photo" else "attachment"
    return web.Response(
        body=file.content,
        content_type=guess_type(file.name)[0] or "application/octet-stream",
        headers={"Content-Disposition": f"{way}; filename*=UTF-8''{quote(file.name, safe='')}"},
    )


async def _made(
    visitor: Visitor, holder: Holder, message: PageMessage, report: SendReport
) -> SendNote | File | None:
    site, key = visitor.site, (holder.id, message.number)

    async def draw(drawing: Drawing) -> SendNote | File:
        if key not in site.drawn:
            if not site.limits.drawings.allows(holder.address, visitor.now):
                raise DrawingError
            site.drawn[key] = await site.queue.draw(drawing)
            asyncio.get_running_loop().call_later(_KEPT_SECONDS, site.drawn.pop, key, None)
        return site.drawn[key]

    return await site.queue.report(
        Envelope(holder.address, report, message.about), visitor.now, draw
    )
