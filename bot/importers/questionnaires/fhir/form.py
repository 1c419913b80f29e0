"""One Questionnaire as a draft, with notes on what was not carried over."""

from collections import Counter
from dataclasses import dataclass, field, replace

from bot.importers.questionnaires.draft import WHOLE_FORM, Draft, DraftItem, DraftScore, Names
from bot.importers.questionnaires.fhir.conditions import enable_when, under_parent
from bot.importers.questionnaires.fhir.elements import (
    Element,
    child,
    children,
    extension,
    extension_name,
    extensions,
    is_set,
    scalar,
    stacked,
    string,
    value_text,
    wording,
)
from bot.importers.questionnaires.fhir.fhirpath import read_expression
from bot.importers.questionnaires.fhir.options import WEIGHTS, Index, ValueSets
from bot.importers.questionnaires.fhir.pieces import pieces
from bot.importers.questionnaires.fhir.questions import is_hint, label_of, other_text, question
from bot.importers.questionnaires.fhir.tree import Branch, grow
from bot.importers.questionnaires.logic import joined
from bot.importers.questionnaires.score_roles import UNCALCULATED, is_named_as_score
from bot.importers.questionnaires.wording import has_media, is_heading, one_line, shortened, words
from bot.instruments.expressions import Node
from bot.instruments.model import Text, pick

_CARRIED_OVER = {
    *WEIGHTS, "calculatedExpression", "enableWhenExpression", "variable", "hidden", "unit",
    "unitOption", "minValue", "maxValue", "minQuantity", "maxQuantity", "sliderStepValue",
    "maxOccurs", "optionExclusive", "openLabel",
}  # fmt: skip
# How to draw a page, and how to file answers on a server: neither changes what is asked.
_IRRELEVANT = {
    "itemControl", "choiceOrientation", "columnCount", "displayCategory", "optionPrefix",
    "entryMode", "entryFormat", "collapsible", "width", "keyboard", "shortText", "rendering-style",
    "rendering-xhtml", "rendering-markdown", "rendering-styleSensitive", "designNote",
    "observationLinkPeriod", "observationExtract", "observation-extract-category",
    "itemExtractionContext", "targetStructureMap", "launchContext", "preferredTerminologyServer",
    "artifact-versionAlgorithm",
}  # fmt: skip
_CHECKS = ("maxLength", "minLength", "regex", "maxDecimalPlaces", "constraint", "targetConstraint")
_CALCULATIONS = ("calculatedExpression", "sdf-fhirpath", "cqf-expression", "cqf-calculatedValue")
_NUMBERS = ("integer", "decimal", "quantity")
_LONGEST_NAME = 32


@dataclass(frozen=True)
class _Inherited:
    """What an item inherits from the groups and questions that contain it."""

    section: Text = field(default_factory=dict)
    stem: Text = field(default_factory=dict)
    hidden: bool = False
    read_only: bool = False


def draft_form(name: str, questionnaire: Element, beside: Index, language: str) -> Draft:
    title = wording(questionnaire, "title", language)
    makers = (string(questionnaire, key) for key in ("url", "publisher"))
    draft = Draft(
        language=language,
        name={each: one_line(text) for each, text in title.items()} or {language: name},
        origin=", ".join([f'Imported from the FHIR Questionnaire "{name}"', *filter(None, makers)]),
        names=Names(),
        version=string(questionnaire, "version") or "1",
        rights=pick(wording(questionnaire, "copyright", language), language),
    )
    if len(pick(title, language)) > _LONGEST_NAME:
        draft.title = title
        draft.note(WHOLE_FORM, "the name is long for a card's heading. Shorten it.")
    _Builder(draft, grow(questionnaire, draft), ValueSets(questionnaire, beside)).build()
    return draft


