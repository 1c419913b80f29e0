"""Every route and command, walked by those who must not see or do what it holds."""

import io
import re
import zipfile
from contextlib import closing

import pytest

from bot.cli.main import COMMANDS
from bot.dashboard.app import RULES
from bot.dashboard.pages import downloads
from bot.exporters.export import FORMATS, export
from bot.protocol.staff.actions import Erase, Note, Withdraw, WriteTo
from bot.storage.database.opening import open_database
from bot.storage.staff import members, sites, staff_chats
from bot.storage.turns import alerts, invitations
from tests.dashboard.scenes import join
from tests.dashboard.test_consultation import text_of
from tests.support.protocols import FORMS, entry, set_fields
from tests.support.world import KEY, study_text

STUDY = study_text(
    entry() + entry('from = "dosed"', 'at = { later = "1 week" }', instrument="other"),
    """erasure.tell_staff = true
    [fields]
    arm = { type = "text", blinded = true }
    site = { options = ["north", "south"] }
    dosed = { type = "date" }
    [[alerts]]
    id = "low"
    when = "short.q1 >= 0"
    [[alerts]]
    id = "in_one_arm"
    when = "short.q2 >= 0 and arm != 'zqxj'"
    """,
)
# It would be accepted from someone with the right to send it.
FILLED_IN = {
    "days": "3", "reason": "lost", "text": "Hello", "note": "Rang", "source": "paper",
    "date": "2027-01-31", "item-q2": "1", "field-dosed": "2027-02-01", "format": "csv",
    "history": "on", "alert": "1", "participant": "southern", "code": "southern-invited",
    "ids": "southern-invited",
}  # fmt: skip
QUERY = "?attempt=1&instrument=short&visit=baseline&show=all&by=arm&field=arm&value=zqxj"
OF_PEOPLE = ("participants", "answers", "waves", "alerts", "team_messages", "invitations")


@pytest.fixture
async def dashboard(make_world, serve, monkeypatch):
    monkeypatch.setattr(downloads, "_PATIENCE_SECONDS", 120)  # Or a busy machine checks no file.
    world = make_world(STUDY, instruments=FORMS)
    for code, site, label in [
        ("southern", "south", "Often"),
        ("northern", "north", "Never"),
        ("southern-erased", "south", "Often"),
        ("southern-done", "south", "Often"),
        ("northern-done", "north", "Never"),
    ]:
        join(world, code).answer(label, 1 + code.endswith("done"))
        set_fields(world, code, site=site, arm="zqxj")
        world.staff(Note, code, f"About {code}")
        world.staff(WriteTo, code, f"To {code}")
    world.staff(Erase, "southern-erased")
    world.invite("southern-invited")
    invitations.set_fields(world.db, "southern-invited", {"site": "south", "arm": "zqxj"})
    return await serve(world)


async def walk(visitor, code, methods=("GET", "POST"), query=QUERY, **options):
    """Ask for every route, and give each reply's status and text."""
    page = await visitor.get("/")
    token = await visitor.token() if page.status == 200 else ""
    for rule in RULES:
        path = rule.path.format(code=code)
        if rule.method not in methods or path in ("/login", "/logout"):
            continue
        if path.startswith("/api/"):
            reply = await visitor.api(path)
        else:
            data = {"form_token": token, **FILLED_IN} if rule.method == "POST" else None
            reply = await visitor.request(rule.method, path + query, data=data, **options)
        if zipfile.is_zipfile(io.BytesIO(reply.body)):
            with zipfile.ZipFile(io.BytesIO(reply.body)) as archive:
                reply.body = b"".join(map(archive.read, archive.namelist()))
        if reply.body.startswith(b"%PDF"):
            reply.body = text_of(reply.body).encode()
        yield rule, reply.status, reply.html


def stored(world):
    query = "SELECT * FROM audit WHERE participant_id NOT NULL AND action != 'view'"
    return [world.rows(query), *(world.rows(f"SELECT * FROM {name}") for name in OF_PEOPLE)]


def without_echoes(text):
    """A form is shown again as it was sent, and an address as it was asked for."""
    return re.sub(
        r'value=zqxj|value="southern(-invited)?"|southern-invited</textarea>|“.*?”', "", text
    )


