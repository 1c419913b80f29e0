"""The groups around each item. A response must nest just as its Questionnaire does."""

from collections.abc import Iterable
from contextlib import suppress
from itertools import count

from bot.exporters.conditions import spelled_out
from bot.exporters.fhir.addresses import Addresses
from bot.exporters.fhir.elements import Element, our_extension, translated
from bot.exporters.fhir.enable_when import NoEquivalentError, levels
from bot.exporters.fhir.fhirpath import fhirpath
from bot.instruments.model import Item, Text

_EXPRESSION = (
    "http://hl7.org/fhir/uv/sdc/StructureDefinition/sdc-questionnaire-enableWhenExpression"
)


class Outline:
    def __init__(self, addresses: Addresses) -> None:
        self.addresses, self.instrument = addresses, addresses.instrument
        self.conditions: dict[str, Element] = {}  # What goes on the item itself.
        self._groups: dict[str, list[Element]] = {}  # From the outermost in.
        self._numbers = count(1)
        section: Text = {}
        stem: Text = {}
        outer: list[Element] = []
        inner: list[Element] = []
        for item in self.instrument.items:
            if item.section != section:
                outer, inner, stem = self._heading(item.section), [], {}
            if item.stem != stem:
                inner = self._heading(item.stem)
            section, stem = item.section, item.stem
            self.conditions[item.id], *around = _conditions(item, addresses) or [{}]
            self._groups[item.id] = [*outer, *inner, *map(self._group, around)]

    def nested(self, items: Iterable[Element], *, whole_groups: bool) -> list[Element]:
        """Put items, in the instrument's order, into their groups. A response names groups only."""
        top: list[Element] = []
        for item in items:
            level = top
            for group in self._groups[item["linkId"]]:
                if not level or level[-1]["linkId"] != group["linkId"]:
                    opening = group if whole_groups else {"linkId": group["linkId"]}
                    level.append(opening | {"item": []})
                level = level[-1]["item"]
            level.append(item)
        return top

    def _heading(self, text: Text) -> list[Element]:
        return [self._group(translated("text", text, self.instrument.languages[0]))] if text else []

    def _group(self, content: Element) -> Element:
        # No item id has a hyphen.
        return {"linkId": f"group-{next(self._numbers)}", "type": "group", **content}


def _conditions(item: Item, addresses: Addresses) -> list[Element]:
    if not item.show_if:
        return []
    instrument = addresses.instrument
    test = spelled_out(item.show_if, instrument)
    with suppress(NoEquivalentError):
        return levels(test, addresses)
    with suppress(NoEquivalentError):
        expression = {"language": "text/fhirpath", "expression": fhirpath(test, instrument)}
        return [{"extension": [{"url": _EXPRESSION, "valueExpression": expression}]}]
    return [{"extension": [our_extension("show-if", expression=("String", item.show_if))]}]
