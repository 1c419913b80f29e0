import re

from hypothesis import given
from hypothesis import strategies as st

from bot.exporters import keys
from bot.exporters.redcap.forms import project_of
from bot.exporters.wide import Wide, wide_layouts
from bot.instruments.library import Library
from bot.instruments.model import Conversion, Instrument, Item, Option, Score

TEXT = {"en": "Invented"}
LONG = "an_invented_id_that_is_much_too_long_for_stata_"


def instrument(items, scores=(), version="1", name="invented"):
    options = tuple(Option(code=code, label=TEXT) for code in (1, -1, "_1", "æ", "ø"))
    return Instrument(
        id=name,
        version=version,
        name=TEXT,
        languages=("en",),
        items=tuple(
            Item(id=each, type="multi", text=TEXT, options=options)
            if each.startswith("box")
            else Item(id=each, type="integer", text=TEXT)
            for each in items
        ),
        scores=tuple(
            Score(id=each, name=TEXT, formula="1", table=(Conversion(raw=1, value=1, se=1),))
            for each in scores
        ),
    )


def names(*versions):
    return list(Wide(versions, "en").names.values())


def test_an_id_is_kept_unless_it_is_taken_or_reserved():
    assert names(instrument(["wave", "wave_item", "to", "t_se", "x"], ["x", "t"])) == [
        *("wave_item", "t_se", "x", "t"),  # Each is its own id.
        *("wave_item_2", "to_item", "x_score", "x_se", "t_se_score"),
    ]


def test_a_new_version_renames_nothing():
    first, second = instrument(["a"], ["total"]), instrument(["total", "a"], ["total"], "2")
    assert names(first, second) == [*names(first), "total_item"]


def test_coop_scores_do_not_hide_their_items(tmp_path):
    header = Wide([Library(tmp_path).get("coop")], "en").table.header
    assert {"daily_activities", "daily_activities_score"} <= set(header)


def test_redcap_forms_that_share_ids_get_a_prefix(tmp_path):
    shipped = [Library(tmp_path).get(name) for name in ("funcap27", "coop", "funcap55")]
    versions = {(each.id, each.version): each for each in shipped}
    first, _, third = project_of(versions, wide_layouts(versions, "en"), last=()).forms
    assert [form.in_order()[0].name for form in (first, third)] == ["a1", "funcap55_a1"]


def redcap_names(*made):
    versions = {(each.id, each.version): each for each in made}
    forms = project_of(versions, wide_layouts(versions, "en"), last=()).forms
    return [field.name for form in forms for field in form.in_order()]


def test_a_name_that_redcap_refuses_changes_there_and_nowhere_else():
    form = instrument(["focus", "action", "new_", "mood"], ["class"])
    assert redcap_names(form) == [
        "focus_item", "action_item", "new_item", "mood", "class_score", "class_se",
    ]  # fmt: skip
    assert names(form)[:3] == ["focus", "action", "new_"]


def test_a_refused_name_does_not_displace_names_that_redcap_accepts():
    first, second = instrument(["new", "focus"]), instrument(["new_item"], name="second")
    third = instrument(["focus", "mood"], name="third")
    assert redcap_names(first, second, third) == [
        "new_item_2", "focus_item", "new_item", "third_focus", "third_mood",
    ]  # fmt: skip


awkward_ids = st.lists(
    st.builds(
        str.__add__,
        st.sampled_from(["box", "wave", "in", "str1", "new", "record_id", "invented", "x", LONG]),
        st.sampled_from(
            ["", "_", "_item", "_score", "_se", "___1", "_complete", "_source", "_item_2"]
        ),
    ),
    unique=True,
    min_size=1,
)


@given(awkward_ids, awkward_ids, awkward_ids)
def test_names_are_always_valid_and_unique(items, scores, others):
    made = [instrument(items, scores), instrument(others, name="x"), instrument(others, items, "2")]
    versions = {(each.id, each.version): each for each in made}
    layouts = wide_layouts(versions, "en")
    forms = project_of(versions, layouts, last=(keys.ORIGIN, keys.AIDED)).forms
    fields = [field for form in forms for field in form.fields.values()]
    ours = [name for form in forms for name in (*form.about, *form.last)]
    in_redcap = [*(each.name for each in fields), *ours]
    assert "new" not in in_redcap
    for header in (layouts[0].table.header, [*in_redcap, "record_id", "invented_complete"]):
        assert len(set(header)) == len(header)
        assert all(re.fullmatch(r"[a-z][a-z0-9_]{0,31}", name) for name in header)
        assert not {"in", "str1"} & set(header)
    boxes = [field.box(code) for field in fields for code in field.codes]
    assert len({*boxes, *in_redcap}) == len(boxes) + len(in_redcap)
