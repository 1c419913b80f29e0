"""The form for a study's title, contact, time zone, languages and texts."""

from functools import reduce
from typing import Any, NamedTuple

from bot.calendars import known_zones
from bot.dashboard.settings.draft import Draft, Fields, Section, box
from bot.errors import KeyedError
from bot.i18n import available_languages, translator
from bot.study.editing import StudyText
from bot.study.model import StudyFile
from bot.study.settings import ANY_LANGUAGE


class Text(NamedTuple):
    label: str
    hint: str
    longest: int
    is_required: bool = False


TEXTS = {
    "title": Text("Title", "People see it when they join.", 200, is_required=True),
    "personal.run_by": Text(
        "Who runs it",
        "Your name, or the clinic’s. People are told that this is who can read their answers.",
        200,
        is_required=True,
    ),
    "contact": Text("Contact", "An e-mail address or a phone number, for questions.", 300),
    "safety.help": Text(
        "Helplines",
        "Shown to someone who asks for help, or writes that they cannot go on. Name those of your "
        "country. Left empty, a general text is shown.",
        2000,
    ),
    "consent.text": Text(
        "Consent text",
        "What people agree to before the first question. Keep it short. Left empty, a plain text "
        "says who reads the answers, and that people can leave and delete them.",
        2000,
    ),
    "consent.details": Text("More about consent", "Shown behind “Read more”. Optional.", 20_000),
}
SWITCHES = {
    "show_scores": "People see their own scores",
    "keep_crashes": "Keep the dates of the crashes that people report",
    "keep_treatments": "People and staff can note treatments",
    "safety.alert_staff": "Words of distress raise an alert. The words are not kept",
}
_REGIONS = "Africa America Asia Atlantic Australia Europe Indian Pacific UTC".split()  # noqa: SIM905


class About(Section):
    name, title = "about", "Title, contact and consent"

    def fields(self, draft: Draft) -> Fields:
        file = draft.study().file
        found = {"timezone": file.timezone, "language": file.languages[0]}
        found |= {f"also.{each}": box(each in file.languages[1:]) for each in _languages(draft)}
        for key, inputs in _inputs(draft, file).items():
            wording = _value(file, key)
            for at, (name, language) in enumerate(inputs.items()):
                found[name] = wording.get(language) or wording.get(ANY_LANGUAGE, "") * (not at)
        if not draft.is_new:
            found |= {key: box(_value(file, key)) for key in SWITCHES}
            found["enrolment"] = box(file.enrolment == "open")
        return found

    def view(self, draft: Draft) -> dict[str, object]:
        file, locales = draft.study().file, draft.folder / "locales"
        zones = (each for each in known_zones().values() if each.split("/")[0] in _REGIONS)
        return {
            "texts": [(TEXTS[key], inputs) for key, inputs in _inputs(draft, file).items()],
            "switches": {} if draft.is_new else SWITCHES,
            "zones": sorted({*zones, file.timezone}),
            "languages": {
                each: translator(each, locales).language_name(each).capitalize()
                for each in _languages(draft)
            },
        }

    async def edit(self, draft: Draft, was: Fields, typed: Fields) -> None:
        text, file, problems = StudyText(draft.text), draft.study().file, dict[str, str]()
        changed = {name for name in was if typed[name] != was[name]}
        for key, inputs in _inputs(draft, file).items():
            (first, *others), kind = inputs, TEXTS[key]
            too_long = f"Use at most {kind.longest:,} characters."
            problems |= {
                name: too_long for name in changed & {*inputs} if typed[name][kind.longest :]
            }
            wording = {inputs[name]: typed[name] for name in inputs if typed[name]}
            if kind.is_required and not wording:
                problems[first] = "Fill this in."
            elif changed & {*inputs}:
                # The wording of a language that is not offered now stays for when it is again.
                unused = {} if draft.is_new else _value(file, key)
                kept = {
                    of: unused[of] for of in unused if of not in (*file.languages, ANY_LANGUAGE)
                }
                is_plain = not (kept or any(typed[name] for name in others))
                text.set(key, (typed[first] or None) if is_plain else wording | kept)
        if not typed["timezone"]:
            problems["timezone"] = "Choose one."
        if typed["language"] not in _languages(draft):
            problems["language"] = "Choose one."
        if problems:
            raise KeyedError(problems)
        also = [each for each in (*file.languages, *_languages(draft)) if typed[f"also.{each}"]]
        if (languages := [*dict.fromkeys([typed["language"], *also])]) != [*file.languages]:
            text.set("languages", languages)
        values = {key: bool(typed.get(key)) for key in SWITCHES} | {
            "timezone": typed["timezone"],
            "enrolment": "open" if typed.get("enrolment") else "invite",
        }
        for key in (each for each in values if each in changed):
            text.set(key, values[key])
        draft.text = str(text)


def _languages(draft: Draft) -> list[str]:
    return list(available_languages(draft.folder / "locales"))


def _inputs(draft: Draft, file: StudyFile) -> dict[str, dict[str, str]]:
    """Give each text's fields, with the language of each. The set-up asks for only one."""
    first, *others = file.languages
    return {
        key: {key: first} | {f"{key}.{each}": each for each in others if not draft.is_new}
        for key in TEXTS
        if file.personal or not key.startswith("personal.")
    }


def _value(file: StudyFile, key: str) -> Any:
    return reduce(getattr, key.split("."), file)
