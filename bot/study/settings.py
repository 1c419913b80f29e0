"""The kinds of value that a study file's keys take, as people write them."""

import re
from datetime import date
from typing import Annotated

from pydantic import AfterValidator, BeforeValidator, Field, PlainSerializer, PlainValidator

from bot.instruments.schema import NAME_PATTERN, TEXT_OR_TABLE, written_as
from bot.language_tags import base_language
from bot.study.calendar import Span, read_day

ANY_LANGUAGE = "*"
_LONGEST_NAME = 32  # What SPSS and Stata take.
_UNIT = " *(day|week|month|year)s?"
WINDOW_PATTERN = f"[1-9][0-9]*{_UNIT}"


def _by_language(value: object) -> dict[str, str]:
    table = {ANY_LANGUAGE: value} if isinstance(value, str) else value
    if not isinstance(table, dict) or not all(isinstance(text, str) for text in table.values()):
        raise ValueError('write a text in quotes, or a table such as { en = "…", nb = "…" }')
    return {base_language(key): text.strip() for key, text in table.items() if text.strip()}


def lower_case(value: object) -> object:
    return value.strip().lower() if isinstance(value, str) else value


def _label(value: object) -> object:
    if isinstance(value, float):
        raise ValueError("put this in quotes. Without them, 1.10 is read as 1.1")
    return str(value).strip() if isinstance(value, str | int | date) else value


def _name(text: str) -> str:
    if not re.fullmatch(NAME_PATTERN, text) or len(text) > _LONGEST_NAME:
        raise ValueError(
            f'"{text[:60]}" cannot be a name. Start with a letter, and use at most {_LONGEST_NAME} '
            "of a-z, 0-9 and _"
        )
    return text


def _delay(value: object) -> Span:
    span = Span.parse(value)
    if span.count < 0:
        raise ValueError(f'"{value}" cannot be negative here. Remove the minus sign')
    return span


def window(value: object) -> Span:
    span = _delay(value)
    if span.count == 0:
        raise ValueError(f'"{value}" leaves no time. Write at least "1 day"')
    return span


Word = BeforeValidator(lower_case)
AS_TEXT = PlainSerializer(str)
Name = Annotated[str, AfterValidator(_name), written_as(NAME_PATTERN)]
Label = Annotated[str, BeforeValidator(_label, json_schema_input_type=str | int)]
Offset = Annotated[Span, PlainValidator(Span.parse), AS_TEXT, written_as(f"[+-]?[0-9]+{_UNIT}")]
Delay = Annotated[Span, PlainValidator(_delay), AS_TEXT, written_as(f"[0-9]+{_UNIT}")]
Window = Annotated[Span, PlainValidator(window), AS_TEXT, written_as(WINDOW_PATTERN)]
Day = Annotated[date, PlainValidator(read_day), AS_TEXT, written_as(r"\d{4}-\d\d?-\d\d?")]
Wording = Annotated[dict[str, str], BeforeValidator(_by_language), TEXT_OR_TABLE]
Count = Annotated[int, Field(ge=1, le=10_000)]
