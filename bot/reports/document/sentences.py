"""What the document says about an attempt, and about crashes."""

from datetime import date

from bot.i18n import Translator
from bot.instruments.model import pick
from bot.instruments.results import Crash, Occasion, Results
from bot.reports import phrases
from bot.reports.occasions import compared_with, is_carers_judgement, is_whole
from bot.reports.typeface import printable

STAFF_MARK = "†"
CONFIRMED_MARK = "‡"


def short_date(day: date, _: Translator) -> str:
    return _.date(day, "yMMMd")


def full_name(results: Results, _: Translator) -> str:
    return _named(results, results.instrument.title.get(_.language, ""), " – ", _)


def source(results: Results, _: Translator) -> str:
    origin = pick(results.instrument.citation, _.language) or results.instrument.source
    return _named(results, origin, ": ", _) if origin else ""


def _named(results: Results, words: str, link: str, _: Translator) -> str:
    """Put the instrument's name first, unless the words open with it themselves."""
    name, words = printable(pick(results.instrument.name, _.language)), printable(words)
    return (
        words if words.split()[:1] == name.split()[:1] else link.join(filter(None, [name, words]))
    )


def circumstances(occasion: Occasion, _: Translator) -> str:
    """Say when, by whom and how the answers were given."""
    days = (occasion.day - occasion.first_day).days + 1
    parts = [_("Answered on {date}.", date=_.date(occasion.day))]
    if days > 1:
        parts[0] = _.plural(
            "Answered over {count} day, from {first} to {last}.",
            "Answered over {count} days, from {first} to {last}.",
            days,
            first=_.date(occasion.first_day),
            last=_.date(occasion.day),
        )
    if occasion.respondents:
        parts.append(phrases.who_answered(occasion.respondents, _))
    if occasion.has_confirmed:
        parts.append(f"{CONFIRMED_MARK} {phrases.confirmed_note(_)}.")
    notes = (phrases.staff_note(each, _) for each in occasion.sources)
    return " ".join([*parts, *(f"{STAFF_MARK} {note}." for note in notes if note)])


def standing(results: Results, _: Translator, *, is_newer: bool = False) -> str:
    """Say whether the last attempt is whole, partial or still open."""
    occasion = results.occasions[-1]
    if is_whole(results, occasion):
        return _("Latest whole result.")
    if occasion.is_open:
        return _("Newer, and not yet finished.") if is_newer else _("Not yet finished.")
    return _("Newer, but only partly answered.") if is_newer else _("No whole result yet.")


def how_far(results: Results, _: Translator) -> str:
    """Warn that the first questions alone can make someone look less ill than they are."""
    occasion = results.occasions[-1]
    if occasion.complete or occasion.answers is None:
        return ""
    return _(
        "Only {done} of {total} questions are answered, and nothing is known of the rest.",
        done=occasion.answer_count,
        total=(occasion.instrument or results.instrument).most_questions,
    )


def cautions(results: Results, _: Translator) -> list[str]:
    """Say what makes the results that are compared less alike."""
    latest, earlier = results.occasions[-1], compared_with(results)
    notes = phrases.who_answered_earlier(results, _)
    if is_carers_judgement(latest) and any(
        is_carers_judgement(each) and each.rater != latest.rater for each in earlier
    ):
        notes.append(_("Earlier ratings may be by another carer."))
    versions = {each.instrument.version for each in earlier if each.instrument}
    if versions - {results.instrument.version}:
        notes.append(_("Earlier results are from another version of the questionnaire."))
    return notes


def language_notes(shown: list[Results], _: Translator) -> list[str]:
    """Validated wording is never translated, so the reader is told of its language."""
    names: dict[str, list[str]] = {}
    for each in shown:
        if (language := each.instrument.language_for(_.language)) != _.language:
            names.setdefault(language, []).append(phrases.instrument_name(each, _))
    return [
        _(
            "The wording of {names} is in {language}, as it was asked.",
            names=_.series(theirs),
            language=_.language_name(language),
        )
        for language, theirs in names.items()
    ]


def crash_period(crash: Crash, _: Translator) -> str:
    first, last = (short_date(day, _) for day in (crash.first_day, crash.last_day))
    if not crash.is_over:
        return _("from {first}, not yet reported over", first=first)
    return first if first == last else _("{first} to {last}", first=first, last=last)


def crash_summary(crashes: tuple[Crash, ...], _: Translator) -> str:
    days = {
        day
        for each in crashes
        for day in range(each.first_day.toordinal(), each.last_day.toordinal() + 1)
    }
    count = _.plural(
        "Crashes: {count} reported, about {days} in all.",
        "Crashes: {count} reported, about {days} in all.",
        len(crashes),
        days=_.plural("{count} day", "{count} days", len(days)),
    )
    return count + " " + _("Latest: {period}.", period=crash_period(crashes[-1], _))


def crash_meaning(crashes: tuple[Crash, ...], _: Translator) -> str:
    meaning = _(
        "A crash is a spell of worse illness. Here it is the time for which the patient asked not "
        "to be sent questions, so its dates are rough, and others may have gone unreported."
    )
    if any(each.reported_by == "carer" for each in crashes):
        meaning += " " + _("A carer asked on their behalf, and may have had other reasons.")
    return meaning
