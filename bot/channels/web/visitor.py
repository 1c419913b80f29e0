"""Who sent a request: their cookies, their form's token, their language and their address.

A signed-in browser has a session cookie. Any other gets a visitor cookie, which is stored nowhere
and only ties its forms to it.
"""

import hmac
import re
import secrets
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property
from ipaddress import ip_address
from typing import Literal

from aiohttp import web

from bot.channels.web.site import Site
from bot.i18n import Translator
from bot.language_tags import base_language
from bot.storage.turns.web_keys import Holder
from bot.study.translators import translator_for

Cookie = Literal["session", "visitor", "theme"]
SECRET = "[0-9a-f]{32}"  # noqa: S105
_LONGEST_COOKIE_LIFE = 400 * 24 * 60 * 60  # Browsers keep none for longer.


def derived(secret: str, purpose: str) -> str:
    digest = hmac.new(secret.encode(), purpose.encode(errors="replace"), "sha256")
    return digest.hexdigest()[:32]


@dataclass(repr=False)
class Visitor:
    site: Site
    request: web.Request
    now: datetime
    holder: Holder | None = None
    form: Mapping[str, str] = field(default_factory=dict)
    new_cookies: dict[Cookie, str] = field(default_factory=dict)  # An empty one is deleted.

    def cookie(self, purpose: Cookie) -> str:
        if purpose in self.new_cookies:
            return self.new_cookies[purpose]
        value = self.request.cookies.get(self.site.cookie_name(purpose), "")
        return value if re.fullmatch("light" if purpose == "theme" else SECRET, value) else ""

    def has_signed(self, purpose: Cookie) -> bool:
        """Say whether the form came from a page that was made for this cookie."""
        cookie, given = self.cookie(purpose), self.form.get("token", "").encode(errors="replace")
        return bool(cookie) and hmac.compare_digest(given, derived(cookie, "form").encode())

    def token(self) -> str:
        if not (self.holder or self.cookie("visitor")):
            self.new_cookies["visitor"] = secrets.token_hex(16)
        return derived(self.cookie("session" if self.holder else "visitor"), "form")

    def sign_out(self) -> None:
        self.holder = None
        self.new_cookies["session"] = self.new_cookies["visitor"] = ""

    def set_cookies(self, response: web.StreamResponse) -> None:
        for purpose, value in self.new_cookies.items():
            response.set_cookie(
                self.site.cookie_name(purpose),
                value,
                max_age=_LONGEST_COOKIE_LIFE if value else 0,
                secure=self.site.is_https,
                httponly=True,
                samesite="Lax",  # With Strict, a link from a mail would find nobody signed in.
            )

    @property
    def secret(self) -> str:
        """The secret in the path, or nothing if it cannot be one."""
        given = self.request.match_info.get("secret", "")
        return given if re.fullmatch(SECRET, given) else ""

    @property
    def invitation(self) -> str:
        """The invitation being read. Other pages carry it along, so that Back leads to it."""
        if self.request.path.startswith("/join/"):
            return self.secret
        given = self.form.get("invitation") or self.request.query.get("invitation", "")
        return given if re.fullmatch(SECRET, given) else ""

    @property
    def home(self) -> str:
        return f"/join/{self.invitation}" if self.invitation else "/"

    @cached_property
    def words(self) -> Translator:
        study = self.site.study
        if self.holder:
            return translator_for(study, self.holder.language)
        accepted = re.findall(r"[A-Za-z-]{2,}", self.request.headers.get("Accept-Language", ""))
        wanted = (each for each in map(base_language, accepted) if each in study.file.languages)
        return translator_for(study, next(wanted, None))

    @property
    def sender(self) -> str:
        """The internet address, for limits only. A proxy in front puts the real one last."""
        peer = self.request.remote or ""
        forwarded = self.request.headers.getall("X-Forwarded-For", [""])[-1]
        is_proxy = self.site.is_https and bool(peer) and ip_address(peer).is_private
        return (is_proxy and forwarded.rpartition(",")[2].strip()[:50]) or peer

    def number(self, name: str) -> int | None:
        given = self.form.get(name) or self.request.query.get(name, "")
        return int(given) if re.fullmatch("[0-9]{1,15}", given) else None
