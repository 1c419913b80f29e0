"""The form that chooses questionnaires, how often each is asked, and an alert on decline."""

import re
from contextlib import suppress
from typing import NamedTuple

from bot.dashboard.settings.draft import ELSEWHERE, Draft, Fields, Section
from bot.dashboard.words import english
from bot.errors import KeyedError, UserError
from bot.instruments.library import Library
from bot.instruments.model import Instrument
from bot.study.amendments import describe
from bot.study.calendar import Span
from bot.study.editing import StudyText
from bot.study.model import StudyFile
from bot.study.plans import JOINING, NO_TIME, SHORTEST_CARRIED_DAYS, Plan

RHYTHMS = {
    "": "Not asked",
    "once": "Once, on joining",
    "1 week": "Every week",
    "2 weeks": "Every 2 weeks",
    "1 month": "Every month",
    "3 months": "Every 3 months",
    "6 months": "Every 6 months",
    "1 year": "Every year",
    "on request": "Whenever the person wants to",
}
_INVENTED = "adaptive_demo"
_AMOUNT = re.compile(r"[0-9]{1,6}(\.[0-9]{1,2})?")


class Choice(NamedTuple):
    instrument: Instrument
    entries: list[Plan]
    is_fixed: bool  # Its visits are more than this form can express.
    decline: str | None  # The amount that raises an alert. None if the form offers no alert.

    @property
    def every(self) -> str:
        every = self.entries[0].every if self.entries else ""
        if not isinstance(every, Span):
            return every
        same = (each for each in RHYTHMS if each[:1].isdigit() and Span.parse(each) == every)
        return next(same, every.in_words)

    @property
    def when(self) -> list[str]:
        return [
            ", ".join(each.at) if each.at else describe(each, each.start_after)
            for each in self.entries
        ]


class Schedule(Section):
    name, title = "questionnaires", "Questionnaires"

    def fields(self, draft: Draft) -> Fields:
        found = {}
        for each in _choices(draft):
            if not each.is_fixed:
                found[f"every.{each.instrument.id}"] = each.every
            if each.decline is not None:
                found[f"decline.{each.instrument.id}"] = each.decline
        return found

    def view(self, draft: Draft) -> dict[str, object]:
        burst = draft.study().file.pacing.bursts.very_low
        return {"choices": _choices(draft), "rhythms": RHYTHMS, "burst": burst}

    async def edit(self, draft: Draft, was: Fields, typed: Fields) -> None:
        file, text, choices = draft.study().file, StudyText(draft.text), _choices(draft)
        _refuse_mistakes(choices, was, typed)
        gone: dict[str, list[int]] = {"schedule": [], "alerts": []}
        for choice in choices:
            instrument, name = choice.instrument, choice.instrument.id
            every = typed.get(f"every.{name}", choice.every)
            if every != choice.every:
                if not choice.entries:
                    text.add_entry("schedule", _new_entry(instrument, every, file))
                elif every:
                    at = file.schedule.index(choice.entries[0])
                    text.set_in_entry("schedule", at, "every", every)
                else:
                    gone["schedule"].append(file.schedule.index(choice.entries[0]))
            amount = typed.get(f"decline.{name}", "").replace(",", ".") if every else ""
            if choice.decline is not None and amount != choice.decline:
                gone["alerts"] += _set_alert(text, file, instrument, amount)
        for entries, places in gone.items():
            for at in sorted(places, reverse=True):
                text.remove_entry(entries, at)
        draft.text = str(text)

    def field_of(self, key: str, problem: str, was: Fields, typed: Fields) -> str:
        changed = [name for name in was if name.startswith("every.") and typed[name] != was[name]]
        named = [name for name in changed if f'"{name.removeprefix("every.")}"' in problem]
        return next(iter(named or changed), ELSEWHERE)


