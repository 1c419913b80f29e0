"""The dashboard's routes, who may use each, and the server around them."""

from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager
from typing import Literal

from aiohttp import web
from aiohttp.typedefs import Handler as PlainHandler
from yarl import URL

from bot.dashboard import api, login
from bot.dashboard.access import API, ITSELF, LOGIN, Handler, Rule, pass_gate
from bot.dashboard.context import Context
from bot.dashboard.pages import (
    actions,
    burden,
    consultation,
    downloads,
    flow,
    forms,
    invitations,
    messages,
    overview,
    participant,
    participants,
    printout,
    today,
    trial,
)
from bot.dashboard.rendering import HEADERS
from bot.dashboard.served_study import ServedStudy
from bot.dashboard.settings import editing, importing, set_up, staff, trying, upkeep
from bot.dashboard.settings.set_up import SetUp
from bot.errors import UserError
from bot.storage.database.connection import Connection
from bot.storage.staff.site_names import merge_spellings

_GRACE_SECONDS = 2
_BOTH: tuple[Literal["GET", "POST"], ...] = ("GET", "POST")


def _in_thread(work: Callable[[Connection, Context], web.Response]) -> Handler:
    return lambda context: context.in_thread(work)


RULES = (
    Rule("GET", LOGIN, "nobody", login.show),
    Rule("POST", LOGIN, "nobody", login.log_in),
    Rule("POST", "/logout", "viewer", login.log_out),
    Rule("GET", "/", "viewer", _in_thread(overview.show)),
    Rule("GET", "/participants", "viewer", _in_thread(participants.show)),
    Rule("GET", "/participants/{code}", "viewer", _in_thread(participant.show)),
    Rule("GET", "/participants/{code}/document", "manager", consultation.send_document),
    *(
        Rule(method, f"/participants/{{code}}/{name}", "manager", _in_thread(handler), ITSELF)
        for name, handler in (actions.HANDLERS | forms.HANDLERS).items()
        for method in _BOTH
    ),
    Rule("GET", "/today", "viewer", _in_thread(today.show)),
    Rule("POST", "/alerts/acknowledge", "manager", _in_thread(today.acknowledge), "/today"),
    Rule("POST", "/telegram/link", "manager", _in_thread(today.link_telegram)),
    Rule("POST", "/telegram/unlink", "manager", _in_thread(today.unlink_telegram)),
    Rule("POST", "/alerts/mail", "manager", _in_thread(today.set_mail_address), "/today"),
    *(Rule(method, "/messages", "manager", _in_thread(messages.write), ITSELF) for method in _BOTH),
    Rule("GET", "/flow", "viewer", _in_thread(flow.show)),
    Rule("GET", "/burden", "viewer", _in_thread(burden.show)),
    Rule("GET", "/invitations", "manager", _in_thread(invitations.show)),
    Rule("POST", "/invitations/new", "manager", _in_thread(invitations.invite), "/invitations"),
    Rule("POST", "/invitations/move", "manager", _in_thread(invitations.move), "/invitations"),
    Rule("POST", "/invitations/revoke", "manager", _in_thread(invitations.revoke)),
    Rule("GET", "/downloads", "manager", downloads.show),
    Rule("POST", "/downloads", "manager", downloads.start, ITSELF),
    Rule("GET", "/downloads/progress", "manager", downloads.show_progress),
    Rule("POST", "/downloads/file", "manager", downloads.send),
    Rule("POST", "/downloads/discard", "manager", downloads.discard),
    Rule("GET", "/printout", "manager", printout.show_or_send),
    Rule("GET", trial.PATH, "manager", _in_thread(trial.show)),
    Rule("POST", f"{trial.PATH}/make", "admin", _in_thread(trial.make)),
    Rule("POST", f"{trial.PATH}/load", "admin", _in_thread(trial.load), takes_a_file=True),
    Rule("POST", f"{trial.PATH}/lock", "admin", _in_thread(trial.lock), trial.PATH),
    Rule("POST", f"{trial.PATH}/unlock", "admin", _in_thread(trial.unlock), trial.PATH),
    Rule("GET", "/settings", "admin", editing.show_all),
    *(
        Rule(method, f"/settings/{name}", "admin", handler, ITSELF)
        for name in editing.SECTIONS
        for method, handler in zip(_BOTH, (editing.show, editing.send), strict=True)
    ),
    Rule("POST", "/settings/restart", "admin", editing.start_again),
    Rule("GET", "/settings/start", "admin", _in_thread(upkeep.first_steps)),
    *(Rule(method, "/settings/doctor", "admin", upkeep.show_doctor) for method in _BOTH),
    Rule("POST", "/settings/backup", "admin", upkeep.send_backup),
    Rule("GET", "/settings/staff", "admin", _in_thread(staff.show)),
    Rule("POST", "/settings/staff", "admin", _in_thread(staff.add), ITSELF),
    Rule("POST", "/settings/staff/remove", "admin", _in_thread(staff.remove)),
    Rule("GET", "/settings/import", "admin", importing.show),
    Rule("POST", "/settings/import", "admin", importing.send, takes_a_file=True),
    Rule("GET", "/settings/try", "admin", trying.show),
    Rule("POST", "/settings/try", "admin", trying.send),
    Rule("POST", "/settings/try/start", "admin", trying.start),
    Rule("GET", f"{API}participants", "viewer", _in_thread(api.participants)),
    Rule("GET", f"{API}waves", "viewer", _in_thread(api.waves)),
    Rule("GET", f"{API}visits", "viewer", _in_thread(api.visits)),
    Rule("GET", f"{API}analysis", "manager", _in_thread(api.analysis)),
    Rule("GET", f"{API}answers", "manager", _in_thread(api.answers)),
    Rule("GET", f"{API}alerts", "manager", _in_thread(api.alerts)),
    Rule("GET", f"{API}scores", "manager", _in_thread(api.scores)),
)


