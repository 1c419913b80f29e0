"""Access control for every request. A route that has no rule is closed to everyone."""

import hmac
import logging
import re
from collections.abc import Awaitable, Callable, Mapping
from dataclasses import dataclass
from typing import Literal, TypeVar

from aiohttp import web
from yarl import URL

from bot.dashboard.context import Context, RefusalError, Upload, redirect
from bot.dashboard.held_forms import HELD, HeldForm
from bot.dashboard.served_study import MARK_LENGTH, ServedStudy
from bot.errors import UserError
from bot.files.limits import MEGABYTE, TEXT_BYTES
from bot.runtime.throttle import Throttle
from bot.storage.database.connection import is_storage_failure
from bot.storage.staff import members

log = logging.getLogger(__name__)

T = TypeVar("T")
Handler = Callable[[Context], Awaitable[web.StreamResponse]]

LOGIN = "/login"
API = "/api/"
ITSELF = "the address that it is sent to"
_UNREADABLE = "The form could not be read. Send it as UTF-8."
_CAME_BACK = (
    "Not saved yet: your login had expired. This is the form as you sent it. Check it, and send it "
    "again."
)
_LOST = (
    "Warning: no filled form waits here for you. A form that was sent after its login had expired "
    "comes back only to its sender, until it is sent again or the dashboard is restarted."
)


@dataclass(frozen=True)
class Rule:
    method: Literal["GET", "POST"]
    path: str
    needs: Literal["nobody", "viewer", "manager", "admin"]
    handler: Handler
    form_page: str | None = None  # Where a form that came too late is shown again.
    takes_a_file: bool = False


async def pass_gate(
    request: web.Request, served: ServedStudy, rules: Mapping[web.AbstractRoute, Rule]
) -> web.StreamResponse:
    context = Context(request, served)
    try:
        return await _admit(context, rules.get(request.match_info.route))
    except RefusalError as refusal:
        return _refuse(context, refusal)
    except UserError as error:
        return _refuse(context, RefusalError(503, str(error)))
    except ConnectionError:
        raise
    except Exception as error:
        log.exception("The dashboard could not serve a request.")
        if is_storage_failure(error):
            text = "The database is busy, full or damaged. Try again in a moment."
            return _refuse(context, RefusalError(503, text))
        return _refuse(context, RefusalError(500, "Something went wrong. The log says where."))


async def guess(
    context: Context, throttle: Throttle, look_up: Callable[[], Awaitable[T | None]]
) -> T | None:
    """Try a secret, unless this address has sent too many wrong ones."""
    _refuse_if_throttled(context, throttle)
    found = await look_up()
    _refuse_if_throttled(context, throttle)  # Guesses sent side by side all pass the first check.
    if found is None:
        throttle.count(context.address, context.served.access_clock())
    return found


async def _admit(context: Context, rule: Rule | None) -> web.StreamResponse:
    request, served = context.request, context.served
    if request.path.startswith(API):
        await _read_bearer(context)
    elif rule and rule.needs == "nobody":
        context.cookie = request.cookies.get(served.cookie_name("login"), "")
    elif detour := await _read_session(context, rule):
        return redirect(detour)
    if rule is None:
        if isinstance(wrong := request.match_info.http_exception, web.HTTPMethodNotAllowed):
            allowed = {"Allow": wrong.headers["Allow"]}
            raise RefusalError(405, "This address does not take that kind of request.", allowed)
        raise RefusalError(404, "There is nothing at this address.")
    _refuse_if_not_allowed(context, rule)
    if request.method != "GET":
        context.form = await (_read_upload(context) if rule.takes_a_file else read_form(request))
        if not (_is_from_here(context) and _has_this_sessions_token(context)):
            text = "This form is out of date. Open its page again, and send it anew."
            raise RefusalError(403, text)
    if context.known_as and (ticket := context.text(HELD)):
        _bring_back(context, ticket)
    return await rule.handler(context)


def _refuse_if_not_allowed(context: Context, rule: Rule) -> None:
    if rule.needs == "manager" and not context.member.is_manager:
        raise RefusalError(403, "This is for managers. You are a viewer.")
    if rule.needs == "admin" and not context.member.is_admin:
        raise RefusalError(403, "This is for administrators, and you are not one.")


