"""Adding a person or a vehicle to a call, adding to one, correcting one and striking one."""

from collections.abc import Mapping
from typing import Any, Final, TypeVar

from msgspec.structs import replace

from cadfallback.agency.people import Role
from cadfallback.clock import Instant
from cadfallback.dispatch.calls import lifecycle
from cadfallback.dispatch.calls.kept_details import PLATE, restate
from cadfallback.dispatch.calls.related import phone_in
from cadfallback.dispatch.calls.timeline import source
from cadfallback.dispatch.context import Context, Outcome
from cadfallback.dispatch.derived.involved_state import (
    is_alarming,
    kept_values,
    key_of_entry,
    people_as_entered,
    runs_of,
)
from cadfallback.dispatch.model.call import Call
from cadfallback.dispatch.model.changes import MORE, NoteAdded
from cadfallback.dispatch.model.involved import CALLER, PATIENT, VEHICLE, Person, Vehicle, bare
from cadfallback.dispatch.model.plate_words import plate_in, with_plate_changed
from cadfallback.errors import Refused
from cadfallback.limits import NOTE_CHARACTERS, checked_text
from cadfallback.log.changes import NoteStruck
from cadfallback.log.event import Event
from cadfallback.log.history import History
from cadfallback.wording import capitalized, listed, shortened

E = TypeVar("E", Person, Vehicle)

# A note's text has the description, and room for every other field.
_DESCRIPTION_CHARACTERS: Final = NOTE_CHARACTERS - 4000
_QUOTED_CHARACTERS: Final = 70
_LABELS: Final = {"phone": "phone number", "destination": "destination", "plate": "plate"}
_STRUCK_IF_WRONG: Final = ("text", "phone", "plate", "role")


def add_person(
    context: Context,
    call_id: str,
    role: str,
    given: Mapping[str, str],
    at: Instant | None = None,
    *,
    number: int = 0,
    said_by: str = "",
) -> Outcome:
    """Adds a person with the `given` fields, or adds to the one who has that number."""
    with context.act():
        call = lifecycle.surviving_call(context, call_id)
        if known := next((p for p in call.people if (p.role, p.number) == (role, number)), None):
            return _add_to(context, call, _as_entered(context, call, known), given, at, said_by)
        number = number or call.next_number(role)
        blank = Person(role, "", key=context.new_id(), number=number)
        person = _with_fields(context, call, blank, given)
        if not (person.text or person.phone or (person.unit and role == PATIENT)):
            raise Refused(
                "description-needed",
                f"Describe the {role}: PERSON {call.short_number}; {role}; description",
            )
        added = _write_new(context, call, person, at, said_by, call.is_surprised_by(person))
        return added._replace(warning=f"{added.warning} {_may_be_twice(call, person)}".strip())


def _may_be_twice(call: Call, new: Person) -> str:
    """Warns that a medic's patient may be one who was described before. Nobody guesses."""
    waiting = [person for person in call.people if person.role == PATIENT and not person.unit]
    if not (new.role == PATIENT and new.unit and waiting):
        return ""
    same = waiting[0].label.lower()
    return f"{capitalized(same)} has no medic. If they are one: UNDO, PERSON {new.unit}; {same}"


def add_vehicle(
    context: Context,
    call_id: str,
    given: Mapping[str, str],
    at: Instant | None = None,
    *,
    number: int = 0,
    said_by: str = "",
) -> Outcome:
    """Adds a vehicle with the `given` fields, or adds to the one that has that number or plate."""
    with context.act():
        call = lifecycle.surviving_call(context, call_id)
        if known := next((one for one in call.vehicles if one.number == number), None):
            given = {"plate": known.plate, **given} if known.plate else given
            add = _add_to if known.key else _describe
            return add(context, call, known, given, at, said_by)
        number = number or call.next_number(VEHICLE)
        vehicle = _with_fields(context, call, Vehicle("", "", context.new_id(), number), given)
        if not vehicle.details:
            raise Refused(
                "description-needed",
                f"Describe it, or give its plate: VEHICLE {call.short_number}; van; plate=ABC123",
            )
        same = (
            one for one in call.vehicles if one.plate and bare(one.plate) == bare(vehicle.plate)
        )
        if (known := next(same, None)) and (known.key or not vehicle.text):
            more = {"text": vehicle.text, "plate": known.plate}
            return _add_to(context, call, known, more, at, said_by)
        vehicle = replace(vehicle, number=known.number) if known else vehicle
        return _write_new(context, call, vehicle, at, said_by)


