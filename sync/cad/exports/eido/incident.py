"""Writing calls as EIDOs."""

import json
from collections.abc import Iterator, Mapping
from functools import lru_cache
from typing import Any, Final
from urllib.parse import quote

from cadfallback.agency.agreements import agreement_with
from cadfallback.agency.entries import RosterUnit
from cadfallback.clock import Instant
from cadfallback.dispatch.calls.unfinished import HANDED_BACK, UNFINISHED
from cadfallback.dispatch.model.assignment import STEP_WORDS, Assignment, Phase, Progress, Step
from cadfallback.dispatch.model.call import Call, Mark, Note
from cadfallback.dispatch.model.reported import marks_of, without_repeats
from sync.cad.exports.eido.components import Component, Components, as_html, some, token
from sync.cad.exports.eido.involved import add_people, add_vehicles
from sync.cad.exports.eido.issuer import Issuer
from sync.cad.exports.eido.remarks import remarks_on
from sync.cad.exports.fields import ExportRow

_CONTEXT: Final = {"@vocab": "./JSON-LD_Contexts/EmergencyIncidentDataObjectType.jsonld"}
_UNIT_STATUSES: Final[dict[Progress, list[str]]] = {
    Step.DISPATCHED: ["Dispatched"],
    Step.ENROUTE: ["EnRoute"],
    Phase.STAGED: ["Staging"],
    Step.ON_SCENE: ["OnScene"],
    Phase.WITH_PATIENT: ["OnScene", "PatientContact"],
    Step.IN_CUSTODY: ["OnScene"],
    Step.TRANSPORTING: ["Transporting"],
    Phase.AT_DESTINATION: ["Arrived", "Location"],
    Step.CLEARED: ["Cleared"],
}
_PROGRESS: Final = {Step.ENROUTE: "ResourcesEnroute", Step.ON_SCENE: "ResourcesOnscene"}
_CREWS: Final = {"Fire": "Firefighter", "ALS": "Paramedic", "BLS": "EMT"}
_CANCELED: Final = ("10", "22", "32")
_NOT_EMERGENCY_LINES: Final = ("Administrative line", "Walk-in")
_RESPONDERS: Final = ("police", "fire", "ems")
_UNDER_CONTROL: Final = ("under control", "fire under control")


