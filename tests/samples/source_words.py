"""Compare the words of a CSV dictionary or a Questionnaire with its cards and notes.

The sources are read here without the importers, and the result only as the text of its file.
"""

import csv
import html
import io
import json
import re
import tomllib
import unicodedata
from collections import defaultdict

_TAG = re.compile(r"</?\w+(?::p)?(?:\s+[\w-]+\s*=[^<>]*)?\s*/?>")
_STYLE = re.compile(r"<(style|script)\b.*?</\1>|<!--.*?-->", re.DOTALL | re.IGNORECASE)
_NUMBERING = re.compile(r"\W*(Q?[\d.]+[a-z]?|[a-z])\W*", re.IGNORECASE)
_ACTION_TAG = re.compile(r"""@[A-Z][\w-]*(\s*=\s*("[^"]*"|'[^']*'|\S+)|\s*\(.*\))?""", re.DOTALL)
_CARD_KEYS = ("section", "stem", "text", "hint", "unit", "name", "title", "instructions", "rights")
# Every string of an item is wording, but for these. So a part that nobody thought of is found.
_NOT_WORDING = re.compile(
    r"item|id|linkId|type|url|system|code|version|definition|reference|enable\w+|answerValueSet"
    r"|value(Code|CodeableConcept|Id|Expression|Duration|Date|Time|Uri|Canonical)"
)
_NOT_WORDING_URL = re.compile(r"(?i).*(style|regex|/questionnaire-unit)|expression")


def missing_wording(path, form, toml):
    """List each (field, piece of wording) that is neither on a card nor in a note."""
    own, anywhere = _result(toml)
    read = _fhir_pieces if path.suffix == ".json" else _redcap_pieces
    return [
        (name, piece.strip())
        for name, text, is_shared in read(path, form)
        for piece in re.split(r"[\n\0]", html.unescape(_TAG.sub("\0", _STYLE.sub("", text))))
        if _letters(piece) not in (anywhere if is_shared else own[name.lower()])
    ]


def _letters(text):
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKC", text).casefold()))


def _result(toml):
    """Gather what each field's card and notes say, and what the whole file says."""
    file, own = tomllib.loads(toml), defaultdict(str)
    for block in re.split(r"\n\n(?=#|\[\[)", toml):
        comments = " ".join(re.findall(r"^#(.*)", block, re.MULTILINE))
        if found := re.search(r'^\[\[(items|scores)\]\]\nid = "(.*)"', block, re.MULTILINE):
            entry = next(each for each in file[found[1]] if each["id"] == found[2])
            options = file.get("scales", {}).get(entry.get("scale"), entry).get("options", [])
            labels = [option.get("label", option["code"]) for option in options]
            source = re.search(r'From "(.*?)"\.', comments)
            own[(source[1] if source else found[2]).lower()] += _said(entry, *labels, comments)
        else:
            for name, quote in re.findall(r"^# - (.*?): (.*(?:\n#   .*)*)", block, re.MULTILINE):
                own[name.lower()] += _said({}, quote)
    return own, _said(file, *own.values())


def _said(entry, *more):
    texts = [*(entry.get(key, "") for key in _CARD_KEYS), *more]
    wordings = (text.values() if isinstance(text, dict) else [text] for text in texts)
    return " ".join(_letters(str(each)) for wording in wordings for each in wording)


def _redcap_pieces(path, form):
    """Columns are in REDCap's own order."""
    text = path.read_bytes().decode("utf-8-sig", errors="replace")
    rows = [["" if cell == "NA" else cell for cell in row] for row in csv.reader(io.StringIO(text))]
    fields = {row[0] for row in rows}

    def cut(cell):
        return re.sub(
            r"[\[{]([\w-]+)[^\[\]{}]*[\]}]",
            lambda it: "\0" if it[1] in fields or re.search(r"-|_arm_", it[1]) else it[0],
            cell,
        )

    for name, in_form, header, kind, label, choices, note, *rest in rows[1:]:
        if in_form == form:
            listed = choices.split("|") if kind not in ("calc", "sql", "text") else []
            labels = [each if kind == "slider" else each.split(",", 1)[-1] for each in listed]
            yield name, cut(header), True
            yield name, cut(label), kind == "descriptive"
            for cell in (note, *labels, _ACTION_TAG.sub("\0", rest[-1])):
                yield name, cut(cell), False


def _fhir_pieces(path, _form):
    form = json.loads(path.read_text(encoding="utf-8-sig"))
    lists = {
        reference: each.get("expansion") or each.get("compose")
        for each in form.get("contained", [])
        for reference in (f"#{each.get('id')}", each.get("url"))
    }
    for key in ("title", "description", "purpose", "copyright"):
        yield "", form.get(key, ""), True
    waiting = list(form["item"])
    for item in waiting:
        waiting += item.get("item", [])
        listed = lists.get(item["answerValueSet"]) if "answerValueSet" in item else None
        for text in _strings([item, listed]):
            yield item["linkId"], text, item["type"] in ("group", "display")


def _strings(part):
    if isinstance(part, str):
        yield part
    elif isinstance(part, list):
        yield from (text for each in part for text in _strings(each))
    elif isinstance(part, dict) and not _NOT_WORDING_URL.fullmatch(part.get("url", "")):
        for key, value in part.items():
            is_prefix = key == "prefix" or part.get("url", "").endswith("Prefix")
            if not (_NOT_WORDING.fullmatch(key) or (is_prefix and _NUMBERING.fullmatch(value))):
                yield from _strings(value)
