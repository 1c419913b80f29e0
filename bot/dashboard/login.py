"""Logging in and out."""

import re
import secrets

from aiohttp import web

from bot.dashboard.gate import LOGIN, guess
from bot.dashboard.visit import Visit, redirect
from bot.storage.research import staff

# Browsers read //host and /\host as other sites.
_OWN_PATH = re.compile(r"/\w[!-\[\]-~]*", re.ASCII)


async def show(visit: Visit) -> web.Response:
    visit.cookie = visit.cookie if visit.cookie.isalnum() else secrets.token_hex(16)
    response = visit.render("login.html", next=visit.text("next"), is_wrong=False)
    visit.set_cookie(response, "login", visit.cookie)
    return response


async def log_in(visit: Visit) -> web.Response:
    site, secret, wanted = visit.site, visit.form.get("secret", ""), visit.form.get("next", "")
    cookie = await guess(
        visit, site.logins, lambda: site.run(staff.start_session, secret, site.access_clock())
    )
    if cookie is None:
        return visit.render("login.html", 403, next=wanted, is_wrong=True)
    response = redirect(wanted if _OWN_PATH.fullmatch(wanted) else "/")
    visit.set_cookie(response, "session", cookie)
    return response


async def log_out(visit: Visit) -> web.Response:
    await visit.site.run(staff.end_session, visit.cookie)
    await visit.site.exports.discard(visit.member)
    response = redirect(LOGIN)
    visit.set_cookie(response, "session", "")
    return response
