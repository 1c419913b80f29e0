"""One form of a dictionary as a draft."""

import re
from collections.abc import Mapping, Sequence

from bot.files import limits
from bot.importers.questionnaires.draft import (
    WHOLE_FORM,
    Draft,
    DraftItem,
    DraftScore,
    Names,
    refuse_over,
)
from bot.importers.questionnaires.logic import joined
from bot.importers.questionnaires.redcap.embedding import Surroundings
from bot.importers.questionnaires.redcap.expressions import Expressions, gives_text
from bot.importers.questionnaires.redcap.fields import Extras, Field, is_yes
from bot.importers.questionnaires.redcap.labels import Labels, embedded_in
from bot.importers.questionnaires.redcap.layout import LONGEST_STEM, Headings, reading_order
from bot.importers.questionnaires.redcap.questions import ASKABLE, question
from bot.importers.questionnaires.score_roles import UNCALCULATED, is_bare_score
from bot.importers.questionnaires.wording import one_line, plain_text, shortened, words
from bot.instruments.expressions import Node
from bot.instruments.expressions.values import as_number
from bot.instruments.model import pick

HIDDEN = {"HIDDEN", "HIDDEN-SURVEY"}
_READ_ONLY = {"READONLY", "READONLY-SURVEY"}
_FILLED_IN = re.compile(r"(NOW|TODAY)(-\w+)?|(APP)?USERNAME(-APP)?|LATITUDE|LONGITUDE|CALCDATE")
_UNASKABLE = {
    "file": "a chat takes no uploads or signatures",
    "sql": "its choices come from an SQL query",
    "": "it has no field type",
}
_RECORD_ID = re.compile(
    r"(id|nr|no)\b|record|subj|participant|patient|study|ident|code|pseudonym|mrn", re.IGNORECASE
)
_ABBREVIATION = re.compile(r"\b(?!form|part|page|day|week|visit)[a-z]{2,6}\d+\b", re.IGNORECASE)


def draft_form(
    name: str,
    fields: Sequence[Field],
    everywhere: Mapping[str, Field],
    first_in_project: Field | None,
    extras: Extras,
    language: str,
) -> Draft:
    refuse_over(len(fields), limits.ITEMS + limits.SCORES, "fields in a form")
    title = extras.title or _readable(name)
    draft = Draft(
        language=language,
        name={language: title} if title else {},
        origin=f'Imported from the REDCap form "{name}"',
        names=Names(field.name for field in fields),
    )
    draft.instructions = draft.text(extras.instructions)
    _Builder(draft, fields, everywhere, first_in_project).build()
    for field in fields:
        if field.name in extras.with_attachment:
            draft.note(field.name, "its attached file is left out.")
    asked = {item.source for item in draft.questions.values()}
    if any(is_yes(field.required) and field.name in asked for field in fields):
        draft.note(WHOLE_FORM, "required fields can be skipped, like every question in a chat.")
    return draft


def _readable(name: str) -> str:
    """A dictionary has only a form's id: "gad7_anxiety" becomes "GAD7 anxiety"."""
    words = " ".join(name.replace("_", " ").split()).capitalize()
    return _ABBREVIATION.sub(lambda word: word[0].upper(), words)


