"""The people, vehicles, plates and report numbers that a merge brings to the call that stays."""

from msgspec.structs import replace

from cadfallback.dispatch.calls.kept_details import PLATE, REPORT_NUMBER, restate
from cadfallback.dispatch.calls.related import digits_of, is_same_number
from cadfallback.dispatch.context import Context
from cadfallback.dispatch.derived.involved_state import kept_values, people_as_entered, runs_of
from cadfallback.dispatch.model.call import Call
from cadfallback.dispatch.model.card import Card
from cadfallback.dispatch.model.changes import NoteAdded
from cadfallback.dispatch.model.involved import CALLER, Person, Vehicle, bare
from cadfallback.wording import plain

_NO_RUN = -1


class MergedEntries:
    """Gives each of the duplicate's people and vehicles its number on the survivor.

    A caller or a plate that is there already stays only in the words of its note.
    """

    def __init__(self, context: Context, duplicate: Call, survivor: Call) -> None:
        self._context, self._duplicate, self._survivor = context, duplicate, survivor
        self._people = {person.key: person for person in survivor.people}
        self._vehicles = {vehicle.key: vehicle for vehicle in survivor.vehicles if vehicle.key}
        self._brought: dict[str, Person | Vehicle] = {}
        self._first_caller = caller_of(survivor.card if survivor.card.caller else duplicate.card)
        self.caller = self._bring_person(replace(caller_of(duplicate.card), key=duplicate.id))
        """The duplicate's own caller, unless the survivor has them."""
        for person in duplicate.people:
            self._bring_person(self._with_run(person))
        for vehicle in duplicate.vehicles:
            self._bring_vehicle(vehicle)

    def copy_of(self, note: NoteAdded, text: str) -> NoteAdded:
        entry = note.person or note.vehicle
        brought = self._brought.get(entry.key) if entry else None
        brought = replace(brought, text=entry.text) if brought and entry else None
        if note.is_bookkeeping:
            caller = brought if isinstance(brought, Person) else None
            return replace(note, text=text, person=caller)
        if isinstance(brought, Person):
            is_surprise = not note.changes and self._survivor.is_surprised_by(brought)
            alarming = note.alarming or is_surprise
            return NoteAdded(text, person=brought, changes=note.changes, alarming=alarming)
        return NoteAdded(text, vehicle=brought, changes=note.changes if brought else ())

    def _bring_person(self, person: Person) -> Person | None:
        alike = [other for other in self._people.values() if other.role == person.role]
        if known := self._people.get(person.key):
            person = replace(person, number=known.number)
        elif person.role == CALLER and any(
            adds_nothing(person, other) for other in (self._first_caller, *alike)
        ):
            return None
        else:
            person = replace(person, number=self._survivor.next_number(person.role, alike))
        self._people[person.key] = self._brought[person.key] = person
        return None if known else person

    def _bring_vehicle(self, vehicle: Vehicle) -> None:
        others = [*self._survivor.vehicles, *self._vehicles.values()]
        same = (
            other
            for other in others
            if other.key == vehicle.key
            or (other.plate and bare(other.plate) == bare(vehicle.plate))
        )
        known = next(same, None)
        if vehicle.key and (known is None or known.key in ("", vehicle.key)):
            number = known.number if known else self._survivor.next_number(vehicle.role, others)
            vehicle = replace(vehicle, number=number)
            self._vehicles[vehicle.key] = self._brought[vehicle.key] = vehicle

    def _with_run(self, person: Person) -> Person:
        """Has a person follow their unit to the survivor, unless that run is over."""
        if not person.unit:
            return person
        history = self._context.call_history(self._duplicate.id)
        runs = runs_of(history, person.unit)
        is_moving = person.unit in self._duplicate.unit_names and person.run == len(runs) - 1
        if not is_moving or runs[-1].has_arrived:
            return replace(person, run=_NO_RUN)
        typed = next(one.destination for one in people_as_entered(history) if one.key == person.key)
        there = len(runs_of(self._context.call_history(self._survivor.id), person.unit))
        is_there = person.unit in self._survivor.unit_names
        is_back = any(
            a.step and a.has_come_back for a in self._duplicate.assignments_of(person.unit)
        )
        return replace(person, destination=typed, run=there - 1 if is_there else there + is_back)


def carry_details(context: Context, duplicate: Call, survivor_id: str) -> None:
    """Gives the survivor the report numbers and plates that it lacks."""
    for field in (REPORT_NUMBER, PLATE):
        ours = kept_values(context.call_history(survivor_id), field)
        owners = {bare(text): owner for text, owner in ours.items()}
        theirs = kept_values(context.call_history(duplicate.id), field)
        lacking = {
            text: owner
            for text, owner in theirs.items()
            if bare(text) not in owners or (owner and not owners[bare(text)])
        }
        if lacking:
            restate(context, survivor_id, field, lacking, f"from {duplicate.number}")


def caller_of(card: Card) -> Person:
    text = ", ".join(filter(None, (card.caller_name, card.caller_address)))
    return Person(CALLER, text, card.caller_phone)


def adds_nothing(caller: Person, known: Person) -> bool:
    """Whether it is the same caller again, with no other number and no other name."""
    is_same_phone = caller.phone in ("", known.phone) or is_same_number(
        digits_of(caller.phone), digits_of(known.phone)
    )
    words = set(plain(caller.text.replace(caller.phone, "")).split())
    return is_same_phone and words <= set(plain(known.text).split())
