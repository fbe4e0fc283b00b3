"""Finds where one call's concurrent events disagree, and nobody has settled it."""

from collections import defaultdict
from collections.abc import Callable, Sized
from itertools import combinations, product, starmap
from typing import Final, NamedTuple

from cadfallback.dispatch.derived.assignment_state import holds_unit, sendings_kept
from cadfallback.dispatch.derived.call_state import state_events, unheard_by
from cadfallback.dispatch.derived.involved_state import rival_medics
from cadfallback.dispatch.model.assignment import Assignment
from cadfallback.dispatch.model.call import Call, DisputeKind
from cadfallback.dispatch.model.card import FIELD_LABELS
from cadfallback.dispatch.model.changes import (
    KEPT,
    CallClosed,
    UnitCleared,
    UnitKept,
    UnitMoved,
    UnitSent,
)
from cadfallback.log.changes import TakenBack, TimeFixed
from cadfallback.log.event import Event, log_order
from cadfallback.log.history import History

SENT_TWICE: Final = "Sent twice"
"""The reason on the spare trip, when a unit was sent to one call from both sides."""


class Dispute(NamedTuple):
    """Something that was done, and what stood against it that its writer had not heard."""

    done: Event
    unheard: list[Event]


def overruled_closing(history: History, call: Call) -> list[Dispute]:
    """Finds the closing of a call that is open all the same, until someone works it knowingly."""
    states = state_events(history)
    closings = [event for event in states if isinstance(event.change, CallClosed)]
    if not closings or not call.is_open:
        return []
    for event in history.of_kind(UnitSent, UnitMoved, UnitKept):
        is_work = holds_unit(event) or _is_dispatch(event)
        if is_work and all(history.knew(event, closing) for closing in closings):
            return []
    waits = [e for e in states if e not in closings and history.are_concurrent(e, closings[-1])]
    if not (unheard := unheard_by(history, closings) or waits):
        return []
    # What has been added since bears on the answer just as much.
    named = {event.id for event in (closings[-1], *unheard)}
    since = [e for e in history.effective if e.id not in named and history.knew(e, closings[-1])]
    return [Dispute(closings[-1], unheard + since)]


def overruled_clearings(history: History, call: Call) -> dict[str, Dispute]:
    """Finds, by assignment, the clearing of a unit that is on the call all the same."""
    disputes, live = {}, {a.id for a in _live(call)}
    for event in history.of_kind(UnitCleared):
        change = event.change
        if isinstance(change, UnitCleared) and not change.late and change.assignment in live:
            reports = history.having(holds_unit, change.assignment)
            unheard = [report for report in reports if history.are_concurrent(report, event)]
            if unheard and not any(history.knew(report, event) for report in reports):
                disputes[change.assignment] = Dispute(event, unheard)
    return disputes


def overruled_takings_back(history: History, call: Call) -> dict[str, Dispute]:
    """Finds, by assignment, a withdrawn dispatch whose unit is on the call all the same."""
    disputes, kept, live = {}, sendings_kept(history), {a.id for a in _live(call)}
    for event in history.of_kind(TakenBack) if kept else ():
        sent = event.change.target if isinstance(event.change, TakenBack) else ""
        if sent in live and sent in kept and not any(history.knew(e, event) for e in kept[sent]):
            disputes[sent] = Dispute(event, kept[sent])
    return disputes


def sent_concurrently(history: History, call: Call) -> list[Assignment]:
    """Lists the units on the call that were each sent by someone who did not know of another.

    A large fire has too many pairs to try. So each dispatch is tried only beside its rivals, and
    of those that are already found, one is enough.
    """
    dispatches, found = _Dispatches(history, call), 0
    for event in history.events_in(dispatches.live):
        rivals, own = dispatches.rivals_before(event), history.bits_of([event])
        for other in history.events_in(rivals & ~found):
            if dispatches.are_apart(event, other):
                found |= own | history.bits_of([other])
        if not found & own and any(
            dispatches.are_apart(event, other) for other in history.events_in(rivals & found)
        ):
            found |= own
    ids = {event.id for event in history.events_in(found)}
    return [assignment for assignment in call.assignments if assignment.id in ids]