def _describe(
    context: Context,
    call: Call,
    plate: Vehicle,
    given: Mapping[str, str],
    at: Instant | None,
    said_by: str,
) -> Outcome:
    """Describes a vehicle that is so far only a plate on the card."""
    return _change(context, call, plate, _with_fields(context, call, plate, given), at, said_by)


def correct_entry(context: Context, call_id: str, entry: E, given: Mapping[str, str]) -> Outcome:
    """Replaces the `given` fields. The notes that had them wrong are struck, and stay readable."""
    context.agency.require(Role.CALL_TAKER, "correct a person or a vehicle")
    with context.act():
        call = lifecycle.surviving_call(context, call_id)
        before = _as_entered(context, call, entry)
        return _change(context, call, before, _with_fields(context, call, before, given), None, "")


def strike_entry(context: Context, call_id: str, entry: Person | Vehicle) -> Outcome:
    context.agency.require(Role.CALL_TAKER, "strike a person or a vehicle")
    with context.act():
        call = lifecycle.surviving_call(context, call_id)
        whose = _strike_notes(context, call, entry)
        _strike_plate(context, call, entry)
        text = f"Strike “{_quoted(entry.words)}”{whose} from {lifecycle.describe(call)}"
        return Outcome(text, context.call(call.id))


def _as_entered(context: Context, call: Call, entry: E) -> E:
    """Leaves out a destination that is only the unit's, so that it goes on following the unit."""
    if isinstance(entry, Person):
        typed = people_as_entered(context.call_history(call.id))
        return replace(entry, destination=next(p.destination for p in typed if p.key == entry.key))
    return entry


def _with_fields(context: Context, call: Call, entry: E, given: Mapping[str, str]) -> E:
    fields: dict[str, Any] = {
        field: checked_text("description", text, _DESCRIPTION_CHARACTERS)
        if field == "text"
        else checked_text(_LABELS.get(field, field), text.upper() if field == "plate" else text)
        for field, text in given.items()
    }
    if isinstance(entry, Vehicle):
        return replace(entry, **_with_one_plate(entry, fields))
    if fields.get("role", entry.role) != entry.role:
        fields["number"] = call.next_number(fields["role"])
    if fields.get("role", entry.role) == CALLER and entry.phone in entry.text:
        fields.setdefault("phone", phone_in(fields.get("text", entry.text)))
    if name := fields.get("unit"):
        if not call.assignments_of(name):
            raise Refused(
                "not-on-the-call",
                f"{name} has not been sent to this call. First: D {call.short_number} {name}",
            )
        if name != entry.unit or not entry.destination:
            fields["run"] = len(runs_of(context.call_history(call.id), name)) - 1
    return replace(entry, **fields)


def _with_one_plate(vehicle: Vehicle, fields: Mapping[str, str]) -> dict[str, str]:
    """Takes the plate that a new description names, and puts a changed one right in the old."""
    text = fields.get("text", vehicle.text)
    plate = fields.get("plate", plate_in(fields.get("text", "")) or vehicle.plate)
    if bare(plate) != bare(vehicle.plate) and "text" not in fields:
        text = with_plate_changed(text, vehicle.plate, plate)
    return {"text": text, "plate": plate}


def _note(entry: E, text: str, said_by: str, **fields: Any) -> NoteAdded:
    if isinstance(entry, Person):
        said_by, fields["person"] = "" if said_by == entry.unit else said_by, entry
    else:
        fields["vehicle"] = entry
    return NoteAdded(f"{said_by}: {text}" if said_by else text, said_by, **fields)


def _write_new(
    context: Context, call: Call, entry: E, at: Instant | None, said_by: str, alarming: bool = False
) -> Outcome:
    name = entry.label if entry.number > 1 else capitalized(entry.role)
    note = _note(entry, f"{name}: {entry.details}", said_by, alarming=alarming)
    doing = f"Add {entry.label.lower()}, “{_quoted(entry.details)}”, to"
    return lifecycle.write_note(context, call.id, note, at, doing)


