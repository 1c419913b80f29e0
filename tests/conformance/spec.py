"""A machine-readable Bot API spec, and the ways in which a value can differ from it."""

import json
import re
from contextlib import suppress

UPLOAD_KEY = "$upload"
_SCALARS = {"String": (str,), "Integer": (int,), "Float": (int, float), "Boolean": (bool,)}
# The spec gives the value that tells subtypes apart only in prose.
_FIXED_VALUE = re.compile(r'(?:, always "(\w+)"|, must be (\w+))$')


class Spec:
    def __init__(self, document: dict) -> None:
        self._methods = {name.lower(): method for name, method in document["methods"].items()}
        self._types = document["types"]

    def check_request(self, method: str, params: dict) -> list[str]:
        if method.lower() not in self._methods:
            return [f"{method}: unknown method"]
        fields = self._methods[method.lower()].get("fields", [])
        types = {field["name"]: field["types"] for field in fields}
        decoded = {name: _decoded(value, types.get(name, [])) for name, value in params.items()}
        return self._check_fields(decoded, fields, method)

    def check_result(self, method: str, result: object) -> list[str]:
        known = self._methods.get(method.lower())
        return self.check(result, known["returns"], f"{method} result") if known else []

    def check(self, value: object, types: list[str], place: str) -> list[str]:
        """Return nothing if the value is of one of the types, else how it misses the nearest."""
        misses = []
        for name in types:
            problems = self._check_type(value, name, place)
            if problems == []:
                return []
            if problems:
                misses.append(problems)
        wrong_kind = [f"{place}: expected {' or '.join(types)}, found {type(value).__name__}"]
        return min(misses, key=len, default=wrong_kind)

    def _check_type(self, value: object, name: str, place: str) -> list[str] | None:
        """List the problems, or return None if the value is not even of the right kind."""
        if name in _SCALARS:
            return [] if type(value) in _SCALARS[name] else None
        if name.startswith("Array of "):
            if not isinstance(value, list):
                return None
            inner = [name.removeprefix("Array of ")]
            return [problem for each in value for problem in self.check(each, inner, f"{place}[]")]
        if not isinstance(value, dict) or (UPLOAD_KEY in value) != (name == "InputFile"):
            return None
        if name == "InputFile":
            return []
        if subtypes := self._types[name].get("subtypes"):
            return self.check(value, subtypes, place)
        return self._check_fields(value, self._types[name].get("fields", []), place)

    def _check_fields(self, value: dict, fields: list[dict], place: str) -> list[str]:
        known = {field["name"] for field in fields}
        problems = [f"{place}.{name}: unknown field" for name in value if name not in known]
        for field in fields:
            name = field["name"]
            if name not in value:
                problems += [f"{place}.{name}: missing"] if field["required"] else []
                continue
            problems += self.check(value[name], field["types"], f"{place}.{name}")
            fixed = _FIXED_VALUE.search(field.get("description", ""))
            if fixed and field["types"] == ["String"] and value[name] != (fixed[1] or fixed[2]):
                problems.append(f"{place}.{name}: expected {fixed[1] or fixed[2]!r}")
        return problems


def _decoded(value: object, types: list[str]) -> object:
    """Undo a form's encoding, which turns every parameter into a string."""
    if isinstance(value, str) and "String" not in types:
        with suppress(ValueError):
            return json.loads(value)
    return value
