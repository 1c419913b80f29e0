import pytest

from tests.importers.forms import field, from_redcap, ids, said


def table(*rows):
    cells = ("\n".join(f"<td><p>{cell}</p></td>" for cell in row.split("|")) for row in rows)
    return "<table>" + "".join(f"<tr>\n{row}</tr>" for row in cells) + "</table>"


def embedded(folder, label):
    inner = (field(name, "yesno", label="I cancelled.") for name in "ab")
    return from_redcap(folder, field("grid", "descriptive", label=label), *inner)


@pytest.mark.parametrize(
    ("label", "first", "second"),
    [
        (table("Pain:", "I cancelled.|{a}", "Worry:", "I cancelled.|{b}"), "Pain:", "Worry:"),
        (table("Lately:", "Walks|{a}", "Visits|{b}"), "Lately:\nWalks", "Lately:\nVisits"),
        (table("|Left|Right", "Arm|{a}|{b}"), "Arm\nLeft", "Arm\nRight"),
        (table("Walks|{a}|Visits|{b}"), "Walks", "Visits"),
        (table("Lately|Walks {a}<br>Visits {b}"), "Lately\nWalks", "Lately\nVisits"),
        ("Walks?<br>{a}<br>Visits? {b}", "Walks?", "Visits?"),
        ("Start: {a} End: {b}", "Start:", "End:"),
        ("{a} ft {b} in", "___ ft … in", "… ft ___ in"),
    ],
)
def test_each_card_carries_its_own_lead_in(tmp_path, label, first, second):
    form = embedded(tmp_path, label)
    assert [each.stem["en"] for each in form.instrument.items] == [first, second]
    assert not form.has_unshown_wording


def test_long_instructions_are_read_once_and_a_footnote_stays(tmp_path):
    form = embedded(tmp_path, table("Take care. " * 40, "Lately:", "X|{a}", "Y|{b}", "Or ask."))
    assert ids(form) == ["a_header", "a", "b"]
    last = form.instrument.item("b")
    assert (last.stem, last.hint) == ({"en": "Lately:\nY"}, {"en": "Or ask."})


def test_a_field_inside_a_choice_names_the_question_and_the_choice(tmp_path):
    form = from_redcap(tmp_path, field("crop", choices="1, Peas | 2, Other {what}"), field("what"))
    assert form.instrument.item("what").stem == {"en": "About crop?\nOther"}


def test_cards_that_still_read_alike_are_listed_here_and_in_the_file(tmp_path):
    form = embedded(tmp_path, "Lately: {a} {b}")
    assert "2 cards read alike" in said(form, "a")
    assert form.toml.count("# Warning: 2 cards read alike") == 2