def _add_to(
    context: Context,
    call: Call,
    before: E,
    given: Mapping[str, str],
    at: Instant | None,
    said_by: str,
) -> Outcome:
    """Puts more description after what there is, since a colleague may have typed that."""
    more = checked_text("description", given.get("text", ""), _DESCRIPTION_CHARACTERS)
    more = "" if more.casefold() in before.text.casefold().split("; ") else more
    fields = {**given, "text": "; ".join(filter(None, (before.text, more)))}
    after = _with_fields(context, call, before, fields)
    if not more or _is_wrong(replace(before, text=""), after):
        return _change(context, call, before, after, at, said_by)
    addition = replace(after, text=more)
    changes = tuple(MORE if field == "text" else field for field in _changes(before, after))
    note = _note(addition, f"{after.label}, also: {addition.details}", said_by, changes=changes)
    doing = f"Add “{_quoted(more)}” to “{_quoted(before.words)}” on"
    return lifecycle.write_note(context, call.id, note, at, doing)


def _change(
    context: Context, call: Call, before: E, after: E, at: Instant | None, said_by: str
) -> Outcome:
    if not (changes := _changes(before, after)):
        return Outcome(f"No change to {call.number}, which has “{_quoted(before.words)}”", call)
    if not after.details:
        raise Refused(
            "description-needed",
            f"Nothing is left. To strike it: STRIKE {call.short_number}; {before.label.lower()}",
        )
    is_wrong = _is_wrong(before, after)
    history = context.call_history(call.id)
    # A danger that nobody has acknowledged must not go quiet because its note is struck.
    alarming = is_wrong and any(is_alarming(history, e) for e in _notes_on(history, before))
    whose = _strike_notes(context, call, before) if is_wrong else ""
    if isinstance(before, Vehicle) and bare(before.plate) != bare(getattr(after, "plate", "")):
        _strike_plate(context, call, before, getattr(after, "plate", ""))
    after = after if after.key else replace(after, key=context.new_id())
    text = f"{after.label}, {'corrected' if is_wrong else 'now'}: {after.details}"
    alarming |= "role" in changes and isinstance(after, Person) and call.is_surprised_by(after)
    # The description stays with its own notes, so that striking one of those takes it away.
    stored = after if is_wrong or "text" in changes else replace(after, text="")
    note = _note(stored, text, said_by, changes=changes, alarming=alarming)
    doing = f"Change “{_quoted(before.words)}”{whose} to “{_quoted(after.words)}” on"
    return lifecycle.write_note(context, call.id, note, at, doing)


def _changes(before: E, after: E) -> tuple[str, ...]:
    changed = {f for f in before.__struct_fields__ if getattr(before, f) != getattr(after, f)}
    # Each pair is settled together, or two positions' changes could make a third that nobody said.
    for pair in ({"unit", "run"}, {"role", "number"}):
        changed |= pair if pair & changed else set()
    return tuple(sorted(changed))


def _is_wrong(before: E, after: E) -> bool:
    """Whether the change replaces something, and does not just fill a blank or move a patient."""
    return any(getattr(before, f, "") not in ("", getattr(after, f, "")) for f in _STRUCK_IF_WRONG)


def _notes_on(history: History, entry: Person | Vehicle) -> list[Event]:
    return history.having(key_of_entry, entry.key) if entry.key else []


def _strike_notes(context: Context, call: Call, entry: Person | Vehicle) -> str:
    """Strikes every note about it, and returns words that name any colleague who wrote one."""
    notes = _notes_on(context.call_history(call.id), entry)
    for note in notes:
        context.write(NoteStruck(note.id), call=call.id)
    authors = dict.fromkeys(source(note) for note in notes if not context.is_own(note))
    return f" (entered {listed(authors)})" if authors else ""


def _strike_plate(context: Context, call: Call, entry: Person | Vehicle, right: str = "") -> None:
    """Takes a vehicle's plate off the card too, and puts any `right` one in its place."""
    wrong = entry.plate if isinstance(entry, Vehicle) else ""
    if wrong and bare(wrong) in map(bare, kept_values(context.call_history(call.id), PLATE)):
        restate(context, call.id, PLATE, {wrong: None} | ({right: ""} if right else {}))


def _quoted(text: str) -> str:
    return shortened(" ".join(text.split()), _QUOTED_CHARACTERS)
