"""The files that /mydata sends. The spreadsheet is made from the JSON, so it holds no more."""

import io
import json
from collections.abc import Iterator, Mapping
from datetime import date, datetime
from typing import Any

from bot.conversation.cards import File
from bot.conversation.question import in_words, standing_alone
from bot.conversation.screens.treatments import event_labels
from bot.files.spreadsheet import Sheet, fits_a_cell, new_workbook
from bot.i18n import Translator, round_half_up
from bot.instruments.model import Instrument, Item, pick
from bot.instruments.results import Occasion, Results, ScoreValue
from bot.reports import phrases
from bot.reports.rows import score_rows
from bot.study.calendar import local

Record = dict[str, Any]
Line = list[str | float | date | None]


def my_workbook(
    data: Record, versions: Mapping[tuple[str, str], Instrument], _: Translator
) -> File:
    people = [*filter(None, [data.get("as_participant")]), *data.get("as_carer", ())]
    zone = data["account"]["timezone"]
    answers: list[Line] = []
    scores: list[Line] = []
    crashes: list[Line] = []
    treatments: list[Line] = []
    for person in people:
        # A carer's label is needed only to tell several people apart.
        label = person["role"]["label"] or _("the person you help")
        about = (_("Me") if person["role"]["kind"] == "self" else label) if people[1:] else None
        for attempt in sorted(person["attempts"], key=lambda each: each["last_answer_at"])[::-1]:
            instrument = versions[attempt["instrument"], attempt["version"]]
            answers += ([*line, about] for line in _answers(attempt, instrument, zone, _))
            scores += ([*line, about] for line in _scores(attempt, instrument, zone, _))
        for crash in reversed(person.get("crashes", ())):
            crashes.append([_day(crash["started_at"], zone), _day(crash["ends_at"], zone), about])
        for each in reversed(person["treatments"]):
            on = date.fromisoformat(each["day"])
            treatments.append([on, each["name"], event_labels(_)[each["event"]], about])
    day, form, note, whom = _("Date"), _("Questionnaire"), _("Note"), _("About")
    sheets = [
        (
            _("Answers"),
            [day, _("Question"), _("Answer"), form, note, whom],
            (11, 30, 24, 15, 30),
            answers,
        ),
        (
            _("Scores"),
            [day, _("Name of score"), _("Score"), form, note, whom],
            (11, 26, 8, 15, 40),
            scores,
        ),
        (_("Crashes"), [_("From"), _("To"), whom], (11, 11), crashes),
        (_("Treatments"), [day, _("Treatment"), note, whom], (11, 30, 11), treatments),
    ]
    caption = _("The answers and their dates, to read on a phone.")
    return File(
        "document", "my-data.xlsx", _to_xlsx([sheets[0], *(s for s in sheets[1:] if s[3])]), caption
    )


def _answers(attempt: Record, instrument: Instrument, zone: str, _: Translator) -> Iterator[Line]:
    revisions: dict[str, list[Record]] = {}
    for answer in sorted(attempt.get("answers", ()), key=lambda each: each["revision"]):
        revisions.setdefault(answer["item"], []).append(answer)
    name, language = pick(instrument.name, _.language), instrument.language_for(_.language)

    def said(item: Item, answer: Record) -> str:
        return (
            _("Skipped")
            if answer["value"] is None
            else in_words(item, answer["value"], _, language)
        )

    for item in (each for each in instrument.items if each.id in revisions):
        *earlier, answer = revisions[item.id]
        notes = [phrases.staff_note(answer["source"], _)]
        notes.append(phrases.confirmed_note(_) if answer["confirmed"] else "")
        if answer["respondent"] != "self":
            notes.append(phrases.who_answered([answer["respondent"]], _))
        if earlier and item.type != "text":  # A long text's pieces are revisions too.
            notes.append(_("Earlier answer: {answer}", answer=said(item, earlier[-1])))
        if item.id in attempt["abandoned"]:
            notes.append(_("No longer counts, as another answer changed."))
        if not fits_a_cell(said(item, answer)):
            notes.append(_("Too long to show here in full. The whole text is in my-data.json."))
        question = standing_alone(instrument.id, item, language)
        day = _day(answer["answered_at"], zone)
        yield [day, question, said(item, answer), name, "\n".join(filter(None, notes))]


def _scores(attempt: Record, instrument: Instrument, zone: str, _: Translator) -> Iterator[Line]:
    day = local(attempt["last_answer_at"], zone).date()
    values = {
        each["score"]: ScoreValue(
            each["value"], each["se"], each["items_answered"], each["imputed"]
        )
        for each in attempt.get("scores", ())
    }
    is_complete, who = attempt["status"] == "complete", tuple(attempt["respondents"])
    occasion = Occasion(day, day, None, is_complete, who, values)
    results = Results(instrument, (occasion,))
    for row in score_rows(results, _):
        if row.latest.value is not None:
            notes = [row.words, *phrases.scale([row], _), *phrases.unfinished(results, _)]
            notes += phrases.whose_judgement(occasion, _)
            notes += [each.lstrip("* ") for each in phrases.footnotes([row], [row], _)]
            notes += [phrases.staff_note(source, _) for source in attempt["sources"]]
            value = float(round_half_up(row.latest.value, row.score.decimals))
            name = pick(instrument.name, _.language)
            yield [day, row.name, value, name, "\n".join(filter(None, notes))]


def _day(moment: datetime | None, zone: str) -> date | None:
    return local(moment, zone).date() if moment else None


def _to_xlsx(sheets: list[tuple[str, list[str], tuple[int, ...], list[Line]]]) -> bytes:
    output = io.BytesIO()
    # In memory, as a temporary file would put answers on the disk in the clear.
    with new_workbook(output) as book:
        plain = book.add_format({"text_wrap": True, "valign": "top", "align": "left"})
        dated = book.add_format({"num_format": "yyyy-mm-dd", "valign": "top", "align": "left"})
        bold = book.add_format({"bold": True})
        for name, heads, widths, lines in sheets:
            sheet = Sheet(book, name, widths)
            sheet.page.freeze_panes(1, 0)
            sheet.add(heads if lines and lines[0][-1] else heads[:-1], [bold] * len(heads))
            for line in lines:
                sheet.add(line, [dated if isinstance(cell, date) else plain for cell in line])
    return output.getvalue()


def my_data_file(data: dict[str, Any], _: Translator, *, scores_withheld: bool) -> File:
    caption = _("All that is held about you. Times are in UTC.")
    if scores_withheld:
        caption += " " + _("This study does not show scores.")
    content = json.dumps(data, ensure_ascii=False, indent=1, default=datetime.isoformat)
    return File("document", "my-data.json", content.encode(), caption)
