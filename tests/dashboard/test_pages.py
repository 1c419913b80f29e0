import json
import statistics

import pytest
from hypothesis import given
from hypothesis import strategies as st

from bot.dashboard.charts import spread_of
from bot.storage.database.connection import empty_wal
from tests.dashboard.scenes import erase, everyone_fares_differently, join, logged
from tests.support.protocols import FORMS, entry, protocol, set_fields, table
from tests.support.world import schedule_of, study_text

MARKUP = "=1+1<script>alert(1)</script><i>"
MEDIANS = "Scores by visit: medians and quartiles"
PAGES = ("/", "/participants", "/burden", "/invitations", "/downloads")


async def test_the_overview_counts_each_outcome_and_leads_to_its_people(world, serve):
    everyone_fares_differently(world)
    viewer = await (await serve(world)).member("viewer")
    overview = await viewer.get("/")

    assert overview.table("Completion by visit") == [
        ["baseline", "17%", "6", "1", "1", "1", "0", "1", "1", "1", "1", "0"],
        ["month_1", "0%", "6", "0", "0", "0", "5", "0", "0", "0", "0", "1"],
    ]
    for words in ("Enrolled 6", "Active 3", "Resting 1", "Unreachable 1", "1 person whose data"):
        assert words in overview.text
    for query, codes in {
        "standing=resting": ["crashed"],
        "standing=unreachable": ["blocker"],
        "instrument=funcap27&wave=1&outcome=missed": ["silent"],
        "wave=2&order=id&standing=active": ["done", "halfway", "silent"],
        "visit=month_1&outcome=after_withdrawal": ["leaver"],
        "visit=baseline&outcome=missed": ["silent"],
        "search=ER": ["leaver", "blocker"],
    }.items():
        listed = await viewer.get(f"/participants?{query}")
        assert [row[0] for row in listed.table("Participants")] == codes
    assert "Nobody matches" in (await viewer.get("/participants?search=%25")).text


async def test_scores_of_few_people_are_hidden_from_viewers_and_follow_erasure(world, serve):
    phones = []
    for number, label in enumerate("11236"):
        phones.append(join(world, f"p{number}"))
        phones[-1].answer(label, 27)
    dashboard = await serve(world)
    viewer, manager = await dashboard.member("viewer"), await dashboard.member()
    overview = await viewer.get("/")
    assert overview.table(MEDIANS) == [["baseline", *["2.0 (1.0–3.0) n = 5"] * 9]]
    assert overview.table("Scores by visit: means and standard deviations")[0][1] == (
        "2.6 (SD 2.1) n = 5"
    )
    assert "2 min 15 s" in (await viewer.get("/burden")).text

    erase(phones[0])
    overview = await viewer.get("/")
    assert overview.table(MEDIANS) == [["baseline", *["Hidden n < 5"] * 9]]
    assert "figure" not in overview.tags
    assert "2 min" not in (await viewer.get("/burden")).text
    assert (await manager.get("/")).table(MEDIANS)[0][1] == "2.5 (1.8–3.8) n = 4"

    for phone in phones[1:]:
        erase(phone)
    assert world.rows("SELECT * FROM score_tallies") == []
    assert empty_wal(world.db, wait=False), "the dashboard holds a read open"


async def test_pages_split_by_a_field_but_never_by_a_blinded_one(make_world, serve):
    world = make_world(protocol(entry("times = 2")), instruments=FORMS)
    for code, site, label in (("p1", MARKUP, "Often"), ("p2", "south", "Never")):
        join(world, code).answer(label, 2)
        set_fields(world, code, site=site, arm="placebo")
    dashboard = await serve(world)
    viewer, manager = await dashboard.member("viewer"), await dashboard.member()

    split = await manager.get("/?by=site")
    assert [row[:4] for row in split.table("Completion by visit")] == [
        ["baseline", MARKUP, "100%", "1"],
        ["baseline", "south", "100%", "1"],
    ]
    assert "script" not in split.tags
    assert split.table("Scores by visit, site south: medians and quartiles")[0][1][:3] == "0.0"
    set_fields(world, "p1", site=None)
    caption = "Scores by visit, site {}: medians and quartiles".format
    assert (await manager.get("/?by=site")).table(caption("not set")) == split.table(
        caption(MARKUP)
    )
    assert "site south" not in (await viewer.get("/?by=site")).text
    listed = await viewer.get("/participants?field=site&value=south")
    assert [row[0] for row in listed.table("Participants")] == ["p2"]
    assert [row[:3] for row in (await viewer.get("/participants/p2")).table("Short: visits")] == [
        ["baseline", "Complete", "31 Jan 2027"],
        ["month_1", "Upcoming", "28 Feb 2027"],
    ]

    for path in ("/?by=arm", "/participants/p1"):
        assert "placebo" not in (await manager.get(path)).html
    assert len((await manager.get("/participants?field=arm&value=drug")).table("Participants")) == 2
    for name in ("participants", "visits", "analysis"):
        assert json.loads((await manager.api(f"/api/{name}")).html)["rows"] == table(world, name)
        assert "arm" not in table(world, name)[0]


