import pytest

from bot.protocol.staff.actions import Withdraw
from tests.dashboard.scenes import join, logged
from tests.support.world import study_text


@pytest.fixture
async def manager(world, serve):
    return await (await serve(world)).member("manager", "coordinator")


async def test_links_for_own_ids_enrol_until_they_are_revoked(world, manager):
    made = await manager.post(
        "/invitations/new", ids=" A-1\r\n\r\nØ.2\t\n", kind="carer", count="9"
    )
    links = dict(made.table("New links"))
    unused = (await manager.get("/invitations")).table("Unused links")
    assert [row[:2] for row in unused] == [[code, "Joining through a carer"] for code in links]

    assert (await manager.post("/invitations/revoke", code="A-1", kind="carer")).status == 303
    world.phone(1).send(f"/start {links['A-1'].partition('=')[2]}")
    world.phone(2).join(None, links["Ø.2"])

    assert "does not work" in world.phone(1).last.text
    assert "Answers for them" in (await manager.get("/participants/Ø.2")).text
    assert "no unused links" in (await manager.get("/invitations")).text
    assert (await manager.post("/invitations/revoke", code="Ø.2", kind="carer")).status == 400
    assert logged(world, "invitation", "invitation_revoked") == [
        ("staff:coordinator", "invitation", None, "2 new, for carer"),
        ("staff:coordinator", "invitation_revoked", None, "for carer"),
    ]


async def test_a_link_moves_someone_to_a_new_account(world, manager):
    join(world, "someone").answer("3", 2)
    made = await manager.post("/invitations/move", participant=" someone ", kind="self")
    world.phone(5).join(None, made.table("New links")[0][1])

    query = "SELECT code, substr(address, 10) + 0 FROM participants, accounts"
    assert world.rows(query) == [("someone", 5)]


@pytest.mark.parametrize(
    ("path", "fields", "message"),
    [
        ("new", {"count": "0"}, "Ask for 1 to 2,000"),
        ("new", {"count": "2001"}, "Ask for 1 to 2,000"),
        ("new", {"ids": "\n".join(map(str, range(2001)))}, "at most 2,000 ids"),
        ("new", {"ids": "a\nA"}, '"A" also stands in line 1'),
        ("new", {"ids": "a\ntwo words"}, '"two words" cannot be an id'),
        ("new", {"ids": "a\nSomeone"}, '"Someone" has already joined'),
        ("move", {"participant": "nobody"}, "Nobody with the id “nobody”"),
    ],
)
async def test_a_mistake_is_explained_and_makes_no_link(world, manager, path, fields, message):
    join(world, "someone")
    reply = await manager.post(f"/invitations/{path}", **fields)
    assert (reply.status, message in reply.text) == (400, True)
    assert world.rows("SELECT * FROM invitations") == []


@pytest.fixture(params=["dashboard", "command"])
async def invite(request, world, manager, pacebot, monkeypatch):
    """Ask for a link in either way, and give whether one was made and all that was said."""
    monkeypatch.setattr("bot.cli.acting.system_clock", lambda: world.now)

    async def ask(code, *, move=False, kind="self"):
        if request.param == "dashboard":
            path, field = ("move", "participant") if move else ("new", "ids")
            said = (await manager.post(f"/invitations/{path}", kind=kind, **{field: code})).text
        else:
            (table := world.folder / "ids.csv").write_text(f"id\n{code}\n")
            whom = ("--move", code) if move else ("--from", str(table))
            said = pacebot(world, "invite", *whom, *["--carer"] * (kind == "carer")).output
        return "?start=" in said, said

    return ask


@pytest.mark.parametrize("move", [False, True])
async def test_replacing_a_link_is_pointed_out(world, invite, move):
    if move:
        join(world, "P1")
    assert "Replaced" not in (await invite("P1", move=move))[1]
    is_made, said = await invite("P1", move=move)
    assert (is_made, "Replaced 1 unused link" in said) == (True, True)


async def test_closed_enrolment_is_pointed_out(world, invite):
    world.restart(study_text(settings="enrol_until = 2027-01-01"))
    is_made, said = await invite("P1")
    assert (is_made, "nobody new can join" in said) == (True, True)


@pytest.mark.parametrize(
    ("reason", "kind", "expected", "words"),
    [
        ("died", "self", False, "recorded as having died"),
        ("died", "carer", False, "recorded as having died"),
        ("lost", "carer", False, "a link for a carer would not work"),
        ("lost", "self", True, "P1 has left the study"),
    ],
)
async def test_a_link_for_someone_who_has_left(world, invite, reason, kind, expected, words):
    join(world, "P1")
    world.staff(Withdraw, "P1", reason)
    is_made, said = await invite("P1", move=True, kind=kind)
    assert (is_made, words in said) == (expected, True)
    assert len(world.rows("SELECT * FROM invitations")) == expected


async def test_a_count_beside_pasted_ids_is_not_dropped_in_silence(manager):
    assert "was ignored" in (await manager.post("/invitations/new", ids="A", count="9")).text


async def test_a_study_with_a_web_page_offers_its_links_and_notices_by_mail(make_world, serve):
    settings = (
        'safety.alert_staff = true\nweb = { url = "https://a.example", mail_from = "a@a.example" }'
    )
    world = make_world(study_text(settings=settings))
    manager = await (await serve(world)).member("manager")
    for channel, start in (("web", "https://a.example/join/"), ("telegram", "https://t.me/")):
        made = await manager.post("/invitations/new", count="1", channel=channel)
        assert made.table("New links")[0][1].startswith(start)
    assert "not an e-mail address" in (await manager.post("/alerts/mail", address="nurse")).text
    await manager.post("/alerts/mail", address="nurse@example.org")
    today = await manager.get("/today")
    assert "You get an e-mail" in today.text
    assert "nurse@" not in today.html
    await manager.post("/alerts/mail", stop="1")
    assert world.rows("SELECT email FROM staff") == [(None,)]


async def test_someone_with_only_a_carer_is_offered_a_link_for_a_new_carer(world, manager):
    world.phone(1).join(None, world.invite("own"))
    world.phone(2).join(None, world.invite("helped", "carer"))
    for code, kind in (("own", "self"), ("helped", "carer")):
        form = (await manager.get(f"/invitations?participant={code}")).html.partition('"move"')[2]
        assert f'value="{kind}" checked' in form
