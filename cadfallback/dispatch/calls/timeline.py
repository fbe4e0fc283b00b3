"""A call's events in words. The words are made when they are read, and are never stored."""

from bisect import bisect_left
from collections.abc import Sequence
from itertools import compress, count
from operator import attrgetter, ne
from typing import Final

from msgspec.structs import replace

from cadfallback.agency.entries import CallType
from cadfallback.dispatch.calls.priorities import typed_words
from cadfallback.dispatch.calls.unfinished import is_unfinished
from cadfallback.dispatch.context import Context
from cadfallback.dispatch.derived.assignment_state import is_timed
from cadfallback.dispatch.derived.involved_state import renumbered_notes
from cadfallback.dispatch.derived.numbering import number_text
from cadfallback.dispatch.model.assignment import STEP_WORDS, ZONE_EXCEPTION_WORDS, Phase
from cadfallback.dispatch.model.call import (
    MARK_WORDS,
    RELAY_ATTEMPTS,
    Mark,
    TelephoneReport,
    TimelineEntry,
)
from cadfallback.dispatch.model.card import FIELD_LABELS, Card, field_change_text, needs_text
from cadfallback.dispatch.model.changes import (
    KEPT,
    PRIORITY_UNSET,
    UNIT,
    CallClosed,
    CallHeld,
    CallMarked,
    CallOpened,
    CallQueued,
    CallRenumbered,
    NoteAdded,
    UnitChecked,
    UnitCleared,
    UnitKept,
    UnitMoved,
    UnitReported,
    UnitSent,
)
from cadfallback.dispatch.model.unit import STATUS_WORDS, StatusReport
from cadfallback.log.changes import FieldsSet, NoteStruck, TakenBack, TimeFixed
from cadfallback.log.event import Event, log_order
from cadfallback.log.history import History, built
from cadfallback.wording import shortened

_MOST_ENTRIES_QUOTED: Final = 3

_QUOTED_CHARACTERS: Final = 60
_MOST_NESTED_QUOTES: Final = 4
_INCIDENT: Final = {"alarm_level", "command", "channel"}
_TIME: Final = attrgetter("at")


def timeline_of(context: Context, call_id: str) -> list[TimelineEntry]:
    """Lists everything that happened to a call, in order of time."""
    return timeline_in(context, context.call_history(call_id))


def timeline_in(context: Context, history: History) -> list[TimelineEntry]:
    return sorted((_entry(context, history, event) for event in history.events), key=_TIME)


class Timeline:
    """Follows one call's timeline, and words only the entries that may have changed."""

    def __init__(self, call_id: str) -> None:
        self.call_id = call_id
        self.entries: list[TimelineEntry] = []
        self._history = History(())
        self._by_id: dict[str, TimelineEntry] = {}
        self._worded_for: tuple[object, ...] = ()

    def follow(self, context: Context) -> int:
        """Brings the entries up to date, and gives the place of the first that is not as it was."""
        history, before = context.call_history(self.call_id), self.entries
        changed = self._changed(context, history)
        for event in changed:
            if (entry := _entry(context, history, event)) != self._by_id.get(event.id):
                self._by_id[event.id] = entry
        new = history.events[len(before) :]
        added = [self._by_id[event.id] for event in new]
        times = [entry.at for entry in (*before[-1:], *added)]
        if added and changed == new and times == sorted(times):
            self.entries, self._history = before + added, history
            return len(before)
        if changed or len(history.events) != len(before):
            self.entries = sorted([self._by_id[event.id] for event in history.events], key=_TIME)
        self._history = history
        return _alike_to(before, self.entries)

    def _changed(self, context: Context, history: History) -> list[Event]:
        """Lists the events whose entries may differ.

        Words depend on earlier events, on the date, and on the numbers of people and merged calls.
        """
        merges = (getattr(e.change, "merged_into", "") for e in history.all_of_kind(CallClosed))
        numbers = [call.number for call in map(context.find_call, filter(None, merges)) if call]
        was, self._worded_for = (
            self._worded_for,
            (context.agency.today, context.agency.zone, numbers, renumbered_notes(history)),
        )
        if was != self._worded_for:
            return history.events
        fixes = (*history.all_of_kind(TimeFixed), *self._history.all_of_kind(TimeFixed))
        corrected = {getattr(fix.change, "target", "") for fix in fixes}
        corrected |= history.withdrawn ^ self._history.withdrawn
        later = history.events[_alike_to(self._history.events, history.events) :]
        return [*later, *filter(None, map(history.find, corrected))]


