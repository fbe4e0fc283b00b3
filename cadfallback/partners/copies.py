"""A partner's call as the partner may see it: with nothing of anyone else's calls."""

import re
from collections.abc import Callable, Iterator
from typing import Final, NamedTuple

from msgspec.structs import replace

from cadfallback.dispatch.calls.timeline import timeline_in
from cadfallback.dispatch.context import Context
from cadfallback.dispatch.derived.call_state import call_from
from cadfallback.dispatch.derived.numbering import Number
from cadfallback.dispatch.model.assignment import Assignment
from cadfallback.dispatch.model.call import RELAY_ATTEMPTS, Call, Mark, Note, TimelineEntry
from cadfallback.dispatch.model.changes import (
    CALL,
    CallClosed,
    CallMarked,
    CallOpened,
    NoteAdded,
    UnitChecked,
    UnitCleared,
    UnitMoved,
    UnitSent,
)
from cadfallback.log.changes import FieldsSet
from cadfallback.log.event import Event
from cadfallback.log.history import History

_NUMBER: Final = re.compile(r"\b([A-Z0-9]+-[0-9]{6}-[0-9]{3,9})[A-Z]{0,2}\b", re.IGNORECASE)
_ANOTHER: Final = "another call"
# Other marks, such as a plate hit, can quote records that are ours.
_SHARED_MARKS: Final = (
    *(*RELAY_ATTEMPTS, Mark.RELAY_ENDED, Mark.CALLBACK),
    *(Mark.TRANSFERRED, Mark.REFERRED, Mark.TOW, Mark.CAB, Mark.BENCHMARK, Mark.PAR),
)


class PartnerCopy(NamedTuple):
    call: Call
    timeline: list[TimelineEntry]
    activity: list[Note]
    """Attempts, callbacks and units' times, for a format that has no timeline."""

    @property
    def flattened(self) -> Call:
        notes = sorted((*self.call.notes, *self.activity), key=lambda note: note.at)
        return replace(self.call, notes=tuple(notes))


def copy_for_partner(context: Context, call: Call) -> PartnerCopy:
    partner, history = call.card.partner, _shared_history(context, call)

    def redacted(text: str) -> str:
        return _NUMBER.sub(lambda found: _named(context, found, partner), text)

    shared = call_from(history) or call
    survivor = context.find_call(call.merged_into) if call.merged_into else None
    copy = replace(
        call,
        card=replace(shared.card, partner=partner, condition=call.card.condition),
        notes=tuple(replace(note, text=redacted(note.text)) for note in shared.notes),
        assignments=tuple(_redacted_trip(trip, redacted) for trip in call.assignments),
        people=tuple(replace(one, text=redacted(one.text)) for one in shared.people),
        vehicles=tuple(replace(one, text=redacted(one.text)) for one in shared.vehicles),
        reports=tuple(replace(r, disposition=redacted(r.disposition)) for r in shared.reports),
        marks=tuple(replace(marked, text=redacted(marked.text)) for marked in shared.marks),
        disposition=redacted(call.disposition),
        hold_reason=redacted(call.hold_reason),
        merged_into=survivor.id if survivor and survivor.card.partner == partner else "",
    )
    timeline = [
        replace(entry, text=redacted(entry.text)) for entry in timeline_in(context, history)
    ]
    return PartnerCopy(
        copy, timeline, list(_activity(history, timeline, context.agency.settings.name))
    )


def _redacted_trip(trip: Assignment, redacted: Callable[[str], str]) -> Assignment:
    places = tuple(map(redacted, trip.places))
    return replace(
        trip,
        reason=redacted(trip.reason),
        location=redacted(trip.location),
        places=places,
    )


def _activity(history: History, timeline: list[TimelineEntry], us: str) -> Iterator[Note]:
    """Yields attempts, callbacks and units' times as notes.

    A unit is said to be ours, since the partner may have one of the same name.
    """
    for entry in timeline:
        change = history.get(entry.id).change
        is_place = isinstance(change, UnitChecked) and change.location
        if is_place or isinstance(change, CallMarked | UnitSent | UnitMoved | UnitCleared):
            text = entry.text if isinstance(change, CallMarked) else f"{us}'s {entry.text}"
            yield Note(entry.id, text, entry.at, entry.by, entry.position, entry.withdrawn)


def _named(context: Context, found: re.Match[str], partner: str) -> str:
    """Gives a call number as the partner may see it, hiding that of anyone else's call.

    What only looks like a number of ours, such as the partner's own, is left as it is.
    """
    number = Number.of(found[1].upper())
    holders = context.calls.numbered(context.drill, *number) or context.calls.once_numbered(
        context.drill, *number
    )
    return found[0] if all(call.card.partner == partner for call in holders) else _ANOTHER


def _shared_history(context: Context, call: Call) -> History:
    """Gives the call's history without what is withheld, or the corrections that quote it."""
    withheld: set[str] = set()
    events = context.call_history(call.id).events
    for event in events:
        mark, target = getattr(event.change, "mark", None), getattr(event.change, "target", "")
        is_ours = mark is not None and mark not in _SHARED_MARKS
        if is_ours or target in withheld or _is_from_elsewhere(context, event, call.card.partner):
            withheld.add(event.id)
    return History(event for event in events if event.id not in withheld)


def _is_from_elsewhere(
    context: Context, event: Event, partner: str, seen: tuple[str, ...] = ()
) -> bool:
    """Tells whether a merge copied the event from a call that is not the partner's.

    It may have come by way of other merges. Only calls of one center can be merged, but either may
    have changed hands since.
    """
    call_id = event.about[CALL]
    if not isinstance(event.change, NoteAdded | FieldsSet | CallMarked) or isinstance(
        event.change, CallOpened
    ):
        return False
    for other in context.journal.same_act(event):
        is_merge = isinstance(other.change, CallClosed) and other.change.merged_into == call_id
        if is_merge and (source := other.about[CALL]) not in seen:
            duplicate, fed = context.find_call(source), context.call_history(source).events
            if duplicate is None or duplicate.card.partner != partner:
                return True
            if any(_is_from_elsewhere(context, one, partner, (*seen, source)) for one in fed):
                return True
    return False
