"""The schemas that `init` writes, judged by the jsonschema library."""

import json
import tomllib
from pathlib import Path

import pytest
from jsonschema import Draft7Validator
from pydantic import BaseModel, ValidationError

from bot.instruments.schema import InstrumentFile
from bot.study.editor_schemas import write_schemas
from bot.study.model import StudyFile
from bot.study.scaffold import TEMPLATES
from tests.support.world import MONTHLY_FUNCAP

ROOT = Path(__file__).parents[2]
MODELS = {"study": StudyFile, "instrument": InstrumentFile}
ITEM, SCORE = '[[items]]\nid = "a"\n', '[[scores]]\nid = "total"\n'


def at_the_top(lines):
    return "study", f'title = "Invented"\n{lines}\n{MONTHLY_FUNCAP}'


def in_the_schedule(lines):
    return "study", f'title = "Invented"\n{MONTHLY_FUNCAP}{lines}'


@pytest.fixture(scope="module")
def validators(tmp_path_factory):
    schemas = {
        path.stem: json.loads(path.read_bytes())
        for path in write_schemas(tmp_path_factory.mktemp("study"))
    }
    for schema in schemas.values():
        Draft7Validator.check_schema(schema)
    return {name: Draft7Validator(schema) for name, schema in schemas.items()}


def as_an_editor_reads(text):
    """JSON has no dates, so they count as text."""
    return json.loads(json.dumps(tomllib.loads(text), default=str))


def test_every_shipped_template_and_example_file_passes(validators):
    paths = [
        path
        for folder in ("instruments", "examples", "bot/study/templates", "tests/storage")
        for path in (ROOT / folder).rglob("*.toml")
    ]
    assert len(paths) > 25
    for path in paths:
        kind = "instrument" if "instruments" in path.relative_to(ROOT).parts else "study"
        validators[kind].validate(as_an_editor_reads(path.read_text(encoding="utf-8")))


@pytest.mark.parametrize(
    ("file", "right", "wrong"),
    [
        (at_the_top('{} = "open"'), "enrolment", "enrollment"),
        (at_the_top('enrolment = "{}"'), "invite", "closed"),
        (at_the_top("contact = {}"), '{ nb = "Oss" }', "{ nb = 1 }"),
        (at_the_top("ends = {}"), "2030-06-30", '"30.06.2030"'),
        (at_the_top("consent.version = {}"), "2", "1.10"),
        (at_the_top("pacing.nudges = {}"), "10", "11"),
        (at_the_top("fields.{}.options = [1, 'b']"), "arm_2", "2nd_arm"),
        (at_the_top("screening = {{ {} = 'coop' }}"), "instrument", "eligible_if"),
        (in_the_schedule('every = "{}"'), "on request", "monthly"),
        (in_the_schedule('start_within = "{}"'), "1 year", "0 days"),
        (in_the_schedule('opens_early = "{}"'), "0 days", "-1 day"),
        (in_the_schedule('from = 2030-01-01\nat.before = "{}"'), "-2 weeks", "-2"),
        (in_the_schedule('{} = "joining"'), "from", "anchor"),
        (("instrument", "version = {}"), "2", "2.5"),
        (("instrument", "irt.grid = {}"), "[-4, 4.5, 81]", "[-4, 4]"),
        (("instrument", "tables.t = [{}]"), "[4, 22.5]", "[4]"),
        (("instrument", '[[items]]\nid = "{}"'), "a_1", "1_a"),
        (("instrument", ITEM + 'type = "{}"'), "multi", "radio"),
        (("instrument", ITEM + "listed = {}"), '[0, "x"]', '"all"'),
        (("instrument", ITEM + "options = [{{ code = {} }}]"), '"1.5"', "1.5"),
        (("instrument", ITEM + "minimum = {}"), "2020-01-31", "[1]"),
        (("instrument", SCORE + "max_missing = {}"), '"any"', "-1"),
    ],
)
def test_the_schema_and_pacebot_agree(validators, file, right, wrong):
    kind, text = file
    validators[kind].validate(as_an_editor_reads(text.format(right)))
    MODELS[kind].model_validate(tomllib.loads(text.format(right)))
    assert not validators[kind].is_valid(as_an_editor_reads(text.format(wrong)))
    with pytest.raises(ValidationError):
        MODELS[kind].model_validate(tomllib.loads(text.format(wrong)))


def test_every_key_is_limited_and_every_default_is_allowed(validators):
    def keys(part):
        if isinstance(part, dict):
            yield from part.get("properties", {}).values()
            for inner in part.values():
                yield from keys(inner)

    for key in (each for validator in validators.values() for each in keys(validator.schema)):
        assert not Draft7Validator(key).is_valid(None), key
        assert "default" not in key or Draft7Validator(key).is_valid(key["default"]), key


def test_no_description_outlives_its_key():
    def models(base):
        for model in base.__subclasses__():
            yield from (model, *models(model))

    keys = {
        model.__name__: {field.alias or name for name, field in model.model_fields.items()}
        for model in models(BaseModel)
        if model.__module__.startswith(("bot.study.", "bot.instruments.schema"))
    }
    described = tomllib.loads((ROOT / "bot/study/key_descriptions.toml").read_text("utf-8"))
    assert {name: {*table} for name, table in described.items()} == {
        name: keys[name] for name in described
    }


@pytest.mark.parametrize("template", TEMPLATES)
def test_init_points_editors_to_schemas_that_are_there(pacebot, tmp_path, template):
    pacebot("init", tmp_path, "--template", template)
    directive, named = (tmp_path / "study.toml").read_text("utf-8").split()[:2]
    assert directive == "#:schema"
    assert "schedule" in json.loads((tmp_path / named).read_bytes())["required"]
    rules = tomllib.loads((tmp_path / ".taplo.toml").read_text("utf-8"))["rule"]
    assert {tmp_path / each["schema"]["path"] for each in rules} == {*tmp_path.glob("schemas/*")}


def test_schemas_renews_them_despite_a_typo_and_keeps_own_rules(pacebot, tmp_path):
    assert "no study here" in pacebot("schemas", "--study", tmp_path, fails=True).stderr
    pacebot("init", tmp_path)
    for name in ("study.toml", ".taplo.toml", "schemas/study.json"):
        (tmp_path / name).write_text("edited")
    pacebot("schemas", "--study", tmp_path)
    assert "schedule" in (tmp_path / "schemas/study.json").read_text()
    assert {(tmp_path / name).read_text() for name in ("study.toml", ".taplo.toml")} == {"edited"}