class _Builder:
    def __init__(self, draft: Draft, root: Branch, value_sets: ValueSets) -> None:
        self._draft, self._root, self._value_sets = draft, root, value_sets
        self._calculated: list[tuple[Branch, bool]] = []
        self._uses = Counter(words(self._text(each)) for each in root.below())

    def build(self) -> None:
        draft, root = self._draft, self._root
        for branch in root.branches:
            self._add(branch, _Inherited())
        # Expressions come second, since they may name the options of a later item.
        conditions = self._add_conditions()
        for branch, hidden in self._calculated:
            formula = read_expression(draft, branch, extension(branch.element, *_CALCULATIONS))
            name, conditional = label_of(draft, branch.element), bool(conditions[branch])
            draft.scores.append(
                DraftScore(branch.id, branch.link, name, formula, hidden, conditional)
            )
        if not draft.questions:
            return
        _note_leftovers(draft, root)
        for branch in (root, *root.below()):
            draft.wording += pieces(branch)
            if branch.item and (hints := [each.link for each in branch.branches if is_hint(each)]):
                draft.lent_to |= {hint: [branch.link] for hint in hints}
        if any(each.item and is_set(each.element, "required") for each in root.below()):
            draft.note(WHOLE_FORM, "required items can be skipped, like every question in a chat.")
        weights = (choice.weight for item in draft.items for choice in item.options)
        if not draft.scores and any(weight is not None for weight in weights):
            draft.note(
                WHOLE_FORM,
                "the options have weights, but the file calculates no total. To get one, add "
                '[[scores]] with a formula such as "sum(weight(a), weight(b))".',
            )

    def _add(self, branch: Branch, setting: _Inherited) -> None:
        element = branch.element
        setting = replace(
            setting,
            hidden=setting.hidden or is_set(extension(element, "hidden"), "valueBoolean"),
            read_only=setting.read_only or is_set(element, "readOnly"),
        )
        if branch.type == "group":
            setting = self._enter_group(branch, setting)
        elif extension(element, *_CALCULATIONS) and branch.type != "display":
            if branch.type in _NUMBERS:
                self._calculated.append((branch, setting.hidden))
            else:
                self._draft.leave_out(branch.link, "its calculated result is not a number")
        elif reason := _why_not_shown(branch, setting, self._text(branch)):
            self._draft.leave_out(branch.link, reason)
        elif branch.type == "display":
            self._add_display(branch)
        else:
            self._add_question(branch, setting)
        if branch.item and branch.type != "display" and self._needs_naming(branch):
            setting = replace(setting, stem=stacked(setting.stem, branch.item.text))
        for inner in branch.branches:
            self._add(inner, setting)

    def _needs_naming(self, parent: Branch) -> bool:
        """Say whether its text tells a question inside it from others that read the same."""
        if self._uses[words(self._text(parent))] > 1:
            return False
        asked = (each for each in parent.below() if each.type not in ("group", "display"))
        return any(self._uses[words(self._text(each))] > 1 for each in asked)

    def _text(self, branch: Branch) -> str:
        return pick(label_of(self._draft, branch.element), self._draft.language)

    def _enter_group(self, branch: Branch, setting: _Inherited) -> _Inherited:
        if is_set(branch.element, "repeats"):
            self._draft.note(branch.link, "the group may repeat in the source, but is asked once.")
        _note_leftovers(self._draft, branch)
        text = label_of(self._draft, branch.element)
        if text and is_heading(pick(text, self._draft.language)):
            is_only_child = branch.parent and len(branch.parent.branches) == 1
            if setting.section and not setting.stem and is_only_child:
                return replace(setting, stem=text)
            beside = branch.parent.branches if branch.parent else []
            was_shown = any(each.type not in ("group", "display") for each in beside)
            if was_shown and self._uses[words(self._text(branch))] == 1:
                return replace(setting, section=text)
            return replace(setting, section=stacked(setting.section, text, between=" · "))
        return replace(setting, stem=stacked(setting.stem, text))

    def _add_display(self, branch: Branch) -> None:
        if is_hint(branch):
            return
        if text := label_of(self._draft, branch.element):
            branch.item = DraftItem(branch.id, branch.link, "note", text)
            self._draft.add(branch.item)
            _note_leftovers(self._draft, branch)
        else:
            self._draft.leave_out(branch.link, "it has no text")

    def _add_question(self, branch: Branch, setting: _Inherited) -> None:
        draft = self._draft
        if item := question(draft, branch, self._value_sets):
            branch.item, item.section, item.stem = item, setting.section, setting.stem
            other = other_text(draft, branch, item)
            draft.add(item)
            if other:
                draft.add(other)
            _note_leftovers(draft, branch)

    def _add_conditions(self) -> dict[Branch | None, Node | None]:
        draft, branches = self._draft, list(self._root.below())
        by_link = {each.link: each for each in reversed(branches) if each.type != "group"}
        for each in branches:
            draft.lost[each.id] = f'"{each.link}", which was not imported'
        conditions: dict[Branch | None, Node | None] = {self._root: None}
        for branch in branches:
            own = enable_when(draft, branch, by_link)
            if expression := extension(branch.element, "enableWhenExpression"):
                own = joined("and", [own, read_expression(draft, branch, expression)])
            is_score = bool(extension(branch.element, *_CALCULATIONS))
            parent = None if is_score else under_parent(branch, own)
            parts = [conditions[branch.parent], parent, own]
            conditions[branch] = draft.counted(joined("and", parts))
            if branch.item:
                branch.item.show_if = conditions[branch]
        return conditions


def _why_not_shown(branch: Branch, setting: _Inherited, text: str) -> str | None:
    if setting.hidden:
        return "it is hidden"
    if branch.type == "display":
        return None
    if setting.read_only:
        return "it is read-only"
    unit = child(extension(branch.element, "unit"), "valueCoding")
    is_bounded = bool(extension(branch.element, "maxValue"))
    is_score = (
        is_named_as_score(text, is_bounded=is_bounded)
        or (branch.type == "quantity" and not unit and branch.link.lower().endswith("score"))
        or ("{score}" in (string(unit, "code"), string(unit, "display")) and not is_bounded)
    )
    is_typed = branch.type in (*_NUMBERS, "string") and "answerOption" not in branch.element
    return UNCALCULATED if is_score and is_typed else None


def _note_leftovers(draft: Draft, branch: Branch) -> None:
    element, source = branch.element, branch.link or WHOLE_FORM
    options = children(element, "answerOption")
    holders = [
        (each, key) for each in (element, *options) for key in ("extension", "modifierExtension")
    ]
    names = {extension_name(each) for holder, key in holders for each in children(holder, key)}
    names |= element.keys() & {"maxLength"}
    if any(value_text(each) in ("0", "1") for each in extensions(element, "minOccurs")):
        names.discard("minOccurs")  # Says no more than "required".
    if checks := [name for name in _CHECKS if name in names]:
        draft.note(source, f"not checked: {', '.join(checks)}.")
    if "initial" in element or any(each.get("initialSelected") for each in options):
        draft.note(source, "its initial answer is not filled in.")
    if unused := sorted(names - _CARRIED_OVER - _IRRELEVANT - {"", *_CHECKS}):
        draft.note(
            source, f"extensions with no effect in a chat: {shortened(', '.join(unused), 300)}."
        )
    if has_media(scalar(element.get("text"))):
        draft.note(source, "a picture or a recording in its text is left out.")
