"""Every heading by which an item's column is known."""

import html
import re
import unicodedata
from collections.abc import Callable, Iterator, Mapping
from enum import IntEnum
from typing import NamedTuple

from bot.instruments.model import Code, Instrument, Item, Option, pick

# What survey tools add to the wording: tags, REDCap's "(choice=" and Qualtrics' own part.
_ADDED = re.compile(r"</?[a-z][^<>]*>|\(choice ?=| - selected choice")
_LEADING_CODE = re.compile(r"(\S{1,40}?)[.:)] (.+)")  # "1. Wording", LimeSurvey's "q1. Wording".

# A key to the options may follow the wording, as in "Wording (1 = Never, 3 = Often)".
_KEY_TO_OPTIONS = re.compile(r"[ (\[]-?[0-9]+ ?(?:[=:]|- ) ?[^\W\d]")
_MOST_STEPS = 5  # How many ways of cutting one heading are tried.


class Target(NamedTuple):
    """What a column holds: an item's answer, or whether one of its options is ticked."""

    item: str
    option: Code | None = None

    def __str__(self) -> str:
        return self.item if self.option is None else f"{self.item}___{self.option}"


# Gives the names that pacebot's own exports have for an instrument's columns.
ExportNames = Callable[[Instrument], Mapping[str, Target]]


class Basis(IntEnum):
    """Why a column is taken for an item. A lower value takes priority."""

    RENAMED = 0
    # Qualtrics numbers its questions by itself, so its Q2 may well be our q1.
    CAPTION = 1
    PART_OF_CAPTION = 2
    EXPORTED = 3
    ID = 4
    NAME = 5
    WORDING = 6
    PART = 7
    PATH = 8  # A name with a group before it or a box after it, as in "day/aids/cane".

    @property
    def is_wording(self) -> bool:
        return self in (Basis.WORDING, Basis.PART)


class Claim(NamedTuple):
    basis: Basis
    targets: tuple[Target, ...]  # Several where items are worded alike.


class Names:
    def __init__(self, instrument: Instrument) -> None:
        self._ids = {item.id: Target(item.id) for item in instrument.questions}
        self._names: dict[str, list[Target]] = {}
        self._paths: dict[str, list[Target]] = {}
        self._wordings: dict[str, list[Target]] = {}
        for item in instrument.questions:
            self._add_item(item, instrument.languages)

    def _add_item(self, item: Item, languages: tuple[str, ...]) -> None:
        for name in (item.id, f"{item.id}_item"):
            _add(self._names, _name_key(name), Target(item.id))
        _add(self._paths, item.id, Target(item.id))
        boxes = boxes_of(item)
        for box in boxes:
            _add(self._paths, _as_path(f"{item.id}/{box.code}"), Target(item.id, box.code))
            for name in (f"{item.id}___{box.code}", f"{item.id}[{box.code}]"):
                _add(self._names, _name_key(name), Target(item.id, box.code))
        for language in languages:
            text = pick(item.text, language)
            wordings = [f"{pick(each, language)} {text}" for each in ({}, item.stem, item.section)]
            numbered = _LEADING_CODE.fullmatch(text)
            for wording in [*wordings, numbered[2]] if numbered else wordings:
                _add(self._wordings, _words(wording), Target(item.id))
                for box in boxes:
                    label = pick(box.label, language)
                    _add(self._wordings, _words(f"{wording} {label}"), Target(item.id, box.code))

    def named(self, key: str) -> Target | None:
        """Find what one of our own names means, such as pfa11 or sym___1."""
        claim = self.claim(key)
        return claim.targets[0] if claim and claim.basis <= Basis.NAME else None

    def claim(self, key: str, caption: str = "") -> Claim | None:
        """Say what a column seems to hold. `key` and `caption` are as `column_key` gives them."""
        own = self._ids.get(key)
        if (worded := self._by_wording(caption)) and own not in worded.targets:
            is_whole = worded.basis == Basis.WORDING
            return Claim(Basis.CAPTION if is_whole else Basis.PART_OF_CAPTION, worded.targets)
        if own:
            return Claim(Basis.ID, (own,))
        if targets := self._names.get(_name_key(key)):
            return Claim(Basis.NAME, tuple(targets))
        return self._by_wording(key) or self._by_path(key)

    def _by_path(self, key: str) -> Claim | None:
        """Drop the groups that KoboToolbox, ODK and Nettskjema put before a name, one by one."""
        steps = [] if " " in key else _as_path(key).split("/")[-_MOST_STEPS:]
        for start in range(len(steps)):
            if targets := self._paths.get("/".join(steps[start:])):
                return Claim(Basis.PATH, tuple(targets))
        return None

    def _by_wording(self, key: str) -> Claim | None:
        if targets := self._wordings.get(_words(key)):
            return Claim(Basis.WORDING, tuple(targets))
        for part in _parts(key):
            if targets := self._wordings.get(_words(part)) or self._names.get(_name_key(part)):
                return Claim(Basis.PART, tuple(targets))
        return None


def boxes_of(item: Item) -> tuple[Option, ...]:
    """List the options that may have a column each. An imported lone box has Yes and No."""
    if item.type == "multi":
        return item.options
    is_lone_box = len(item.options) == 2 and item.options[1].code in (0, "no")
    return item.options[:1] if is_lone_box else ()


def _parts(key: str) -> Iterator[str]:
    """Find a question inside a longer heading, such as the row in "Stem [Row]" or "Stem - Row"."""
    coded = _LEADING_CODE.fullmatch(key)
    if coded:
        yield coded[2]
    for opening in list(re.finditer(r"\[" if key.endswith("]") else " - ", key))[:_MOST_STEPS]:
        yield key[opening.end() :].removesuffix("]")
    if coded:
        yield coded[1]
    for start in list(_KEY_TO_OPTIONS.finditer(key))[:_MOST_STEPS]:
        yield key[: start.start()]
    if " " in key:  # KoboToolbox's "Group/Wording".
        yield from (key[slash.end() :] for slash in list(re.finditer("/", key))[:_MOST_STEPS])


def contradicted_option(item: Item, key: str) -> Option | None:
    """Find an option to which the key in a heading gives another number than its code."""
    if not (start := _KEY_TO_OPTIONS.search(key)):
        return None
    _, *pieces = re.split(r"[ (\[,;](-?[0-9]+) ?(?:[=:]|- )", key[start.start() :])
    numbers = {_words(text): code for code, text in zip(pieces[::2], pieces[1::2], strict=True)}
    for option in item.options:
        if {numbers.get(_words(text)) for text in option.label.values()} - {None, str(option.code)}:
            return option
    return None


def _as_path(name: str) -> str:
    return re.sub(r"[.-]", "/", name.casefold())


def _add(index: dict[str, list[Target]], key: str, target: Target) -> None:
    if key and target not in index.setdefault(key, []):
        index[key].append(target)


def _name_key(name: str) -> str:
    return re.sub(r"\W", "_", name.casefold())


def _words(text: str) -> str:
    """Reduce wording to its words, and the signs that change their meaning."""
    plain = unicodedata.normalize("NFC", html.unescape(text)).casefold()
    return " ".join(re.findall(r"\w+|[<>≤≥+%]", _ADDED.sub(" ", plain)))
