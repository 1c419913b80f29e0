"""The demo's stand-in for a mail server. It sends nothing, and shows each mail on a page."""

from collections import deque
from collections.abc import Awaitable, Callable
from email import message_from_bytes, policy

from aiohttp import web
from jinja2 import Template

PATH = "/demo/mail"
_KEPT = 50
_PAGE = Template(
    """<!doctype html>
<html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width">
<meta name="color-scheme" content="dark light"><title>E-mails of the demo</title>
<main><h1>E-mails of the demo</h1>
<p>None of these was sent. The newest is first. <a href="{{ path }}">Look again</a></p>
{% for mail in mails %}<hr><h2>{{ mail["Subject"] }}</h2>
<p>To {{ mail["To"] }}, {{ mail["Date"] }}</p>
{% for line in mail.get_content().splitlines() if line %}<p>{{ line|urlize }}</p>{% endfor %}
{% else %}<p>There is none yet. In the web chat, answer and rest. Then tap “Remind me by e-mail”,
and type any address.</p>{% endfor %}</main>""",
    autoescape=True,
)


class Mailbox:
    def __init__(self) -> None:
        self._mails: deque[bytes] = deque(maxlen=_KEPT)

    async def __call__(
        self, sender: str, recipient: str, content: Callable[[], Awaitable[bytes | None]]
    ) -> bool:
        if mail := await content():
            self._mails.appendleft(mail)
        return mail is not None

    async def show(self, _request: web.Request) -> web.Response:
        mails = [message_from_bytes(each, policy=policy.default) for each in self._mails]
        return web.Response(text=_PAGE.render(mails=mails, path=PATH), content_type="text/html")
