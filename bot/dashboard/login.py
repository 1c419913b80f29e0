"""Logging in and out."""

import re
import secrets

from aiohttp import web

from bot.dashboard.access import LOGIN, guess
from bot.dashboard.context import Context, redirect
from bot.storage.research import staff

# Browsers read //host and /\host as other sites.
_OWN_PATH = re.compile(r"/\w[!-\[\]-~]*", re.ASCII)


async def show(context: Context) -> web.Response:
    context.cookie = context.cookie if context.cookie.isalnum() else secrets.token_hex(16)
    response = context.render("login.html", next=context.text("next"), is_wrong=False)
    context.set_cookie(response, "login", context.cookie)
    return response


async def log_in(context: Context) -> web.Response:
    served, secret, wanted = (
        context.served,
        context.form.get("secret", ""),
        context.form.get("next", ""),
    )
    cookie = await guess(
        context,
        served.logins,
        lambda: served.run(staff.start_session, secret, served.access_clock()),
    )
    if cookie is None:
        return context.render("login.html", 403, next=wanted, is_wrong=True)
    response = redirect(wanted if _OWN_PATH.fullmatch(wanted) else "/")
    context.set_cookie(response, "session", cookie)
    return response


async def log_out(context: Context) -> web.Response:
    await context.served.run(staff.end_session, context.cookie)
    await context.served.exports.discard(context.member)
    response = redirect(LOGIN)
    context.set_cookie(response, "session", "")
    return response
