"""The routes, the checks that every request passes, and the server around them."""

import asyncio
import logging
import socket
from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import asynccontextmanager
from functools import partial
from typing import Literal, NamedTuple
from urllib.parse import parse_qsl

from aiohttp import web
from aiohttp.typedefs import Handler as PlainHandler

from bot.channels.web import calendar, chat, files, joining, menu, signing_in
from bot.channels.web.page import STYLE, STYLE_PATH, redirect, refusal
from bot.channels.web.site import Site
from bot.channels.web.visitor import Visitor
from bot.storage.turns import web_keys
from bot.storage.turns.web_keys import Holder

log = logging.getLogger(__name__)

BODY_LIMIT = 64 * 1024  # The longest answer takes 48 kB in the costliest script.
_MOST_FIELDS = 10
_PATIENCE_SECONDS = 45
HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; style-src 'self'; img-src 'self' data:; form-action 'self'; "
        "base-uri 'none'; frame-ancestors 'none'"
    ),
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "no-referrer",
    "Server": "pacebot",
    "X-Content-Type-Options": "nosniff",
    "X-Robots-Tag": "noindex",
}

Handler = Callable[[Visitor], Awaitable[web.Response]]


class Route(NamedTuple):
    method: Literal["GET", "POST"]
    path: str
    handler: Handler
    is_from_a_page: bool = True  # A post then needs that page's token.


def _signed_in(handler: Callable[[Visitor, Holder], Awaitable[web.Response]]) -> Handler:
    async def checked(visitor: Visitor) -> web.Response:
        if visitor.holder is None:
            return signing_in.signed_out(visitor)
        if visitor.request.method == "POST" and not visitor.has_signed("session"):
            return redirect("/")
        return await handler(visitor, visitor.holder)

    return checked


async def _style(_visitor: Visitor) -> web.Response:
    kept = {"Cache-Control": "max-age=31536000, immutable"}
    response = web.Response(text=STYLE, content_type="text/css", headers=kept)
    response.enable_compression()
    return response


ROUTES = (
    Route("GET", STYLE_PATH, _style),
    Route("GET", "/", chat.show),
    Route("POST", "/", chat.take),
    Route("GET", "/join/{secret}", joining.show),
    Route("GET", "/menu", menu.show),
    Route("GET", "/help", menu.show_help),
    Route("GET", "/privacy", menu.show_privacy),
    Route("POST", "/theme", menu.choose_theme),
    Route("GET", "/in/{secret}", signing_in.show_link),
    Route("POST", "/in/{secret}", signing_in.use_link),
    Route("GET", "/back", signing_in.show_ways_back),
    Route("POST", "/back", signing_in.ask_for_link),
    Route("GET", "/stop/{secret}", signing_in.show_stopping),
    Route("POST", "/stop/{secret}", signing_in.stop_mail, is_from_a_page=False),
    Route("GET", "/earlier", _signed_in(chat.show_earlier)),
    Route("GET", "/file/{number:[0-9]{1,15}}", _signed_in(files.send)),
    Route("GET", "/dates.ics", _signed_in(calendar.send)),
    Route("POST", "/link", _signed_in(signing_in.make_personal_link)),
    Route("GET", "/sign-out", _signed_in(signing_in.show_signing_out)),
    Route("POST", "/sign-out", _signed_in(signing_in.sign_out)),
)


def make_app(site: Site) -> web.Application:
    @web.middleware
    async def explain_no_route(request: web.Request, handler: PlainHandler) -> web.StreamResponse:
        if error := request.match_info.http_exception:
            visitor = Visitor(site, request, site.clock())
            _ = visitor.words
            return refusal(visitor, error.status, _("There is no such page."))
        return await handler(request)

    async def add_headers(_request: web.Request, response: web.StreamResponse) -> None:
        response.headers.update(HEADERS)
        response.headers.setdefault("Cache-Control", "no-store")

    app = web.Application(middlewares=[explain_no_route], client_max_size=BODY_LIMIT)
    for route in ROUTES:
        add = app.router.add_get if route.method == "GET" else app.router.add_post
        add(route.path, partial(_serve, site, route))
    app.on_response_prepare.append(add_headers)
    return app


@asynccontextmanager
async def serving(site: Site, listener: socket.socket) -> AsyncIterator[None]:
    # No access log: paths hold secrets.
    runner = web.AppRunner(
        make_app(site), access_log=None, shutdown_timeout=2, auto_decompress=False
    )
    await runner.setup()
    try:
        await web.SockSite(runner, listener).start()
        yield
    finally:
        await runner.cleanup()


async def _serve(site: Site, route: Route, request: web.Request) -> web.Response:
    visitor = Visitor(site, request, site.clock())
    try:
        async with asyncio.timeout(_PATIENCE_SECONDS):
            response = await _check(visitor, route) or await route.handler(visitor)
    except Exception as error:
        if not isinstance(error, TimeoutError | ConnectionError):
            log.exception("A page could not be made.")
        _ = visitor.words
        text = _("Something went wrong. Continue to see what is saved, or try again later.")
        return refusal(visitor, 503, text)
    visitor.set_cookies(response)
    return response


async def _check(visitor: Visitor, route: Route) -> web.Response | None:
    """Find out who this is, and read their form. Give a refusal if the request must not go on."""
    site, request = visitor.site, visitor.request
    is_form = route.method == "POST" and route.is_from_a_page
    status = await _read_form(visitor) if is_form else None
    visitor.now = site.clock()  # The form may have been slow to arrive.
    if session := visitor.cookie("session"):
        visitor.holder = await site.queue.insist(web_keys.holder, session, visitor.now, "session")
    if not is_form:
        return None
    _ = visitor.words
    if status == web.HTTPRequestEntityTooLarge.status_code:
        return refusal(visitor, 413, _("That is too long, and was not saved."))
    if status:
        return refusal(visitor, status, _("That request could not be read. Nothing was saved."))
    # With no referrer sent, a browser gives "null" as the origin of the page's own forms.
    is_from_here = request.headers.get("Origin", "null") in ("null", site.channel.url) and (
        request.headers.get("Sec-Fetch-Site", "none") in ("same-origin", "none")
    )
    if not (is_from_here and (visitor.has_signed("session") or visitor.has_signed("visitor"))):
        text = _("Not saved. That page was out of date, or this browser refuses cookies.")
        return refusal(visitor, 403, text)
    return None


async def _read_form(visitor: Visitor) -> int | None:
    request = visitor.request
    if (request.content_length or 0) > BODY_LIMIT:
        return 413
    if request.content_type != "application/x-www-form-urlencoded":
        return 415
    try:
        text = (await request.read()).decode()
        fields = parse_qsl(
            text, keep_blank_values=True, errors="strict", max_num_fields=_MOST_FIELDS
        )
    except web.HTTPRequestEntityTooLarge:
        return 413
    except ValueError:
        return 400
    visitor.form = {name: value.replace("\0", "") for name, value in fields}
    return None
