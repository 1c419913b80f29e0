"""The transaction, loaded into Medplum's server and read back."""

from fhir.resources.R4B.bundle import Bundle

from tests.exporters.garden import STORY
from tests.exporters.reading import exported, found_on_fhir_server, needs_fhir_server


def test_the_transaction_puts_each_resource_under_its_own_id(garden):
    path = exported(garden, "fhir-transaction") / "fhir_transaction.json"
    bundle = Bundle.model_validate_json(path.read_bytes())
    assert (bundle.type, len(bundle.entry)) == ("transaction", 14)
    for entry in bundle.entry:
        address = f"{type(entry.resource).__name__}/{entry.resource.id}"
        assert (entry.request.method, entry.request.url) == ("PUT", address)


@needs_fhir_server
def test_a_server_that_loads_it_twice_holds_the_study_once(garden):
    kinds = ("Questionnaire", "Patient", "QuestionnaireResponse", "Observation")
    *found, (chosen,) = found_on_fhir_server(garden, *kinds, "Patient?identifier=007")
    assert list(map(len, found)) == [1, 4, 3, 6]
    (form,), patients, responses, observations = found
    codes = {f"Patient/{each['id']}": each["identifier"][0]["value"] for each in patients}
    owners = {
        f"QuestionnaireResponse/{each['id']}": codes[each["subject"]["reference"]]
        for each in responses
    }
    sizes = {
        owners[each["derivedFrom"][0]["reference"]]: each.get("valueQuantity", {}).get("value")
        for each in observations
        if each["code"]["text"] == "Size"
    }
    assert sizes == {"007": -0.25, "1e3": None, "open": 0.5}
    (theirs,) = (each for each in responses if each["subject"]["reference"].endswith(chosen["id"]))
    assert theirs["questionnaire"] == f"{form['url']}|{form['version']}"
    assert theirs["item"][-1]["answer"] == [{"valueString": STORY}]