class _Dispatches:
    """Says who knew of which of a call's dispatches. Each set of them is the history's bits."""

    def __init__(self, history: History, call: Call) -> None:
        self._history = history
        by_unit = defaultdict(list)
        for assignment in call.assignments:
            if not assignment.ended or assignment.reason == SENT_TWICE:
                by_unit[assignment.unit].append(history.get(assignment.id))
        self._sendings = {assignment.id: by_unit[assignment.unit] for assignment in _live(call)}
        """For each dispatch whose unit is on the call, every dispatch of that unit that counts."""
        self.live = history.bits_of(map(history.get, self._sendings))
        self._by_writer: dict[bytes, int] = defaultdict(int)
        self._kept_beside: dict[str, int] = {}
        """For each, the dispatches that were known to anyone who kept it."""
        self._kept_alike: dict[int, int] = defaultdict(int)
        """For each value of `_kept_beside`, those that have it. One answer keeps many at once."""
        for key, sendings in self._sendings.items():
            own = history.bits_of([history.get(key)])
            for sending in sendings:
                self._by_writer[sending.writer] |= own
            keepings = history.having(_keeps, key)
            beside = self._kept_beside[key] = history.bits_known_to(keepings) & self.live
            self._kept_alike[beside] |= own

    def rivals_before(self, event: Event) -> int:
        """Gives the earlier dispatches, by other writers, that were unknown to whoever sent its
        unit, unless each of the two has been kept beside the other.
        """
        history, sendings = self._history, self._sendings[event.id]
        own = history.bits_of([event])
        rivals = self.live & (own - 1) & ~history.bits_known_to(sendings)
        for sending in sendings:
            rivals &= ~self._by_writer[sending.writer]
        if kept := rivals & self._kept_beside[event.id]:
            for beside, those in self._kept_alike.items():
                if beside & own:
                    rivals &= ~(kept & those)
        return rivals

    def are_apart(self, one: Event, other: Event) -> bool:
        """Whether no dispatch of either's unit knew of one of the other's."""
        pairs = product(self._sendings[one.id], self._sendings[other.id])
        return all(starmap(self._history.are_concurrent, pairs))


def sent_twice(history: History, call: Call) -> dict[str, list[Assignment]]:
    """Finds, by unit, its trips to the call, where it has several at once."""
    by_unit = defaultdict(list)
    for assignment in _live(call):
        by_unit[assignment.unit].append(assignment)
    return {
        name: trips
        for name, trips in sorted(item for item in by_unit.items() if item[1][1:])
        if not all(a.overlaps_knowingly(b) for a, b in combinations(trips, 2))
    }


def rival_fields(history: History, call: Call) -> dict[str, list[Event]]:
    """Finds the fields that were given different values concurrently.

    A type's description is settled with the type, and a place with its location. Two
    report numbers or plates both stay.
    """
    rivals = history.rivals()
    settled = {"type_description", *KEPT, "place" if "location" in rivals else ""}
    return {f: rivals[f] for f in FIELD_LABELS if f in rivals and f not in settled}


def rival_closings(history: History, call: Call) -> list[Event]:
    """Lists one closing for each way that a closed call is said to have ended."""
    endings = {
        (event.change.disposition, event.change.merged_into): event
        for event in state_events(history)
        if isinstance(event.change, CallClosed)
    }
    return list(endings.values()) if len(endings) > 1 and not call.is_open else []


def rival_times(history: History, call: Call) -> dict[str, list[Event]]:
    """Finds, by the event whose time was fixed, one fix for each time that it was given."""
    found = {}
    fixed = (history.find(getattr(fix.change, "target", "")) for fix in history.of_kind(TimeFixed))
    standing = {event.id: event for event in fixed if event and event.id not in history.withdrawn}
    for event in sorted(standing.values(), key=log_order):
        fixes = {getattr(fix.change, "to", None): fix for fix in history.time_fixes(event)}
        if len(fixes) > 1:
            found[event.id] = list(fixes.values())
    return found


_FINDINGS: Final[dict[DisputeKind, Callable[[History, Call], Sized]]] = {
    DisputeKind.CLOSING: overruled_closing,
    DisputeKind.CLEARING: overruled_clearings,
    DisputeKind.TAKEN_BACK: overruled_takings_back,
    DisputeKind.SENT_CONCURRENTLY: sent_concurrently,
    DisputeKind.SENT_TWICE: sent_twice,
    DisputeKind.FIELDS: lambda *both: rival_fields(*both) or rival_medics(*both),
    DisputeKind.DISPOSITION: rival_closings,
    DisputeKind.TIMES: rival_times,
}


def disputes_in(history: History, call: Call) -> tuple[DisputeKind, ...]:
    if history.is_linear:
        return ()
    return tuple(kind for kind, find in _FINDINGS.items() if find(history, call))


def _live(call: Call) -> list[Assignment]:
    return [assignment for assignment in call.assignments if assignment.step and assignment.unit]


def _is_dispatch(event: Event) -> bool:
    return isinstance(event.change, UnitSent) and not event.change.late


def _keeps(event: Event) -> str | None:
    return event.change.assignment if isinstance(event.change, UnitKept) else None