async def test_another_sites_manager_sees_and_changes_nothing(dashboard):
    manager, before = await dashboard.member(site="north"), stored(dashboard.world)
    with_people = ("/participants", "/today", "/api/answers", "/api/alerts")
    async for rule, status, text in walk(manager, "southern"):
        assert "southern" not in without_echoes(text), rule.path
        assert (status == 404) == ("{code}" in rule.path or "acknowledge" in rule.path), rule.path
        if rule.path in with_people or (rule.method, rule.path) == ("POST", "/downloads"):
            assert "northern" in text, rule.path
    assert stored(dashboard.world) == before
    assert (await manager.api("/api/waves?participant=southern")).status == 404


async def all_that_is_seen(dashboard, visitors, site, out):
    """Give every page, API reply and download, but for workbooks and the like, which are dated."""
    world, seen = dashboard.world, {}
    for number, visitor in enumerate(visitors):
        for query in (QUERY, "", "?by=site&outcome=after_withdrawal&as_of=2030-01-01"):
            async for rule, status, text in walk(visitor, "northern", ["GET"], query):
                assert status in (200, 303, 403), rule.path
                seen[number, rule.path, query] = text
    with closing(open_database(world.folder, KEY)) as db:
        sites.limit_to(db, site)
        for name in set(FORMATS) - {"xlsx", "spss", "stata"}:
            files = export(
                db, world.folder, out / name, name, history=True, actor="", now=world.now
            )
            seen |= {(name, each.name): each.read_bytes() for each in files}
    return seen


async def test_nothing_that_a_site_sees_depends_on_another_site(dashboard, tmp_path):
    world, now = dashboard.world, dashboard.world.now
    dashboard.add_staff("manager")  # Or the site would be told that some alert has no manager.
    visitors = [await dashboard.member(role, site="north") for role in ("manager", "viewer")]
    before = await all_that_is_seen(dashboard, visitors, "north", tmp_path)
    phones = {}
    for code in ("done", "skipped", "crashed", "blocked", "left", "erased", "carer", "nowhere"):
        phones[code] = join(world, code, kind="carer" if code == "carer" else "self")
        phones[code].tap("Skip" if code == "skipped" else "Often")
        if code != "nowhere":
            set_fields(world, code, site="south", dosed="2027-01-20")
    phones["done"].tap("Never")
    phones["crashed"].send("/crash")
    phones["blocked"].block()
    world.staff(Withdraw, "left", "died")
    world.staff(Erase, "erased")
    world.invite("another")
    world.now = now
    assert await all_that_is_seen(dashboard, visitors, "north", tmp_path) == before


async def test_nothing_that_staff_see_depends_on_a_blinded_value(dashboard, tmp_path):
    world, visitors = dashboard.world, [await dashboard.member()]
    before = await all_that_is_seen(dashboard, visitors, None, tmp_path)
    for table in ("participants", "invitations"):
        world.db.execute(f"UPDATE {table} SET fields = json_set(fields, '$.arm', code)")
    assert await all_that_is_seen(dashboard, visitors, None, tmp_path) == before


async def test_a_sites_aggregates_count_only_its_own(dashboard):
    manager = await dashboard.member(site="north")
    overview = await manager.get("/")
    assert overview.table("Completion by visit")[0][2:4] == ["2", "1"]
    assert "erased" not in overview.text
    assert "median 0" in overview.html
    assert "n = 1" in overview.html
    assert (await manager.get("/flow")).table("Enrolment and endings")[:2] == [
        ["Invited by a link", "2"],
        ["Joined", "2"],
    ]
    assert "It goes to 2 people" in (await manager.post("/messages", text="Hello")).text


async def test_a_sites_manager_acts_on_their_own_and_cannot_move_them(dashboard):
    world, manager = dashboard.world, await dashboard.member(site="south")
    async for rule, status, _text in walk(manager, "southern", ["POST"]):
        assert status not in (404, 500, 503), rule.path
        assert (status == 403) == (rule.needs == "admin"), rule.path
    await manager.post("/participants/southern-done/set", **{"field-site": "north"})
    await manager.post("/invitations/new", ids="newcomer")
    assert world.rows("SELECT count(*) FROM participants WHERE fields ->> 'site' = 'south'") == [
        (2,)
    ]
    assert invitations.fields_of(world.db, "newcomer") == {"site": "south"}
    assert "southern-erased" in (await manager.get("/today")).text


