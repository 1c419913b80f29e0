"""What an instrument file may hold, before its references are resolved."""

import re
from datetime import date
from typing import Annotated, Any, Literal

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    NonNegativeInt,
    PlainValidator,
    WithJsonSchema,
)

from bot.files import limits
from bot.instruments.expressions.values import as_code, as_number
from bot.instruments.model import Code, Direction, ItemType
from bot.language_tags import base_language, is_language_code

UNSTATED = ""  # The language of a plain string: the instrument's first.
NAME_PATTERN = "[a-z][a-z0-9_]*"
_WIDEST_GRID = 20
_MOST_GRID_POINTS = 2_001


def _lower(value: Any) -> Any:
    return value.strip().lower() if isinstance(value, str) else value


def _identifier(value: str, longest: int) -> str:
    name = value.strip().lower()
    if not re.fullmatch(NAME_PATTERN, name) or len(name) > longest:
        raise ValueError(
            f'"{value[:120]}" cannot be an id. Start with a letter, and use at most {longest} '
            "of a-z, 0-9 and _."
        )
    return name


def instrument_id(value: str) -> str:
    return _identifier(value, limits.INSTRUMENT_ID_CHARACTERS)


def item_id(value: str) -> str:
    return _identifier(value, limits.ITEM_ID_CHARACTERS)


def _language(tag: str) -> str:
    language = base_language(tag)
    if not is_language_code(language):
        raise ValueError(f'"{tag}" is not a language code such as "en" or "nb".')
    return language


def _wording(value: Any) -> dict[str, str]:
    if isinstance(value, str):
        return {UNSTATED: value.strip()} if value.strip() else {}
    if not isinstance(value, dict) or not all(isinstance(text, str) for text in value.values()):
        raise ValueError('write "text", or a table by language: { en = "text", nb = "tekst" }.')
    wording = {_language(tag): text.strip() for tag, text in value.items()}
    if len(wording) < len(value):
        raise ValueError(f"two of {', '.join(value)} are the same language. Keep one.")
    return {language: text for language, text in wording.items() if text}


def _code(value: Any) -> Code:
    if isinstance(value, bool) or not isinstance(value, int | str) or not str(value).strip():
        raise ValueError('a code is a whole number, or text in quotes such as "1.5".')
    return as_code(str(value).strip())


def _listed(value: Any) -> list[Code] | bool:
    if not isinstance(value, list | bool):
        raise ValueError("write the answers' codes, such as [0, 1], or true for any answer.")
    return value if isinstance(value, bool) else list(map(_code, value))


def _bound(value: Any) -> Any:
    if isinstance(value, str) and (number := as_number(value)) is not None:
        return int(number) if number % 1 == 0 else number
    return value.isoformat() if isinstance(value, date) else value


def _version(value: Any) -> Any:
    return str(value) if isinstance(value, int | date) else value


def _allowance(value: Any) -> int | None:
    if _lower(value) == "any":
        return None
    if type(value) is not int or value < 0:
        raise ValueError('write a whole number from 0, or "any".')
    return value


def _grid(value: Any) -> Any:
    match value:
        case [int() | float() as low, int() | float() as high, int(points)] if (
            -_WIDEST_GRID <= low < 0 < high <= _WIDEST_GRID
            and high - low + 1 <= points <= _MOST_GRID_POINTS
        ):
            return value
    raise ValueError(
        "write the lowest theta, the highest and the number of points, as in [-6, 6, 121]. The "
        f"ends lie either side of 0 and within {_WIDEST_GRID} of it. There are at most "
        f"{_MOST_GRID_POINTS:,} points, no more than 1 apart."
    )


def written_as(pattern: str) -> WithJsonSchema:
    """Tell editors a text's usual spelling, which pydantic cannot read off a validator."""
    return WithJsonSchema({"type": "string", "pattern": f"^({pattern})$"})


TEXT_OR_TABLE = WithJsonSchema(
    {"type": ["string", "object"], "additionalProperties": {"type": "string"}}
)
_THREE_NUMBERS = WithJsonSchema(
    {"type": "array", "items": {"type": "number"}, "minItems": 3, "maxItems": 3}
)
Wording = Annotated[dict[str, str], BeforeValidator(_wording), TEXT_OR_TABLE]
Id = Annotated[str, AfterValidator(item_id), written_as(NAME_PATTERN)]
InstrumentId = Annotated[str, AfterValidator(instrument_id), written_as(NAME_PATTERN)]
Listed = Annotated[
    list[Code] | bool | None, PlainValidator(_listed, json_schema_input_type=list[Code] | bool)
]
Allowance = Annotated[
    int | None, BeforeValidator(_allowance, json_schema_input_type=NonNegativeInt | Literal["any"])
]
Grid = Annotated[tuple[float, float, int], BeforeValidator(_grid), _THREE_NUMBERS]
AnyCode = Annotated[Code, BeforeValidator(_code)]
Bound = Annotated[int | float | str, BeforeValidator(_bound)]
AnyCase = BeforeValidator(_lower)
TableRow = Annotated[list[float], Field(min_length=2, max_length=3)]


