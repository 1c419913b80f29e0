"""Logging in and out."""

import re
import secrets

from aiohttp import web

from bot.dashboard.access import LOGIN, guess
from bot.dashboard.context import Context, redirect
from bot.dashboard.held_forms import HELD
from bot.storage.database.key import looks_like_a_key
from bot.storage.staff import members

# Browsers read //host and /\host as other sites.
_OWN_PATH = re.compile(r"/\w[!-\[\]-~]*", re.ASCII)


async def show(context: Context) -> web.Response:
    context.cookie = context.cookie if context.cookie.isalnum() else secrets.token_hex(16)
    response = _login_page(context, context.text("next"), is_wrong=False)
    context.set_cookie(response, "login", context.cookie)
    return response


async def log_in(context: Context) -> web.Response:
    served = context.served
    secret, wanted = context.form.get("secret", ""), context.form.get("next", "")
    cookie = await guess(
        context,
        served.logins,
        lambda: served.run(members.start_session, secret, served.access_clock()),
    )
    if cookie is None:
        return _login_page(context, wanted, is_wrong=True)
    response = redirect(wanted if _OWN_PATH.fullmatch(wanted) else "/")
    context.set_cookie(response, "session", cookie)
    return response


async def log_out(context: Context) -> web.Response:
    await context.served.run(members.end_session, context.cookie)
    await context.served.exports.discard(context.member)
    context.served.held_forms.remove_those_of(context.member)
    response = redirect(LOGIN)
    context.set_cookie(response, "session", "")
    return response


def _login_page(context: Context, wanted: str, *, is_wrong: bool) -> web.Response:
    status, has_form = 403 if is_wrong else 200, f"{HELD}=" in wanted
    is_a_key = looks_like_a_key(context.form.get("secret", "").strip())
    return context.render(
        "login.html", status, next=wanted, is_wrong=is_wrong, is_a_key=is_a_key, has_form=has_form
    )
