"""What the shell prints as JSON. Scripts rely on these names: add, and change none."""

from datetime import tzinfo

from cadfallback.checklists.runs import WorkedChecklist
from cadfallback.clock import Instant, iso
from cadfallback.conflicts import choice_code
from cadfallback.dispatch.declarations.alert import Alert
from cadfallback.dispatch.declarations.conflict import Conflict
from cadfallback.dispatch.model.assignment import PHASE_TIME_NAMES, STEP_TIME_NAMES, Assignment
from cadfallback.dispatch.model.call import Call, CallStatus, Mark, Note
from cadfallback.dispatch.model.card import CALLER_FIELDS, DETAILS, EXPORTED_FIELDS
from cadfallback.dispatch.model.involved import Person
from cadfallback.dispatch.model.unit import Unit
from cadfallback.dispatch.recommendations.recommending import Recommendation
from cadfallback.partners.relay import attempts_on, owed_on
from cadfallback.places.lookup.locate import LocationResult
from cadfallback.places.place import Place


def call_json(
    call: Call, zone: tzinfo, recommendation: Recommendation, cad_number: str
) -> dict[str, object]:
    card, place = call.card, call.card.place or Place()

    def written(*names: str) -> dict[str, object]:
        values = ((name, getattr(card, name)) for name in names)
        return {name: None if value == "" else value for name, value in values}

    return {
        "number": call.number,
        "former_numbers": call.former_numbers,
        "status": call.status,
        **written("priority"),
        "priority_unset": call.priority_unset,
        **written("type", "type_description", "disciplines"),
        "still_needs": call.still_needs,
        **written("location"),
        "location_status": card.location_status,
        "verified_as": card.verified_as or None,
        **_place_json(place),
        "zone": card.zone or None,
        **written(*CALLER_FIELDS, "came_in_on", "no_ani_ali"),
        "safety": card.safety,
        **written(*sorted(DETAILS)),
        "received_at": _time(call.known_received_at, zone),
        "taken_by": call.taken_by,
        "position": call.position,
        "closed_at": _time(call.closed_at, zone),
        "disposition": call.disposition or None,
        "needs_disposition": call.needs_disposition,
        **written("source_number", "paper_number", "source_priority"),
        "cad_number": cad_number or None,
        # Those that are above keep their places.
        **written(*EXPORTED_FIELDS),
        "alarm_level": card.alarm_level or None,
        "stacked_on": call.stacked[0] if call.stacked else None,
        "stacked": call.stacked,
        "people": list(map(_person_json, call.people)),
        "vehicles": [{"text": one.text, "plate": one.plate or None} for one in call.vehicles],
        "reports": [_texts_json(r, "agency", "number", "disposition") for r in call.all_reports],
        "relay": _relay_json(call, zone),
        "recommended": recommendation.names if call.status is CallStatus.PENDING else [],
        "recommendation": recommendation.text or None,
        "marks": [
            {"mark": marked.mark, "text": marked.text or None, "at": _time(marked.at, zone)}
            for marked in call.marks
        ],
        "notes": [_note_json(note, zone) for note in call.notes],
        "units": [_assignment_json(call, assignment, zone) for assignment in call.assignments],
    }


def unit_json(unit: Unit, zone: tzinfo) -> dict[str, object]:
    return {
        "unit": unit.name,
        "status": unit.status,
        "since": _time(unit.known_since, zone),
        "call": unit.call.number if unit.call else None,
        "zone": unit.roster.zone or None,
        "reason": unit.reason or None,
        "discipline": unit.roster.discipline or None,
        "kind": unit.roster.kind or None,
        "station": unit.roster.station or None,
        "label": unit.label or None,
        "crew": unit.roster.crew or None,
        "agency": unit.roster.agency or None,
        "location": seen.text if (seen := unit.whereabouts) else None,
        "presence": seen.presence if seen else None,
        "busy": unit.is_busy,
        "assumed": unit.is_assumed,
        "post": unit.post or None,
    }


def alert_json(alert: Alert, zone: tzinfo) -> dict[str, object]:
    return {
        "kind": alert.kind,
        "severity": alert.severity,
        "text": alert.text,
        "since": _time(alert.since, zone),
        "calls": [call.number for call in alert.calls],
        "units": alert.units,
        "commands": [remedy.command.strip() for remedy in alert.remedies],
    }


def conflict_json(conflict: Conflict) -> dict[str, object]:
    return {
        "key": conflict.key,
        "kind": conflict.kind,
        "text": conflict.text,
        "calls": [call.number for call in conflict.calls],
        "units": conflict.units,
        "choices": [
            {"code": choice_code(conflict, choice), "label": choice.label}
            for choice in conflict.choices
        ],
    }


def finding_json(text: str, finding: LocationResult) -> dict[str, object]:
    return {
        "text": text,
        "status": finding.status,
        "remark": finding.remark or None,
        "matches": [
            {"label": match.place.label, **_place_json(match.place), "detail": match.detail or None}
            for match in finding.matches
        ],
    }


def _relay_json(call: Call, zone: tzinfo) -> dict[str, object] | None:
    if call.relay is None:
        return None
    attempts = [
        {
            "how": one.about,
            "at": _time(one.at, zone),
            "passed_on": one.mark == Mark.RELAYED,
            "text": one.text or None,
        }
        for one in attempts_on(call)
    ]
    return {"passed_on": call.relay.is_passed, "owed": owed_on(call), "attempts": attempts}


def _place_json(place: Place) -> dict[str, object]:
    return {
        "zone": place.zone_for() or None,
        "zones": {discipline or "all": zone for discipline, zone in place.zones},
        "lat": place.lat,
        "lon": place.lon,
        "cross_streets": place.cross_streets,
    }


def _person_json(person: Person) -> dict[str, object]:
    known = _texts_json(person, "phone", "unit", "destination")
    return {"role": person.role, "number": person.number, "text": person.text, **known}


def _texts_json(source: object, *names: str) -> dict[str, object]:
    return {name: getattr(source, name) or None for name in names}


def _note_json(note: Note, zone: tzinfo) -> dict[str, object]:
    said = {"text": note.said, "at": _time(note.at, zone), "by": note.by, "struck": note.struck}
    return {**said, **({"unit": note.unit} if note.unit else {})}


def _assignment_json(call: Call, assignment: Assignment, zone: tzinfo) -> dict[str, object]:
    return {
        "unit": assignment.unit or None,
        **{name: _time(assignment.times.get(step), zone) for step, name in STEP_TIME_NAMES.items()},
        **{
            name: _time(assignment.phase_times.get(p), zone) for p, name in PHASE_TIME_NAMES.items()
        },
        "destination": assignment.destination or None,
        "reason": assignment.reason or None,
        "zone_exception": call.zone_exception(assignment) or None,
        "status": assignment.step,
        "label": assignment.step_words if assignment.step else None,
        "location": (assignment.location or None) if assignment.step else None,
        "places": assignment.places,
    }


def _time(at: Instant | None, zone: tzinfo) -> str | None:
    return None if at is None else iso(at, zone)


def worked_json(worked: WorkedChecklist, zone: tzinfo) -> dict[str, object]:
    run = worked.run
    return {
        "checklist": run.start.checklist,
        "title": run.title,
        "started_at": iso(run.start.at, zone),
        "is_running": run.is_running,
        "standing": run.progress_text,
        "incident": worked.incident or None,
        "steps": [
            {
                "text": line.step.text,
                "ticks": [
                    {"how": t.how, "value": t.text or None, "at": iso(t.at, zone), "by": t.by}
                    for t in line.ticks
                ],
            }
            for line in run.lines
        ],
    }
