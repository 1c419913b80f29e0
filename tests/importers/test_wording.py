import pytest

from bot.importers.questionnaires.draft import Names, slug
from bot.importers.questionnaires.wording import plain_text, prefixed


@pytest.mark.parametrize(
    ("label", "text"),
    [
        ("<div><p>Sit <B>down</B></p>\n<p>Rest</p></div>", "Sit down\nRest"),
        ("One<br>two<br/><br/>three", "One\ntwo\n\nthree"),
        ("<ul><li>Tea</li><li><p>Soup</p></li></ul>", "• Tea\n• Soup"),
        ("<table><tr><td>A</td><td>B</td></tr><tr><td>C</td></tr></table>", "A B\nC"),
        ("Tea&nbsp;&amp; toast &#8211; caf&eacute;", "Tea & toast – café"),
        ("<5 days, x<y, <name>, R&D, a&notes", "<5 days, x<y, <name>, R&D, a&notes"),
        ("<style>p {}</style><script>a<b</script><!-- x -->Hello", "Hello"),
        ('<a href="https://example.org/help">Help</a>', "Help (https://example.org/help)"),
        ("kg/m<sup>2</sup>", "kg/m²"),
        ("Bell\x07 and \ud800 half", "Bell and half"),
    ],
)
def test_markup_goes_and_wording_stays(label, text):
    assert plain_text(label) == text


@pytest.mark.parametrize(
    ("name", "expected"),
    [("/123-4", "q123_4"), ("Søvn på dagen", "sovn_pa_dagen"), ("a__b_", "a__b_"), ("?", "q")],
)
def test_any_name_becomes_an_id(name, expected):
    assert slug(name, 32) == expected


def test_a_valid_name_is_not_taken_by_an_earlier_invalid_one():
    names = Names(["a.1", "a_1"])
    assert [names.keep("a.1"), names.keep("a_1"), names.keep("a_1")] == ["a_1_2", "a_1", "a_1_3"]


@pytest.mark.parametrize(
    "label",
    [
        "Can you walk <a mile or >2 miles?",
        "Is it <b and >c?",
        "Is it <small talk or x = 3 >2?",
        "Hair <style> and colour",
        "Is it <!-- or > that?",
    ],
)
def test_wording_that_starts_like_a_tag_is_kept(label):
    assert plain_text(label) == plain_text(f"<p class=x><font red>{label}</font></p>") == label


@pytest.mark.parametrize("prefix", ["", "1", "2.1.", "3b)", "(iv)", "B.", "Q7", "Question 3:", "•"])
def test_mere_numbering_is_dropped(prefix):
    assert prefixed(prefix, "Any use?") == "Any use?"


@pytest.mark.parametrize("prefix", ["Heat pad", "B12", "Day 1", "5 mg", "1. Ear plugs", "No"])
def test_any_other_prefix_is_kept(prefix):
    assert prefixed(prefix, "Any use?") == f"{prefix}: Any use?"


@pytest.mark.parametrize("prefix", ["50%", "<5", "65+", "38°", "2019"])
def test_an_amount_or_a_year_is_no_numbering(prefix):
    assert prefixed(prefix, "Any use?").startswith(prefix)
