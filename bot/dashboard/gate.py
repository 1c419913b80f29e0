"""Who gets in. Every request passes here, and a route that has no rule is closed to everyone."""

import hmac
import logging
from collections.abc import Awaitable, Callable, Mapping
from dataclasses import dataclass
from typing import Literal, TypeVar

from aiohttp import web
from yarl import URL

from bot.dashboard.site import Site
from bot.dashboard.throttle import Throttle
from bot.dashboard.visit import RefusalError, Visit, redirect
from bot.errors import UserError
from bot.storage.database.connection import is_storage_failure
from bot.storage.research import staff

log = logging.getLogger(__name__)

T = TypeVar("T")
Handler = Callable[[Visit], Awaitable[web.StreamResponse]]

LOGIN = "/login"
API = "/api/"


@dataclass(frozen=True)
class Rule:
    method: Literal["GET", "POST"]
    path: str
    needs: Literal["nobody", "viewer", "manager"]
    handler: Handler


async def pass_gate(
    request: web.Request, site: Site, rules: Mapping[web.AbstractRoute, Rule]
) -> web.StreamResponse:
    visit = Visit(request, site)
    try:
        return await _admit(visit, rules.get(request.match_info.route))
    except RefusalError as refusal:
        return _refuse(visit, refusal)
    except UserError as error:
        return _refuse(visit, RefusalError(503, str(error)))
    except ConnectionError:
        raise
    except Exception as error:
        log.exception("The dashboard could not serve a request.")
        if is_storage_failure(error):
            text = "The database is busy, full or damaged. Try again in a moment."
            return _refuse(visit, RefusalError(503, text))
        return _refuse(visit, RefusalError(500, "Something went wrong. The log says where."))


async def guess(
    visit: Visit, throttle: Throttle, look_up: Callable[[], Awaitable[T | None]]
) -> T | None:
    """Try a secret, unless this address has sent too many wrong ones."""
    _refuse_if_throttled(visit, throttle)
    found = await look_up()
    _refuse_if_throttled(visit, throttle)  # Guesses sent side by side all pass the first check.
    if found is None:
        throttle.count_miss(visit.address, visit.site.access_clock())
    return found


async def _admit(visit: Visit, rule: Rule | None) -> web.StreamResponse:
    request, site = visit.request, visit.site
    if request.path.startswith(API):
        await _read_bearer(visit)
    elif rule and rule.needs == "nobody":
        visit.cookie = request.cookies.get(site.cookie_name("login"), "")
    else:
        visit.cookie = request.cookies.get(site.cookie_name("session"), "")
        if visit.cookie:
            visit.known_as = await site.run(staff.in_session, visit.cookie, site.access_clock())
        if visit.known_as is None:
            comes_back = request.method == "GET" and rule and request.path != "/"
            query = {"next": str(request.rel_url)} if comes_back else {}
            return redirect(str(URL(LOGIN).with_query(query)))
    if rule is None:
        if isinstance(wrong := request.match_info.http_exception, web.HTTPMethodNotAllowed):
            allowed = {"Allow": wrong.headers["Allow"]}
            raise RefusalError(405, "This address does not take that kind of request.", allowed)
        raise RefusalError(404, "There is nothing at this address.")
    if rule.needs == "manager" and not visit.member.is_manager:
        raise RefusalError(403, "This is for managers. You are a viewer.")
    if request.method != "GET":
        await _read_form(visit)
    return await rule.handler(visit)


async def _read_bearer(visit: Visit) -> None:
    scheme, _, secret = visit.request.headers.get("Authorization", "").partition(" ")
    site = visit.site
    if scheme.lower() == "bearer":
        visit.known_as = await guess(
            visit, site.bearers, lambda: site.run(staff.with_secret, secret)
        )
    if visit.known_as is None:
        text = "Send a staff secret in the header Authorization: Bearer SECRET."
        raise RefusalError(401, text, {"WWW-Authenticate": "Bearer"})


async def _read_form(visit: Visit) -> None:
    request = visit.request
    # Only plain forms: the other kind lets a stranger put files on the disk.
    if request.content_type == "application/x-www-form-urlencoded":
        try:
            sent = await request.post()
        except web.HTTPRequestEntityTooLarge:
            raise RefusalError(413, "That is more than a form can hold.") from None
        except (ValueError, LookupError):
            raise RefusalError(400, "The form could not be read. Send it as UTF-8.") from None
        visit.form = {name: str(value) for name, value in sent.items()}
    token = visit.form.get("form_token", "").encode(errors="replace")
    # Another port of this host could plant a cookie, so the browser's own word counts too.
    from_here = request.headers.get("Sec-Fetch-Site", "none") in ("same-origin", "none")
    if not (visit.cookie and from_here and hmac.compare_digest(token, visit.form_token.encode())):
        raise RefusalError(403, "This form is out of date. Open its page again, and send it anew.")


def _refuse_if_throttled(visit: Visit, throttle: Throttle) -> None:
    if seconds := throttle.seconds_to_wait(visit.address, visit.site.access_clock()):
        text = f"Too many wrong secrets. Try again in {seconds // 60 + 1} min."
        raise RefusalError(429, text, {"Retry-After": str(seconds)})


def _refuse(visit: Visit, refusal: RefusalError) -> web.Response:
    if visit.request.path.startswith(API):
        response = web.json_response({"error": str(refusal)}, status=refusal.status)
    else:
        response = visit.render("refusal.html", refusal.status, text=str(refusal))
    response.headers.update(refusal.headers)
    return response
