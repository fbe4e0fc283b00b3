"""What has been reported on a call, gathered for paper, exports and copies."""

from msgspec.structs import replace

from cadfallback.dispatch.model.assignment import Assignment
from cadfallback.dispatch.model.call import Call, Mark, Marked, Note
from cadfallback.dispatch.model.changes import NoteAdded
from cadfallback.dispatch.model.involved import Person, Vehicle


def remarks_of(call: Call, trip: Assignment) -> list[Note]:
    """Lists the notes that came with the unit's statuses, on any of its trips to the call."""
    return [note for note in call.notes if note.unit and trip.unit in note.unit.split(", ")]


def marks_of(call: Call, *kinds: Mark) -> list[Marked]:
    """Lists the marks of those kinds in order of time, which a late entry's place is not."""
    found = [marked for marked in call.marks if marked.mark in kinds]
    return sorted(found, key=lambda marked: marked.at) if found[1:] else found


def notes_by_entry(call: Call) -> dict[str, list[Note]]:
    """Gives the notes that stand about each person and vehicle, by its key."""
    found: dict[str, list[Note]] = {}
    for note in call.notes:
        if (entry := note.person or note.vehicle) and not note.struck:
            found.setdefault(entry.key, []).append(note)
    return found


def entries_to_copy(call: Call) -> dict[str, Person | Vehicle]:
    """Gives, by a note's id, the person or vehicle that a copy of it in other records is about.

    Each is as it now stands, but for a person's unit, whose name means another unit there.
    """
    people = (replace(person, unit="", run=0) for person in call.people)
    entries: list[Person | Vehicle] = [*people, *call.vehicles]
    notes = notes_by_entry(call)
    return {note.id: entry for entry in entries for note in notes.get(entry.key, ())}


def note_about(text: str, entry: Person | Vehicle | None) -> NoteAdded:
    if isinstance(entry, Person):
        return NoteAdded(text, person=entry)
    return NoteAdded(text, vehicle=entry)


def without_repeats(call: Call) -> Call:
    """Leaves out a lone plate and a lone report that say only what the card's own fields do."""
    vehicles, reports = call.vehicles, call.reports
    if not (vehicles or reports):
        return call
    is_cards_plate = [(one.key, one.plate) for one in vehicles] == [("", call.card.plate)]
    is_cards_report = [(one.number, one.disposition or call.disposition) for one in reports] == [
        (call.card.report_number, call.disposition)
    ]
    return replace(
        call,
        vehicles=() if is_cards_plate else vehicles,
        reports=() if is_cards_report else reports,
    )


def as_reported_by(call: Call, agency: str) -> Call:
    """Gives the call with that agency's own number and disposition, and never another's number."""
    own = [one for one in call.reports if one.agency.casefold() == agency.casefold()]
    number = call.card.report_number
    is_anothers = any(one.agency and one.number == number for one in call.reports)
    number = next(
        (one.number for one in reversed(own) if one.number), "" if is_anothers else number
    )
    ending = "" if call.is_open else next((one.disposition for one in own), "")
    return replace(
        call, card=replace(call.card, report_number=number), disposition=ending or call.disposition
    )