def test_the_tallies_stay_equal_to_the_scores(make_world):
    world = make_world(study_text(schedule_of("funcap27", "whodas12_proxy")))
    world.invent(12, days=70)
    world.wait(days=20)
    world.db.execute("DELETE FROM participants WHERE id % 3 = 0")
    assert world.rows("SELECT * FROM score_tallies") == world.rows(
        """SELECT instrument, version, visit, score, value, count(*)
        FROM scores JOIN attempts USING (participant_id)
        WHERE number = attempt AND value NOT NULL GROUP BY 1, 2, 3, 4, 5"""
    )


@given(st.lists(st.integers(-9, 9), min_size=2))
def test_a_spread_agrees_with_the_standard_library(values):
    spread = spread_of({value: values.count(value) for value in values})
    assert [spread.mean, spread.sd, spread.q1, spread.median, spread.q3] == pytest.approx(
        [
            statistics.mean(values),
            statistics.stdev(values),
            *statistics.quantiles(values, method="inclusive"),
        ]
    )


async def test_burden_shows_sittings_and_where_people_stop_skip_and_correct(world, serve):
    join(world, "stopper").tap("1", "Skip", "Back", "2", "Skip", "Back", "Back", "3")
    slow = join(world, "slow", energy="Okay")
    slow.answer("4", 12)
    world.wait(days=2)
    slow.send("/start")
    slow.tap("Good")
    slow.answer("4", 15)
    world.wait(days=15)
    burden = await (await (await serve(world)).member()).get("/burden")

    assert burden.table("Sittings")[:2] == [["1", "0%", "0"], ["2", "100%", "1"]]
    assert burden.table("Days")[2] == ["3 to 4", "100%", "1"]
    assert [[row[0], *row[2:]] for row in burden.table("Where people stop or skip")[:4]] == [
        ["a1", "0", "0", "0"],
        ["a2", "0", "0", "1"],
        ["a3", "0", "1", "0"],
        ["b4", "1", "0", "0"],
    ]


async def test_only_managers_see_answers_and_nobody_sees_identities(world, serve):
    carer = join(world, "someone", kind="carer")
    carer.tap("6", "Back", "0")
    carer.answer("3", 26)
    dashboard = await serve(world)
    manager = await dashboard.member("manager", "coordinator")
    viewer = await dashboard.member("viewer", "monitor")
    full, plain = [await each.get("/participants/SOMEONE") for each in (manager, viewer)]

    _, question, answer, given_by, _ = full.table("Answers")[0]
    assert question.startswith("Using the toilet")
    assert answer.startswith("0 · I cannot do this Earlier: 6 · Unproblematic")
    assert given_by == "Participant, with help"
    assert full.table("FUNCAP27: scores") == [
        ["baseline", "31 Jan 2027", "2.9", "2.0", *["3.0"] * 7]
    ]
    assert plain.table("FUNCAP27: visits")[0][:2] == ["baseline", "Complete"]
    assert not any(words in plain.html for words in ("cannot do this", "<figure", ">2.9<"))
    assert logged(world, "view") == [
        ("staff:coordinator", "view", "someone", "waves, scores and answers"),
        ("staff:monitor", "view", "someone", "waves"),
    ]
    world.db.execute("UPDATE roles SET label = 'Private label'")
    replies = [await manager.get(path) for path in (*PAGES, "/participants/someone")]
    replies += [await manager.api(f"/api/{name}") for name in ("participants", "waves", "answers")]
    for reply in replies:
        assert reply.status == 200
        assert str(carer.chat_id) not in reply.html
        assert "Private label" not in reply.html


async def test_markup_stays_text(make_world, serve):
    instrument = (
        f'id = "own"\nversion = "1"\nname = "{MARKUP}"\nlanguages = ["en"]\n'
        f'[[items]]\nid = "note"\ntype = "text"\ntext = "{MARKUP}"\n'
    )
    study = f'title = "{MARKUP}"\n{schedule_of("own")}'
    world = make_world(study, instruments={"own": instrument})
    phone = join(world, "someone", energy=None)
    phone.start_sitting(phone.card.labels[0])
    phone.send(MARKUP)
    if not world.answers():
        phone.tap(phone.card.labels[0])
    manager = await (await serve(world)).member("manager", MARKUP)

    for path in (*PAGES, "/participants/someone", f'/participants?search=">{MARKUP}'):
        reply = await manager.get(path)
        assert reply.text.count(MARKUP) >= 3, path
        assert not reply.tags & {"script", "i"}, path
    assert (await manager.get("/participants/someone")).table("Answers")[0][2] == MARKUP
    refused = await manager.post("/invitations/new", ids=f"</textarea>{MARKUP}")
    assert (refused.status, refused.tags & {"script", "i"}) == (400, set())


async def test_the_list_pages_through_everyone_once(world, serve):
    world.invent(60, days=8)
    viewer = await (await serve(world)).member("viewer")
    first, second, beyond = [
        await viewer.get(f"/participants?order=id&page={n}") for n in (1, 2, 9)
    ]

    codes = [row[0] for page in (first, second) for row in page.table("Participants")]
    assert codes == [f"invented-{number:06}" for number in range(1, 61)]
    assert 'href="/participants?order=id&amp;page=2"' in first.html
    assert beyond.table("Participants") == second.table("Participants")
