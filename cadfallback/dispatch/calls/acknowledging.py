"""Saying what is new on a call, and recording that its dispatcher has seen it."""

from itertools import islice
from typing import Final

from cadfallback.agency.people import Role
from cadfallback.dispatch.calls import lifecycle
from cadfallback.dispatch.context import Context, Outcome
from cadfallback.dispatch.delivery.territory import others_units
from cadfallback.dispatch.model.call import Call, Mark, Note
from cadfallback.dispatch.model.card import SAFETY_FLAGS, Card
from cadfallback.dispatch.model.changes import CallMarked
from cadfallback.dispatch.model.danger_words import speaks_of_danger
from cadfallback.dispatch.model.involved import MANY_PATIENTS, PATIENT
from cadfallback.errors import Refused
from cadfallback.limits import FIELD_CHARACTERS
from cadfallback.wording import listed, shortened, units_named

_QUOTED_CHARACTERS: Final = 90
_ROOM_FOR_NOTES: Final = 320
_MOST_NOTES_QUOTED: Final = 6


def what_is_new(call: Call) -> str:
    """Puts what is unacknowledged into words: `WEAPON; new location, 2300 Sample St`."""
    count, others = _counted_patients(call, new_notes(call))
    notes, quoted, room = _by_need(others), list[str](), _ROOM_FOR_NOTES
    for text in notes[:_MOST_NOTES_QUOTED]:
        if quoted and len(text) > room:
            break
        quoted.append(f"“{shortened(text, room)}”")
        room -= len(text)
    more = [f"and {len(notes) - len(quoted)} more"] if notes[len(quoted) :] else []
    return "; ".join((*_new_facts(call), *quoted, *more, *count))


def all_that_is_new(call: Call) -> list[str]:
    """Lists each change in full. It is empty if `what_is_new` leaves nothing out."""
    whole = [*_new_facts(call), *(f"“{text}”" for text in _by_need(new_notes(call)))]
    return [] if "; ".join(whole) == what_is_new(call) else whole


def _new_facts(call: Call) -> list[str]:
    if (new := call.unacknowledged) is None:
        return []
    closed = [f"closed as {call.disposition} while it waited"] if new.is_withdrawn else []
    return [*closed, *dict.fromkeys(_field_text(call.card, field) for field in new.fields)]


def _counted_patients(call: Call, notes: list[Note]) -> tuple[list[str], list[Note]]:
    """Gives one phrase in place of the notes on many patients, and the notes that are left."""
    keys = {note.person.key for note in notes if note.person}
    patients = {one.key: one for one in call.people if one.role == PATIENT and one.key in keys}
    if len(patients) < MANY_PATIENTS:
        return [], notes
    waiting = sum(one.is_waiting for one in patients.values())
    return [f"{len(patients)} more patients, {waiting or 'none'} with no medic"], [
        note
        for note in notes
        if not (note.person and note.person.key in patients) or speaks_of_danger(note.text)
    ]


def _by_need(notes: list[Note]) -> list[str]:
    """Lists the notes: dangers first and bookkeeping last, and of each the newest first."""
    notes = notes[::-1]
    notes.sort(key=lambda note: (note.is_bookkeeping, not speaks_of_danger(note.text)))
    return [" ".join(note.text.split()) for note in notes]


def new_notes(call: Call) -> list[Note]:
    """Lists the notes that are unacknowledged. They are nearly always among the last."""
    ids = set(call.unacknowledged.notes if call.unacknowledged else ())
    return [*islice((note for note in reversed(call.notes) if note.id in ids), len(ids))][::-1]


def _field_text(card: Card, field: str) -> str:
    if field in SAFETY_FLAGS:
        label = SAFETY_FLAGS[field]
        return label.upper() if getattr(card, field) else f"{label.lower()} is unmarked"
    if field == "priority":
        return f"priority {card.priority}"
    if field == "type":
        return f"now {shortened(card.type, _QUOTED_CHARACTERS) or 'with no type'}"
    return f"new location, {shortened(card.location, _QUOTED_CHARACTERS) or 'none'}"


def acknowledge_changes(context: Context, call_id: str) -> Outcome:
    """Ends the call's `call-changed` alert, for what this position has of the call.

    It leaves another position's units to that position, unless only they remain.
    """
    context.agency.require(Role.DISPATCHER, "acknowledge a change")
    with context.act():
        call = lifecycle.surviving_call(context, call_id)
        if call.unacknowledged is None:
            return Outcome(f"Nothing new on {lifecycle.describe(call)}", call)
        new, untold = what_is_new(call), call.unacknowledged.units
        theirs = others_units(context, untold)
        others = set(theirs)
        ours = tuple(name for name in untold if name not in others) if theirs else ()
        text = shortened(f"for {listed(ours)}: {new}" if ours else new, FIELD_CHARACTERS)
        context.write(CallMarked(Mark.ACKNOWLEDGED, text, units=ours), call=call.id)
        told = f", and that {units_named(ours or untold)} heard it" if untold else ""
        rest = f"The dispatcher of {listed(theirs)} is still alerted." if ours else ""
        return Outcome(f"Acknowledge {call.number}{told}: {new}", context.call(call.id), rest)


def acknowledge_as_seen(context: Context, seen: Call) -> Outcome:
    """Acknowledges the changes that were on the screen, unless another has come since."""
    with context.act():
        if (call := context.call(seen.id)).unacknowledged not in (None, seen.unacknowledged):
            raise Refused(
                "call-changed-again",
                f"{call.short_number} has just changed again: {what_is_new(call)}",
            )
        return acknowledge_changes(context, seen.id)
