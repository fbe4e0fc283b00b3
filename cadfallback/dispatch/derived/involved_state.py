"""Adding a call's events up to its people, its vehicles and its agencies' reports."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Final, NamedTuple, TypeVar

from msgspec.structs import replace

from cadfallback.dispatch.derived.assignment_state import assignments_of
from cadfallback.dispatch.model.assignment import Step
from cadfallback.dispatch.model.call import Call
from cadfallback.dispatch.model.changes import (
    KEPT,
    MORE,
    NoteAdded,
    UnitCleared,
    UnitMoved,
    UnitSent,
)
from cadfallback.dispatch.model.danger_words import speaks_of_danger
from cadfallback.dispatch.model.involved import (
    PATIENT,
    ROLES,
    VEHICLE,
    AgencyReport,
    Person,
    Vehicle,
    bare,
)
from cadfallback.log.changes import FieldsSet
from cadfallback.log.event import Event
from cadfallback.log.history import History, takes_corrections, value_set

E = TypeVar("E", Person, Vehicle)

_ROLE_NAMES: Final = "|".join(map(str.capitalize, (*ROLES, VEHICLE)))
_LABEL: Final = re.compile(rf"(?:^|(?<=: ))({_ROLE_NAMES})(?: ([0-9]{{1,4}}))?(?=[:,])")
_ON_A_RUN: Final = (UnitSent, UnitMoved, UnitCleared)


class _Entered(NamedTuple):
    people: tuple[Person, ...] = ()
    vehicles: tuple[Vehicle, ...] = ()
    numbers: tuple[AgencyReport, ...] = ()
    reworded: Mapping[str, str] = {}


class Run(NamedTuple):
    """A unit's way from the scene to one hospital or jail, whether or not it has set off."""

    destination: str = ""
    has_arrived: bool = False
    is_pulled: bool = False


def with_involved(history: History, call: Call) -> Call:
    people, vehicles, numbers, reworded = history.part(_entered)
    if reworded:
        notes = (replace(n, text=reworded[n.id]) if n.id in reworded else n for n in call.notes)
        call = replace(call, notes=tuple(notes))
    if any(person.unit for person in people):
        people = tuple(_as_carried(history, person) for person in people)
    reports = _reports(history, call, numbers)
    if not (people or vehicles or reports):
        return call
    return replace(call, people=people, vehicles=vehicles, reports=reports)


def is_alarming(history: History, event: Event) -> bool:
    """Whether a note changes what responders face: a danger to life, or one more patient."""
    note = event.change
    if not isinstance(note, NoteAdded):
        return False
    if note.is_bookkeeping or (note.changes and not {"text", MORE} & set(note.changes)):
        return note.alarming
    # Two positions out of touch can each take theirs for the first patient.
    is_new_patient = note.person and note.person.role == PATIENT and not note.changes
    may_be_further = bool(is_new_patient) and not history.knew_all(event)
    return note.alarming or may_be_further or speaks_of_danger(note.text)


def key_of_entry(event: Event) -> str | None:
    """Gives the key of the person or the vehicle that a note is about."""
    if isinstance(note := event.change, NoteAdded) and (entry := note.person or note.vehicle):
        return entry.key
    return None


def rival_medics(history: History, call: Call) -> dict[str, list[Event]]:
    """Finds, by person, one note for each unit that they were given at positions apart."""
    found = {}
    for person in call.people:
        notes = history.having(_given_a_unit, person.key)
        last = (
            n for i, n in enumerate(notes) if not any(history.knew(o, n) for o in notes[i + 1 :])
        )
        by_unit = {unit: note for note in last if (unit := person_in(note).unit)}
        if len(by_unit) > 1:
            found[person.key] = list(by_unit.values())
    return found


def person_in(note: Event) -> Person:
    assert isinstance(note.change, NoteAdded) and note.change.person
    return note.change.person


def _given_a_unit(event: Event) -> str | None:
    note = event.change
    return key_of_entry(event) if isinstance(note, NoteAdded) and "unit" in note.changes else None


def people_as_entered(history: History) -> tuple[Person, ...]:
    """Lists the people with only the destinations that were typed for them."""
    return history.part(_entered).people


def renumbered_notes(history: History) -> Mapping[str, str]:
    """Gives, by id, the words of each note whose person or vehicle now has another number.

    A merge does that, and so does an entry made at two positions apart.
    """
    return history.part(_entered).reworded


