"""Check a file's data against a pydantic model, and say in plain words what to fix."""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError

from bot.errors import KeyedError, suggest

if TYPE_CHECKING:
    from pydantic_core import ErrorDetails

Model = TypeVar("Model", bound=BaseModel)
Steps = tuple[str | int, ...]

_MOST_SHOWN = 10
_EXPECTED = {
    "string": "text in quotes",
    "int": "a whole number",
    "float": "a number",
    "finite": "a number",
    "bool": "true or false",
    "list": "a list: [a, b], or tables under [[two]] brackets",
    "tuple": "a list: [a, b], or tables under [[two]] brackets",
    "dict": "a table",
    "model": "a table",
}


def validate(model: type[Model], data: Any, path: Path | str) -> Model:
    """Build `model` from `data`. In a message, the entries of a list count from 1."""
    try:
        return model.model_validate(data)
    except ValidationError as failure:
        errors = failure.errors(include_url=False)
    # A misspelt key also shows as a missing one, so the line with the suggestion goes first.
    errors.sort(key=lambda error: error["type"] != "extra_forbidden")
    problems: dict[Steps, str] = {}
    for error in errors:
        steps = _steps(error, data)
        # A list whose only entry is wrong also counts as too short.
        if error["type"] == "too_short" and any(each[: len(steps)] == steps for each in problems):
            continue
        problems.setdefault(steps, _problem(error, model, steps))
        if len(problems) == _MOST_SHOWN:
            break
    raise KeyedError({_key(steps): problem for steps, problem in problems.items()}, path)


def _steps(error: "ErrorDetails", data: Any) -> Steps:
    """Keep the steps that are in the file: pydantic adds its own for unions and validators."""
    steps: list[str | int] = []
    for position, step in enumerate(error["loc"], start=1):
        in_table = isinstance(data, dict) and step in data
        in_list = isinstance(data, list) and isinstance(step, int) and step < len(data)
        if in_table or in_list:
            data = data[step]
            steps.append(step)
        elif error["type"] == "missing" and position == len(error["loc"]):
            steps.append(step)
    return tuple(steps)


def _key(steps: Steps) -> str:
    parts = (f"[{step + 1}]" if isinstance(step, int) else f".{step}" for step in steps)
    return "".join(parts).removeprefix(".")


def _problem(error: "ErrorDetails", model: type[BaseModel], steps: Steps) -> str:
    kind, context = error["type"], error.get("ctx", {})
    if kind == "extra_forbidden":
        return _unknown_key(model, steps)
    if kind == "missing":
        return "this is required. Add it."
    if kind in ("value_error", "assertion_error"):
        return str(context["error"])
    if kind == "too_long":
        return f"at most {context['max_length']:,} entries are allowed."
    if kind == "too_short":
        return f"there must be at least {context['min_length']}."
    given = error["input"]
    found = f", not {str(given)[:60]!r}" if isinstance(given, str | int | float) else ""
    expected = _EXPECTED.get(kind.partition("_")[0])
    if expected and kind.endswith(("_type", "_parsing", "_from_float", "_number")):
        return f"this must be {expected}{found}."
    return f"{error['msg'].replace('Input should', 'this must')}{found}."


def _unknown_key(model: type[BaseModel], steps: Steps) -> str:
    word = str(steps[-1])
    known = _fields(model)
    for step in steps[:-1]:
        if step in known:  # Otherwise an index, or a name that the author chose.
            inner = _models(known[str(step)])
            known = {name: kind for each in inner for name, kind in _fields(each).items()}
    if len(steps) > 1 and word in _fields(model) and word not in known:
        return "this key belongs at the top of the file. Move it above the first [table]."
    return "unknown key." + (suggest(word, known) or f" Known keys: {', '.join(known)}.")


def _fields(model: type[BaseModel]) -> dict[str, Any]:
    return {field.alias or name: field.annotation for name, field in model.model_fields.items()}


def _models(annotation: Any) -> Iterator[type[BaseModel]]:
    if arguments := get_args(annotation):
        for argument in arguments:
            yield from _models(argument)
    elif isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
