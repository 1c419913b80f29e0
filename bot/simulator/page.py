"""The demo's chat page: its routes, who may use them, and the JSON that it draws."""

import asyncio
from collections.abc import Awaitable, Callable
from contextlib import suppress
from datetime import tzinfo
from pathlib import Path
from urllib.parse import quote

from aiohttp import web

from bot.simulator import mailbox
from bot.simulator.chats import Message
from bot.simulator.controls import Controls, demo_phones, links_in, other_phone, start_command
from bot.simulator.loopback import is_loopback_url
from bot.simulator.menus import Menus
from bot.simulator.person import Person
from bot.simulator.refusals import Json
from bot.simulator.server import Simulator

Handler = Callable[[web.Request], Awaitable[web.Response]]

_STATIC = Path(__file__).parent / "static"
# Types are spelled out because Windows may call JavaScript plain text, which browsers refuse.
_ASSETS = {
    "/": ("index.html", "text/html"),
    "/demo/chat.css": ("chat.css", "text/css"),
    "/demo/demo.js": ("demo.js", "text/javascript"),
    "/demo/phone.js": ("phone.js", "text/javascript"),
    "/demo/message.js": ("message.js", "text/javascript"),
    **{
        f"/demo/{each.name}": (f"fonts/{each.name}", "font/woff2")
        for each in _STATIC.glob("fonts/*.woff2")
    },
}
_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'self'; img-src 'self' data:; base-uri 'none'; form-action 'none'; "
        "frame-ancestors 'none'"
    ),
    "Cross-Origin-Resource-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}
# The page hears back at least this often, which keeps its clock going.
_REFRESH_SECONDS = 20


def add_chat_page(sim: Simulator, controls: Controls, title: str = "pacebot") -> None:
    """Serve the chat at "/". Call this before the simulator starts."""
    page = _Page(sim, controls, title)
    sim.app.add_routes(
        [
            *(web.get(path, _guarded(_asset)) for path in _ASSETS),
            web.get("/demo/state", _guarded(page.state)),
            web.get(r"/demo/files/{phone}/{message:\d{1,9}}", _guarded(page.file)),
            web.post("/demo/act", _guarded(page.act)),
        ]
    )


def add_mail_page(sim: Simulator, mails: mailbox.Mailbox) -> None:
    sim.app.router.add_get(mailbox.PATH, _guarded(mails.show))


def _guarded(handler: Handler) -> Handler:
    """Keep out other sites, which can reach loopback through the user's own browser."""

    async def guard(request: web.Request) -> web.Response:
        origin = f"http://{request.headers.get('Host', '')}"
        if not is_loopback_url(origin):
            raise web.HTTPForbidden(text="Open the demo at 127.0.0.1 or localhost.")
        # Another origin cannot post JSON without a preflight, which is never granted.
        if request.method == "POST" and (
            request.headers.get("Origin", origin) != origin
            or request.content_type != "application/json"
        ):
            raise web.HTTPForbidden(text="Only the demo's own page may do this.")
        response = await handler(request)
        response.headers.update(_HEADERS)
        return response

    return guard


async def _asset(request: web.Request) -> web.Response:
    name, content_type = _ASSETS[request.path]
    content = await asyncio.to_thread((_STATIC / name).read_bytes)
    charset = "utf-8" if content_type.startswith("text/") else None
    return web.Response(body=content, content_type=content_type, charset=charset)


class _Page:
    def __init__(self, sim: Simulator, controls: Controls, title: str) -> None:
        self._sim = sim
        self._controls = controls
        self._title = title
        self._phones = demo_phones(sim, controls)
        self._jumping = asyncio.Lock()

    async def state(self, request: web.Request) -> web.Response:
        """Describe the whole demo, once it differs from the version that the page has seen."""
        changes, seen = self._sim.changes, request.query.get("seen")
        with suppress(TimeoutError):
            await changes.until(lambda: str(changes.count) != seen, _REFRESH_SECONDS)
        now = self._controls.now()
        return web.json_response(
            {
                "version": changes.count,
                "title": self._title,
                "now": f"{now:%a} {now.day} {now:%b %Y, %H:%M}",
                "zone": now.tzname(),
                "languages": list(self._controls.languages),
                "links": list(self._controls.links),
                "phones": {
                    name: phone_view(name, person, self._sim.menus, now.tzinfo)
                    for name, person in self._phones.items()
                },
            }
        )

    async def file(self, request: web.Request) -> web.Response:
        person = self._phones.get(request.match_info["phone"])
        for message in person.messages if person else ():
            if message.file and message.id == int(request.match_info["message"]):
                # Never shown as a page of its own, whatever it holds. An <img> still draws it.
                disposition = f"attachment; filename*=UTF-8''{quote(message.file.name, safe='')}"
                return web.Response(
                    body=message.file.content, headers={"Content-Disposition": disposition}
                )
        raise web.HTTPNotFound(text="That file is no longer in the chat.")

    async def act(self, request: web.Request) -> web.Response:
        try:
            action = await request.json()
        except ValueError:
            raise web.HTTPBadRequest(text="That is not JSON.") from None
        match action:
            case {"do": "jump", "by": "day" | "month" as unit}:
                await self._jump(days=int(unit == "day"), months=int(unit == "month"))
            case {"phone": str(name)} if name in self._phones:
                self._use_phone(name, action)
            case _:
                raise web.HTTPBadRequest(text="The demo cannot do that.")
        return web.Response(status=204)

    async def _jump(self, days: int, months: int) -> None:
        async with self._jumping:
            # A tap still on its way would expire in the jump.
            await self._controls.until_idle()
            await self._controls.jump(days=days, months=months)
        self._sim.changes.announce()

    def _use_phone(self, name: str, action: object) -> None:
        person = self._phones[name]
        match action:
            case {"do": "send", "text": str(text)} if text.strip():
                # Encoding replaces half a surrogate pair, which a browser can produce.
                person.send(text.strip().encode(errors="replace").decode())
            case {"do": "tap", "data": str(data), "message": int(message_id)}:
                person.tap_data(data, message_id)
            case {"do": "open", "url": str(url)} if command := start_command(url):
                self._phones[other_phone(name)].send(command)
            case {"do": "language", "language": str(tag)} if tag in self._controls.languages:
                person.language = tag
            case {"do": "clear"}:
                person.clear_chat()
            case _:
                raise web.HTTPBadRequest(text="A phone cannot do that.")


def phone_view(name: str, person: Person, menus: Menus, zone: tzinfo | None) -> Json:
    return {
        "language": person.language,
        "commands": menus.shown_to(person.chat_id, person.language),
        "toast": {"number": len(person.toasts), "text": "".join(person.toasts[-1:])},
        "messages": [_message_view(name, message, zone) for message in person.messages],
    }


def _message_view(phone: str, message: Message, zone: tzinfo | None) -> Json:
    sent = message.sent_at.astimezone(zone)
    view: Json = {
        "id": message.id,
        "edits": message.edits,
        "fromBot": message.from_bot,
        "day": f"{sent:%A} {sent.day} {sent:%B %Y}",
        "time": f"{sent:%H:%M}",
        "sound": message.from_bot and not message.silent,
        "text": message.text,
        "entities": message.entities,
        "keyboard": message.keyboard,
        "startLinks": [url for url in links_in(message) if start_command(url)],
    }
    if file := message.file:
        view["file"] = {
            "kind": file.kind,
            "name": file.name,
            "bytes": len(file.content),
            "width": file.width,
            "height": file.height,
            "captionAbove": file.caption_above,
            "url": f"/demo/files/{phone}/{message.id}",
        }
    return view