def kept_values(history: History, field: str) -> dict[str, str]:
    """Gives every report number or plate that the card has had and still stands, with whose it is.

    Blanking the field strikes what it showed.
    """
    kept: dict[str, tuple[str, str]] = {}
    for event in history.of_kind(FieldsSet):
        if not isinstance(change := event.change, FieldsSet):
            continue
        shown, stated = change.values.get(field), change.values.get(KEPT[field])
        said: dict[object, object] = {shown: ""} if isinstance(shown, str) else {}
        if shown == "":
            replaced = filter(None, map(history.find, change.replaces))
            said = {str(value_set(one, field) or ""): None for one in replaced}
        for text, owner in (said | stated if isinstance(stated, dict) else said).items():
            if text and isinstance(text, str) and isinstance(owner, str):
                kept[bare(text)] = text, owner or kept.get(bare(text), ("", ""))[1]
            elif isinstance(text, str):
                kept.pop(bare(text), None)
    return dict(kept.values())


def _is_entry(event: Event) -> bool:
    return key_of_entry(event) is not None or _sets_a_detail(event)


def _sets_a_detail(event: Event) -> bool:
    values = event.change.values if isinstance(event.change, FieldsSet) else {}
    return any(field in values or kept in values for field, kept in KEPT.items())


@takes_corrections
def _entered(history: History, before: _Entered | None, added: Sequence[Event]) -> _Entered:
    if not any(map(_is_entry, (*added, *(history.corrected_by(added) if before else ())))):
        return before or _Entered()
    entries = history.having(_is_entry, True)
    notes = [event.change for event in entries if isinstance(event.change, NoteAdded)]
    people = _added_up((note.person, note.changes) for note in notes if note.person)
    described = _added_up((note.vehicle, note.changes) for note in notes if note.vehicle)
    numbers = kept_values(history, "report_number")
    return _Entered(
        tuple(people),
        tuple(sorted((*described, *_bare_plates(history, described)), key=lambda v: v.number)),
        tuple(AgencyReport(agency, number) for number, agency in numbers.items()),
        dict(_reworded(entries, {p.key: p for p in people} | {v.key: v for v in described})),
    )


def _reworded(
    events: Iterable[Event], entries: Mapping[str, Person | Vehicle]
) -> Iterator[tuple[str, str]]:
    for event in events:
        note, entry = event.change, entries.get(key_of_entry(event) or "")
        if entry and isinstance(note, NoteAdded) and not note.is_bookkeeping:
            found = _LABEL.search(note.text)
            if found and found[1].lower() == entry.role and int(found[2] or 1) != entry.number:
                label = f"{entry.label} (entered as {found[2] or 1})"
                yield event.id, note.text[: found.start()] + label + note.text[found.end() :]


def _added_up(notes: Iterable[tuple[E, Sequence[str]]]) -> list[E]:
    """Takes from each note only what it changes or adds, so that concurrent changes all stay."""
    entries: dict[str, E] = {}
    additions: dict[str, list[str]] = defaultdict(list)
    for entry, changes in notes:
        if MORE in changes:
            additions[entry.key].append(entry.text)
            entry = replace(entry, text="")
        if changes and (before := entries.get(entry.key)):
            fields = {f: getattr(entry, f) for f in changes if f in entry.__struct_fields__}
            entry = replace(before, **{"text": before.text or entry.text, **fields})
        entries[entry.key] = entry
    whole = [replace(e, text=_joined(e.text, *additions[e.key])) for e in entries.values()]
    return _numbered_apart([entry for entry in whole if entry.details])


def _joined(*texts: str) -> str:
    return "; ".join(dict.fromkeys(filter(None, texts)))


def _numbered_apart(entries: list[E]) -> list[E]:
    """Puts them in order. Of two that were given one number concurrently, the later moves on."""
    taken = {(entry.role, entry.number) for entry in entries}
    numbered: dict[tuple[str, int], E] = {}
    for entry in entries:
        if (entry.role, entry.number) in numbered:
            last = max(number for role, number in taken if role == entry.role)
            entry = replace(entry, number=last + 1)
            taken.add((entry.role, entry.number))
        numbered[entry.role, entry.number] = entry
    roles = list(dict.fromkeys(entry.role for entry in entries))
    return sorted(numbered.values(), key=lambda entry: (roles.index(entry.role), entry.number))


def _bare_plates(history: History, described: Sequence[Vehicle]) -> Iterator[Vehicle]:
    """Yields the card's plates that no note describes, each with the lowest number that is free."""
    plates, taken = {bare(v.plate) for v in described}, {v.number for v in described}
    number = 0
    for plate in kept_values(history, "plate"):
        if bare(plate) not in plates:
            while (number := number + 1) in taken:
                pass
            yield Vehicle("", plate, number=number)


def _unit_on_a_run(event: Event) -> str | None:
    return event.change.unit if isinstance(event.change, _ON_A_RUN) else None


