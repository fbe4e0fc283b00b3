"""Two callers, one incident: folding a duplicate call into the one that stays."""

import re
from collections import defaultdict
from typing import Final

from msgspec.structs import replace

from cadfallback.agency.people import Role
from cadfallback.clock import Instant
from cadfallback.dispatch.calls import lifecycle, trips
from cadfallback.dispatch.calls.edits import doubt_priority, edit_call
from cadfallback.dispatch.calls.incidents import carry_incident
from cadfallback.dispatch.calls.merged_entries import MergedEntries, carry_details
from cadfallback.dispatch.calls.related import likely_duplicates
from cadfallback.dispatch.context import Context, Outcome
from cadfallback.dispatch.derived.involved_state import renumbered_notes
from cadfallback.dispatch.model.assignment import Assignment, Phase, Step
from cadfallback.dispatch.model.call import Call, CallStatus, Mark, Note
from cadfallback.dispatch.model.card import (
    CALLER_FIELDS,
    DETAILS,
    RESPONSE_FIELDS,
    SAFETY_FLAGS,
    Card,
    changed_fields,
)
from cadfallback.dispatch.model.changes import KEPT, CallMarked, NoteAdded
from cadfallback.dispatch.model.danger_words import speaks_of_danger
from cadfallback.dispatch.model.involved import Person
from cadfallback.dispatch.model.unit import Trip
from cadfallback.errors import Refused
from cadfallback.limits import NOTE_CHARACTERS
from cadfallback.places.lookup.blocks import Blocks
from cadfallback.places.spots import share_a_spot
from cadfallback.wording import listed

DUPLICATE: Final = "DUPLICATE"
_END_OF_CREDIT: Final = re.compile(r"\): ")


def merge_calls(context: Context, duplicate_id: str, survivor_id: str) -> Outcome:
    """Merges a duplicate into the call that stays.

    The survivor gains the other's caller, notes, people, numbers, units, flags and any higher
    priority. The duplicate closes with its own record whole.
    """
    context.agency.require(Role.CALL_TAKER, "merge calls")
    with context.act():
        duplicate = lifecycle.open_call(context, duplicate_id)
        survivor = lifecycle.open_call(context, survivor_id)
        if duplicate.id == survivor.id:
            raise Refused(
                "merge-into-itself",
                "A call cannot be merged into itself. Name two different calls.",
            )
        if duplicate.card.partner != survivor.card.partner:
            whose = listed(map(_whose, (duplicate, survivor)))
            raise Refused(
                "different-centers",
                f"{whose}. To merge them, first make them one center's: SET call; for=",
            )
        entries = MergedEntries(context, duplicate, survivor)
        context.write(_summary(duplicate, survivor, entries.caller), call=survivor_id)
        _copy_notes(context, duplicate, survivor, entries)
        combine_cards(context, duplicate, survivor)
        if _must_be_queued(context.call(survivor_id), duplicate):
            lifecycle.reopen_call(context, survivor_id)
        untold = _untold(duplicate, context.call(survivor_id).card)
        _move_units(context, duplicate, survivor, untold)
        carry_incident(context, duplicate, survivor_id)
        for name in duplicate.stacked:
            context.write(CallMarked(Mark.STACKED, name), call=survivor_id)
        lifecycle.record_closing(context, duplicate_id, DUPLICATE, None, merged_into=survivor_id)
        names = duplicate.unit_names
        moving = f", and move {listed(names)} there" if names else ""
        text = f"Merge {lifecycle.describe(duplicate)}, into {lifecycle.describe(survivor)}{moving}"
        has_places = duplicate.card.location and survivor.card.location
        is_unlike = has_places and not likely_duplicates(
            duplicate.card, [survivor], Blocks(context.atlas)
        )
        warning = "They are not at one place, and not from one phone." if is_unlike else ""
        return Outcome(text, context.call(survivor_id), warning)


def combine_cards(context: Context, duplicate: Call, survivor: Call) -> None:
    """Gives the survivor's card what it lacks of the duplicate's, and any higher priority."""
    combined = _combined(survivor.card, duplicate.card)
    seen = survivor.card
    if survivor.priority_unset and not duplicate.priority_unset:
        # The duplicate's priority is then the judgment that the survivor lacked.
        seen = replace(seen, priority=0)
    edit_call(context, survivor.id, seen, combined, f"from {duplicate.number}")
    carry_details(context, duplicate, survivor.id)
    if duplicate.priority_unset:
        doubt_priority(context, survivor.id)


def _whose(call: Call) -> str:
    return f"{call.short_number} is for {call.card.partner or 'us'}"


def _must_be_queued(survivor: Call, duplicate: Call) -> bool:
    """Whether the survivor must return to pending, so that a waiting caller stays on that list."""
    if survivor.status is CallStatus.HELD:
        return duplicate.status is not CallStatus.HELD
    return survivor.needs_disposition and duplicate.status is not CallStatus.ACTIVE


def _summary(duplicate: Call, survivor: Call, caller: Person | None) -> NoteAdded:
    """Makes the line that names the duplicate. It alerts only for a dangerous type that is new."""
    by, kind = ", ".join(duplicate.card.caller), duplicate.card.type
    text = f"Also reported as {lifecycle.describe(duplicate)}{by and f', by {by}'}"
    is_news = kind.casefold() != survivor.card.type.casefold() and speaks_of_danger(kind)
    return NoteAdded(text, person=caller, alarming=is_news, is_bookkeeping=True)


