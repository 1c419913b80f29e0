"""What an edit of a running study's file changes, in words for `check` and the audit log."""

from collections.abc import Iterator
from typing import Any

from bot.study.calendar import Span
from bot.study.model import Study, StudyFile
from bot.study.plans import Plan

_TEXTS = {"title", "contact", "text", "details", "carer_text", "help", "not_eligible"}
# These make up an entry's name. A change of any other key is reported under that name.
_IN_THE_NAME = {"instrument", "every", "times", "start_after", "anchor", "at"}


def amendments(before: Study, after: Study) -> list[str]:
    changes = _of_the_file(before.file, after.file)
    for name, new in after.instruments.items():
        old = before.instruments.get(name, new)
        if old.version != new.version:
            changes.append(f"{name}: version {old.version} becomes {new.version}")
        elif gained := [each for each in new.languages if each not in old.languages]:
            changes.append(f"{name}: gains wording in {', '.join(gained)}")
    return changes


def _of_the_file(before: StudyFile, after: StudyFile) -> list[str]:
    settings = (
        each.model_dump(mode="json", exclude={"schedule"})
        | {"alerts": {alert.id: alert.model_dump(exclude={"id"}) for alert in each.alerts}}
        for each in (before, after)
    )
    changes = list(_differences("", *settings))
    old, new = _entries(before), _entries(after)
    for name in old | new:
        if name not in old or name not in new:
            changes.append(f"{name}: {'added' if name in new else 'removed'}")
        else:
            changes += _differences(f"{name}: ", old[name], new[name])
    return changes


def describe(plan: Plan, first: Span, name: str = "") -> str:
    """Say when some visits fall, such as "every 1 month, 12 times, from dosed"."""
    if plan.is_on_request:
        return "on request"
    start = f"{first.in_words} from {plan.anchor}" if first.count or name else f"from {plan.anchor}"
    if name:
        return f"{name} at {start}"
    ending = f"{plan.times} times" if plan.times else "with no end"
    rhythm = f"every {plan.rhythm.in_words}, {ending}" if plan.rhythm else "once"
    return rhythm if start == "from joining" else f"{rhythm}, {start}"


def _entries(file: StudyFile) -> dict[str, dict[str, Any]]:
    """Give each entry's settings, under words that say when its visits fall."""
    series = (each for each in file.series if not each.is_screening)
    found = [(each.plan, each.first, each.fixed_name, each.counts_waves) for each in series]
    found += [(plan, plan.start_after, "", False) for plan in file.schedule if plan.is_on_request]
    entries: dict[str, dict[str, Any]] = {}
    for plan, first, visit, counts_waves in found:
        name = f"{plan.instrument}, {describe(plan, first, visit)}"
        settings = plan.model_dump(mode="json", exclude=_IN_THE_NAME | {"counts"})
        settings["counts"] = "waves" if counts_waves else "visits"
        entries[f"{name}, if {plan.only_if}" if name in entries else name] = settings
    return entries


def _differences(prefix: str, before: dict[str, Any], after: dict[str, Any]) -> Iterator[str]:
    for key in before | after:
        old, new = before.get(key), after.get(key)
        if old == new:
            continue
        if key in _TEXTS and not prefix.startswith(("fields.", "alerts.")):
            yield f"{prefix}{key}: reworded"
        elif isinstance(old, dict) and isinstance(new, dict):
            yield from _differences(f"{prefix}{key}.", old, new)
        elif isinstance(old or new, dict):
            yield f"{prefix}{key}: {'added' if new else 'removed'}"
        else:
            yield f"{prefix}{key}: {_shown(old)} becomes {_shown(new)}"


def _shown(value: object) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(str, value))}]"
    if isinstance(value, bool):
        return str(value).lower()
    return "not set" if value is None else str(value)
