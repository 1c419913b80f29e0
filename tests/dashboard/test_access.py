import asyncio
from datetime import timedelta

import pytest
from aiohttp import web
from aiohttp.test_utils import TestClient, TestServer

from bot.dashboard.app import make_app
from bot.dashboard.served_study import MOST_MISSES, WINDOW, wrong_secrets
from bot.storage.staff import members
from tests.dashboard.scenes import join, logged

OPEN_TO_VIEWERS = {
    "/", "/login", "/logout", "/participants", "/participants/someone", "/burden", "/today",
    "/flow", "/api/participants", "/api/waves", "/api/visits",
}  # fmt: skip


@pytest.fixture
async def dashboard(world, serve):
    join(world, "someone").answer("3", 2)
    return await serve(world)


def routes(dashboard):
    """Read the router itself, so that a new route is walked too."""
    found = make_app(dashboard.served).router.routes()
    return [(each.method, each.resource.canonical.format(code="someone")) for each in found]


async def test_every_route_needs_a_login(dashboard):
    stranger = await dashboard.stranger()
    token = await stranger.token("/login")
    for method, path in [*routes(dashboard), ("GET", "/nowhere"), ("GET", "/api/nowhere")]:
        reply = await stranger.request(method, path, data={"form_token": token})
        if path.startswith("/api/"):
            assert reply.status == 401, path
        elif path != "/login":
            assert (reply.status, reply.headers["Location"][:6]) == (303, "/login"), path
        assert "Invented study" not in reply.html
        assert reply.headers["Cache-Control"] == "no-store"
        assert reply.headers["Content-Security-Policy"].startswith("default-src 'none'")


async def test_a_viewer_is_refused_every_other_route(dashboard):
    viewer = await dashboard.member("viewer")
    for method, path in routes(dashboard):
        if method == "GET":
            reply = await (viewer.api if path.startswith("/api/") else viewer.get)(path)
        elif path not in OPEN_TO_VIEWERS:
            reply = await viewer.post(path, format="csv", count="1", participant="someone")
        else:
            continue
        assert reply.status == (200 if path in OPEN_TO_VIEWERS else 403), path
        assert ("This is for " in reply.html) == (path not in OPEN_TO_VIEWERS)


async def test_a_manager_is_refused_all_settings(dashboard):
    manager = await dashboard.member()
    for method, path in (each for each in routes(dashboard) if each[1].startswith("/settings")):
        reply = await (manager.get if method == "GET" else manager.post)(path)
        assert (reply.status, "for administrators" in reply.html) == (403, True), path


async def test_a_route_without_a_rule_serves_nobody(dashboard):
    async def forgotten(_request):
        return web.Response(text="leaked")

    app = make_app(dashboard.served)
    app.router.add_get("/api/forgotten", forgotten)
    bearer = {"Authorization": f"Bearer {dashboard.add_staff('manager')}"}
    async with TestClient(TestServer(app)) as client:
        assert (await client.get("/api/forgotten")).status == 401
        assert (await client.get("/api/forgotten", headers=bearer)).status == 404


async def test_every_form_needs_its_own_sessions_token(dashboard):
    manager, other = await dashboard.member("admin"), await dashboard.member()
    fields = {"secret": manager.secret, "count": "1", "format": "csv"}
    for path in (path for method, path in routes(dashboard) if method == "POST"):
        for token in ({}, {"form_token": "é"}, {"form_token": await other.token()}):
            reply = await manager.request("POST", path, data=fields | token)
            assert (reply.status, "out of date" in reply.text) == (403, True), path
        reply = await manager.post(path, headers={"Sec-Fetch-Site": "same-site"}, **fields)
        assert reply.status == 403, path
    assert (await manager.get("/")).status == 200


async def test_a_cookie_opens_no_api_and_a_bearer_no_page(dashboard):
    manager = await dashboard.member()
    assert (await manager.get("/api/answers")).status == 401
    assert (await (await dashboard.stranger(manager.secret)).api("/")).status == 303


@pytest.mark.parametrize("behind_https", [False, True])
async def test_cookies_are_guarded(world, serve, behind_https):
    stranger = await (await serve(world, behind_https=behind_https)).stranger()
    form = await stranger.get("/login")
    cookie = form.headers["Set-Cookie"]
    token = form.html.partition('name="form_token" value="')[2].partition('"')[0]
    secret = members.add(world.db, "coordinator", "viewer", "test", world.now)
    reply = await stranger.request(
        "POST",
        "/login",
        data={"form_token": token, "secret": f" {secret}\n"},
        headers={"Cookie": cookie.partition(";")[0]},
    )
    for each in (cookie, reply.headers["Set-Cookie"]):
        assert {"HttpOnly", "SameSite=Lax"} <= set(each.split("; "))
        assert ("Secure" in each.split("; ")) == behind_https


@pytest.mark.parametrize(
    ("wanted", "reached"),
    [
        ("/participants?standing=resting", "/participants?standing=resting"),
        ("//elsewhere.invalid", "/"),
        ("/\\elsewhere.invalid", "/"),
        ("https://elsewhere.invalid", "/"),
        ("/a\r\nX: y", "/"),
    ],
)
async def test_a_login_leads_only_to_the_dashboards_own_pages(dashboard, wanted, reached):
    visitor = await dashboard.stranger(dashboard.add_staff("viewer"))
    assert (await visitor.log_in(next=wanted)).headers["Location"] == reached