async def _read_session(context: Context, rule: Rule | None) -> str | None:
    """Find who is logged in. Give the address to go to instead, if the request must not pass."""
    request, served = context.request, context.served
    context.cookie = request.cookies.get(served.cookie_name("session"), "")
    if context.cookie:
        context.known_as = await served.run(
            members.in_session, context.cookie, served.access_clock()
        )
    if rule and rule.form_page and request.method == "POST":
        context.form = await read_form(request)
        if page := await _hold_if_late(context, rule):
            return page if context.known_as else _login_then(page)
    if context.known_as:
        return None
    comes_back = request.method == "GET" and rule and request.path != "/"
    return _login_then(str(request.rel_url)) if comes_back else LOGIN


def _login_then(page: str) -> str:
    return str(URL(LOGIN).with_query(next=page))


async def _hold_if_late(context: Context, rule: Rule) -> str | None:
    """Hold a form whose session has ended, without acting on it, and return its page's address."""
    if (context.known_as and _has_this_sessions_token(context)) or not _is_from_here(context):
        return None
    served, token = context.served, context.form.get("form_token", "").encode(errors="replace")
    for member, *_times in await served.run(members.members):
        is_theirs = hmac.compare_digest(token[-MARK_LENGTH:], served.mark_of(member).encode())
        if is_theirs and context.known_as in (None, member):
            here = context.request.rel_url.without_query_params(HELD)
            page = here if rule.form_page == ITSELF else URL(rule.form_page or "")
            held = HeldForm(member, page.path, context.form, served.access_clock())
            return str(page.update_query({HELD: served.held_forms.add(held)}))
    return None


def _bring_back(context: Context, ticket: str) -> None:
    """Fill the page with the held form. Once it is sent again, it is held no longer."""
    held_forms, request = context.served.held_forms, context.request
    held = held_forms.find(ticket, context.member, request.path, context.served.access_clock())
    if request.method != "GET":
        if held:
            held_forms.remove(ticket)
    elif held:
        context.form = held.fields
        context.remarks.append(_CAME_BACK)
    else:
        context.remarks.append(_LOST)


async def _read_bearer(context: Context) -> None:
    scheme, _, secret = context.request.headers.get("Authorization", "").partition(" ")
    served = context.served
    if scheme.lower() == "bearer":
        context.known_as = await guess(
            context, served.bearers, lambda: served.run(members.with_secret, secret)
        )
    if context.known_as is None:
        text = "Send a staff secret in the header Authorization: Bearer SECRET."
        raise RefusalError(401, text, {"WWW-Authenticate": "Bearer"})


async def read_form(request: web.Request) -> dict[str, str]:
    # Multipart forms are not read here, as they would let a stranger put files on the disk.
    if request.content_type != "application/x-www-form-urlencoded":
        return {}
    try:
        return {name: str(value) for name, value in (await request.post()).items()}
    except web.HTTPRequestEntityTooLarge:
        raise RefusalError(413, "That is more than a form can hold.") from None
    except (ValueError, LookupError):
        raise RefusalError(400, _UNREADABLE) from None


async def _read_upload(context: Context) -> dict[str, str]:
    try:
        sent = await context.request.clone(client_max_size=TEXT_BYTES).post()
    except web.HTTPRequestEntityTooLarge:
        raise RefusalError(413, f"A file may have at most {TEXT_BYTES // MEGABYTE} MB.") from None
    except (ValueError, LookupError):
        raise RefusalError(400, _UNREADABLE) from None
    for each in (each for each in sent.values() if isinstance(each, web.FileField)):
        with each.file:
            name = re.sub(r"[^\w. -]", "_", each.filename)[-60:].strip(". ")
            context.upload = Upload(name or "file", each.file.read())
    return {name: value for name, value in sent.items() if isinstance(value, str)}


def _is_from_here(context: Context) -> bool:
    """Another port of this host could plant a cookie, so Sec-Fetch-Site is checked too."""
    return context.request.headers.get("Sec-Fetch-Site", "none") in ("same-origin", "none")


def _has_this_sessions_token(context: Context) -> bool:
    token = context.form.get("form_token", "").encode(errors="replace")
    return bool(context.cookie) and hmac.compare_digest(token, context.form_token.encode())


def _refuse_if_throttled(context: Context, throttle: Throttle) -> None:
    if seconds := throttle.seconds_to_wait(context.address, context.served.access_clock()):
        text = f"Too many wrong secrets. Try again in {seconds // 60 + 1} min."
        raise RefusalError(429, text, {"Retry-After": str(seconds)})


def _refuse(context: Context, refusal: RefusalError) -> web.Response:
    if context.request.path.startswith(API):
        response = web.json_response({"error": str(refusal)}, status=refusal.status)
    else:
        response = context.render("refusal.html", refusal.status, text=str(refusal))
    response.headers.update(refusal.headers)
    return response
