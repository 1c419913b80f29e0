"""Reading the values that staff give to fields."""

import pytest

from bot.errors import UserError
from bot.study.fields import FieldKind, read_assignments

KINDS = {"age": FieldKind(type="integer"), "dose": FieldKind(type="decimal"), "site": FieldKind()}


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["age=4.5"], "not a whole number"),
        (["dose=1,200"], "could be two"),
        ([f"site={'x' * 201}"], "at most 200 characters"),
        (["site=a\x00"], "control character"),
        (["site=north", "Site=south"], "given twice"),
    ],
)
def test_an_unclear_value_is_refused(words, message):
    with pytest.raises(UserError, match=message):
        read_assignments(KINDS, words)


@pytest.mark.parametrize("options", [("north", ""), ("north", "North")])
def test_an_empty_or_repeated_option_is_refused(options):
    with pytest.raises(ValueError, match="one is empty, or is there twice"):
        FieldKind(options=options)