def _alike_to(one: Sequence[object], other: Sequence[object]) -> int:
    """Gives the first place at which two lists differ."""
    shorter = min(len(one), len(other))
    if one[:shorter] == other[:shorter]:
        return shorter
    return next(compress(count(), map(ne, one, other)))


def _entry(context: Context, history: History, event: Event) -> TimelineEntry:
    return TimelineEntry(
        id=event.id,
        at=history.time_of(event),
        entered_at=event.entered_at,
        by=event.by,
        position=event.position,
        text=_text(context, history, event),
        is_note=isinstance(event.change, NoteAdded),
        withdrawn=event.id in history.withdrawn,
        is_correction=isinstance(event.change, TakenBack | TimeFixed),
        untimed=not is_timed(history, event),
    )


def words_for(context: Context, history: History, event: Event) -> str:
    """Gives an event's line, short enough to quote."""
    return shortened(" ".join(_text(context, history, event).split()), _QUOTED_CHARACTERS)


def _text(context: Context, history: History, event: Event) -> str:
    match change := event.change:
        case CallOpened():
            level = built(Card, change.values).priority
            return (
                f"Call received, priority {'not set' if PRIORITY_UNSET in change.values else level}"
            )
        case FieldsSet():
            return _edit_with_reason(_edit_text(context, history, event, change), change)
        case NoteAdded():
            is_entry = change.person or change.vehicle
            return (is_entry and renumbered_notes(history).get(event.id)) or change.text
        case CallMarked() if change.mark in RELAY_ATTEMPTS:
            return _with(f"{MARK_WORDS[change.mark]} {change.about}", change.text)
        case CallMarked(mark=Mark.UNSTACKED, about=about) if about:
            return f"{change.text} takes the call that was stacked on it"
        case CallMarked():
            return _with(MARK_WORDS.get(change.mark, change.mark.capitalize()), change.text)
        case CallHeld(telephone=TelephoneReport() as report):
            return _telephone_text(context, report)
        case CallHeld():
            return _with("Held", change.reason)
        case CallQueued() if change.needs:
            return f"Returned to pending: it still needs {needs_text(change.needs)}"
        case CallQueued():
            return "Kept open" if change.kept else "Returned to pending"
        case CallRenumbered():
            return _renumbering_text(history, event, change)
        case CallClosed():
            survivor = context.find_call(change.merged_into)
            return (
                f"Merged into {survivor.number}"
                if survivor
                else _with("Closed", change.disposition)
            )
        case TakenBack() | TimeFixed():
            return _correction_text(context, history, change)
    return _unit_text(event)


def _telephone_text(context: Context, report: TelephoneReport) -> str:
    text = _with(
        "Queued for a telephone report, all conditions met", report.allowed_by, ", allowed by "
    )
    when = context.minute_text(report.call_back_at or report.due_at)
    return f"{text}. Call back at {when}, due by {context.minute_text(report.due_at)}"


def _unit_text(event: Event) -> str:
    name = getattr(event.change, "unit", event.about.get(UNIT)) or "A unit"
    match change := event.change:
        case UnitSent():
            why = ZONE_EXCEPTION_WORDS.get(change.left_zone, change.left_zone)
            return _with(f"{name} dispatched", why, " out of its zone: ")
        case UnitMoved(at_destination=True, label=""):
            return f"{name} {STEP_WORDS[Phase.AT_DESTINATION]}"
        case UnitMoved():
            text = f"{name} {change.label or STEP_WORDS[change.step]}"
            return _with(_with(text, change.destination, " to "), change.location, " at ")
        case UnitKept():
            return f"{name} kept on the call"
        case UnitCleared() if is_unfinished(change):
            return f"{name} had not cleared: {change.reason}"
        case UnitCleared():
            return _with(f"{name} {'taken off' if change.pulled else 'clear'}", change.reason)
        case UnitReported():
            return _report_text(name, event, change)
        case UnitChecked(location=location) if location:
            return f"{name} at {location}"
        case UnitChecked():
            return _with(f"{name} answered a status check", change.remark)
    return "An entry from a newer version. Update this position to read it."


