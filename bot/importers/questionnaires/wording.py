"""Labels as plain text, without their HTML, and tests of what kind of text a label is."""

import re
from html.parser import HTMLParser

_BLOCKS = {
    "address", "article", "blockquote", "caption", "center", "dd", "details", "div", "dl", "dt",
    "fieldset", "figcaption", "figure", "footer", "h1", "h2", "h3", "h4", "h5", "h6", "header",
    "hr", "legend", "li", "ol", "p", "pre", "section", "summary", "table", "tr", "ul",
}  # fmt: skip
_INLINE = {
    "a", "abbr", "b", "big", "body", "br", "button", "cite", "code", "col", "colgroup", "del", "em",
    "font", "html", "i", "input", "ins", "label", "link", "mark", "meta", "nobr", "o:p", "s",
    "small", "source", "span", "strike", "strong", "sub", "sup", "tbody", "td", "tfoot", "th",
    "thead", "tt", "u", "wbr",
}  # fmt: skip
_UNSEEN = {"script", "style"}
_MEDIA = {"img", "video", "audio", "iframe", "embed", "object", "svg"}
_TAGS = "|".join(sorted(_BLOCKS | _INLINE | _UNSEEN | _MEDIA))
_NEVER_WORDS = "br|div|font|h[1-6]|hr|iframe|img|span|td|th|tr"
_SWITCHES = r"(?:\s++(?:autoplay|border|checked|controls|disabled|download|hidden|loop|open)\b)*"
_ATTRIBUTES = rf"{_SWITCHES}(?:\s++[\w:-]++\s*+=[^<>]*+)?[\s/]*+"
# Labels mix markup with bare signs: "<5 days", "<name>", "<a mile or >2" and "R&D" are wording.
_BARE_BRACKET = re.compile(
    rf"<(?!/?(?:{_TAGS}){_ATTRIBUTES}>|/?(?:{_NEVER_WORDS})\s[^<>]*+>|!--[^<>]*-->)",
    re.IGNORECASE,
)
_ALTERNATIVE = re.compile(r"""\s(?:alt|title)=("[^"<>]*"|'[^'<>]*')""", re.IGNORECASE)
_BARE_AMPERSAND = re.compile(r"&(?!#[0-9]{1,7};|#[xX][0-9a-fA-F]{1,6};|\w{1,32};|nbsp)")
_HAS_MEDIA = re.compile(rf"<(?:{'|'.join(_MEDIA)})[\s/>]", re.IGNORECASE)
_UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufeff\ufffe\uffff\u200b]")
_RAISED = str.maketrans("0123456789+-", "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻")
_LONGEST_HEADING = 60
# "2.1", "3b", "(iv)", "Q7" and "A.2". "B12", "Day 1", "50%" and "2019" say what is asked about.
_NUMBERING = re.compile(
    r"(?!.*(?:[<>≤≥%+°$€£]|\b(?:19|20)\d\d\b))"
    r"\W*+(?:(?:q|question|item|no|nr)\W*+(?=\d))?(?:(?:\d++[a-z]?|[ivx]{2,4}|[a-z])\b\W*+)*+",
    re.IGNORECASE,
)


def plain_text(label: str) -> str:
    """Drop markup. Paragraphs, list items and table rows keep their lines, links their address."""
    label = label.replace("\r\n", "\n").replace("\r", "\n")
    if "<" in label or "&" in label:
        label = _BARE_BRACKET.sub("&lt;", _BARE_AMPERSAND.sub("&amp;", label))
        for tag in _UNSEEN:  # One that is never closed would swallow the rest.
            if f"</{tag}" not in label.lower():
                label = re.sub(f"<(?={tag})", "&lt;", label, flags=re.IGNORECASE)
        reader = _Reader()
        reader.feed(label)
        reader.close()
        label = "".join(reader.parts)
    lines = (one_line(line) for line in label.split("\n"))
    return re.sub(r"\n{3,}", "\n\n", "\n".join(lines)).strip()


def all_wording(label: str) -> str:
    """Give a label's text together with its alt texts and tooltips."""
    beside = (quoted[1:-1] for quoted in _ALTERNATIVE.findall(label))
    return "\n".join(map(plain_text, (label, *beside)))


def words(text: str) -> str:
    """Reduce a text to its words in lower case, for comparing."""
    return " ".join(re.findall(r"\w+", text.casefold()))


def one_line(text: str) -> str:
    return " ".join(_UNPRINTABLE.sub("", " ".join(text.split())).split())


def shortened(text: str, longest: int = 120) -> str:
    """Cut a text to one short line, to quote it in a note."""
    line = one_line(text)
    return line if len(line) <= longest else line[: longest - 1] + "…"


def has_media(label: str) -> bool:
    return bool(_HAS_MEDIA.search(label))


def is_heading(text: str) -> bool:
    """Tell the name of a section from a lead-in that its questions complete."""
    ends_open = text.endswith(("?", ":", ".", "…", ",", "？", "。"))
    return len(text) <= _LONGEST_HEADING and "\n" not in text and not ends_open


def prefixed(prefix: str, text: str) -> str:
    """Put a question's prefix before it, unless that only numbers it."""
    if _NUMBERING.fullmatch(prefix) or f"{words(text)} ".startswith(f"{words(prefix)} "):
        return text
    return f"{prefix}{':' if text and prefix[-1].isalnum() else ''} {text}".strip()


class _Reader(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.parts: list[str] = []
        self._unseen = self._raised = False
        self._line_is_empty = True
        self._address, self._link_start = "", 0

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag in _BLOCKS:
            self._end_line()
        if tag in _UNSEEN:
            self._unseen = True
        elif tag == "br":
            self._write("\n")
        elif tag == "li":
            self.parts.append("• ")
        elif tag in ("td", "th"):
            self._write(" ")
        elif tag == "sup":
            self._raised = True
        elif tag == "a":
            self._address, self._link_start = dict(attrs).get("href") or "", len(self.parts)

    def handle_endtag(self, tag: str) -> None:
        if tag in _BLOCKS:
            self._end_line()
        elif tag in _UNSEEN:
            self._unseen = False
        elif tag == "sup":
            self._raised = False
        elif tag == "a" and self._address.startswith(("http", "mailto:", "tel:")):
            address = self._address.removeprefix("mailto:").removeprefix("tel:")
            if address not in "".join(self.parts[self._link_start :]):
                self._write(f" ({address})")
            self._address = ""

    def handle_data(self, data: str) -> None:
        if not self._unseen and (data.strip() or not self._line_is_empty):
            self._write(data.translate(_RAISED) if self._raised else data)

    def _write(self, text: str) -> None:
        self.parts.append(text)
        if text.strip() or "\n" in text:
            self._line_is_empty = not text.rpartition("\n")[2].strip()

    def _end_line(self) -> None:
        if not self._line_is_empty:
            self._write("\n")