def _copy_notes(context: Context, duplicate: Call, survivor: Call, entries: MergedEntries) -> None:
    """Leaves out a note that is a copy of one there, or has one there.

    Calls can be merged again, either way round.
    """
    standing = [note for note in _as_written(context, survivor) if not note.struck]
    there = {(note.at, note.text) for note in standing}
    copied = {original for note in standing for original in _originals(note)}
    history = context.call_history(duplicate.id)
    with trips.together(context, duplicate.notes):
        for note in _as_written(context, duplicate):
            is_there = (note.at, note.text) in copied or not there.isdisjoint(_originals(note))
            if not (note.struck or is_there):
                credited = f"From {duplicate.short_number} ({note.by}): {note.text}"
                text = credited if len(credited) <= NOTE_CHARACTERS else note.text
                original = history.get(note.id).change
                assert isinstance(original, NoteAdded)
                context.write(entries.copy_of(original, text), call=survivor.id, at=note.at)


def _as_written(context: Context, call: Call) -> list[Note]:
    """Lists the notes with the numbers that their people were first given."""
    history = context.call_history(call.id)
    written = {
        key: getattr(history.get(key).change, "text", "") for key in renumbered_notes(history)
    }
    return [replace(n, text=written[n.id]) if n.id in written else n for n in call.notes]


def _originals(note: Note) -> list[tuple[Instant, str]]:
    """Lists the time and the text of each note that this could be a copy of."""
    return [(note.at, note.text[credit.end() :]) for credit in _END_OF_CREDIT.finditer(note.text)]


def _combined(kept: Card, other: Card) -> Card:
    # Half of one caller and half of another would be a wrong number to call back.
    caller = () if kept.caller else CALLER_FIELDS
    where = () if kept.location else ("location", "place", "zone_given")
    fields = (
        "type",
        *(field for field in DETAILS if field not in KEPT),
        *where,
        *caller,
        *SAFETY_FLAGS,
    )
    if other.type and other.priority < kept.priority:
        # A stabbing must not go on the board as the noise complaint that came first.
        kept = replace(kept, type=other.type, type_description=other.type_description)
    return replace(
        kept,
        priority=min(kept.priority, other.priority),
        disciplines=(*kept.disciplines, *other.disciplines),
        **{field: getattr(kept, field) or getattr(other, field) for field in fields},
    )


def _untold(duplicate: Call, card: Card) -> tuple[str, ...]:
    """Lists the fields of the surviving card that the duplicate's units have not been told."""
    was, fields = duplicate.card, set(changed_fields(duplicate.card, card)) - {"place"}
    if share_a_spot(was.spots, card.spots):
        fields.discard("location")
    fields.update(duplicate.unacknowledged.fields if duplicate.unacknowledged else ())
    return tuple(field for field in RESPONSE_FIELDS if field in fields)


def _move_units(context: Context, duplicate: Call, survivor: Call, untold: tuple[str, ...]) -> None:
    if not (moving := duplicate.open_assignments):
        return
    context.agency.require(Role.DISPATCHER, "move units to another call")
    # Should the duplicate turn out to be open after all, nobody has handled it.
    leaving = [Trip(duplicate, assignment) for assignment in moving]
    trips.finish_all(context, leaving, None, f"Moved to {survivor.number}", pulled=True)
    moved: dict[str, list[tuple[str, Assignment]]] = defaultdict(list)
    with trips.together(context, moving):
        for old in moving:
            # A past trip that is still being keyed in does not put the unit on the survivor.
            there = (a for a in survivor.assignments_of(old.unit) if not a.ended)
            if any(assignment.step or not old.step for assignment in there):
                continue
            others = {t.assignment.id: t.assignment for t in context.open_trips(old.unit)}
            others.update(moved[old.unit])
            despite = tuple(key for key, other in others.items() if other.overlaps_knowingly(old))
            moved[old.unit].append((_resume(context, old, survivor, despite, untold), old))


def _resume(
    context: Context,
    old: Assignment,
    survivor: Call,
    despite: tuple[str, ...],
    untold: tuple[str, ...],
) -> str:
    """Puts a unit on the surviving call with its status and its times, and gives the trip's id."""
    sent_at = old.times.get(Step.DISPATCHED)
    late, untimed = old.step is None, sent_at is None
    new_id = trips.start(
        context,
        survivor.id,
        old.unit,
        sent_at,
        late=late,
        untimed=untimed,
        despite=despite,
        untold=untold,
    )
    moved = Trip(survivor, replace(old, id=new_id))
    for step, at in old.all_times.items():
        if step is not Step.DISPATCHED and (step, at) != (old.progress, old.since):
            trips.advance(context, moved, step, at, old.destination, late=True)
    if old.step and old.has_come_back:
        for turn in (Phase.AT_DESTINATION, Step.ENROUTE):
            trips.advance(context, moved, turn, old.since, late=False, untimed=True)
    if old.progress is not None and old.progress is not Step.DISPATCHED:
        trips.advance(
            context,
            moved,
            old.progress,
            old.since,
            "" if old.has_come_back else old.destination,
            late=False,
            untimed=old.untimed,
            label=old.label,
            location=old.location,
        )
    return new_id
