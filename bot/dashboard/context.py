"""One request, with who made it and what they sent."""

import hmac
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from math import ceil
from typing import NamedTuple, TypeVar

from aiohttp import web

from bot.dashboard import rendering
from bot.dashboard.served_study import ServedStudy
from bot.operations.caller import Caller
from bot.operations.status import title_of
from bot.storage.database.connection import Connection
from bot.storage.staff import sites
from bot.storage.staff.members import Member

T = TypeVar("T")
ROWS_PER_PAGE = 50
_MOST_DIGITS = 9


class RefusalError(Exception):
    """Ends a request with an HTTP status and a message for the user."""

    def __init__(self, status: int, text: str, headers: Mapping[str, str] | None = None) -> None:
        super().__init__(text)
        self.status, self.headers = status, headers or {}


@dataclass(frozen=True)
class Paging:
    page: int
    total: int

    @property
    def last(self) -> int:
        return max(1, ceil(self.total / ROWS_PER_PAGE))

    @property
    def offset(self) -> int:
        return (self.page - 1) * ROWS_PER_PAGE


class Upload(NamedTuple):
    name: str  # Safe as the name of a file.
    content: bytes


@dataclass
class Context:
    request: web.Request
    served: ServedStudy
    known_as: Member | None = None
    cookie: str = ""  # Of the session, or else of the login form.
    form: dict[str, str] = field(default_factory=dict)
    upload: Upload | None = None
    remarks: list[str] = field(default_factory=list)  # For the top of this request's own page.

    @property
    def member(self) -> Member:
        if self.known_as is None:
            raise RefusalError(403, "This needs a login.")
        return self.known_as

    @property
    def form_token(self) -> str:
        """Another site can make a browser send the cookie, but cannot read it to compute this."""
        token = hmac.new(self.cookie.encode(errors="replace"), b"form", "sha256").hexdigest()
        return token + (self.served.mark_of(self.known_as) if self.known_as else "")

    @property
    def address(self) -> str:
        # The proxy writes only the last entry. The client can forge all others.
        forwarded = ",".join(self.request.headers.getall("X-Forwarded-For", ()))
        if self.served.behind_https and forwarded:
            return forwarded.rpartition(",")[2].strip()
        return self.request.remote or ""

    def caller(self, db: Connection) -> Caller:
        member, served = self.member, self.served
        return Caller(db, served.folder, member.actor, served.clock, member.site)

    async def in_thread(self, work: Callable[[Connection, "Context"], T]) -> T:
        """Run work on a connection that shows only the people whom this member may see."""

        def limited(db: Connection) -> T:
            sites.limit_to(db, self.member.site)
            return work(db, self)

        return await self.served.run(limited)

    def set_cookie(self, response: web.StreamResponse, purpose: str, value: str) -> None:
        """Set a cookie, or with an empty value delete it."""
        says_https = self.request.headers.get("X-Forwarded-Proto") == "https"
        response.set_cookie(
            self.served.cookie_name(purpose),
            value,
            max_age=None if value else 0,
            httponly=True,
            samesite="Lax",  # A link from elsewhere keeps the login. No GET changes anything.
            secure=self.served.behind_https or says_https,
        )

    def text(self, name: str) -> str:
        return self.request.query.get(name, "").strip().encode(errors="replace").decode()

    def choice(self, name: str, known: Collection[str], default: str = "") -> str:
        return self.text(name) if self.text(name) in known else default

    def number(self, name: str, default: int = 0) -> int:
        found = whole_number(self.text(name))
        return default if found is None else found

    def paging(self, total: int) -> Paging:
        return Paging(min(max(1, self.number("page")), Paging(1, total).last), total)

    def done(self, remarks: list[str], path: str) -> web.Response:
        """Redirect to a page that says what was done, so that a reload repeats no action."""
        self.served.remarks.setdefault(self.member.id, []).extend(remarks)
        return redirect(path)

    def render(self, template: str, status: int = 200, **values: object) -> web.Response:
        earlier = self.served.remarks.pop(self.known_as.id, []) if self.known_as else []
        page = rendering.render(
            template,
            study_title=title_of(self.served.study),
            alert_title=self.served.study.alert_title,
            is_a_trial=self.served.study.is_a_trial,
            zone=self.served.study.timezone,
            is_invented=self.served.is_invented,
            member=self.known_as,
            problem=self.served.supervisor.problem if self.served.supervisor else "",
            now=self.served.clock(),
            form_token=self.form_token,
            remarks=[*earlier, *self.remarks],
            form=self.form,
            here=self.request.rel_url,
            **values,
        )
        return web.Response(text=page, status=status, content_type="text/html")


def whole_number(text: str) -> int | None:
    return int(text) if text.isdecimal() and len(text) <= _MOST_DIGITS else None


def own_address(request: web.Request, behind_https: bool) -> str:
    """Give the dashboard's address, as the browser that sent this request knows it."""
    return f"{'https' if behind_https else 'http'}://{request.host}/"


def as_attachment(name: str) -> dict[str, str]:
    return {"Content-Disposition": f'attachment; filename="{name}"'}


def redirect(path: str) -> web.Response:
    return web.Response(status=303, headers={"Location": path})
