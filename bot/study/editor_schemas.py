"""JSON Schemas of the study file and of instrument files, made from the models that read them."""

import json
import tomllib
from pathlib import Path
from typing import Any

from pydantic import BaseModel
from pydantic.json_schema import GenerateJsonSchema, JsonSchemaValue
from pydantic_core import core_schema

from bot.instruments.schema import InstrumentFile
from bot.study.calendar import Span
from bot.study.model import StudyFile

_DESCRIPTIONS = tomllib.loads(Path(__file__).with_name("key_descriptions.toml").read_text("utf-8"))
_MODELS: dict[str, type[BaseModel]] = {"study": StudyFile, "instrument": InstrumentFile}
# For the files that have no #:schema line.
_TAPLO_RULES = """\
# Tells Taplo and Even Better TOML which schema is for which file.

[[rule]]
include = ["study.toml"]
schema.path = "schemas/study.json"

[[rule]]
include = ["instruments/**/*.toml"]
schema.path = "schemas/instrument.json"
"""


def write_schemas(folder: Path) -> list[Path]:
    """Replace the schemas with this version's. Rules that are already there stay as they are."""
    (folder / "schemas").mkdir(exist_ok=True)
    paths = {folder / "schemas" / f"{name}.json": model for name, model in _MODELS.items()}
    for path, model in paths.items():
        path.write_text(json.dumps(_schema(model), indent=2) + "\n", encoding="utf-8")
    if not any((folder / name).exists() for name in (".taplo.toml", "taplo.toml")):
        (folder / ".taplo.toml").write_text(_TAPLO_RULES, encoding="utf-8")
    return list(paths)


def _schema(model: type[BaseModel]) -> JsonSchemaValue:
    schema = model.model_json_schema(schema_generator=_ForToml)
    tables = schema.pop("$defs")

    def written_out(part: Any) -> Any:
        """Draft 7, the latest that Taplo reads, ignores a description beside a $ref."""
        if isinstance(part, list):
            return list(map(written_out, part))
        if not isinstance(part, dict):
            return part
        whole = (tables[part["$ref"].rpartition("/")[2]] if "$ref" in part else {}) | part
        return {key: written_out(value) for key, value in whole.items() if key != "$ref"}

    return {"$schema": "http://json-schema.org/draft-07/schema#", **written_out(schema)}


class _ForToml(GenerateJsonSchema):
    def model_schema(self, schema: core_schema.ModelSchema) -> JsonSchemaValue:
        table = super().model_schema(schema)
        for key, kind in table["properties"].items():
            kind["description"] = _DESCRIPTIONS[schema["cls"].__name__][key]
        # A class's name and docstring are for programmers.
        return {key: value for key, value in table.items() if key not in ("title", "description")}

    def field_title_should_be_set(self, schema: object) -> bool:
        return False

    def nullable_schema(self, schema: core_schema.NullableSchema) -> JsonSchemaValue:
        return self.generate_inner(schema["schema"])  # TOML has no null.

    def default_schema(self, schema: core_schema.WithDefaultSchema) -> JsonSchemaValue:
        kind, default = self.generate_inner(schema["schema"]), schema["default"]
        if isinstance(default, BaseModel) or default in (None, "", (), [], {}):
            return kind
        return kind | {"default": str(default) if isinstance(default, Span) else default}

    def dict_schema(self, schema: core_schema.DictSchema) -> JsonSchemaValue:
        table = super().dict_schema(schema)
        return {"additionalProperties": False} | table  # Or a key that fits no pattern would pass.
