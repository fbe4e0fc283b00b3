"""Importing the calls that another center took for us. Importing them again only updates."""

from collections import Counter
from collections.abc import Sequence
from functools import partial
from typing import Final, NamedTuple

from msgspec.structs import replace

from cadfallback.agency.editing import ImportCount
from cadfallback.agency.people import Role
from cadfallback.clock import Instant
from cadfallback.dispatch.calls import lifecycle
from cadfallback.dispatch.calls.edits import edit_call
from cadfallback.dispatch.calls.kept_details import PLATE, restate
from cadfallback.dispatch.calls.priorities import nearest_level
from cadfallback.dispatch.context import Context
from cadfallback.dispatch.derived.involved_state import kept_values
from cadfallback.dispatch.model.activation import Activation
from cadfallback.dispatch.model.call import Call, CallStatus, Note
from cadfallback.dispatch.model.card import RESPONSE_FIELDS, SHARED_FIELDS, Card
from cadfallback.dispatch.model.changes import KEPT, CallOpened, CallQueued
from cadfallback.dispatch.model.involved import Person, Vehicle, bare
from cadfallback.dispatch.model.reported import note_about
from cadfallback.dispatch.model.search_words import words_of
from cadfallback.errors import Refused
from cadfallback.limits import FIELD_CHARACTERS
from cadfallback.log.changes import FieldsSet, NoteStruck
from cadfallback.log.event import ID_BYTES, Event
from cadfallback.log.hashing import digest
from cadfallback.log.records import stored_values
from cadfallback.log.steps import in_steps
from cadfallback.outages.outage import outages_of
from cadfallback.partners.conflicts import DuplicateFinder
from cadfallback.partners.involved import TakenInvolved
from cadfallback.partners.records import ImportedCall, incident_of
from cadfallback.progress import Progress, no_progress
from cadfallback.wording import counted, shortened

_UPDATE: Final = "updated from a partner's file"
# A description follows its type.
_UPDATED_FIELDS: Final = [field for field in SHARED_FIELDS if field != "type_description"]
_AFFECTING_RESPONSE: Final = (*RESPONSE_FIELDS, "disciplines")


class TakenNote(NamedTuple):
    text: str
    at: Instant
    is_struck: bool = False


class TakenCall(NamedTuple):
    """One call, as a partner's file gives it."""

    incident: str
    """The same in each of that center's exports, in any format."""
    center: str
    taken_for: str
    is_drill: bool
    card: Card
    received_at: Instant
    updated_at: Instant
    notes: Sequence[TakenNote]
    is_open: bool
    closed_at: Instant | None
    disposition: str
    duplicate_of: str
    involved: TakenInvolved | None = None


def contents_text(taken: Sequence[TakenCall]) -> str:
    """Describes a file's calls: `12 calls that Pine County 911 took for OAK`."""
    centers = ", ".join(dict.fromkeys(call.center for call in taken))
    owners = ", ".join(dict.fromkeys(call.taken_for for call in taken))
    text = f"{counted(len(taken), 'call')} that {centers[:80]} took for {owners[:80]}"
    still_open = sum(call.is_open for call in taken)
    return f"{text} ({still_open:,} still open)" if still_open else text


def check_receivable(context: Context, taken: Sequence[TakenCall]) -> None:
    context.agency.require(Role.SUPERVISOR, "import calls")
    if any(call.is_drill != context.drill for call in taken):
        these, those = ("real", "real") if context.drill else ("a drill's", "drill")
        raise Refused(
            "wrong-records", f"These calls are {these}. Import them into the {those} records."
        )
    ours = {incident_of(call.id) for call in context.calls.for_partners(context.drill)}
    if any(call.incident in ours for call in taken):
        raise Refused(
            "own-calls", f"We took these calls ourselves. The file is for {taken[0].taken_for}."
        )


def receive_calls(
    context: Context, taken: Sequence[TakenCall], progress: Progress = no_progress
) -> ImportCount:
    """Imports the calls, in steps so that dispatch goes on.

    An import that is stopped can be run again.
    """
    check_receivable(context, taken)
    count: Counter[str] = Counter()
    _make_outage(context, [call.received_at for call in taken])
    # A duplicate comes after the call that it was merged into.
    ordered = sorted(taken, key=lambda call: (bool(call.duplicate_of), call.received_at))
    duplicates = DuplicateFinder(context)

    def receive(call: TakenCall) -> None:
        with context.act():
            before = context.find_call(_id_for(call.incident))
            after = _receive(context, call, before)
            duplicates.note(after)
        count["added" if before is None else "unchanged" if after == before else "updated"] += 1

    in_steps(context.agency.log, ordered, receive, progress)
    return ImportCount(count["added"], count["updated"], count["unchanged"])


def _id_for(incident: str) -> str:
    """Derives an id from the incident, so that two positions make the same call of it."""
    return digest(f"received {incident}".encode())[:ID_BYTES].hex()


