import json

import pytest

from tests.conformance.check import main
from tests.conformance.spec import UPLOAD_KEY, Spec


def field(name, *types, required=False, description=""):
    return {"name": name, "types": list(types), "required": required, "description": description}


SPEC = {
    "methods": {
        "brewTea": {
            "returns": ["Array of Cup", "Boolean"],
            "fields": [
                field("pot", "Integer", required=True),
                field("hot", "Boolean"),
                field("label", "InputFile", "String"),
                field("trays", "Array of Array of Cup"),
            ],
        }
    },
    "types": {
        "InputFile": {},
        "Update": {"fields": [field("update_id", "Integer", required=True)]},
        "Cup": {"fields": [field("litres", "Float", required=True), field("leaf", "Leaf")]},
        "Leaf": {"subtypes": ["Green", "Black"]},
        "Green": {"fields": [field("type", "String", description='Colour, always "green"')]},
        "Black": {
            "fields": [
                field("type", "String", description="Colour, must be black"),
                field("milk", "Boolean", required=True),
            ]
        },
    },
}


@pytest.mark.parametrize(
    ("params", "problems"),
    [
        ({"pot": 1, "label": {UPLOAD_KEY: "a.png"}, "trays": [[{"litres": 1}]]}, []),
        ({"pot": "1", "hot": "true", "label": "7", "trays": '[[{"litres": 0.2}]]'}, []),
        ({}, ["brewTea.pot: missing"]),
        ({"pot": 1, "sugar": 2}, ["brewTea.sugar: unknown field"]),
        ({"pot": True}, ["brewTea.pot: expected Integer, found bool"]),
        ({"pot": 1, "label": {}}, ["brewTea.label: expected InputFile or String, found dict"]),
        ({"pot": 1, "trays": [[{}]]}, ["brewTea.trays[][].litres: missing"]),
        (
            {"pot": 1, "trays": [[{"litres": "1"}]]},
            ["brewTea.trays[][].litres: expected Float, found str"],
        ),
    ],
)
def test_requests(params, problems):
    assert Spec(SPEC).check_request("brewTea", params) == problems


@pytest.mark.parametrize(
    ("leaf", "problems"),
    [
        ({"type": "green"}, []),
        ({"type": "black", "milk": True}, []),
        ({"type": "black", "milk": 1}, ["leaf.milk: expected Boolean, found int"]),
        ({"type": "white"}, ["leaf.type: expected 'green'"]),
    ],
)
def test_a_value_must_fit_one_subtype(leaf, problems):
    assert Spec(SPEC).check(leaf, ["Leaf"], "leaf") == problems


@pytest.mark.parametrize(
    ("entries", "status", "said"),
    [
        ([{"method": "brewTea", "params": {"pot": 1}, "result": True}], 0, "0 mismatches in 1"),
        ([{"method": "brewTea", "params": {"pot": 1}, "result": [{}]}], 1, "result[].litres"),
        ([{"method": "brewCoffee", "params": {}}], 1, "unknown method (first in test_tea)"),
        ([{"update": {}}], 1, "webhook update.update_id: missing"),
        ([], 1, "Nothing was recorded"),
    ],
)
def test_the_command(tmp_path, capsys, entries, status, said):
    (tmp_path / "spec.json").write_text(json.dumps(SPEC))
    log = "".join(json.dumps({"test": "test_tea", **entry}) + "\n" for entry in entries)
    (tmp_path / "run.jsonl").write_text(log)
    assert main([str(tmp_path / "spec.json"), str(tmp_path)]) == status
    assert said in capsys.readouterr().out