async def test_the_key_in_place_of_the_secret_is_pointed_out(dashboard):
    assert "looks like the key" in (await (await dashboard.stranger("0f" * 32)).log_in()).text
    assert "does not work" in (await (await dashboard.stranger("0f" * 24)).log_in()).text


async def test_wrong_logins_are_limited_whatever_address_they_claim(dashboard, world):
    inside = await dashboard.member()
    visitor = await dashboard.stranger(inside.secret)
    for number in range(MOST_MISSES):
        claim = {"X-Forwarded-For": f"127.0.1.{number}"}
        assert (await visitor.log_in(secret="wrong", headers=claim)).status == 403
    refused = await visitor.log_in()
    assert (refused.status, refused.headers["Retry-After"]) == (429, "600")
    assert (await inside.get("/")).status == 200
    world.now += WINDOW
    assert (await visitor.log_in()).status == 303


async def test_bearer_guesses_are_limited_also_side_by_side(dashboard):
    visitor = await dashboard.stranger(dashboard.add_staff("manager"))
    good = await asyncio.gather(*(visitor.api("/api/waves") for _ in range(MOST_MISSES + 2)))
    bad = await asyncio.gather(*(visitor.api("/api/waves", f"wrong{n}") for n in range(25)))
    assert {reply.status for reply in good} == {200}
    assert sorted(reply.status for reply in bad) == [401] * MOST_MISSES + [429] * 15
    assert (await visitor.api("/api/waves")).status == 429


async def test_behind_a_proxy_one_guesser_locks_out_nobody_else(world, serve):
    dashboard = await serve(world, behind_https=True)
    visitor, secret = await dashboard.stranger(), dashboard.add_staff("viewer")

    async def status(secret, forwarded):
        headers = {"Authorization": f"Bearer {secret}", "X-Forwarded-For": forwarded}
        return (await visitor.get("/api/waves", headers=headers)).status

    for number in range(MOST_MISSES):
        await status("wrong", f"127.0.9.{number}, 127.0.1.1")
    assert [await status(secret, "127.0.1.1"), await status(secret, "127.0.1.2")] == [429, 200]


def test_an_ipv6_network_counts_as_one_address(world):
    throttle = wrong_secrets()
    for number in range(MOST_MISSES):
        throttle.count(f"2001:db8::{number}", world.now)
    assert throttle.seconds_to_wait("2001:db8::ffff", world.now)
    assert not throttle.seconds_to_wait("2001:db8:1::1", world.now)


async def test_a_session_ends_when_idle_and_after_a_working_day(dashboard, world):
    idle, busy = await dashboard.member(), await dashboard.member()
    statuses = []
    for _ in range(24):
        world.now += timedelta(minutes=30)
        statuses.append((await busy.get("/downloads")).status)
        if len(statuses) == 2:
            assert (await idle.get("/")).status == 303
    assert statuses == [200] * 23 + [303]


async def test_logging_out_ends_the_session_on_the_server(dashboard):
    manager = await dashboard.member()
    cookies = {each.key: each.value for each in manager.session.cookie_jar}
    await manager.post("/logout")
    assert (await manager.get("/", cookies=cookies)).status == 303


async def test_removal_ends_access_at_once(dashboard, world, pacebot):
    added = pacebot(world, "staff", "add", "coordinator", "--role", "manager")
    visitor = await dashboard.stranger(added.stdout.strip())
    await visitor.log_in()
    assert [(await visitor.get("/")).status, (await visitor.api("/api/waves")).status] == [200, 200]
    assert visitor.secret not in str(list(world.rows("SELECT * FROM staff, audit")))

    assert pacebot(world, "staff", "remove", "Coordinator").exit_code == 0
    dashboard.add_staff("manager", "coordinator")
    assert [(await visitor.get("/")).status, (await visitor.api("/api/waves")).status] == [303, 401]
    assert (await visitor.log_in()).status == 403
    assert logged(world, "staff_added", "login", "staff_removed")[:3] == [
        ("command line", "staff_added", None, "coordinator, manager"),
        ("staff:coordinator", "login", None, ""),
        ("command line", "staff_removed", None, "coordinator, manager"),
    ]


async def test_odd_input_is_no_fault(dashboard):
    manager = await dashboard.member()
    for path in (
        "/",
        "/participants",
        "/participants/someone",
        "/burden",
        "/invitations",
        "/today",
        "/participants/someone/correct",
        "/participants/someone/enter",
    ):
        for value in ("-1", "9" * 5000, "²", "%00", "%ff", "'%22"):
            names = ("page", "wave", "attempt", "order", "instrument", "standing")
            query = "&".join(f"{name}={value[:1000]}" for name in names)
            assert (await manager.get(f"{path}?{query}&search={value[:99]}")).status == 200
    assert (await manager.get("/participants/nobody")).status == 404
    assert (await manager.request("DELETE", "/participants/someone")).status == 405
    form = {"Content-Type": "application/x-www-form-urlencoded"}
    assert (await manager.request("POST", "/login", data=b"\xff", headers=form)).status == 400
