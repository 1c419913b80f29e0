"""The addresses that name things in FHIR. One server may hold the exports of many studies."""

import re
import uuid
from dataclasses import dataclass

from bot.exporters.fhir.elements import OURS, Element, code_text
from bot.instruments.library import Library
from bot.instruments.model import Code, Instrument, Item
from bot.instruments.translations import as_shown_in
from bot.instruments.versions import conflicts


def stable_uuid(*parts: object, base: str = OURS) -> str:
    return str(uuid.uuid5(uuid.NAMESPACE_URL, "/".join(map(str, (base, *parts)))))


def study_base(first_run_ms: int | None) -> str:
    return f"{OURS}/study/{stable_uuid('study', first_run_ms)}"


@dataclass(frozen=True)
class Addresses:
    """The addresses of one version of an instrument."""

    instrument: Instrument
    base: str

    @classmethod
    def of(cls, instrument: Instrument, study: str) -> "Addresses":
        """Studies share a shipped instrument. Any other gets an address under its study's."""
        return cls(instrument, OURS if _is_shipped(instrument) else study)

    @property
    def slug(self) -> str:
        return self.instrument.id.replace("_", "-")

    @property
    def resource_id(self) -> str:
        return stable_uuid(self.instrument.id, self.instrument.version, base=self.base)

    @property
    def questionnaire(self) -> str:
        return f"{self.base}/Questionnaire/{self.slug}"

    @property
    def version(self) -> str:
        """Write the version so that it can follow the bar of a canonical address."""
        return re.sub(
            r"[\s\x00-\x1f|#%]", lambda found: f"%{ord(found[0]):02X}", self.instrument.version
        )

    @property
    def code_system(self) -> str:
        return f"{self.base}/CodeSystem/{self.slug}"

    def coding(self, item: Item, code: Code) -> Element:
        return {"system": f"{self.code_system}/{item.id}", "code": code_text(code)}


def _is_shipped(instrument: Instrument) -> bool:
    """Go by the content, as a study's own file may have a shipped id. Translations may differ."""
    library = Library()
    if instrument.id not in library.ids():
        return False
    shipped = library.get(instrument.id)
    as_stored, as_shipped = (
        as_shown_in(each, shipped.languages[0]) for each in (instrument, shipped)
    )
    return instrument.version == shipped.version and not conflicts(as_stored, as_shipped)
