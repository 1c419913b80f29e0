"""An instrument with every reference resolved. Its JSON is what the database keeps per version."""

from functools import cached_property
from typing import Literal

from pydantic import BaseModel, ConfigDict

# Wording by language. The first language is the fallback; an empty table means no text.
Text = dict[str, str]
Code = int | str
# A code, a number, free text, an ISO date, or the codes chosen in a "multi" item.
Value = int | float | str | list[Code]

ItemType = Literal["choice", "multi", "integer", "decimal", "date", "text", "note"]
Direction = Literal["higher_is_better", "higher_is_worse"]


def pick(text: Text, language: str) -> str:
    """Return the wording in `language`, or else in the text's first language."""
    return text.get(language) or next(iter(text.values()), "")


class Frozen(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")


class Option(Frozen):
    code: Code
    label: Text
    weight: float | None = None
    support: Text = {}  # Sent to whoever chooses this option, such as a helpline.


class Item(Frozen):
    id: str
    type: ItemType
    text: Text
    section: Text = {}
    stem: Text = {}
    hint: Text = {}
    options: tuple[Option, ...] = ()
    minimum: int | float | str | None = None  # An ISO date for "date" items.
    maximum: int | float | str | None = None
    unit: Text = {}  # What an "integer" or "decimal" item counts, such as "kg".
    show_if: str | None = None
    identifier: bool = False  # The answer may name a person.
    # The answers that the document's first page lists, gravest first. True for any answer.
    listed: tuple[Code, ...] | bool = ()
    cannot: Code | None = None  # The option that says that the person cannot do this at all.
    miscoded: dict[str, str] = {}  # The usual cause of an impossible value in a table, by value.

    @property
    def is_question(self) -> bool:
        return self.type != "note"


class Rule(Frozen):
    """A condition across items that an answer may not break."""

    check: str
    message: Text


class Conversion(Frozen):
    """One row of a look-up table."""

    raw: float
    value: float
    se: float | None = None


class Score(Frozen):
    id: str
    name: Text
    formula: str
    # A summary shows domains and totals. Details are only exported.
    kind: Literal["domain", "total", "detail"] = "domain"
    minimum: float | None = None
    maximum: float | None = None
    direction: Direction | None = None
    decimals: int = 1
    # How many of the names in the formula may be blank. None leaves it to the formula.
    max_missing: int | None = 0
    impute: Literal["mean", "rounded_mean"] | None = None
    table: tuple[Conversion, ...] = ()  # Converts what the formula gives.
    theta_scale: tuple[float, float] | None = None  # In place of a formula: a mean and an SD.

    @property
    def has_standard_error(self) -> bool:
        return self.theta_scale is not None or any(row.se is not None for row in self.table)

    def gain(self, change: float) -> float:
        """Turn a change so that less than 0 is for the worse."""
        return -change if self.direction == "higher_is_worse" else change


class ReferenceGroup(Frozen):
    """Published mean scores, drawn beside a person's own."""

    name: Text
    size: int | None = None
    means: dict[str, float]


class ItemParameters(Frozen):
    slope: float
    thresholds: tuple[float, ...]  # Rising, and one fewer than the item's categories.


class Calibration(Frozen):
    parameters: dict[str, ItemParameters]  # By item, in the instrument's order.
    grid: tuple[float, float, int]  # The lowest theta, the highest, and the number of points.
    min_items: int


class Adaptive(Frozen):
    max_items: int
    stop_at_se: float
    stop_at_gain: float


class Instrument(Frozen):
    id: str
    version: str
    name: Text  # Short, for cards: "FUNCAP27".
    title: Text = {}
    about: Text = {}  # One plain line on its subject. It is not validated wording.
    meaning: Text = {}  # How to read its scores, for a doctor. Not validated wording either.
    citation: Text = {}  # The source, as the document gives it.
    source: str = ""
    rights: str = ""
    scoring_notes: str = ""
    needs_permission: bool = False
    respondent: Literal["self", "proxy", "staff"] = "self"
    languages: tuple[str, ...]
    instructions: Text = {}
    recall: Text = {}
    items: tuple[Item, ...]
    rules: tuple[Rule, ...] = ()
    scores: tuple[Score, ...] = ()
    reference_groups: tuple[ReferenceGroup, ...] = ()
    irt: Calibration | None = None
    adaptive: Adaptive | None = None

    @property
    def is_for_staff(self) -> bool:
        return self.respondent == "staff"

    @cached_property
    def questions(self) -> tuple[Item, ...]:
        return tuple(item for item in self.items if item.is_question)

    @cached_property
    def positions(self) -> dict[str, int]:
        """Each item's index in `items`."""
        return {item.id: index for index, item in enumerate(self.items)}

    @property
    def adaptive_items(self) -> dict[str, ItemParameters]:
        """The items that are asked only when chosen."""
        return self.irt.parameters if self.irt and self.adaptive else {}

    @cached_property
    def items_outside_bank(self) -> tuple[Item, ...]:
        return tuple(item for item in self.items if item.id not in self.adaptive_items)

    @property
    def most_questions(self) -> int:
        spared = len(self.adaptive_items) - self.adaptive.max_items if self.adaptive else 0
        return len(self.questions) - max(0, spared)

    @property
    def total(self) -> Score | None:
        """The score that stands for the whole where there is room for only one."""
        shown = [each for each in self.scores if each.kind != "detail"]
        return next((each for each in shown if each.kind == "total" or len(shown) == 1), None)

    def item(self, item_id: str) -> Item:
        return self.items[self.positions[item_id]]

    def language_for(self, wanted: str) -> str:
        """Choose the language to show. Validated wording is never translated by us."""
        return wanted if wanted in self.languages else self.languages[0]