def _refuse_mistakes(choices: list[Choice], was: Fields, typed: Fields) -> None:
    problems = {}
    for name, text in typed.items():
        if name.startswith("every.") and text not in (*RHYTHMS, was[name]):
            problems[name] = "Choose one from the list."
    for each in choices:
        name, total = f"decline.{each.instrument.id}", each.instrument.total
        if total and typed.get(name) and typed[name] != was[name]:
            amount = typed[name].replace(",", ".")
            if not (_AMOUNT.fullmatch(amount) and float(amount)):
                problems[name] = "Write a number above 0, such as 0.5, or leave it empty."
            elif total.maximum is not None and float(amount) > total.maximum - (total.minimum or 0):
                problems[name] = "The total cannot change by that much. Write a smaller number."
    if not any(typed.get(f"every.{each.instrument.id}", each.is_fixed) for each in choices):
        first = next(name for name in was if name.startswith("every.") and was[name])
        problems[first] = "Choose at least one questionnaire."
    if problems:
        raise KeyedError(problems)


def _choices(draft: Draft) -> list[Choice]:
    """List those that the study asks first. A file with a mistake is left to `pacebot check`."""
    file, library, found = draft.study().file, Library(draft.folder), []
    screening = [file.screening.plan] if file.screening else []
    for name in dict.fromkeys([*file.instrument_ids, *library.ids()]):
        entries = [each for each in (*screening, *file.schedule) if each.instrument == name]
        is_fixed = bool(entries) and not (len(entries) == 1 and _is_plain(entries[0]))
        with suppress(UserError):
            instrument = library.get(name)
            if entries or name != _INVENTED:
                found.append(Choice(instrument, entries, is_fixed, _decline(file, instrument)))
    return found


def _is_plain(plan: Plan) -> bool:
    return not (plan.at or plan.only_if) and (plan.anchor, plan.start_after) == (JOINING, NO_TIME)


def _new_entry(instrument: Instrument, every: str, file: StudyFile) -> dict[str, object]:
    """Give a new questionnaire the lighter settings that the study's others have."""
    entry: dict[str, object] = {"instrument": instrument.id, "every": every}
    rhythm = Plan.model_validate(entry).rhythm
    if not rhythm or rhythm.most_days >= SHORTEST_CARRIED_DAYS:
        entry["finish_within"] = "1 month"
    if rhythm and any(each.show_previous for each in file.schedule):
        entry["show_previous"] = True
    can_confirm = not instrument.adaptive and any(
        each.cannot is not None for each in instrument.items
    )
    if rhythm and can_confirm and any(each.confirm_cannot for each in file.schedule):
        entry["confirm_cannot"] = True
    return entry


def _alert_id(instrument: Instrument) -> str:
    return f"{instrument.id[:24]}_decline"


def _worsening(instrument: Instrument) -> str | None:
    """Give the start of the condition that this form writes."""
    if not (instrument.total and instrument.total.direction):
        return None
    now = f"{instrument.id}.{instrument.total.id}"
    return (
        f"previous({now}) - {now} >= "
        if instrument.total.gain(1) > 0
        else f"{now} - previous({now}) >= "
    )


def _decline(file: StudyFile, instrument: Instrument) -> str | None:
    """An alert that has been rewritten in the file is left to the file."""
    start = _worsening(instrument)
    when = next((each.when for each in file.alerts if each.id == _alert_id(instrument)), "")
    amount = when.removeprefix(start or "")
    return amount if start and (not when or _AMOUNT.fullmatch(amount)) else None


def _set_alert(text: StudyText, file: StudyFile, instrument: Instrument, amount: str) -> list[int]:
    """Add or change the alert. Return its place if it is to be removed."""
    places = [at for at, each in enumerate(file.alerts) if each.id == _alert_id(instrument)]
    settings: dict[str, object] = {
        "title": f"{english(instrument.name)[:100]} has got worse by {amount} or more",
        "when": f"{_worsening(instrument)}{amount}",
    }
    if amount and places:
        for key, value in settings.items():
            text.set_in_entry("alerts", places[0], key, value)
    elif amount:
        text.add_entry("alerts", {"id": _alert_id(instrument)} | settings)
    return [] if amount else places
