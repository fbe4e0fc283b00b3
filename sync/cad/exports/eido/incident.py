"""Writing calls as EIDOs. Every component has a prologue, and none has a null or an empty text."""

import html
import json
import re
from collections.abc import Iterable, Iterator
from functools import cache, lru_cache, partial
from typing import Final, TypeAlias
from urllib.parse import quote

from cadfallback.agency.agreements import agreement_with
from cadfallback.agency.entries import Disposition, RosterUnit
from cadfallback.agency.profiles import export_settings
from cadfallback.clock import Instant, local
from cadfallback.dispatch.calls.unfinished import HANDED_BACK, UNFINISHED
from cadfallback.dispatch.context import Context
from cadfallback.dispatch.model.assignment import STEP_WORDS, Assignment, Step
from cadfallback.dispatch.model.call import Call, Note
from cadfallback.dispatch.model.changes import CALL
from cadfallback.log.event import Subject
from cadfallback.log.hashing import digest
from cadfallback.partners.records import incident_of
from cadfallback.places.place import Place
from sync.cad.exports.eido.codes import CommonCodes, domain_of
from sync.cad.exports.eido.locations import PidfWriter
from sync.cad.exports.eido.remarks import remarks_on
from sync.cad.exports.fields import ExportRow
from sync.cad.exports.layouts import Layout

Component: TypeAlias = dict[str, object]
"""A JSON object, under NENA's names."""

_CONTEXT: Final = {"@vocab": "./JSON-LD_Contexts/EmergencyIncidentDataObjectType.jsonld"}
_UNIT_STATUSES: Final = {
    Step.DISPATCHED: "Dispatched",
    Step.ENROUTE: "EnRoute",
    Step.ON_SCENE: "OnScene",
    Step.IN_CUSTODY: "OnScene",
    Step.TRANSPORTING: "Transporting",
    Step.CLEARED: "Cleared",
}
_PROGRESS: Final = {Step.ENROUTE: "ResourcesEnroute", Step.ON_SCENE: "ResourcesOnscene"}
_CREWS: Final = {"Fire": "Firefighter", "ALS": "Paramedic", "BLS": "EMT"}
_CANCELED: Final = ("10", "22", "32")
_NOT_EMERGENCY_LINES: Final = ("Administrative line", "Walk-in")
_RESPONDERS: Final = ("police", "fire", "ems")
_MOST_URGENT, _LEAST_URGENT = 9, 1
_PHONE: Final = re.compile(r"\+?[0-9() .-]+")


class Issuer:
    """What all the documents of one export share."""

    def __init__(self, context: Context) -> None:
        self.context, agency = context, context.agency
        self.domain = domain_of(agency)
        self.name = agency.settings.name
        self.codes = CommonCodes(agency)
        self.disposition = cache(partial(agency.entry, Disposition))
        self.roster = agency.roster(context.drill)
        self.levels = list(agency.priorities)
        self.layout = Layout(agency.zone)
        settings = export_settings(agency)
        self.region = {"country": settings.country, "A1": settings.state}

    def incident_id(self, call_id: str) -> str:
        """Returns an id that is the same in every export and at every position."""
        return f"urn:emergency:uid:incidentid:{incident_of(call_id)}:{self.domain}"

    def common_priority(self, level: int) -> int:
        """Spreads our priorities over NENA's scale, on which 10 is the highest."""
        less_urgent = sum(other > level for other in self.levels)
        if len(self.levels) < 2:
            return (_MOST_URGENT + _LEAST_URGENT) // 2
        share = min(1, less_urgent / (len(self.levels) - 1))
        return _LEAST_URGENT + round(share * (_MOST_URGENT - _LEAST_URGENT))


