import pytest
from pydantic import BaseModel, ConfigDict, field_validator

from bot.errors import UserError
from bot.files.validation import validate


class Step(BaseModel):
    model_config = ConfigDict(extra="forbid")
    every: str = "once"
    times: int | None = None

    @field_validator("every")
    @classmethod
    def is_known(cls, value):
        if value != "once":
            raise ValueError('write "once".')
        return value


class Plan(BaseModel):
    model_config = ConfigDict(extra="forbid")
    title: str | dict[str, str] = ""
    steps: list[Step]
    named: dict[str, Step] = {}


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ({}, "steps: this is required. Add it."),
        ({"steps": [], "titel": "x"}, 'titel: unknown key. Did you mean "title"?'),
        ({"steps": [{}, {"evry": 1}]}, 'steps[2].evry: unknown key. Did you mean "every"?'),
        (
            {"steps": [], "named": {"x": {"time": 1}}},
            'named.x.time: unknown key. Did you mean "times"?',
        ),
        ({"steps": [{"zzz": 1}]}, "steps[1].zzz: unknown key. Known keys: every, times."),
        ({"steps": [{"every": "often"}]}, 'steps[1].every: write "once".'),
        ({"steps": [{"times": "x"}]}, "steps[1].times: this must be a whole number, not 'x'."),
        ({"steps": [], "title": 5}, "title: this must be text in quotes, not '5'."),
        (
            {"steps": [{"title": "x"}]},
            "steps[1].title: this key belongs at the top of the file. "
            "Move it above the first [table].",
        ),
    ],
)
def test_errors_name_the_file_the_key_and_the_fix(data, message):
    with pytest.raises(UserError) as refusal:
        validate(Plan, data, "plan.toml")
    assert str(refusal.value) == f"plan.toml: {message}"