def runs_of(history: History, unit: str) -> list[Run]:
    """Lists the unit's runs. One ends when it is sent again, or turns back from its destination.

    Transporting from there, as when it is diverted at the door, carries the same people on.
    """
    runs: list[Run] = []
    for event in history.having(_unit_on_a_run, unit):
        change = event.change
        is_moving = isinstance(change, UnitMoved) and not (change.at_destination or change.late)
        turns_back = is_moving and getattr(change, "step", None) is not Step.TRANSPORTING
        if not runs or isinstance(change, UnitSent) or (turns_back and runs[-1].has_arrived):
            runs.append(Run())
        destination, has_arrived, _ = runs[-1]
        if isinstance(change, UnitMoved):
            # A late entry is about a run that may be long over, and only fills in a blank.
            newer = (change.late and destination) or change.destination or destination
            runs[-1] = Run(newer, (has_arrived and not is_moving) or change.at_destination)
        elif isinstance(change, UnitCleared):
            runs[-1] = Run(destination, has_arrived, change.pulled)
    return runs


def _as_carried(history: History, person: Person) -> Person:
    """Gives the person their unit's destination. One that was pulled before it left has nobody."""
    runs = runs_of(history, person.unit) if person.unit and not person.destination else []
    if not 0 <= person.run < len(runs):
        return person
    run = runs[person.run]
    if run.is_pulled and not run.destination:
        return replace(person, unit="")
    return replace(person, destination=run.destination)


def _reports(
    history: History, call: Call, numbers: tuple[AgencyReport, ...]
) -> tuple[AgencyReport, ...]:
    endings = _dispositions(history, call)
    if not (numbers[1:] or (numbers and numbers[0].agency)):
        is_the_calls = not endings or (len(endings) == 1 and call.disposition in endings.values())
        if is_the_calls and not (endings and history.part(_leaving).agencies > 1):
            return ()
    elif call.disposition and not (call.merged_into or call.assignments or numbers[1:]):
        endings = {numbers[0].agency: call.disposition}
    numbered = {report.agency for report in numbers}
    return (
        *(replace(report, disposition=endings.get(report.agency, "")) for report in numbers),
        *(
            AgencyReport(agency, "", how)
            for agency, how in endings.items()
            if agency not in numbered
        ),
    )


class _Leaving(NamedTuple):
    reasons: dict[str, str]
    """By agency, for those whose units have all left. Blank where none gave a reason."""
    unsaid: tuple[str, ...] = ()
    """The agencies of the units that were the last to leave, and gave no reason."""
    agencies: int = 0
    """How many have left it, counting the units of unknown ones as one."""


def _dispositions(history: History, call: Call) -> dict[str, str]:
    """Gives each agency's. Those whose units left last with no reason have the call's."""
    reasons, unsaid, _ = history.part(_leaving)
    if call.disposition and not call.merged_into:
        reasons = reasons | dict.fromkeys(unsaid, call.disposition)
    return {agency: reason for agency, reason in reasons.items() if reason}


@takes_corrections
def _leaving(history: History, before: _Leaving | None, added: Sequence[Event]) -> _Leaving:
    """Finds how each agency left: as its last unit says, or else the last that had got there."""
    corrected = history.corrected_by(added) if before else []
    kinds = (UnitCleared, UnitSent) if before and before.reasons else (UnitCleared,)
    if not any(isinstance(event.change, kinds) for event in added) and not any(
        isinstance(event.change, _ON_A_RUN) for event in corrected
    ):
        return before or _Leaving({})
    trips = history.part(assignments_of).by_id
    agencies = {
        sent.id: getattr(sent.change, "agency", "") for sent in history.all_of_kind(UnitSent)
    }
    working = {agencies[trip.id] for trip in trips.values() if not trip.ended}
    reasons: dict[str, str] = {}
    of_arrived: dict[str, str] = {}
    act, unsaid = None, list[str]()
    for event in sorted(history.of_kind(UnitCleared), key=history.time_of):
        trip = trips.get(getattr(event.change, "assignment", ""))
        if trip is None or trip.pulled:
            continue
        if act != (event.writer, event.act):
            act, unsaid = (event.writer, event.act), []
        if (agency := agencies[trip.id]) and agency not in working:
            reasons[agency] = trip.reason or of_arrived.get(agency, "")
            unsaid += [] if trip.reason else [agency]
            if trip.reason and trip.got_there:
                of_arrived[agency] = trip.reason
    served = {agencies[trip.id] for trip in trips.values() if trip.ended and not trip.pulled}
    return _Leaving(reasons, tuple(unsaid), len(served))
