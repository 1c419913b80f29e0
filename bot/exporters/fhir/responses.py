"""One participant's resources: who they are, what they answered, and their scores."""

from collections.abc import Iterator, Mapping

from bot.exporters.columns import moment, printable
from bot.exporters.fhir.addresses import Addresses, stable_uuid
from bot.exporters.fhir.elements import HL7, OURS, Element, our_extension, present, typed
from bot.exporters.fhir.outline import Outline
from bot.exporters.participant_data import Attempt, ParticipantData
from bot.instruments.model import Instrument, Item, Score, Text, Value, pick
from bot.protocol.records import AIDS
from bot.storage.queries.export_rows import AnswerRow

_TERMS = "http://terminology.hl7.org/CodeSystem"
_STATUSES = {"open": "in-progress", "complete": "completed", "partial": "stopped"}
_SKIPPED = {"url": f"{HL7}/data-absent-reason", "valueCode": "asked-declined"}
_SURVEY = {"coding": [{"system": f"{_TERMS}/observation-category", "code": "survey"}]}
_NO_SCORE = {
    "coding": [{"system": f"{_TERMS}/data-absent-reason", "code": "unknown"}],
    "text": "The score cannot be computed from the answers given",
}
_STANDARD_ERROR = {"coding": [{"system": f"{OURS}/CodeSystem/statistics", "code": "se"}]}


class Resources:
    def __init__(
        self, data: ParticipantData, outlines: Mapping[tuple[str, str], Outline], study: str
    ) -> None:
        self._data, self._outlines, self._study = data, outlines, study

    def __iter__(self) -> Iterator[Element]:
        person, attempts = self._data.person, self._data.attempts
        yield {
            "resourceType": "Patient",
            "id": self._id("patient"),
            "identifier": [{"system": f"{self._study}/participant", "value": person.code}],
            "active": person.status == "active",
        }
        if any(attempt.respondent not in ("self", "staff", None) for attempt in attempts):
            patient = self._reference("patient")
            yield {"resourceType": "RelatedPerson", "id": self._id("carer"), "patient": patient}
        for attempt in attempts:
            yield self._response(attempt)
            yield from (self._observation(attempt, score) for score in attempt.instrument.scores)

    def _id(self, *parts: object) -> str:
        # The time of joining keeps two studies' participant 001 apart on one server.
        return stable_uuid(self._data.person.code, self._data.person.joined_at, *parts)

    def _reference(self, *parts: object) -> Element:
        return {"reference": f"urn:uuid:{self._id(*parts)}"}

    def _response(self, attempt: Attempt) -> Element:
        row = attempt.row
        outline = self._outlines[row.instrument, row.version]
        addresses = outline.addresses
        by_proxy = any(answer.respondent == "proxy" for answer in attempt.answers.values())
        items = (
            _item(addresses, answer, attempt.values[item])
            for item, answer in attempt.answers.items()
        )
        source, is_corrected = attempt.origin
        about = our_extension(
            "attempt",
            wave=("Integer", row.wave),
            attempt=("Integer", row.number),
            started_at=("DateTime", moment(row.started_at)),
            sittings=("Integer", row.sittings),
            days_spanned=("Integer", row.days_spanned),
            source=("Code", None if source == "chat" else source),
            **{
                name: ("Boolean", bool(on) or None)
                for name, on in zip(AIDS, attempt.aids, strict=True)
            },
        )
        is_amended = is_corrected and row.status == "complete"
        people = {
            "author": self._reference("patient" if attempt.respondent == "self" else "carer"),
            "source": self._reference("carer" if by_proxy else "patient"),
        }
        return present(
            {
                "resourceType": "QuestionnaireResponse",
                "id": self._id(row.number),
                "extension": [about],
                "questionnaire": f"{addresses.questionnaire}|{addresses.version}",
                "status": "amended" if is_amended else _STATUSES[row.status],
                "subject": self._reference("patient"),
                "authored": moment(row.last_answer_at),
                **({} if attempt.instrument.is_for_staff else people),
                "item": outline.nested(items, whole_groups=False),
            }
        )

    def _observation(self, attempt: Attempt, score: Score) -> Element:
        row, instrument, result = attempt.row, attempt.instrument, attempt.scores[score.id]
        addresses = self._outlines[row.instrument, row.version].addresses
        code = {"system": addresses.code_system, "code": score.id}
        about = our_extension(
            "score",
            items_answered=("Integer", result.items_answered),
            imputed=("Boolean", result.imputed),
        )
        observation = {
            "resourceType": "Observation",
            "id": self._id(row.number, score.id),
            "extension": [about],
            "status": "preliminary" if row.status == "open" else "final",
            "category": [_SURVEY],
            "code": {"coding": [code], **_worded("text", score.name, instrument)},
            "subject": self._reference("patient"),
            "effectiveDateTime": moment(row.last_answer_at),
            "derivedFrom": [self._reference(row.number)],
        }
        if result.value is None:
            return observation | {"dataAbsentReason": _NO_SCORE}
        if result.se is not None:
            observation["component"] = [{"code": _STANDARD_ERROR, **_quantity(result.se)}]
        return observation | _quantity(result.value)


def _worded(key: str, text: Text, instrument: Instrument) -> Element:
    return present({key: printable(pick(text, instrument.languages[0]))})


def _quantity(value: float) -> Element:
    unit = {"unit": "score", "system": "http://unitsofmeasure.org", "code": "{score}"}
    return {"valueQuantity": {"value": value, **unit}}


def _item(addresses: Addresses, answer: AnswerRow, value: Value | None) -> Element:
    about = our_extension(
        "answer",
        respondent=("Code", answer.respondent),
        language=("Code", answer.language),
        sitting=("Integer", answer.sitting),
        energy=("Code", answer.energy),
        shown_at=("DateTime", moment(answer.shown_at)),
        answered_at=("DateTime", moment(answer.answered_at)),
        revisions=("Integer", answer.revision),
        source=("Code", None if answer.source == "chat" else answer.source),
        entered_by=("String", answer.entered_by),
        entered_at=("DateTime", moment(answer.entered_at)),
        reason=("String", answer.reason),
        card=("Code", answer.card if answer.card == "short" else None),
        previous_shown=("Boolean", bool(answer.previous_shown) or None),
        confirmed=("Boolean", bool(answer.confirmed) or None),
    )
    if value is None:
        return {"linkId": answer.item, "extension": [about, _SKIPPED]}
    answers = _answers(addresses, addresses.instrument.item(answer.item), value)
    return present({"linkId": answer.item, "extension": [about], "answer": answers})


def _answers(addresses: Addresses, item: Item, value: Value) -> list[Element]:
    if not item.options:
        answer = present(typed("value", item, value))  # A text may be all control characters.
        return [answer] if answer else []
    codes = value if isinstance(value, list) else [value]
    return [
        {
            "valueCoding": addresses.coding(item, option.code)
            | _worded("display", option.label, addresses.instrument)
        }
        for option in item.options
        if option.code in codes
    ]