class _Builder:
    def __init__(
        self,
        draft: Draft,
        fields: Sequence[Field],
        everywhere: Mapping[str, Field],
        first_in_project: Field | None,
    ) -> None:
        self._draft, self._fields = draft, fields
        self._ids = [draft.names.keep(field.name) for field in fields]
        self._by_name: dict[str, str] = {}
        for field, field_id in zip(fields, self._ids, strict=True):
            if self._by_name.setdefault(field.name.lower(), field_id) != field_id:
                draft.note(field.name, f'two fields have this name. The later is now "{field_id}".')
        self._labels = Labels(draft, everywhere)
        self._expressions = Expressions(draft, self._by_name, everywhere)
        self._headings = Headings()
        logic = " ".join(f"{each.branching} {each.choices} {each.annotation}" for each in fields)
        used = set(re.findall(r"\[(\w+)", logic.lower()))
        self._unasked = [
            _why_not_asked(
                each, is_first=each is first_in_project, is_used=each.name.lower() in used
            )
            for each in fields
        ]
        self._asked = {
            field.name.lower()
            for field, reason in zip(fields, self._unasked, strict=True)
            if not (reason or field.is_calculated or field.type == "descriptive")
        }
        self._surroundings: dict[str, Surroundings] = {}
        self._lead_in: list[str] = []

    def build(self) -> None:
        refuse_over(len(self._asked), limits.ITEMS, "items in a form")
        conditions: dict[int, Node | None] = {}
        for index, around in reading_order(self._fields):
            field = self._fields[index]
            conditions[index] = self._expressions.read(field.branching) if field.branching else None
            if not around:
                self._add_header(field)
            parts = [conditions[each] for each in (*around, index)]
            condition = self._draft.counted(joined("and", parts))
            if field.is_calculated:
                self._add_score(field, self._ids[index], condition)
            elif reason := self._unasked[index]:
                self._draft.leave_out(field.name, reason)
            elif item := self._item(field, self._ids[index]):
                item.show_if = condition
                if around:
                    self._unembed(item, around[-1])
                if not self._distribute_wording(field):
                    self._draft.add(item)
            self._draft.wording += self._labels.pieces(field)
        self._drop_text_calculations()

    def _distribute_wording(self, field: Field) -> bool:
        """Give a field's wording to the fields embedded in it. Return whether none is left."""
        found = self._labels.around_embedded(field) if embedded_in(field) else {}
        is_text = field.type == "descriptive"
        if is_text and len(found.keys() & self._asked) < 2:
            return False  # As a note, it is on the card of its one question.
        self._surroundings |= found
        return is_text

    def _unembed(self, item: DraftItem, container: int) -> None:
        draft, container_id = self._draft, self._ids[container]
        draft.lent_to.setdefault(self._fields[container].name, []).append(item.source)
        draft.note(item.source, "it was embedded in a field, and now follows it.")
        last = draft.items[-1] if draft.items else None
        if item.type != "note" and (found := self._surroundings.get(item.source.lower())):
            self._surround(item, found)
        elif last and (last.id, last.type, last.text) == (container_id, "note", item.text):
            draft.leave_out(draft.items.pop().source, "the question inside it has the same text")

    def _surround(self, item: DraftItem, found: Surroundings) -> None:
        draft, above = self._draft, found.above
        if len("".join(above)) > LONGEST_STEM:
            kept = above[-1:] if len(above[-1]) <= LONGEST_STEM else []
            if above is not self._lead_in:
                self._add_note(item.source, "\n".join(above[: len(above) - len(kept)]))
            self._lead_in, above = above, kept
        text = words(pick(item.text, draft.language))
        lines = [line for line in (*above, *found.beside) if words(line) not in ("", text)]
        item.stem = draft.text("\n".join([*item.stem.values(), *lines]))
        item.hint = draft.text("\n".join([*item.hint.values(), *found.below]))

    def _add_header(self, field: Field) -> None:
        if once := self._headings.enter(field, self._labels.read(field, field.header)):
            self._add_note(field.name, once)

    def _add_note(self, before: str, text: str) -> None:
        note_id = self._draft.names.invent(f"{before}_header")
        self._draft.add(DraftItem(note_id, note_id, "note", self._draft.text(text)))

    def _item(self, field: Field, item_id: str) -> DraftItem | None:
        draft = self._draft
        if field.type == "descriptive":
            if text := self._labels.text(field, field.label):
                return DraftItem(item_id, field.name, "note", text)
            draft.leave_out(field.name, "it has no text of its own")
            return None
        item = question(draft, self._labels, field, item_id)
        if item:
            item.section = draft.text(self._headings.section)
            item.stem = draft.text(self._headings.stem)
        return item

    def _add_score(self, field: Field, score_id: str, condition: Node | None) -> None:
        source = field.choices if field.type == "calc" else field.tags["CALCTEXT"]
        if not source.strip():
            self._draft.leave_out(field.name, "it has no calculation")
            return
        formula = self._expressions.read(source)
        name = self._draft.text(one_line(self._labels.read(field, field.label)))
        hidden = bool(HIDDEN & field.tags.keys())
        score = DraftScore(score_id, field.name, name, formula, hidden, bool(condition))
        self._draft.scores.append(score)

    def _drop_text_calculations(self) -> None:
        draft = self._draft
        not_numbers = {
            item.id
            for item in draft.items
            if item.type in ("text", "date")
            or any(as_number(choice.code) is None for choice in item.options)
        }
        wordy = {score.id for score in draft.scores if gives_text(score.formula, not_numbers)}
        for score in draft.scores:
            if score.id in wordy:
                draft.leave_out(score.source, "it can give text, and a score is a number")
        draft.scores = [score for score in draft.scores if score.id not in wordy]


def _why_not_asked(field: Field, *, is_first: bool, is_used: bool) -> str | None:
    """`is_first` marks the project's first field, and `is_used` a field that some logic names."""
    if is_first and field.type == "text" and _RECORD_ID.search(f"{field.name} {field.label}"):
        return "it is REDCap's record id, and participants have pseudonyms here"
    if HIDDEN & field.tags.keys():
        return "it is hidden (@HIDDEN)"
    if field.type == "descriptive":
        return None
    if _READ_ONLY & field.tags.keys():
        return "it is read-only (@READONLY)"
    if tag := next(filter(_FILLED_IN.fullmatch, field.tags), None):
        return f"REDCap fills it in (@{tag})"
    # A score whose label names its scale is probably copied from elsewhere, so it is asked.
    if field.type == "text" and not is_used and is_bare_score(plain_text(field.label)):
        return UNCALCULATED
    if field.type in ASKABLE:
        return None
    return _UNASKABLE.get(field.type, f'"{shortened(field.type)}" is not a REDCap field type')
