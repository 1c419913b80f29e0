"""The draft that both REDCap and FHIR forms are read into, with its limits and its ids."""

import re
import unicodedata
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from bot.errors import UserError
from bot.files import limits
from bot.instruments.expressions import Name, Node, walk
from bot.instruments.expressions.tree import rewritten
from bot.instruments.model import Code, ItemType, Text

_SPELLED_OUT = str.maketrans({"æ": "ae", "ø": "o", "ß": "ss", "ð": "d", "þ": "th", "ł": "l"})
_SUFFIX_ROOM = 7
FIELDS_IN_FILE = 100_000
NESTING = 50
CONDITIONS_PER_ITEM = 500
# A group's text and conditions are copied to each item inside it, which multiplies them.
CHARACTERS_IN_ALL = 4_000_000
CONDITION_PARTS_IN_ALL = 200_000
LOGIC_CHARACTERS_IN_ALL = 2_000_000  # Parsing is the slow part of an import.
FHIRPATH_STEPS = 20_000  # Variables that name each other can make a short expression vast.
WHOLE_FORM = ""
Bound = int | float | str


def slug(name: str, longest: int, prefix: str = "q") -> str:
    """Keep a valid id as it is. Reduce anything else to a-z, 0-9 and _, with a letter first."""
    name = name.strip().lower()
    if not re.fullmatch(r"[a-z][a-z0-9_]*", name):
        letters = unicodedata.normalize("NFKD", name.translate(_SPELLED_OUT))
        bare = "".join(letter for letter in letters if not unicodedata.combining(letter))
        name = "_".join(re.findall(r"[a-z0-9]+", bare))
        name = name if name[:1].isalpha() else prefix + name
    if len(name) <= longest:
        return name
    whole_words = name[: longest + 1].rpartition("_")[0]
    return (whole_words if len(whole_words) > longest // 2 else name[:longest]).rstrip("_")


class Names:
    """Hands out each id once. A source name that is a valid id is never taken by another."""

    def __init__(self, sources: Iterable[str] = ()) -> None:
        self._reserved = {source.lower() for source in sources}
        self._taken: set[str] = set()
        self._last_suffix: dict[str, int] = {}

    def keep(self, source: str) -> str:
        """Give a field its own name, if that can be an id."""
        name = slug(source, limits.ITEM_ID_CHARACTERS)
        if name != source.lower() or name in self._taken:
            return self.invent(source)
        self._taken.add(name)
        return name

    def invent(self, wanted: str) -> str:
        name = base = slug(wanted, limits.ITEM_ID_CHARACTERS - _SUFFIX_ROOM)
        while name in self._taken or name in self._reserved:
            self._last_suffix[base] = self._last_suffix.get(base, 1) + 1
            name = f"{base}_{self._last_suffix[base]}"
        self._taken.add(name)
        return name


class NothingToAskError(UserError):
    """No field of the form can be asked in a chat."""


class Note(NamedTuple):
    """Something that was not carried over as it stood, and what was done instead."""

    field: str  # As the source names it, or WHOLE_FORM.
    text: str


class Piece(NamedTuple):
    """Some wording of the source."""

    field: str
    text: str
    may_be_shared: bool  # It may be shown on other fields' cards, as a heading is.


@dataclass
class Choice:
    code: Code
    label: Text
    weight: float | None = None
    means_missing: bool = False  # As -99 for "No reply" does.


@dataclass
class DraftItem:
    id: str
    source: str
    type: ItemType
    text: Text
    section: Text = field(default_factory=dict)
    stem: Text = field(default_factory=dict)
    hint: Text = field(default_factory=dict)
    options: list[Choice] = field(default_factory=list)
    minimum: Bound | None = None
    maximum: Bound | None = None
    unit: Text = field(default_factory=dict)
    show_if: Node | None = None
    identifier: bool = False


@dataclass
class DraftScore:
    id: str
    source: str
    name: Text
    formula: Node
    hidden: bool = False
    conditional: bool = False  # The source shows it only to some.


class DraftRule(NamedTuple):
    check: Node
    message: str


@dataclass
class Draft:
    language: str  # Of the main wording.
    name: Text
    origin: str
    names: Names
    version: str = "1"
    title: Text = field(default_factory=dict)
    rights: str = ""
    instructions: Text = field(default_factory=dict)
    items: list[DraftItem] = field(default_factory=list)
    scores: list[DraftScore] = field(default_factory=list)
    rules: list[DraftRule] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)
    # All the source's wording. Whatever is on no card is then listed in `unshown`, by field.
    wording: list[Piece] = field(default_factory=list)
    unshown: dict[str, list[str]] = field(default_factory=dict)
    lent_to: dict[str, list[str]] = field(default_factory=dict)  # Whose cards show a field's text.
    # For each name in an expression that has no value in a chat, a description for the notes.
    lost: dict[str, str] = field(default_factory=dict)
    _options_in_all: int = 0
    _characters: int = 0
    _condition_parts: int = 0
    _logic_characters: int = 0

    @property
    def questions(self) -> dict[str, DraftItem]:
        return {item.id: item for item in self.items if item.type != "note"}

    def add(self, item: DraftItem) -> None:
        self.items.append(item)
        self._options_in_all += len(item.options)
        refuse_over(len(self.items), limits.ITEMS, "items in a form")
        refuse_over(len(item.options), limits.OPTIONS, f'options in "{item.source}"')
        refuse_over(self._options_in_all, limits.OPTIONS_IN_ALL, "options in a form")
        texts = (item.section, item.stem, item.text, item.hint)
        self._characters += sum(len(each) for text in texts for each in text.values())
        refuse_over(self._characters, CHARACTERS_IN_ALL, "characters of wording in a form")

    def counted(self, condition: Node | None) -> Node | None:
        """Count a condition towards the form's limit, and return it."""
        self._condition_parts += sum(1 for _ in walk(condition)) if condition else 0
        refuse_over(self._condition_parts, CONDITION_PARTS_IN_ALL, "parts in a form's conditions")
        return condition

    def count_logic(self, characters: int) -> None:
        """Count logic before it is parsed, so that a form with too much is refused early."""
        self._logic_characters += characters
        refuse_over(
            self._logic_characters, LOGIC_CHARACTERS_IN_ALL, "characters of logic in a form"
        )

    def rewrite_logic(self, change: Callable[[Node], Node | None]) -> None:
        for item in self.items:
            item.show_if = item.show_if and rewritten(item.show_if, change)
        for score in self.scores:
            score.formula = rewritten(score.formula, change)
        self.rules = [rule._replace(check=rewritten(rule.check, change)) for rule in self.rules]

    def note(self, source: str, text: str) -> None:
        self.notes.append(Note(source, text))

    def leave_out(self, source: str, reason: str) -> None:
        self.note(source, f"left out: {reason}.")

    def unknown(self, what: str) -> Name:
        """Make a placeholder for a part of an expression that cannot be carried over."""
        name = f"_{len(self.lost)}"  # No id starts with an underscore.
        self.lost[name] = what
        return Name(name)

    def text(self, wording: str) -> Text:
        return {self.language: wording} if wording else {}


@dataclass(frozen=True)
class Form:
    """One form of a file."""

    file: str
    name: str
    title: str
    fields: int
    language: str | None  # Where the file states it.
    draft: Callable[[str], Draft] = field(repr=False, compare=False)  # Takes the language.


def refuse_over(count: int, limit: int, what: str) -> None:
    if count > limit:
        raise UserError(f"there may be at most {limit:,} {what}. Split it into smaller parts.")
