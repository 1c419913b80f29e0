import pytest

from bot.importers.names import Names, slug
from bot.importers.wording import plain_text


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
