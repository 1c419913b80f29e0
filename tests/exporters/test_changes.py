"""Exports after things went otherwise than planned: edits, gaps, corrections, lost reminders."""

import pytest

from bot.exporters.export import FORMATS
from tests.exporters.garden import GARDEN, STUDY, answer_all, join
from tests.exporters.reading import exported, read_csv, rows

SECOND = GARDEN.replace('version = "1"', 'version = "2"')


def answer_under(world, instrument):
    world.restart(instruments={"garden": instrument})
    return join(world, "later")


def test_ids_and_past_answers_hold_after_a_typo_is_corrected(make_world):
    world = make_world(STUDY, instruments={"garden": GARDEN.replace("Which soil", "Wich soil")})
    answer_all(join(world, "early"))
    before = read_csv(exported(world) / "wide_garden.csv")
    answer_all(answer_under(world, SECOND))
    (world.folder / "instruments" / "garden.toml").write_text("no longer TOML")
    out = exported(world)
    after = read_csv(out / "wide_garden.csv")
    assert after.iloc[:1].equals(before)
    assert list(after.instrument_version) == ["1", "2"]
    wording = rows(out / "codebook.csv", "variable", "instrument_version", "language", "text")
    assert {each[1:] for each in wording if each[0] == "soil" and each[2] == "en"} == {
        ("1", "en", "Wich soil?"),
        ("2", "en", "Which soil?"),
    }


@pytest.fixture
def two_versions(empty_garden):
    """The second version renames an item, changes a type and swaps an option."""
    answer_all(join(empty_garden, "early"))
    changed = (
        SECOND.replace('id = "story"', 'id = "tale"')
        .replace('type = "date"', 'type = "text"')
        .replace("minimum = 2020-01-01", "")
        .replace('code = 2, label = "Beans"', 'code = 4, label = "Peas"')
    )
    phone = answer_under(empty_garden, changed)
    phone.tap("Poor", "Clay", "Peas", "Done", "Skip")
    phone.send("in May")
    phone.send("A tale")
    return empty_garden


def test_the_wide_table_has_the_items_of_every_version(two_versions):
    path = exported(two_versions) / "wide_garden.csv"
    assert rows(path, "crops___2", "crops___4", "sown", "sown_item", "tale") == [
        ("0", "", "2026-05-17", "", ""),
        ("", "1", "", "in May", "A tale"),
    ]
    assert [bool(story) for (story,) in rows(path, "story")] == [True, False]


@pytest.mark.parametrize("file_format", sorted(set(FORMATS) - {"xlsx", "spss"}))  # Uncompressed.
def test_several_versions_fit_in_one_export(two_versions, file_format):
    content = b"".join(path.read_bytes() for path in exported(two_versions, file_format).iterdir())
    assert b"second line" in content
    assert b"in May" in content


def test_a_domain_without_answers_has_no_score(world):
    phone = world.phone().join()
    phone.answer("0", 3)
    phone.answer("Skip", 3)
    out = exported(world)
    assert rows(out / "wide_funcap27.csv", "a1", "b4", "c7", "a", "b", "c", "total") == [
        ("0", "", "", "0.0", "", "", "")
    ]
    assert ("b", "", "0") in rows(out / "scores.csv", "score", "value", "items_answered")


@pytest.fixture
def went_back(empty_garden):
    phone = join(empty_garden, "a")
    phone.tap("Fine", "Clay", "Beans", "Done")
    phone.send("77")
    phone.send("1.5")
    phone.tap(*["Back"] * 5, "Poor")
    return empty_garden


def test_an_abandoned_branch_stays_only_in_the_history(went_back):
    out = exported(went_back, history=True)
    assert "beds" not in set(read_csv(out / "answers.csv")["item"])
    assert rows(out / "wide_garden.csv", "mood", "beds", "area", "size") == [("-1", "", "1.5", "")]
    assert rows(out / "history.csv", "item", "value", "revision", "current", "abandoned") == [
        ("mood", "1", "0", "0", "0"),
        ("mood", "-1", "1", "1", "0"),
        ("soil", "clay", "0", "1", "0"),
        ("crops", "2", "0", "1", "0"),
        ("beds", "77", "0", "0", "1"),
        ("area", "1.5", "0", "1", "0"),
    ]


def test_an_abandoned_branch_leaves_redcap_and_fhir_too(went_back):
    assert rows(exported(went_back, "redcap") / "redcap_records.csv", "beds")[1] == ("",)
    bundle = (exported(went_back, "fhir") / "fhir_bundle.json").read_text(encoding="utf-8")
    assert '"valueDecimal":1.5' in bundle
    assert '"valueInteger":77' not in bundle


def test_an_undelivered_reminder_differs_from_an_ignored_one(empty_garden):
    world = empty_garden
    ignoring, blocking = join(world, "ignores"), join(world, "blocks")
    answer_all(ignoring)
    answer_all(blocking)
    blocking.block(tell=False)
    world.wait(days=45)
    waves = read_csv(exported(world) / "waves.csv").query("wave == '2'").set_index("participant")
    columns = ["reminders", "reminded_at", "outcome"]
    assert list(waves.loc["blocks", columns]) == ["0", "", "unreachable"]
    assert list(waves.loc["ignores", columns]) == ["3", "2027-02-28T14:00:00.000+00:00", "missed"]