def _make_outage(context: Context, times: Sequence[Instant]) -> None:
    """Makes an ended outage for the times that none of ours holds.

    Any outage that it overlaps counts as one with it.
    """
    spans = [(one.started_at, one.ended_at) for one in outages_of(context.agency, context.drill)]
    if outside := [at for at in times if not any(a <= at <= (b or at) for a, b in spans)]:
        start, end = min(outside), max(outside)
        context.save(Activation(_id_for(f"{start} {end}"), started_at=start, ended_at=end))


def _receive(context: Context, taken: TakenCall, before: Call | None) -> Call:
    call_id = _id_for(taken.incident)
    card = replace(taken.card, priority=_level(context, taken.card.priority))
    last = context.agency.entry(ImportedCall, call_id, drill=context.drill)
    is_latest = last is None or taken.updated_at >= last.updated_at
    if before is None:
        take = partial(lifecycle.record_opening, source_key=taken.incident, call_id=call_id)
        take(context, card, taken.received_at, respell_type=False, activates=False)
    elif is_latest:
        _update_card(context, before, card)
    own_notes = _add_notes(context, context.call(call_id), taken)
    if is_latest:
        _update_plates(context, context.call(call_id), taken)
        if all(note.struck for note in own_notes):
            _close_with(context, context.call(call_id), taken)
        context.save(ImportedCall(call_id, updated_at=taken.updated_at))
    return context.call(call_id)


def _level(context: Context, theirs: int) -> int:
    return theirs and nearest_level(context.agency, theirs)


def _update_card(context: Context, call: Call, theirs: Card) -> None:
    """Applies the partner's changes to the card, but for fields that someone here changed."""
    setters = context.call_history(call.id).setters()
    fields = [
        field
        for field in _UPDATED_FIELDS
        if all(map(_is_from_a_file, setters.get(field, ())))
        and (getattr(theirs, field) or field not in ("priority", "disciplines"))
    ]
    edited = replace(call.card, **stored_values(theirs, fields))
    if edited.type.upper() == call.card.type.upper():
        edited = replace(edited, type=call.card.type)
    edit_call(context, call.id, call.card, edited, _UPDATE)


def _update_plates(context: Context, call: Call, taken: TakenCall) -> None:
    """Adds the partner's further plates. Those that it struck go, unless one was entered here."""
    if taken.involved is None:
        return
    history = context.call_history(call.id)
    ours = {bare(plate): plate for plate in kept_values(history, PLATE)}
    theirs = {bare(plate): plate for plate in taken.involved.plates if plate}
    said: dict[str, str | None] = {theirs[key]: "" for key in theirs if key not in ours}
    edits = (e for e in history.of_kind(FieldsSet) if _sets_a_plate(e))
    if all(map(_is_from_a_file, edits)):
        standing = {*theirs, *(bare(one.plate) for one in taken.involved.vehicles.values())}
        said |= {plate: None for key, plate in ours.items() if key not in standing}
    if said:
        restate(context, call.id, PLATE, said, _UPDATE)


def _sets_a_plate(edit: Event) -> bool:
    return not {PLATE, KEPT[PLATE]}.isdisjoint(getattr(edit.change, "values", ()))


def _is_from_a_file(edit: Event) -> bool:
    return isinstance(edit.change, CallOpened) or _UPDATE in getattr(edit.change, "reason", "")


def _add_notes(context: Context, call: Call, taken: TakenCall) -> list[Note]:
    """Adds those that the call lacks, and returns the call's notes that the file lacks.

    They are known by their words, since the formats space them differently and a time can be fixed.
    """
    unmatched = list(call.notes)
    for note in taken.notes:
        words = words_of(note.text)
        ours = next((one for one in unmatched if words_of(one.text) == words), None)
        if ours is None:
            entry = taken.involved.entry_of(note.text) if taken.involved else None
            added = replace(note_about(note.text, entry), alarming=_is_surprise(call, entry))
            note_id = context.write(added, call=call.id, at=note.at).id
        else:
            unmatched.remove(ours)
            note_id = "" if ours.struck else ours.id
        if note_id and note.is_struck:
            context.write(NoteStruck(note_id), call=call.id)
    return unmatched


def _is_surprise(call: Call, entry: Person | Vehicle | None) -> bool:
    """Whether it is one more patient, of whom any units of ours on the call must be told."""
    if not isinstance(entry, Person) or any(one.key == entry.key for one in call.people):
        return False
    return call.is_surprised_by(entry)


def _close_with(context: Context, call: Call, taken: TakenCall) -> None:
    """Closes the call as the partner did, unless someone here worked, reopened or changed it."""
    history = context.call_history(call.id)
    is_worked = call.assignments or any(isinstance(e.change, CallQueued) for e in history.effective)
    edits = (
        e for field, some in history.setters().items() if field in _AFFECTING_RESPONSE for e in some
    )
    is_changed = not all(map(_is_from_a_file, edits))
    if taken.is_open or is_worked or is_changed or call.status is not CallStatus.PENDING:
        return
    survivor = context.find_call(_id_for(taken.duplicate_of))
    lifecycle.record_closing(
        context,
        call.id,
        shortened(taken.disposition, FIELD_CHARACTERS),
        taken.closed_at or taken.updated_at,
        merged_into=survivor.id if survivor and survivor.id != call.id else "",
        untimed=taken.closed_at is None,
    )
