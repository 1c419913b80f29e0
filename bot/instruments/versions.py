"""What differs between two definitions that claim the same version."""

from collections.abc import Iterator, Mapping, Sequence

from bot.files.notes import listed
from bot.instruments.expressions import parse
from bot.instruments.model import Instrument, Item, Score

_MOST_NAMED = 5
# Names, sources, rights, ways of reporting and reference groups change no answer or score.
_INSTRUMENT = {
    "respondent": "who answers",
    "languages": "the languages",
    "instructions": "the instructions",
    "recall": "the recall period",
}
_ITEM = {
    "type": "the type",
    "text": "the wording",
    "section": "the section",
    "stem": "the stem",
    "hint": "the hint",
    "options": "the options",
    "minimum": "the minimum",
    "maximum": "the maximum",
    "unit": "the unit",
    "show_if": "show_if",
}
_SCORE = {
    "formula": "the formula",
    "max_missing": "the missing-data rule",
    "impute": "the imputation",
    "table": "the look-up table",
}
_IRT = {"grid": "the grid", "min_items": "min_items"}


def differences(stored: Instrument, current: Instrument) -> list[str]:
    """Say which changes would alter what people are asked, or how it is scored."""
    found = [f"{what} changed" for what in _changed(stored, current, _INSTRUMENT)]
    found += _compare("item", stored.items, current.items, _ITEM)
    before = [item.id for item in stored.items if item.id in current.positions]
    if before != [item.id for item in current.items if item.id in stored.positions]:
        found.append("the order of the items changed")
    old_rules, new_rules = (
        [(parse(rule.check), rule.message) for rule in each.rules] for each in (stored, current)
    )
    if old_rules != new_rules:
        found.append("the rules across items changed")
    found += _compare("score", stored.scores, current.scores, _SCORE)
    found += _calibration_changes(stored, current)
    return found


def conflicts(stored: Instrument, current: Instrument) -> list[str]:
    """List the differences that need a new version. A further score alters nothing stored."""
    known = {each.id for each in stored.scores}
    scores = tuple(each for each in current.scores if each.id in known)
    return differences(stored, current.model_copy(update={"scores": scores}))


def _calibration_changes(stored: Instrument, current: Instrument) -> Iterator[str]:
    """Adding [irt] to an instrument that had none only adds scores, so it is not listed."""
    if stored.adaptive != current.adaptive:
        yield "[adaptive] changed"
    if old := stored.irt:
        new = current.irt or old  # Without one, its scores are reported as removed.
        yield from (f"{key} changed" for key in _changed(old, new, _IRT))
        ids = [
            name
            for name in old.parameters | new.parameters
            if old.parameters.get(name) != new.parameters.get(name)
        ]
        if ids:
            yield f"the parameters of {listed(ids, _MOST_NAMED)} changed"


def _compare(
    kind: str,
    stored: Sequence[Item | Score],
    current: Sequence[Item | Score],
    fields: Mapping[str, str],
) -> Iterator[str]:
    old, new = ({entry.id: entry for entry in entries} for entries in (stored, current))
    changes: dict[str, list[str]] = {}
    for name in old | new:
        if name not in new:
            yield f"{kind} {name} was removed"
        elif name not in old:
            yield f"{kind} {name} was added"
        else:
            for what in _changed(old[name], new[name], fields):
                changes.setdefault(what, []).append(name)
    for what, ids in changes.items():  # One edit of a shared scale changes every item.
        plural = "s" if len(ids) > 1 else ""
        yield f"{what} of {kind}{plural} {listed(ids, _MOST_NAMED)} changed"


def _changed(old: object, new: object, fields: Mapping[str, str]) -> list[str]:
    return [
        what
        for key, what in fields.items()
        if _meaning(old, key) != _meaning(new, key)
        if key != "unit" or getattr(old, key)  # A unit that went unstated may be declared.
    ]


def _meaning(entry: object, key: str) -> object:
    value = getattr(entry, key)
    return parse(value) if value and key in ("show_if", "formula") else value