@pytest.mark.parametrize("who", ["viewer", "removed", "cross-site"])
async def test_nobody_else_can_act(dashboard, who):
    world, before = dashboard.world, stored(dashboard.world)
    visitor = await dashboard.member("viewer" if who == "viewer" else "manager", "someone")
    if who == "removed":
        members.remove(world.db, "someone", "test", world.now)
    methods = ["POST"] if who == "cross-site" else ["GET", "POST"]
    headers = {"Sec-Fetch-Site": "cross-site"} if who == "cross-site" else {}
    async for rule, status, text in walk(visitor, "southern", methods, headers=headers):
        if who != "viewer" or rule.needs == "manager":
            assert status in (401, 403) or (who, status) == ("removed", 303), rule.path
        assert not re.search("About southern|To southern|q1 &gt;=|southern-erased", text), rule.path
    assert stored(world) == before


async def test_no_route_but_unblinding_shows_a_blinded_field(dashboard):
    manager = await dashboard.member()
    for code in ("southern", "southern-invited"):
        async for rule, _status, text in walk(manager, code):
            assert "zqxj" not in without_echoes(text), rule.path
            if rule.path.endswith("/unblind") and rule.method == "POST":
                shown = await manager.get("/participants/southern")
                assert ("zqxj" in shown.text) == (code == "southern")
    await manager.post("/participants/northern/set", **{"field-arm": "guess"})
    assert "No field was changed" in (await manager.get("/participants/northern")).text


async def test_today_puts_safety_first_and_shows_no_rule_with_a_blinded_field(dashboard):
    phone = join(dashboard.world, "late")
    set_fields(dashboard.world, "late", arm="another")
    phone.answer("Often", 2)
    dashboard.world.staff(Erase, "northern")
    today = (await (await dashboard.member()).get("/today")).text
    assert "late · In one arm" in today
    assert today.rindex("short.q1 >= 0") < today.index("Erased")
    assert "arm !=" not in today


async def test_no_command_shows_a_blinded_field(dashboard, pacebot, tmp_path):
    world, out = dashboard.world, tmp_path / "out"
    lines = [
        "check", "status --json", "status --by arm", "due", "alerts list", "flow --by arm",
        "message --where arm=1 --text x", "set northern arm=zqxj", "set northern-done arm=other",
        "approve northern", "extend northern --days 1 --reason x", "pause northern --reason x",
        "resume northern", "note northern x", "correct northern short baseline q1=1 --reason x",
        "withdraw northern", "erase southern", "invite", "staff list", "audit",
        f"export --out {out} --history", "reachable --all --reason x",
        f"psychometrics short --by arm --out {out}",
        "allocations count", "randomise northern", "lock --reason x", "unlock --reason x",
        "treatment northern started x", f"document northern-done --out {tmp_path / 'their.pdf'}",
    ]  # fmt: skip
    never_read_fields = {
        "demo", "init", "rehearse", "run", "instruments", "score", "import", "enter", "dashboard",
        "backup", "restore", "rekey", "doctor", "translate", "schemas", "completion", "serve",
        "unblind", "printout",
    }  # fmt: skip
    assert {line.split()[0] for line in lines} == set(COMMANDS) - never_read_fields
    said = {line: pacebot(world, *line.split()).output for line in lines}
    assert "zqxj" not in "".join([*said.values(), *(each.read_text() for each in out.iterdir())])
    # A right guess and a wrong one must read alike.
    assert said[lines[7]] == said[lines[8]].replace("-done", "")


async def test_only_those_who_can_see_an_alert_hear_of_it(dashboard):
    world = dashboard.world
    for chat_id, site in enumerate(("north", "south", None), 50):
        dashboard.add_staff("manager", str(site), site)
        link = staff_chats.new_link(
            world.db, members.called(world.db, str(site)), "test", world.now
        )
        world.phone(chat_id).send(f"/start {link.rpartition('=')[2]}")
    before = [len(world.phone(chat_id).messages) for chat_id in (50, 51, 52)]
    phone = join(world, "new")
    set_fields(world, "new", site="south")
    phone.tap("Often")
    world.sweep()
    news = [len(world.phone(50 + index).messages) - count for index, count in enumerate(before)]
    assert news == [0, 1, 1]


async def test_a_limited_connection_cannot_write(dashboard):
    db = dashboard.world.db
    sites.limit_to(db, "north")
    assert {each.participant for each in alerts.every(db)} == {"northern", "northern-done"}
    with pytest.raises(Exception, match="is a view"):
        db.execute("DELETE FROM participants")


async def test_a_site_must_be_one_of_the_fields(dashboard, pacebot):
    words = (dashboard.world, "staff", "add", "nurse", "--role", "manager", "--site")
    assert "Use one of north, south" in pacebot(*words, "west").output
    assert pacebot(*words, "North").exit_code == 0
    assert pacebot(dashboard.world, "staff", "list").stdout.endswith(",0,north,0,0\n")