def _report_text(name: str, event: Event, change: UnitReported) -> str:
    """Words a report, with its place unless that is only carried over from the last one."""
    place = change.place.text if change.place and change.place.at == event.at else ""
    if change.since and place:
        return f"{name} at {place}"
    text = _with(f"{name} {change.label or STATUS_WORDS[change.status]}", change.reason)
    return _with(text, place, ", at ")


def _renumbering_text(history: History, event: Event, change: CallRenumbered) -> str:
    given = (
        e for e in history.of_kind(CallOpened, CallRenumbered) if log_order(e) < log_order(event)
    )
    numbers = [
        number_text(c.series, c.counter)
        for other in given
        if isinstance(c := other.change, CallOpened | CallRenumbered)
    ]
    was = f" from {numbers[-1]}" if numbers else ""
    return f"Renumbered{was} to {number_text(change.series, change.counter)}"


def _edit_with_reason(text: str, change: FieldsSet) -> str:
    """Adds the reason, unless one repeats the other.

    An alarm's reason, or a report number's, tells it all in words for versions that lack the field.
    """
    fields = [field for field in FIELD_LABELS if field in change.values]
    if _INCIDENT.intersection(fields) and change.reason in text:
        return text
    value = change.values[fields[0]] if len(fields) == 1 and fields[0] in KEPT else ""
    is_told = value and change.reason.startswith(f"{FIELD_LABELS[fields[0]]} {value} ")
    return change.reason if is_told else _with(text, change.reason, " – ")


def _edit_text(context: Context, history: History, event: Event, change: FieldsSet) -> str:
    bearing = history.all_of_kind(FieldsSet, TakenBack)
    earlier = History(bearing[: bisect_left(bearing, log_order(event), key=log_order)])
    before = earlier.values({})
    was, after = built(Card, before), built(Card, {**before, **change.values})
    fields = [field for field in FIELD_LABELS if field in change.values]
    if "place" in fields and was.location == after.location and was.place != after.place:
        fields = [field for field in fields if field != "location"]
    if not fields and PRIORITY_UNSET in change.values:
        return "The priority is to be set again"
    if "type" in fields:
        was, after = _with_typed_words(context, was), _with_typed_words(context, after)
    return field_change_text(was, after, fields) or "Changed"


def _with_typed_words(context: Context, card: Card) -> Card:
    """Puts the caller's words beside the type, since a new type takes them off the card."""
    entry = context.agency.entry(CallType, card.type) if card.type else None
    words = typed_words(card, entry.description if entry else "")
    return replace(card, type=f"{card.type} “{words}”") if words else card


def _correction_text(context: Context, history: History, change: TakenBack | TimeFixed) -> str:
    target = history.find(change.target)
    if target is None:
        return "A correction to an entry that has not arrived yet"
    is_deep = _ends_a_run_of_corrections(history, target)
    quoted = "an earlier correction" if is_deep else f"“{words_for(context, history, target)}”"
    if isinstance(change, TimeFixed):
        was = (
            ""
            if getattr(target.change, "untimed", False)
            else f" (first {context.time_text(target.at)})"
        )
        return f"Time of {quoted} set to {context.time_text(change.to)}{was}"
    return f"Struck {quoted}" if isinstance(change, NoteStruck) else f"Took back {quoted}"


def _ends_a_run_of_corrections(history: History, event: Event | None) -> bool:
    """Whether corrections are nested too deep to quote, which could overflow the stack."""
    for _ in range(_MOST_NESTED_QUOTES):
        if event is None or not isinstance(event.change, TakenBack | TimeFixed):
            return False
        event = history.find(event.change.target)
    return True


def _with(text: str, detail: str, joint: str = ": ") -> str:
    return f"{text}{joint}{detail}" if detail else text


def source(entry: Event | StatusReport) -> str:
    """Says who made an entry, as in `at A by rsmith`."""
    return f"at {entry.position} by {entry.by}"


def quoted(context: Context, history: History, events: Sequence[Event]) -> str:
    """Quotes the latest of a call's entries, each with who made it."""
    latest = events[-_MOST_ENTRIES_QUOTED:]
    text = "; ".join(f"“{words_for(context, history, event)}” {source(event)}" for event in latest)
    return f"{text}; and {len(events) - len(latest)} more" if len(events) > len(latest) else text