class Incident:
    """Builds the EIDO of one call."""

    def __init__(self, issuer: Issuer, row: ExportRow) -> None:
        self._issuer, self._row, self._call = issuer, row, row.call
        self._domain, self._token = issuer.domain, _token(row.call.id)
        subject = Subject(row.call.drill, CALL, row.call.id)
        self._updated = self._time(issuer.context.journal.last_entered_at(subject))
        self._by_us = {"$ref": self._domain}
        self._listed: dict[str, dict[str, Component]] = {}

    def document(self) -> Component:
        issuer, call = self._issuer, self._call
        roles = ["CallReceiving", "Dispatching"]
        self._agency(self._domain, issuer.name, roles, ["psap"], is_owner=not call.card.partner)
        if partner := call.card.partner:
            domain = f"p{_token(partner)[:12]}.{self._domain}"
            title = agreement_with(issuer.context.agency, partner).title
            self._agency(domain, title, ["Dispatching"], ["psap"], is_owner=True)
        incident = self._incident()
        self._dispatches()
        if call.merged_into:
            self._add(
                "linkComponent",
                self._id("link"),
                incidentTrackingIdentifier=issuer.incident_id(call.merged_into),
                linkDirectionCode="RELATED",
                transactionReasonText="This call is a duplicate, and was merged into that one.",
            )
        return self._component(
            issuer.incident_id(call.id),
            eidoVersion="1.0",
            issuingElementIdentification=f"cadfallback.{self._domain}",
            incidentComponent=incident,
            **{kind: list(components.values()) for kind, components in self._listed.items()},
            **{"@context": _CONTEXT},
        )

    def _incident(self) -> Component:
        issuer, call, card = self._issuer, self._call, self._call.card
        taker = self._agent(call.taken_by, call.position, "Call Taking")
        caller = self._caller(taker)
        description, code = self._disposition()
        disposition = self._component(
            self._id("disposition"),
            call.closed_at,
            dispositionCommonRegistryCode=code,
            dispositionPrimaryIndicator=True,
            dispositionCategoryText=call.disposition,
            dispositionDescriptionText=description,
        )
        place = card.location and self._location("CurrentIncident", card.location, card.place)
        return self._component(
            self._id("incident"),
            internalIncidentId=call.number,
            incidentTypeInternalCode=card.type,
            incidentTypeInternalText=card.type_description,
            incidentTypeCommonRegistryText=issuer.codes.of_type(call),
            incidentStatusInternalText=[call.status.value, *["DRILL"] * call.drill],
            incidentStatusCommonRegistryText=_statuses(call, code),
            incidentPriorityInternalText=str(card.priority),
            incidentCommonPriorityNumber=issuer.common_priority(card.priority),
            beatOrDispatchGroupText=card.zone,
            documentIdentification=_some([card.report_number]),
            agentReference=[taker],
            locationReference=_some([place]),
            personReference=_some([caller]),
            dispositionComponent=[disposition] if call.disposition else None,
            notesReference=list(self._notes()),
        )

    def _disposition(self) -> tuple[str, str]:
        entry = self._issuer.disposition(self._call.disposition)
        description = entry.description if entry else ""
        return description, self._issuer.codes.of_disposition(self._call, description)

    def _caller(self, taker: Component) -> Component | None:
        """Adds the telephone call, and returns the caller if anything is known of one."""
        card = self._call.card
        call_id = f"urn:emergency:uid:callid:{_token(f'call {self._call.id}')}:{self._domain}"
        callback = person = None
        if uri := _telephone_uri(card.caller_phone, self._issuer.region["country"]):
            callback = self._add(
                "callbackComponent", self._id("callback"), callBackInformationUri=[uri]
            )
        if card.caller_name or card.caller_phone or card.caller_address:
            home = card.caller_address and self._location("Caller", card.caller_address, None)
            name = {"name": [{"personFullName": [{"value": card.caller_name}]}]}
            person = self._add(
                "personComponent",
                self._id("caller"),
                personIncidentRoleRegistryText=["Caller"],
                callIdentifier=[call_id],
                callBackReference=callback,
                locationReference=_some([home]),
                ncPersonComponent=name if card.caller_name else None,
            )
        is_emergency = card.came_in_on not in _NOT_EMERGENCY_LINES
        self._add(
            "callComponent",
            call_id,
            standardPrimaryCallType="emergency" if is_emergency else "nonEmergency",
            localCallType=card.came_in_on,
            direction="internal" if card.came_in_on == "Radio" else "incoming",
            callStartTimestamp=self._time(self._call.received_at),
            callStateRegistryText="callEnd",
            agentReference=[taker],
            callBackReference=callback,
            personReference=_some([person]),
        )
        return person

    def _location(self, kind: str, text: str, place: Place | None) -> Component:
        writer = PidfWriter(f"{self._token}@{self._domain}", self._issuer.region)
        located = writer.locate(text, place or Place())
        return self._add(
            "locationComponent",
            self._id(f"location {kind}"),
            locationTypeDescriptionRegistryText=kind,
            locationByValue=located.pidf,
            locationDescriptionText=text,
            intersectingStreetByValue=_some(located.intersecting),
            crossStreetByValue=_some(located.cross_streets),
        )

    def _notes(self) -> Iterator[Component]:
        for turn, text in enumerate(remarks_on(self._row, self._issuer.layout)):
            yield self._add(
                "notesComponent", self._id(f"remark {turn}"), notesActionComments=_html(text)
            )
        yield from map(self._note, self._call.notes)

    def _note(self, note: Note) -> Component:
        text = _html(note.text)
        return self._add(
            "notesComponent",
            self._id(f"note {note.id}"),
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
            domain = f"m{_token(name)[:12]}.{self._domain}" if name else self._domain
            kinds = [kind for kind in _RESPONDERS if any(u.discipline == kind for u, _ in sent)]
            if name:
                self._agency(domain, name, ["Assisting", "Dispatched"], kinds, is_owner=False)
            else:
                roles = ["CallReceiving", "Dispatching", "Dispatched"]
                is_owner = not self._call.card.partner
                self._agency(domain, self._issuer.name, roles, ["psap", *kinds], is_owner)
            self._add(
                "dispatchComponent",
                self._id(f"dispatch {name}"),
                agencyReference={"$ref": domain},
                emergencyResourceReference=[self._resource(*pair, domain) for pair in sent],
            )

    def _resource(self, unit: RosterUnit, trip: Assignment, domain: str) -> Component:
        kind = self._issuer.codes.of_unit(unit)
        is_clear = trip.ended and not _had_not_cleared(trip)
        last = max(reversed(trip.times), key=trip.times.__getitem__, default=Step.DISPATCHED)
        step = Step.CLEARED if is_clear else trip.step or last
        return self._add(
            "emergencyResourceComponent",
            f"unit.{quote(unit.key, safe='')}@{domain}",
            max(trip.times.values(), default=None),
            emergencyResourceName=unit.key,
            emergencyResourceTypeCommonRegistryText=kind,
            emergencyResourceTypeInternalText=unit.kind,
            resourceAttributeRegistryText=[crew for word, crew in _CREWS.items() if word in kind],
            primaryUnitStatusRegistryText="Available" if is_clear else "NotAvailable",
            secondaryUnitStatusRegistryText=[
                "AssignmentCancelled" if trip.pulled else _UNIT_STATUSES[step]
            ],
            unitStatusInternal=[trip.label or STEP_WORDS[step]],
            agentReference=[],
        )

    def _agency(
        self, domain: str, name: str, roles: list[str], kinds: list[str], is_owner: bool
    ) -> None:
        self._add(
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
        if agent_id in self._listed.get("agentComponent", ()):
            return {"$ref": agent_id}
        return self._add(
            "agentComponent",
            agent_id,
            agentWorkstationPositionIdentification=position,
            agentRoleRegistryText=[role],
            agencyReference={"$ref": self._domain},
        )

    def _add(
        self, kind: str, key: str, at: Instant | None = None, /, **fields: object
    ) -> Component:
        """Lists a component in the document, and returns a reference to it."""
        self._listed.setdefault(kind, {})[key] = self._filled(key, at, fields)
        return {"$ref": key}

    def _component(self, key: str, at: Instant | None = None, /, **fields: object) -> Component:
        return self._filled(key, at, fields)

    def _filled(self, key: str, at: Instant | None, fields: Component) -> Component:
        component: Component = {
            "$id": key,
            "lastUpdateTimeStamp": self._updated if at is None else self._time(at),
            "updatedByAgencyReference": self._by_us,
        }
        for name, value in fields.items():
            if value is not None and value != "":
                component[name] = value
        return component

    def _id(self, what: str) -> str:
        token = _token(f"{what} {self._call.id}")
        return f"urn:emergency:uid:eidodatacomponent:{token}:{self._domain}"

    def _time(self, at: Instant) -> str:
        return local(at, self._issuer.layout.zone).isoformat(timespec="milliseconds")


@lru_cache(maxsize=64)
def _jcard(name: str) -> str:
    return json.dumps(["vcard", [["version", {}, "text", "4.0"], ["fn", {}, "text", name]]])


def _token(text: str) -> str:
    return digest(text.encode()).hex()[:32]


def _some(items: Iterable[object]) -> list[object] | None:
    return list(filter(None, items)) or None


def _html(text: str) -> str:
    return "<br>".join(map(html.escape, text.splitlines()))


def _had_not_cleared(trip: Assignment) -> bool:
    return trip.reason in UNFINISHED and Step.CLEARED not in trip.times


def _statuses(call: Call, disposition_code: str) -> list[str]:
    if call.disposition == HANDED_BACK:
        return ["Active", *["ResourcesAssigned"] * any(map(_had_not_cleared, call.assignments))]
    if not call.is_open:
        return ["Closed", "Cancelled"] if disposition_code in _CANCELED else ["Closed"]
    steps = {trip.step for trip in call.open_assignments}
    reached = [status for step, status in _PROGRESS.items() if step in steps]
    return ["Active", *["ResourcesAssigned"] * bool(steps), *reached]


def _telephone_uri(typed: str, country: str) -> str:
    """Returns a `tel:` URI, or blank for an incomplete number, which the notes have as typed."""
    digits = re.sub("[^0-9]", "", typed) if _PHONE.fullmatch(typed) else ""
    if typed.startswith("+"):
        return f"tel:+{digits}" if 8 <= len(digits) <= 15 else ""
    is_whole = country in ("US", "CA") and re.fullmatch("1?[2-9][0-9]{9}", digits)
    return f"tel:+1{digits[-10:]}" if is_whole else ""
