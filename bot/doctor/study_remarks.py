"""What `pacebot check` and the settings pages say of a valid study, and of an edit."""

from bot.doctor.pace import pace_warnings, pacing_remarks
from bot.instruments.advice import alike_questions, alike_warning
from bot.instruments.irt.adapting import often_blank
from bot.instruments.model import Instrument
from bot.reports.undrawable import drawing_warnings
from bot.storage.queries.amendment_preview import Preview
from bot.study.advice import advice
from bot.study.model import Study
from bot.translating.untranslated import translation_remarks


def consequences(edit: Preview) -> list[str]:
    return [
        f"Coming visits change for {edit.replanned:,} of {edit.enrolled:,} people. "
        "What has opened stays as it is.",
        *(["Everyone is asked to consent again."] if edit.asks_consent_again else []),
        *(f'Warning: this unblinds "{name}" for all staff.' for name in edit.unblinds),
    ]


def alike_cards(instruments: list[Instrument]) -> list[str]:
    return [
        f"{instrument.id}: {', '.join(item.id for item in group)}: {alike_warning(group)}"
        for instrument in instruments
        for group in alike_questions(instrument)
    ]


def study_remarks(study: Study) -> list[str]:
    remarks = [*advice(study), *drawing_warnings(study), *_unchosen_warnings(study)]
    for instrument in study.instruments.values():
        if instrument.needs_permission:
            remarks.append(f"{instrument.id} needs permission: {instrument.rights}")
    remarks += translation_remarks(study)
    remarks += pace_warnings(study) + pacing_remarks(study)
    if not study.file.safety.help:
        remarks.append(
            "safety.help is not set, so words of distress get a general text. "
            'Name your country\'s helplines under [safety], as help = "…".'
        )
    if not study.file.consent.text:
        remarks.append("The built-in consent text is in use. Set your own under [consent].")
    if not study.file.contact:
        remarks.append("No contact is set, so participants cannot see whom to ask.")
    return remarks


def _unchosen_warnings(study: Study) -> list[str]:
    """Name the conditions that depend on an item which an adaptive form may never ask."""
    warnings = []
    for key, text in study.file.conditions.items():
        for of, name in study.condition(text).results:
            if name in often_blank(study.instruments[of]):
                warnings.append(
                    f"{key}: {of} is adaptive, so {name} will often be blank. Use t_pattern, "
                    "or have an item always asked by naming it in uncalibrated under [irt]."
                )
    return warnings