class Entry(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, str_strip_whitespace=True)

    def stated(self) -> dict[str, Any]:
        """Return the keys that the file gave, without defaults."""
        return {key: getattr(self, key) for key in self.model_fields_set}


class OptionEntry(Entry):
    code: AnyCode
    label: Wording = {}
    weight: float | None = None
    support: Wording = {}


class ScaleEntry(Entry):
    options: list[OptionEntry] = Field(min_length=1, max_length=limits.OPTIONS)
    miscoded: dict[str, str] = {}
    listed: list[AnyCode] = []
    cannot: AnyCode | None = None


class ItemEntry(Entry):
    id: Id
    type: Annotated[ItemType, AnyCase] | None = None
    text: Wording = {}
    domain: Id | None = None
    section: Wording = {}
    stem: Wording | None = None
    hint: Wording = {}
    scale: Id | None = None
    options: list[OptionEntry] = Field(default=[], max_length=limits.OPTIONS)
    weights: dict[str, float] = {}
    support: Wording = {}
    support_for: list[AnyCode] = []
    minimum: Bound | None = None
    maximum: Bound | None = None
    unit: Wording = {}
    show_if: str | None = None
    identifier: bool = False
    listed: Listed = None
    cannot: AnyCode | None = None


class RuleEntry(Entry):
    check: str
    message: Wording


class ScoreEntry(Entry):
    id: Id
    name: Wording = {}
    formula: str = ""
    kind: Annotated[Literal["domain", "total", "detail"], AnyCase] = "domain"
    minimum: float | None = None
    maximum: float | None = None
    direction: Annotated[Direction, AnyCase] | None = None
    decimals: int = Field(default=1, ge=0, le=10)
    max_missing: Allowance = 0
    impute: Annotated[Literal["mean", "rounded_mean"], AnyCase] | None = None
    table: Id | None = None


class GroupEntry(Entry):
    name: Wording
    size: int | None = Field(default=None, gt=0)
    means: dict[str, float]


class IrtEntry(Entry):
    parameters: str = ""
    grid: Grid = (-6, 6, 121)
    min_items: int | None = Field(default=None, ge=1)
    uncalibrated: list[Id] = []
    rows: dict[str, str] = {}


class AdaptiveEntry(Entry):
    min_items: int | None = Field(default=None, ge=1)
    max_items: int = Field(default=12, ge=1)
    stop_at_se: float = Field(default=0.3, ge=0, lt=1)
    stop_at_gain: float = Field(default=0, ge=0, lt=1)


class InstrumentFile(Entry):
    extends: InstrumentId | None = None
    id: InstrumentId | None = None
    version: Annotated[str, BeforeValidator(_version, json_schema_input_type=str | int)] = ""
    name: Wording = {}
    title: Wording = {}
    about: Wording = {}
    meaning: Wording = {}
    citation: Wording = {}
    source: str = ""
    rights: str = ""
    scoring_notes: str = ""
    needs_permission: bool = False
    respondent: Annotated[Literal["self", "proxy", "staff"], AnyCase] = "self"
    languages: list[Annotated[str, AfterValidator(_language)]] = []
    direction: Annotated[Direction, AnyCase] | None = None
    instructions: Wording = {}
    recall: Wording = {}
    stem: Wording = {}
    ask: list[str] = Field(default=[], max_length=limits.ITEMS)
    domains: dict[str, Wording] = {}
    scales: dict[str, ScaleEntry] = {}
    tables: dict[str, Annotated[list[TableRow], Field(max_length=limits.TABLE_ROWS)]] = {}
    items: list[ItemEntry] = Field(default=[], max_length=limits.ITEMS)
    rules: list[RuleEntry] = Field(default=[], max_length=limits.RULES)
    scores: list[ScoreEntry] = Field(default=[], max_length=limits.SCORES)
    reference_groups: list[GroupEntry] = []
    irt: IrtEntry | None = None
    adaptive: AdaptiveEntry | None = None
