"""previous() and baseline() in conditions."""

import pytest

from bot.errors import UserError
from bot.instruments.expressions import parse
from bot.operations import broadcasts
from bot.storage.turns import alerts
from bot.study.advice import advice
from tests.support.invented import three_steps
from tests.support.protocols import answer, by_visit, entry, protocol, table

LABELS = "Never", "Sometimes", "Often"
FORMS = {name: three_steps(name) for name in ("short", "other", "intake")}


def alert(when):
    return f'[[alerts]]\nid = "worse"\nwhen = "{when}"\n'


@pytest.fixture
def months(make_world):
    """Give q1 these codes, one a month. None misses the visit, and "Skip" skips the item."""

    def run(codes, *tables):
        world = make_world(protocol(entry(), *tables), instruments=FORMS)
        phone = world.phone().join(link=world.invite("P1"))
        for month, code in enumerate(codes):
            if month:
                world.wait(days=31)
            if code is not None:
                answer(phone, code if code == "Skip" else LABELS[code], "Never")
        return world, phone

    return run


def alerted_visits(world):
    visits = {row["attempt"]: row["visit"] for row in table(world, instrument="short")}
    return [visits.get(each.attempt, "extra") for each in alerts.every(world.db)]


@pytest.mark.parametrize("name", ["q1", "total"])
@pytest.mark.parametrize(
    ("codes", "expected"),
    [
        ([2], []),
        ([0, 2, 2, 1, 2], ["month_1", "month_4"]),
        ([0, None, 1], ["month_2"]),
        ([0, "Skip", 1], ["month_2"]),
    ],
)
def test_previous_is_the_last_earlier_visit_that_has_a_value(months, name, codes, expected):
    world, _phone = months(codes, alert(f"short.{name} > previous(short.{name})"))
    assert alerted_visits(world) == expected


@pytest.mark.parametrize(
    ("codes", "expected"), [([0, 1, 2, 2], ["month_2", "month_3"]), ([None, 0, 2], [])]
)
def test_baseline_is_the_first_visit_as_in_the_export(months, codes, expected):
    world, _phone = months(codes, alert("short.total - BASELINE( short.total ) >= 2"))
    assert alerted_visits(world) == expected
    changes = table(world, "analysis", score="total")
    assert [row["visit"] for row in changes if (row["change"] or 0) >= 2] == expected


def test_a_visit_can_depend_on_a_change(months):
    lines = 'start_after = "14 days"', 'only_if = "short.total > previous(short.total)"'
    world, _phone = months([0, 1, 1], entry(*lines, instrument="other"))
    world.wait(days=20)
    outcomes = list(by_visit(world, instrument="other").values())
    assert outcomes[:3] == ["not_applicable", "missed", "not_applicable"]


def test_an_attempt_between_visits_is_compared_but_is_no_previous_visit(months):
    world, phone = months([0], alert("short.total > previous(short.total)"))
    world.wait(days=10)
    phone.send("/start")
    phone.tap(next(each for each in phone.card.labels if "now" in each.lower()))
    phone.start_sitting()
    phone.tap("Often", "Never")
    world.wait(days=21)
    answer(phone, "Sometimes", "Never")
    assert alerted_visits(world) == ["extra", "month_1"]


def test_check_knows_the_range_of_an_earlier_value(months):
    world, _phone = months([], alert("short.q1 > 0 and previous(short.q1) > 7"))
    assert any("can never be true" in each for each in advice(world.study))


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        (alert("short.q1 > previous(site)"), "give previous one item or score"),
        (alert("short.q1 > previous(previous(short.q1))"), "give previous one item or score"),
        (alert("short.q1 > previous(short.totl)"), 'Did you mean "total"'),
        (alert("short.q1 > previus(short.q1)"), 'Did you mean "previous"'),
        (alert("previous(short.q1) > 0"), "raised by an answer"),
        (
            '[screening]\ninstrument = "intake"\neligible_if = "baseline(intake.q1) > 0"',
            "no visit comes before screening",
        ),
    ],
)
def test_mistakes_are_named(make_world, tables, words):
    with pytest.raises(UserError, match=words):
        make_world(protocol(entry(), tables), instruments=FORMS)


def test_a_message_can_go_to_those_who_have_changed(months):
    world, _phone = months([0, 2])
    where = "short.total > previous(short.total)"
    found = broadcasts.find_readers(world.db, world.study, world.now, where, None)
    assert (len(found.ids), found.blanks) == (1, {})


def test_an_instrument_cannot_look_back():
    with pytest.raises(UserError, match='no function "previous"'):
        parse("previous(short.q1)")
