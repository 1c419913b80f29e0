from tests.exporters.garden import GARDEN, STORY, STUDY, answer_all, join
from tests.exporters.reading import exported, read_csv, rows

NAME, FORM, CHOICES = (
    "Variable / Field Name",
    "Form Name",
    "Choices, Calculations, OR Slider Labels",
)


def test_records_hold_the_answers_as_codes(garden):
    records = read_csv(exported(garden, "redcap") / "redcap_records.csv")
    assert list(records)[:3] == ["record_id", "redcap_repeat_instrument", "redcap_repeat_instance"]
    people = records.query("redcap_repeat_instrument == ''")
    assert list(people.record_id) == ["007", "1e3", "open", "silent"]
    assert set(people.mood) == {""}
    attempts = records.query("redcap_repeat_instrument == 'garden'")
    assert attempts.loc[:, "mood":].to_dict("list") == {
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
        "garden_complete": ["2", "2", "0"],
    }


def test_the_records_have_just_the_columns_that_the_dictionary_gives(garden):
    out = exported(garden, "redcap")
    records, dictionary = (
        read_csv(out / f"redcap_{name}.csv") for name in ("records", "dictionary")
    )
    expected = []
    for form, fields in dictionary.groupby(FORM, sort=False):
        for name, kind, choices in zip(
            fields[NAME], fields["Field Type"], fields[CHOICES], strict=True
        ):
            codes = [choice.partition(",")[0].strip() for choice in choices.split("|")]
            if kind == "checkbox":
                expected += [f"{name}___{code.replace('-', '_')}" for code in codes]
            elif kind != "descriptive":
                expected.append(name)
                assert not choices or set(records[name]) <= {"", *codes}
        expected.append(f"{form}_complete")
    assert [name for name in records if not name.startswith("redcap_")] == expected
    assert "calc" not in set(dictionary["Field Type"])
    assert [cell for cell in dictionary.to_numpy().flat if cell.startswith(tuple("=+-"))] == ["-5"]


def test_instances_count_attempts_and_not_waves(empty_garden):
    phone = join(empty_garden, "a")
    answer_all(phone)
    empty_garden.wait(days=60)
    phone.start_sitting()
    phone.tap("Poor")
    path = exported(empty_garden, "redcap") / "redcap_records.csv"
    assert rows(path, "redcap_repeat_instance", "garden_wave") == [("", ""), ("1", "1"), ("2", "3")]


def test_a_code_that_redcap_cannot_hold_is_changed_in_both_files(make_world):
    instrument = GARDEN.replace('"007"', '"sand, fine"').replace('"kale"', '"a|b"')
    world = make_world(STUDY, instruments={"garden": instrument})
    answer_all(join(world, "a"))
    out = exported(world, "redcap")
    choices = dict(rows(out / "redcap_dictionary.csv", NAME, CHOICES))
    assert choices["soil"] == "clay, Clay | sand__fine, Sand | 3, Peat &#124; moss"
    assert rows(out / "redcap_records.csv", "soil", "crops___a_b")[1] == ("sand__fine", "1")
    assert ("'-9|a\\|b",) in rows(exported(world) / "answers.csv", "value")
