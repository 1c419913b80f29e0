"""List what an item says that has no effect in a chat."""

from bot.importers.draft import WHOLE_FORM, Draft
from bot.importers.fhir.elements import children, extension_name, extensions, scalar, value_text
from bot.importers.fhir.options import WEIGHTS
from bot.importers.fhir.tree import Branch
from bot.importers.wording import has_media, shortened

_CARRIED_OVER = {
    *WEIGHTS, "calculatedExpression", "enableWhenExpression", "variable", "hidden", "unit",
    "unitOption", "minValue", "maxValue", "minQuantity", "maxQuantity", "sliderStepValue",
    "maxOccurs", "optionExclusive", "openLabel",
}  # fmt: skip
# How to draw a page, and how to file answers on a server: neither changes what is asked.
_BESIDE_THE_POINT = {
    "itemControl", "choiceOrientation", "columnCount", "displayCategory", "optionPrefix",
    "entryMode", "entryFormat", "collapsible", "width", "keyboard", "shortText", "rendering-style",
    "rendering-xhtml", "rendering-markdown", "rendering-styleSensitive", "designNote",
    "observationLinkPeriod", "observationExtract", "observation-extract-category",
    "itemExtractionContext", "targetStructureMap", "launchContext", "preferredTerminologyServer",
    "artifact-versionAlgorithm",
}  # fmt: skip
_CHECKS = ("maxLength", "minLength", "regex", "maxDecimalPlaces", "constraint", "targetConstraint")


def note_leftovers(draft: Draft, branch: Branch) -> None:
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
    if unused := sorted(names - _CARRIED_OVER - _BESIDE_THE_POINT - {"", *_CHECKS}):
        draft.note(
            source, f"extensions with no effect in a chat: {shortened(', '.join(unused), 300)}."
        )
    if has_media(scalar(element.get("text"))):
        draft.note(source, "a picture or a recording in its text is left out.")
