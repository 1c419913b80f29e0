import pytest

from bot.simulator.content import read_text
from bot.simulator.refusals import ApiError


def parse(html):
    text = read_text({"text": html, "parse_mode": "HTML"})
    return text.plain, [tuple(entity.values()) for entity in text.entities]


@pytest.mark.parametrize(
    ("html", "text", "entities"),
    [
        ("😴 <b>a<i>😴</i></b>", "😴 a😴", [("bold", 3, 3), ("italic", 4, 2)]),
        ("&lt;b&gt; &amp;amp; &#229;&#x27; &nbsp; & >", "<b> &amp; å' &nbsp; & >", []),
        ("\n <B> a </B><i></i>\n", "a", [("bold", 0, 1)]),
        (
            "<a href='https://a.invalid/?b&amp;c>'>x</a>",
            "x",
            [("text_link", 0, 1, "https://a.invalid/?b&c>")],
        ),
        ('<a href="javascript:go()">x</a>', "x", []),
        ('<span class="tg-spoiler">x</span>', "x", [("spoiler", 0, 1)]),
        ("<blockquote expandable>x</blockquote>", "x", [("expandable_blockquote", 0, 1)]),
        ("/go, 1/2 <code>/no</code>", "/go, 1/2 /no", [("bot_command", 0, 3), ("code", 9, 3)]),
        ("(https://a.invalid/b).", "(https://a.invalid/b).", [("url", 1, 19)]),
    ],
)
def test_html_becomes_text_and_entities(html, text, entities):
    assert parse(html) == (text, entities)


@pytest.mark.parametrize(
    ("html", "problem"),
    [
        ("å < 5", 'Unsupported start tag "" at byte offset 3'),
        ("a<br>b", 'Unsupported start tag "br" at byte offset 1'),
        ("<b", "Unclosed start tag at byte offset 0"),
        ("<b>a</b", "Unclosed end tag at byte offset 4"),
        ("<b>a", 'Can\'t find end tag corresponding to start tag "b"'),
        ("a</b>", "Unexpected end tag at byte offset 1"),
        ("<b>a</i>", 'Unmatched end tag at byte offset 4, expected "</b>", found "</i>"'),
        ("<span>a</span>", 'Tag "span" must have class "tg-spoiler" at byte offset 0'),
        ("&#xD83D;", "Text contains invalid Unicode characters"),
    ],
)
def test_bad_html_is_refused(html, problem):
    with pytest.raises(ApiError) as refusal:
        parse(html)
    assert refusal.value.description == f"Bad Request: can't parse entities: {problem}"
