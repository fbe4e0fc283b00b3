"""One patient or prisoner who was given to two units, at positions apart."""

from collections.abc import Iterator
from functools import partial

from msgspec.structs import replace

from cadfallback.dispatch.calls import lifecycle
from cadfallback.dispatch.calls.timeline import source
from cadfallback.dispatch.context import Context, Outcome
from cadfallback.dispatch.declarations.conflict import Conflict, Resolution, key_of, named
from cadfallback.dispatch.derived.involved_state import person_in, rival_medics
from cadfallback.dispatch.model.call import Call, DisputeKind
from cadfallback.dispatch.model.changes import NoteAdded
from cadfallback.dispatch.model.involved import Person
from cadfallback.wording import listed


def people_with_two_units(context: Context) -> Iterator[Conflict]:
    kind = "person-with-two-units"
    for call in context.calls.disputed(context.drill, DisputeKind.FIELDS):
        rivals = rival_medics(context.call_history(call.id), call)
        for person in (one for one in call.people if one.key in rivals):
            notes = rivals[person.key]
            said = [replace(person_in(note), number=person.number, text="") for note in notes]
            given = listed(f"to {person_in(note).unit} {source(note)}" for note in notes)
            text = f"{person.label} of {named(call)} was given {given}. Ask whom each unit has."
            choices = tuple(
                Resolution(f"{one.label} is with {one.unit}", partial(_give, call=call, person=one))
                for one in said
            )
            units = tuple(one.unit for one in said)
            yield Conflict(key_of(kind, call.id, person.key), kind, text, (call,), units, choices)


def _give(context: Context, call: Call, person: Person) -> Outcome:
    text = f"{person.label}, now: with {person.unit}"
    note = NoteAdded(text, person=person, changes=("run", "unit"))
    doing = f"Put {person.label.lower()} with {person.unit} on"
    return lifecycle.write_note(context, call.id, note, None, doing)
