"""Mistakes in a study file or in a staff action, and what is said of them."""

from datetime import date

import pytest

from bot.errors import UserError
from bot.protocol.staff.actions import Approve, Note, Withdraw
from bot.protocol.staff.corrections import Correct
from bot.protocol.staff.entered_forms import EnterForm
from bot.protocol.staff.extensions import Extend
from bot.storage.queries import unused_invitations
from bot.storage.queries.participant_details import attempt_at
from bot.storage.queries.visits import Visits
from tests.support.invented import short_form
from tests.support.protocols import FORMS, answer, entry, protocol

SCREENING = '[screening]\ninstrument = "intake"\napprove = "staff"\neligible_if = "{}"'


@pytest.fixture
def start(make_world):
    def started(*lines, settings=""):
        world = make_world(protocol(entry(*lines), settings=settings), instruments=FORMS)
        world.phone().join(energy=None, link=world.invite("P1"))
        return world

    return started


def enter(world):
    form = world.study.instruments["short"], "baseline", date(2027, 1, 31), {"q2": 1}
    world.staff(EnterForm, "P1", *form, "paper", "Too ill for the phone")


@pytest.mark.parametrize(
    ("lines", "settings", "message"),
    [
        (['every = "51 years"'], "", "at most 50 years"),
        (['every = "once"', "times = 2"], "", "cannot have times = 2"),
        ([], SCREENING.format("intake.q1 >"), "screening.eligible_if"),
    ],
)
def test_a_study_file_with_a_mistake_is_refused(start, lines, settings, message):
    with pytest.raises(UserError, match=message):
        start(*lines, settings=settings)


@pytest.mark.parametrize(
    ("action", "details", "message"),
    [
        (Note, ["x" * 2001], "2,001 characters"),
        (Correct, [7, {"q1": 1}, "misread"], "has no attempt 7"),
        (Extend, [3, "away"], "No visit has opened for P1 yet"),
    ],
)
def test_an_impossible_action_is_refused(start, action, details, message):
    with pytest.raises(UserError, match=message):
        start('from = "dosed"').staff(action, "P1", *details)


def test_a_mistyped_name_gets_a_suggestion(start):
    world = start()
    answer(world.phone(), "Often")
    ((who,),) = world.rows("SELECT id FROM participants")
    with pytest.raises(UserError, match='Did you mean "short"'):
        world.study.asked("shrot")
    with pytest.raises(UserError, match='Did you mean "baseline"'):
        attempt_at(world.db, who, "short", "basline")
    with pytest.raises(UserError, match='Did you mean "site"'):
        Visits(world.db, world.study.file, world.now).check_split("sitte")


def test_nobody_is_approved_who_is_ineligible_or_has_left(start):
    world = start(settings=SCREENING.format("intake.total >= 2"))
    answer(world.phone(), "Never", "Never")
    with pytest.raises(UserError, match="eligible_if does not hold"):
        world.staff(Approve, "P1")
    world.staff(Withdraw, "P1")
    with pytest.raises(UserError, match="they have left the study"):
        world.staff(Approve, "P1")


def test_a_form_is_not_added_to_answers_of_an_earlier_version(start):
    world = start()
    answer(world.phone(), "Often")
    world.restart(instruments={"short": short_form(items=2, version="2")})
    with pytest.raises(UserError, match="begun under version 1"):
        enter(world)


def test_a_form_is_not_entered_for_someone_who_has_not_agreed_to_new_consent(start):
    world = start()
    world.restart(protocol(entry(), settings='[consent]\nversion = "2"'))
    world.wait(days=20)
    with pytest.raises(UserError, match="has not agreed to the present consent text"):
        enter(world)


def test_erasing_an_unused_invitation_spares_those_who_have_joined(start):
    world = start()
    world.invite("P2")
    erased = [unused_invitations.erase(world.db, code, "staff", world.now) for code in ("P1", "P2")]
    assert erased == [False, True]
    assert world.rows("SELECT code FROM invitations") == []
