import pytest

from tests.dashboard.scenes import join, logged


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

    query = "SELECT code, chat_id FROM participants, accounts"
    assert world.rows(query) == [("someone", 5)]


@pytest.mark.parametrize(
    ("path", "fields", "message"),
    [
        ("new", {"count": "0"}, "Ask for 1 to 2,000"),
        ("new", {"count": "2001"}, "Ask for 1 to 2,000"),
        ("new", {"ids": "a\nA"}, "“A” is listed twice"),
        ("new", {"ids": "a\ntwo words"}, "“two words” cannot be an id"),
        ("new", {"ids": "a\nSomeone"}, "“Someone” has already joined"),
        ("move", {"participant": "nobody"}, "Nobody with the id “nobody”"),
    ],
)
async def test_a_mistake_is_explained_and_makes_no_link(world, manager, path, fields, message):
    join(world, "someone")
    reply = await manager.post(f"/invitations/{path}", **fields)
    assert (reply.status, message in reply.text) == (400, True)
    assert world.rows("SELECT * FROM invitations") == []
