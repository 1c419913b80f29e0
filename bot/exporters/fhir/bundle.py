"""The Bundle, written an entry at a time."""

import json
from collections.abc import Iterator

from bot.exporters.csv_files import alongside
from bot.exporters.destination import Destination
from bot.exporters.fhir.addresses import Addresses, study_base
from bot.exporters.fhir.elements import Element
from bot.exporters.fhir.outline import Outline
from bot.exporters.fhir.questionnaire import questionnaire
from bot.exporters.fhir.responses import Resources
from bot.exporters.source import Source
from bot.storage.database.meta import first_run_ms

_FILES = {"collection": "fhir_bundle.json", "transaction": "fhir_transaction.json"}
_encoded = json.JSONEncoder(ensure_ascii=False, separators=(",", ":")).encode


def write(source: Source, out: Destination, kind: str = "collection") -> None:
    timestamp = source.now.isoformat(timespec="seconds")
    bundle = _encoded({"resourceType": "Bundle", "type": kind, "timestamp": timestamp})
    with out.claim(_FILES[kind]).open("w", encoding="utf-8") as file:
        file.write(bundle.removesuffix("}"))
        is_empty = True  # An empty array is not allowed.
        for entry in _entries(source, out):
            if kind == "transaction":
                _add_request(entry)
            file.write(',"entry":[\n' if is_empty else ",\n")
            file.write(_encoded(entry))
            is_empty = False
        file.write("}\n" if is_empty else "\n]}\n")


def _entries(source: Source, out: Destination) -> Iterator[Element]:
    study = study_base(first_run_ms(source.db))
    outlines = {key: Outline(Addresses.of(each, study)) for key, each in source.versions.items()}
    for wide in source.layouts:
        for number, version in enumerate(wide.versions, start=1):
            outline = outlines[version.id, version.version]
            slug = outline.addresses.slug
            name = slug if number == 1 else f"{slug}.{number}"
            resource = questionnaire(outline, name, is_newest=version is wide.newest)
            yield _entry(outline.addresses.resource_id, resource)
    for data in alongside(source, out, source.tables_as_csv):
        yield from (_entry(each["id"], each) for each in Resources(data, outlines, study))


def _add_request(entry: Element) -> None:
    """PUT under a lasting id, so that loading again replaces a resource and does not double it."""
    resource = entry["resource"]
    # A Questionnaire's usual id counts this study's versions, but a server may hold other studies.
    resource["id"] = entry["fullUrl"].removeprefix("urn:uuid:")
    entry["request"] = {"method": "PUT", "url": f"{resource['resourceType']}/{resource['id']}"}


def _entry(uuid: str, resource: Element) -> Element:
    return {"fullUrl": f"urn:uuid:{uuid}", "resource": resource}
