"""Turn a REDCap data dictionary or a FHIR Questionnaire into an instrument file."""

from bot.importers.converting import Conversion, convert, convert_form, list_forms
from bot.importers.draft import Form, Note, NothingToAskError
from bot.importers.placing import place

__all__ = [
    "Conversion",
    "Form",
    "Note",
    "NothingToAskError",
    "convert",
    "convert_form",
    "list_forms",
    "place",
]