def make_app(site: ServedStudy | SetUp) -> web.Application:
    """While there is no study, every request goes to the set-up."""

    def study() -> ServedStudy | None:
        return site.served if isinstance(site, SetUp) else site

    @web.middleware
    async def check_access(request: web.Request, handler: PlainHandler) -> web.StreamResponse:
        # The router's handler is never called, so a route added without a Rule serves nothing.
        return await serve(request)

    async def serve(request: web.Request) -> web.StreamResponse:
        if isinstance(site, SetUp) and (not site.served or request.path.startswith(set_up.PATH)):
            return await site.handle(request)
        served = study()
        assert served  # noqa: S101
        return await pass_gate(request, served, rules)

    async def close(_app: web.Application) -> None:
        if served := study():
            await served.exports.close()
            await served.apart.close()

    async def add_headers(_request: web.Request, response: web.StreamResponse) -> None:
        response.headers.update(HEADERS)

    app = web.Application(middlewares=[check_access])
    rules = {app.router.add_route(rule.method, rule.path, serve): rule for rule in RULES}
    app.on_response_prepare.append(add_headers)
    app.on_cleanup.append(close)
    return app


@asynccontextmanager
async def serving(site: ServedStudy | SetUp, host: str, port: int) -> AsyncIterator[str]:
    """Serve the dashboard, and give its address. Port 0 takes any free one."""
    # No access log: addresses name participants.
    runner = web.AppRunner(make_app(site), access_log=None, shutdown_timeout=_GRACE_SECONDS)
    if isinstance(site, ServedStudy):
        await site.run(merge_spellings, site.study.fields, site.clock())
    await runner.setup()
    try:
        try:
            await web.TCPSite(runner, host, port).start()
        except OSError as error:
            raise UserError(
                f"Cannot listen on {host}:{port}: {error.strerror}. pacebot may be running "
                "in another terminal. If not, choose another address with --listen HOST:PORT."
            ) from None
        yield str(URL.build(scheme="http", host=host, port=runner.addresses[0][1], path="/"))
    finally:
        await runner.cleanup()