class Incident:
    """Builds the EIDO of one call."""

    def __init__(self, issuer: Issuer, row: ExportRow) -> None:
        self._issuer, self._row, self._call = issuer, row, row.call
        self._domain, self._parts = issuer.domain, Components(issuer, row.call)
        self._reports = without_repeats(row.call).reports
        self._passengers: dict[str, list[Component]] = {}

    def document(self) -> Component:
        issuer, call = self._issuer, self._call
        roles = ["CallReceiving", "Dispatching"]
        self._agency(self._domain, issuer.name, roles, ["psap"], is_owner=not call.card.partner)
        if partner := call.card.partner:
            domain = f"p{token(partner)[:12]}.{self._domain}"
            title = agreement_with(issuer.context.agency, partner).title
            self._agency(domain, title, ["Dispatching"], ["psap"], is_owner=True)
        incident = self._incident()
        self._dispatches()
        if call.merged_into:
            self._parts.add(
                "linkComponent",
                self._parts.id("link"),
                incidentTrackingIdentifier=issuer.incident_id(call.merged_into),
                linkDirectionCode="RELATED",
                transactionReasonText="This call is a duplicate, and was merged into that one.",
            )
        return self._parts.unlisted(
            issuer.incident_id(call.id),
            eidoVersion="1.0",
            issuingElementIdentification=f"cadfallback.{self._domain}",
            incidentComponent=incident,
            **{kind: list(components.values()) for kind, components in self._parts.listed.items()},
            **{"@context": _CONTEXT},
        )

    def _incident(self) -> Component:
        issuer, call, card = self._issuer, self._call, self._call.card
        taker = self._agent(call.taken_by, call.position, "Call Taking")
        caller = self._caller(taker)
        people = [caller]
        for person, reference in add_people(self._parts, call):
            people.append(reference)
            self._passengers.setdefault(person.unit, []).append(reference)
        place = card.location and self._parts.location("CurrentIncident", card.location, card.place)
        return self._parts.unlisted(
            self._parts.id("incident"),
            internalIncidentId=call.number,
            incidentTypeInternalCode=card.type,
            incidentTypeInternalText=card.type_description,
            incidentTypeCommonRegistryText=issuer.codes.of_type(call),
            incidentStatusInternalText=[call.status.value, *["DRILL"] * call.drill],
            incidentStatusCommonRegistryText=_statuses(call, self._described(call.disposition)[1]),
            incidentPriorityInternalText=str(card.priority),
            incidentCommonPriorityNumber=issuer.common_priority(card.priority),
            beatOrDispatchGroupText=card.zone,
            documentIdentification=some([report.number for report in call.all_reports]),
            agentReference=[taker],
            locationReference=some([place]),
            personReference=some(people),
            vehicleReference=some(add_vehicles(self._parts, call)) if call.vehicles else None,
            dispositionComponent=some(self._dispositions()),
            notesReference=list(self._notes()),
        )

    def _dispositions(self) -> Iterator[Component]:
        """Yields the call's disposition, and then each agency's with a note that says whose."""
        call = self._call
        if call.disposition:
            yield self._disposition("disposition", call.disposition, call.closed_at)
        for turn, report in enumerate(self._reports):
            if report.disposition:
                whose: Component = {"$ref": self._parts.id(f"report {turn}")}
                yield self._disposition(f"disposition {turn}", report.disposition, None, whose)

    def _disposition(
        self, what: str, text: str, at: Instant | None, whose: Component | None = None
    ) -> Component:
        description, code = self._described(text)
        return self._parts.unlisted(
            self._parts.id(what),
            at,
            dispositionCommonRegistryCode=code,
            dispositionPrimaryIndicator=whose is None,
            dispositionCategoryText=text,
            dispositionDescriptionText=description,
            notesReference=some([whose]),
        )

    def _described(self, disposition: str) -> tuple[str, str]:
        """Gives a disposition's description and its common code."""
        entry = self._issuer.disposition(disposition)
        description = entry.description if entry else ""
        return description, self._issuer.codes.of_disposition(self._call, disposition, description)

    def _caller(self, taker: Component) -> Component | None:
        """Adds the telephone call, and returns the caller if anything is known of one."""
        card = self._call.card
        call_id = f"urn:emergency:uid:callid:{token(f'call {self._call.id}')}:{self._domain}"
        callback, person = self._parts.callback(card.caller_phone), None
        if card.caller_name or card.caller_phone or card.caller_address:
            home = card.caller_address and self._parts.location("Caller", card.caller_address, None)
            name = {"name": [{"personFullName": [{"value": card.caller_name}]}]}
            person = self._parts.add(
                "personComponent",
                self._parts.id("caller"),
                personIncidentRoleRegistryText=["Caller"],
                callIdentifier=[call_id],
                callBackReference=callback,
                locationReference=some([home]),
                ncPersonComponent=name if card.caller_name else None,
            )
        is_emergency = card.came_in_on not in _NOT_EMERGENCY_LINES
        self._parts.add(
            "callComponent",
            call_id,
            standardPrimaryCallType="emergency" if is_emergency else "nonEmergency",
            localCallType=card.came_in_on,
            direction="internal" if card.came_in_on == "Radio" else "incoming",
            callStartTimestamp=self._parts.time(self._call.received_at),
            callStateRegistryText="callEnd",
            agentReference=[taker],
            callBackReference=callback,
            personReference=some([person]),
        )
        return person

    def _notes(self) -> Iterator[Component]:
        for turn, text in enumerate(remarks_on(self._row, self._issuer.layout)):
            yield self._parts.remark(f"remark {turn}", text)
        for turn, report in enumerate(self._reports):
            yield self._parts.remark(f"report {turn}", report.words)
        yield from map(self._note, self._call.notes)

    def _note(self, note: Note) -> Component:
        text = as_html(note.text)
        return self._parts.add(
            "notesComponent",
            self._parts.id(f"note {note.id}"),
            note.at,
            notesActionComments=f"(struck) <s>{text}</s>" if note.struck else text,
            agentReference=self._agent(note.by, note.position, "Dispatching"),
        )

    def _dispatches(self) -> None:
        """Adds a dispatch for each agency that sent units.

        A unit sent twice is there once, as it is now.
        """
        trips = sorted(self._call.assignments, key=lambda trip: not trip.ended)
        by_agency: dict[str, list[tuple[RosterUnit, Assignment]]] = {}
        for name, trip in {trip.unit: trip for trip in trips if trip.unit}.items():
            unit = self._issuer.roster.get(name, RosterUnit(name))
            by_agency.setdefault(unit.agency, []).append((unit, trip))
        for name, sent in by_agency.items():
            domain = f"m{token(name)[:12]}.{self._domain}" if name else self._domain
            kinds = [kind for kind in _RESPONDERS if any(u.discipline == kind for u, _ in sent)]
            if name:
                self._agency(domain, name, ["Assisting", "Dispatched"], kinds, is_owner=False)
            else:
                roles = ["CallReceiving", "Dispatching", "Dispatched"]
                is_owner = not self._call.card.partner
                self._agency(domain, self._issuer.name, roles, ["psap", *kinds], is_owner)
            self._parts.add(
                "dispatchComponent",
                self._parts.id(f"dispatch {name}"),
                agencyReference={"$ref": domain},
                emergencyResourceReference=[self._resource(*pair, domain) for pair in sent],
            )

    def _resource(self, unit: RosterUnit, trip: Assignment, domain: str) -> Component:
        kind = self._issuer.codes.of_unit(unit)
        is_clear = trip.ended and not _had_not_cleared(trip)
        times: Mapping[Any, Instant] = trip.all_times if trip.phase_times else trip.times
        last = max(reversed(list(times)), key=times.__getitem__, default=Step.DISPATCHED)
        step = Step.CLEARED if is_clear else trip.progress or last
        return self._parts.add(
            "emergencyResourceComponent",
            f"unit.{quote(unit.key, safe='')}@{domain}",
            max(times.values(), default=None),
            emergencyResourceName=unit.key,
            emergencyResourceTypeCommonRegistryText=kind,
            emergencyResourceTypeInternalText=unit.kind,
            resourceAttributeRegistryText=[crew for word, crew in _CREWS.items() if word in kind],
            primaryUnitStatusRegistryText="Available" if is_clear else "NotAvailable",
            secondaryUnitStatusRegistryText=["AssignmentCancelled"]
            if trip.pulled
            else _UNIT_STATUSES[step],
            unitStatusInternal=[trip.label or STEP_WORDS[step]],
            agentReference=[],
            personReference=self._passengers.get(unit.key),
            **({} if is_clear else self._places(trip)),
        )

    def _places(self, trip: Assignment) -> Component:
        """Adds where a unit has said that it is, and where it is taking someone."""
        kind = "Staging" if trip.phase is Phase.STAGED else "UnitLocation"
        here = trip.location or (trip.destination if trip.is_at_destination else "")
        bound = trip.destination if trip.step is Step.TRANSPORTING else ""
        return {
            "unitLocationReference": here and self._parts.location(kind, here, None, f" {trip.id}"),
            "unitDestinationReference": bound
            and self._parts.location("Other", bound, None, f" {trip.id}"),
        }

    def _agency(
        self, domain: str, name: str, roles: list[str], kinds: list[str], is_owner: bool
    ) -> None:
        self._parts.add(
            "agencyComponent",
            domain,
            agencyJcard=_jcard(name),
            agencyRoleDescriptionRegistryText=roles,
            agencyType=kinds,
            incidentOwningAgencyIndicator=is_owner,
        )

    def _agent(self, operator: str, position: str, role: str) -> Component:
        """Lists an operator, who keeps the first role and position if listed already."""
        agent_id = f"agent.{quote(operator, safe='')}@{self._domain}"
        if agent_id in self._parts.listed.get("agentComponent", ()):
            return {"$ref": agent_id}
        return self._parts.add(
            "agentComponent",
            agent_id,
            agentWorkstationPositionIdentification=position,
            agentRoleRegistryText=[role],
            agencyReference={"$ref": self._domain},
        )


@lru_cache(maxsize=64)
def _jcard(name: str) -> str:
    return json.dumps(["vcard", [["version", {}, "text", "4.0"], ["fn", {}, "text", name]]])


def _had_not_cleared(trip: Assignment) -> bool:
    return trip.reason in UNFINISHED and Step.CLEARED not in trip.times


def _statuses(call: Call, disposition_code: str) -> list[str]:
    if call.disposition == HANDED_BACK:
        return ["Active", *["ResourcesAssigned"] * any(map(_had_not_cleared, call.assignments))]
    if not call.is_open:
        return ["Closed", "Cancelled"] if disposition_code in _CANCELED else ["Closed"]
    steps = {trip.step for trip in call.open_assignments}
    reached = [status for step, status in _PROGRESS.items() if step in steps]
    if any(one.text.casefold() in _UNDER_CONTROL for one in marks_of(call, Mark.BENCHMARK)):
        reached.append("FireUnderControl")
    return ["Active", *["ResourcesAssigned"] * bool(steps), *reached]
