"""What the tables hold, read by pandas."""

import pandas as pd

from bot.exporters import tables
from bot.exporters.source import Source
from bot.exporters.tables import Slice
from tests.exporters.garden import STORY, answer_all, join
from tests.exporters.reading import exported, read_csv, rows
from tests.support.world import schedule_of, study_text


def test_answers_come_back_as_they_were_tapped(garden):
    path = exported(garden) / "answers.csv"
    assert rows(path, "participant", "item", "value", "status", "revisions") == [
        ("007", "mood", "1", "answered", "0"),
        ("007", "soil", "007", "answered", "0"),
        ("007", "crops", "'-9|kale", "answered", "0"),
        ("007", "beds", "-3", "answered", "0"),
        ("007", "area", "2.75", "answered", "0"),
        ("007", "sown", "2026-05-17", "answered", "0"),
        ("007", "story", f"'{STORY}", "answered", "0"),
        ("1e3", "mood", "-1", "answered", "1"),
        ("1e3", "soil", "3", "answered", "0"),
        ("1e3", "crops", "", "answered", "0"),
        ("1e3", "area", "", "skipped", "0"),
        ("1e3", "sown", "", "skipped", "0"),
        ("1e3", "story", "NA", "answered", "0"),
        ("open", "mood", "0", "answered", "0"),
        ("open", "soil", "clay", "answered", "0"),
        ("open", "crops", "", "skipped", "0"),
        ("open", "beds", "0", "answered", "0"),
        ("open", "area", "0.5", "answered", "0"),
    ]


def test_the_wide_table_has_a_column_per_option_and_keeps_scores_apart_from_items(garden):
    wide = read_csv(exported(garden) / "wide_garden.csv").set_index("participant")
    assert list(wide.attempt_status) == ["complete", "complete", "open"]
    assert wide.loc[:, "mood":"visit"].drop(columns="visit").to_dict("list") == {
        "mood": ["1", "-1", "0"],
        "soil": ["007", "3", "clay"],
        "crops____9": ["1", "0", ""],
        "crops___2": ["0", "0", ""],
        "crops___kale": ["1", "0", ""],
        "beds": ["-3", "", "0"],
        "area": ["2.75", "", "0.5"],
        "sown": ["2026-05-17", "", ""],
        "story": [f"'{STORY}", "NA", ""],
        "mood_score": ["1.0", "-1.0", "0.0"],
        "size": ["-0.25", "", "0.5"],
    }


def test_an_open_attempt_has_the_scores_that_it_keeps_when_it_closes(garden):
    columns = ("participant", "attempt_status", "score", "value", "items_answered")
    before = rows(exported(garden) / "scores.csv", *columns)[-2:]
    garden.wait(days=15)
    after = rows(exported(garden) / "scores.csv", *columns)[-2:]
    assert before == [("open", "open", "mood", "0.0", "1"), ("open", "open", "size", "0.5", "2")]
    assert after == [(code, "partial", *rest) for code, _, *rest in before]


def test_an_attempt_without_answers_is_left_out_but_its_wave_is_not(garden):
    out = exported(garden)
    assert rows(out / "waves.csv", "participant", "attempt", "sittings", "outcome")[2:] == [
        ("open", "1", "1", "open"),
        ("silent", "", "", "open"),
    ]
    assert "silent" not in set(read_csv(out / "scores.csv").participant)


def test_pacing_can_be_studied(world):
    phone = world.phone().join("Very low")
    phone.tap("3", "3", after=7)
    world.wait(hours=2)
    phone.tap("4")  # On the old card, before the energy question.
    world.wait(days=2)
    phone.send("/continue")
    phone.start_sitting("Good")
    phone.answer("5", 22)
    world.wait(hours=1)
    phone.send("/continue")
    phone.start_sitting("Good enough")
    phone.answer("6", 2)
    out = exported(world)
    answers = read_csv(out / "answers.csv")
    assert answers.groupby(["sitting", "energy"]).size().to_dict() == {
        ("1", "very_low"): 2, ("2", ""): 1, ("3", "good"): 22, ("4", "enough"): 2,
    }  # fmt: skip
    assert list(answers.loc[0, "shown_at":"seconds"]) == [
        "2027-01-31T14:00:20.000+00:00", "2027-01-31T14:00:27.000+00:00", "7.0",
    ]  # fmt: skip
    assert pd.to_datetime(answers.answered_at).is_monotonic_increasing
    assert rows(out / "waves.csv", "sittings", "days_spanned") == [("4", "3")]
    assert rows(out / "wide_funcap27.csv", "sittings", "days_spanned") == [("4", "3")]


def test_an_attempt_outside_a_wave_has_no_wave(empty_garden):
    phone = join(empty_garden, "a")
    answer_all(phone)
    empty_garden.wait(days=2)
    phone.send("/start")
    phone.tap("Answer")
    phone.start_sitting()
    phone.tap("Poor")
    wide = exported(empty_garden) / "wide_garden.csv"
    assert rows(wide, "wave", "attempt", "mood") == [("1", "1", "1"), ("", "2", "-1")]


def test_participants_show_standing_rest_and_reach(garden):
    first, second, third, _ = garden.phones.values()
    first.send("/crash")
    second.block()
    third.send("/leave")
    third.tap("Stop, keep my answers")
    path = exported(garden) / "participants.csv"
    assert rows(path, "participant", "status", "resting", "reachable", "has_carer") == [
        ("007", "active", "1", "1", "0"),
        ("1e3", "active", "0", "0", "0"),
        ("open", "withdrawn", "0", "1", "0"),
        ("silent", "active", "0", "1", "0"),
    ]


def test_both_consents_are_on_record_with_their_text(make_world):
    def study(version, text):
        return study_text(settings=f'[consent]\nversion = "{version}"\ntext = "{text}"')

    world = make_world(study("1", "Invented terms."))
    phone = world.phone().join()
    world.restart(study("2.0", "Other invented terms."))
    phone.send("/start")
    phone.tap("I agree")
    out = exported(world)
    (old, old_text), (new, new_text) = rows(out / "consents.csv", "consent_version", "text")
    assert (old, new) == ("1", "2.0")
    assert old_text.startswith("Invented terms.")
    assert new_text.startswith("Other invented terms.")
    assert rows(out / "participants.csv", "consent_version") == [("2.0",)]


def test_a_standard_error_stands_beside_its_score(make_world):
    world = make_world(study_text(schedule_of("promis_pf4a")))
    world.phone().join().answer("With much", 4)
    out = exported(world)
    ((raw, t, se),) = rows(out / "wide_promis_pf4a.csv", "raw", "t", "t_se")
    assert (raw, t) == ("8.0", "31.9")
    assert float(se) > 0
    assert ("t", t, se) in rows(out / "scores.csv", "score", "value", "se")


def test_pages_add_up_to_the_whole_table(garden):
    for table in Source(garden.db, garden.study.file, garden.now).tables:
        paged, after, pages = [], "", 0
        while after is not None:
            found, after = tables.page(garden.db, table, garden.now, Slice(after, limit=2))
            paged, pages = paged + found, pages + 1
        assert pages == 2
        assert paged == tables.page(garden.db, table, garden.now, Slice())[0]
        assert len(paged) == len(read_csv(exported(garden) / f"{table.name}.csv"))


def test_one_participant_can_be_read_alone(garden):
    found, _next = tables.page(garden.db, tables.ANSWERS, garden.now, Slice(only="OPEN"))
    assert [row[0] for row in found] == ["open"] * 5
