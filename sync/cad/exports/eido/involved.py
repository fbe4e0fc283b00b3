"""A call's people and vehicles as an EIDO's components."""

from collections.abc import Iterator
from typing import Final

from cadfallback.dispatch.model.call import Call, Note
from cadfallback.dispatch.model.involved import Person
from cadfallback.dispatch.model.reported import notes_by_entry
from sync.cad.exports.eido.components import Component, Components, some

_ROLES: Final = {
    "suspect": "Suspect",
    "patient": "Patient",
    "victim": "Victim",
    "witness": "Witness",
    "caller": "Caller",
}
_ANY_ROLE: Final = "InvolvedPerson"


def add_people(parts: Components, call: Call) -> Iterator[tuple[Person, Component]]:
    """Adds each person, and yields them with a reference. A description is not taken for a name."""
    notes = notes_by_entry(call) if call.people else {}
    for person in call.people:
        whose = f" {person.key}"
        bound = person.destination and parts.location("Other", person.destination, None, whose)
        yield (
            person,
            parts.add(
                "personComponent",
                parts.id(f"person{whose}"),
                personIncidentRoleRegistryText=[_ROLES.get(person.role, _ANY_ROLE)],
                ncPersonComponent=person.text and {"description": _text(person.text)},
                callBackReference=parts.callback(person.phone, whose),
                locationReference=some([bound]),
                notesReference=_references(parts, notes.get(person.key, [])),
            ),
        )


def add_vehicles(parts: Components, call: Call) -> Iterator[Component]:
    """Adds each vehicle. Nobody has said how it bears on the incident, so that list is empty."""
    notes = notes_by_entry(call)
    for vehicle in call.vehicles:
        about, described = notes.get(vehicle.key, []), dict[str, object]()
        if vehicle.text:
            described["description"] = _text(vehicle.text)
        if vehicle.plate:
            plate = {"identificationId": _text(vehicle.plate), "category": _text("License plate")}
            described["otherIdentification"] = [plate]
        yield parts.add(
            "vehicleComponent",
            parts.id(f"vehicle {vehicle.key or vehicle.plate}"),
            ncVehicleComponent=described,
            vehicleRelationshipType=[],
            vehicleRelationshipTimeStamp=parts.time(about[0].at) if about else parts.updated,
            notesReference=_references(parts, about),
        )


def _text(value: str) -> list[dict[str, str]]:
    return [{"value": value}]


def _references(parts: Components, notes: list[Note]) -> list[object] | None:
    return some({"$ref": parts.id(f"note {note.id}")} for note in notes)
