"""Ways in which a field changes outside a turn. All people here are invented."""

from bot.protocol.staff.actions import SetFields
from bot.storage.staff.site_names import merge_spellings
from bot.storage.turns import field_history, invitations
from bot.storage.turns.states import enrolled_id
from tests.support.protocols import FORMS, entry, protocol


def history(world, code):
    changes = field_history.of_participant(world.db, enrolled_id(world.db, code), ["site"])
    return [each[1:4] for each in changes]


def test_changes_before_joining_keep_their_authors_through_a_new_link(make_world):
    world = make_world(protocol(entry()), instruments=FORMS)
    invitations.invite_new(world.db, ["P1"], "self", "staff:a", world.now, {"P1": {"site": "x"}})
    invitations.set_fields(world.db, "P1", {"site": "y"}, "staff:b", world.now)
    world.phone().join(link=world.invite("P1"))
    assert history(world, "P1") == [("", "x", "staff:a"), ("x", "y", "staff:b")]


def test_merging_two_spellings_of_a_site_is_a_change(make_world):
    world = make_world(protocol(entry()), instruments=FORMS)
    for chat, site in enumerate(["Hill", "hill"], 1):
        world.phone(chat).join(link=world.invite(f"P{chat}"))
        world.staff(SetFields, f"P{chat}", {"site": site})
    merge_spellings(world.db, world.study.file.fields, world.now)
    assert history(world, "P2")[-1] == ("hill", "Hill", "pacebot")
