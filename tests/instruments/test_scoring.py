from statistics import fmean

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bot.instruments.library import Library
from bot.instruments.model import Instrument
from bot.instruments.results import ScoreValue
from bot.instruments.scoring import score

LIBRARY = Library()
SEEDED = settings(derandomize=True, max_examples=15, deadline=None)

# Sommerfelt et al. 2024: each FUNCAP55 domain's item means in tenths, and its published mean,
# for people with ME/CFS. B is 2.6 from its items; Table S3 prints 2.3.
PUBLISHED = {
    "a": ([53, 52, 46, 42, 34, 45, 48], 4.6),
    "b": ([49, 40, 30, 24, 18, 14, 7], 2.6),
    "c": ([52, 48, 32, 39, 25], 3.9),
    "d": ([29, 19, 33, 48, 41, 26], 3.3),
    "e": ([56, 52, 40, 53, 31, 27, 17], 3.9),
    "f": ([45, 30, 29, 25, 43, 24, 10], 3.0),
    "g": ([54, 50, 32, 39, 22, 16], 3.5),
    "h": ([54, 33, 31, 41, 52, 46, 45, 38, 19, 6], 3.7),
}


def values(instrument, answers):
    return {name: result.value for name, result in score(instrument, answers).items()}


def test_a_cohort_with_the_published_item_means_has_the_published_domain_means():
    funcap = LIBRARY.get("funcap55")
    tenths = [mean for means, _ in PUBLISHED.values() for mean in means]
    pairs = list(zip(funcap.questions, tenths, strict=True))
    cohort = [
        values(funcap, {item.id: (mean + person) // 10 for item, mean in pairs})
        for person in range(10)
    ]
    for domain, (_, published) in PUBLISHED.items():
        assert fmean(person[domain] for person in cohort) == pytest.approx(published, abs=0.07)


def test_the_funcap_total_is_the_mean_of_domains_not_of_items():
    funcap = LIBRARY.get("funcap27")
    answers = {item.id: 6 * item.id.startswith("h") for item in funcap.questions}
    assert score(funcap, answers)["total"] == ScoreValue(0.75, items_answered=27)
    partial = values(funcap, answers | {"a1": None})
    assert (partial["a"], partial["b"], partial["total"]) == (None, 0, None)


def test_funcap55_gives_the_funcap27_scores_of_the_same_answers():
    long, short = LIBRARY.get("funcap55"), LIBRARY.get("funcap27")
    by_text = {item.text["en"]: number * 3 % 7 for number, item in enumerate(long.items)}
    full, brief = (
        values(form, {item.id: by_text[item.text["en"]] for item in form.items})
        for form in (long, short)
    )
    assert {name: full[f"funcap27_{name}"] for name in brief} == brief


@pytest.mark.parametrize(
    ("form", "raws", "ends"),
    [("4a", range(4, 21), (22.5, 57.0)), ("20a", range(20, 100), (9.2, 62.7))],
)
def test_every_row_of_a_t_table_is_reached_through_answers(form, raws, ends):
    instrument = LIBRARY.get(f"promis_pf{form}")
    answers = {item.id: 1 for item in instrument.items}
    reached = {}
    for item in instrument.items:
        for answers[item.id] in range(1, 6):
            scores = score(instrument, answers)
            reached[scores["raw"].value] = (scores["t"].value, scores["t"].se)
            assert score(LIBRARY.get("promis_pf26"), answers)[f"t_{form}"] == scores["t"]
    assert list(reached) == list(raws)
    assert reached == {row.raw: (row.value, row.se) for row in instrument.scores[1].table}
    assert (reached[raws[0]][0], reached[raws[-1]][0]) == ends


def test_whodas_imputes_one_missing_item_and_says_so():
    whodas = LIBRARY.get("whodas12_proxy")
    answers = {f"s{number}": 3 if number % 2 else 2 for number in range(1, 13)}
    assert score(whodas, answers)["sum"] == ScoreValue(30, None, 12, False)
    assert values(whodas, answers)["complex"] == pytest.approx(100 * 24 / 36)

    scores = score(whodas, answers | {"s2": None})  # The mean, 28 / 11, rounds to 3: weight 2.
    assert scores["sum"] == ScoreValue(pytest.approx(28 * 12 / 11), None, 11, True)
    assert scores["complex"] == ScoreValue(pytest.approx(100 * 25 / 36), None, 11, True)
    assert scores["percent"].imputed
    assert scores["life_activities"].value is None
    assert not scores["mobility"].imputed

    two_missing = values(whodas, answers | {"s2": None, "s3": None})
    assert [two_missing[name] for name in ("sum", "percent", "complex")] == [None] * 3


def test_weights_and_missing_data_rules(load):
    instrument = load("""
        scales.s.options = [{ code = "lo", weight = 1 }, { code = "hi", weight = 5 }, { code = 9 }]
        items = [
            { id = "a", scale = "s", text = "A" },
            { id = "b", scale = "s", text = "B", type = "multi" },
        ]
        scores = [
            { id = "strict", formula = "sum(weight(a), weight(b))" },
            { id = "lenient", formula = "sum(weight(a), weight(b))", max_missing = "any" },
            { id = "flag", formula = "if(a = 'hi', 1, 0)", max_missing = "any" },
        ]
    """)
    assert list(values(instrument, {"a": "hi", "b": ["lo", "hi"]}).values()) == [11, 11, 1]
    assert list(values(instrument, {"a": 9, "b": ["lo"]}).values()) == [None, 1, 0]
    assert list(values(instrument, {}).values()) == [None] * 3


SCORED = [name for name in LIBRARY.ids() if LIBRARY.get(name).scores]


def codes_of(item):
    return [each.code for each in item.options] or range(item.minimum, item.maximum + 1)


def full_answers(instrument):
    scored = [item for item in instrument.questions if item.options or item.type == "integer"]
    return st.fixed_dictionaries({item.id: st.sampled_from(codes_of(item)) for item in scored})


@pytest.mark.parametrize("name", SCORED)
@SEEDED
@given(data=st.data())
def test_scores_stay_in_range_and_rise_with_each_answer(name, data):
    instrument = LIBRARY.get(name)
    answers = data.draw(full_answers(instrument))
    before = values(instrument, answers)
    assert all(each.minimum <= before[each.id] <= each.maximum for each in instrument.scores)
    for item_id in answers:
        highest = max(codes_of(instrument.item(item_id)))
        after = values(instrument, answers | {item_id: min(answers[item_id] + 1, highest)})
        assert all(after[each] >= before[each] for each in before)


@pytest.mark.parametrize("name", SCORED)
@SEEDED
@given(data=st.data())
def test_missing_never_becomes_zero(name, data):
    instrument = LIBRARY.get(name)
    answers = data.draw(full_answers(instrument))
    skipped = data.draw(st.sets(st.sampled_from(sorted(answers)), min_size=1, max_size=3))
    before = score(instrument, answers)
    for each, after in score(instrument, answers | dict.fromkeys(skipped)).items():
        if after.items_answered == before[each].items_answered:
            assert after == before[each]
        elif after.value is not None:
            assert after.imputed or instrument.irt
    assert set(values(instrument, {}).values()) == {None}


@pytest.mark.parametrize("name", LIBRARY.ids())
def test_the_stored_json_is_enough_to_score_from(name):
    instrument = LIBRARY.get(name)
    stored = Instrument.model_validate_json(instrument.model_dump_json())
    answers = {item.id: item.options[1].code for item in instrument.items if item.options}
    assert stored == instrument
    assert score(stored, answers) == score(instrument, answers)
