"""Finds where one call's concurrent events disagree, and nobody has settled it."""

from collections import defaultdict
from collections.abc import Callable, Sized
from itertools import combinations, product
from typing import Final, NamedTuple

from cadfallback.dispatch.derived.call_state import (
    holds_unit,
    sendings_kept,
    state_events,
    unheard_by,
)
from cadfallback.dispatch.model.call import Assignment, Call, DisputeKind
from cadfallback.dispatch.model.card import FIELD_LABELS
from cadfallback.dispatch.model.changes import CallClosed, UnitCleared, UnitKept, UnitSent
from cadfallback.log.changes import TakenBack
from cadfallback.log.event import Event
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
    for event in history.effective:
        is_work = holds_unit(event) or _is_dispatch(event)
        if is_work and all(history.knew(event, closing) for closing in closings):
            return []
    waits = [e for e in states if e not in closings and history.are_concurrent(e, closings[-1])]
    unheard = unheard_by(history, closings) or waits
    # What has been added since bears on the answer just as much.
    since = [e for e in history.effective if e != closings[-1] and history.knew(e, closings[-1])]
    return (
        [Dispute(closings[-1], unheard + [e for e in since if e not in unheard])] if unheard else []
    )


def overruled_clearings(history: History, call: Call) -> dict[str, Dispute]:
    """Finds, by assignment, the clearing of a unit that is on the call all the same."""
    disputes, live = {}, {a.id for a in _live(call)}
    for event in history.effective:
        change = event.change
        if isinstance(change, UnitCleared) and not change.late and change.assignment in live:
            reports = [e for e in history.effective if holds_unit(e) == change.assignment]
            unheard = [report for report in reports if history.are_concurrent(report, event)]
            if unheard and not any(history.knew(report, event) for report in reports):
                disputes[change.assignment] = Dispute(event, unheard)
    return disputes


def overruled_takings_back(history: History, call: Call) -> dict[str, Dispute]:
    """Finds, by assignment, a withdrawn dispatch whose unit is on the call all the same."""
    disputes, kept, live = {}, sendings_kept(history), {a.id for a in _live(call)}
    for event in history.effective if kept else ():
        sent = event.change.target if isinstance(event.change, TakenBack) else ""
        if sent in live and sent in kept and not any(history.knew(e, event) for e in kept[sent]):
            disputes[sent] = Dispute(event, kept[sent])
    return disputes


def sent_concurrently(history: History, call: Call) -> list[Assignment]:
    """Lists the units on the call that were each sent by someone who did not know of another."""
    sendings = defaultdict(list)
    for assignment in call.assignments:
        if not assignment.ended or assignment.reason == SENT_TWICE:
            sendings[assignment.unit].append(history.get(assignment.id))
    found = set()
    for one, other in combinations(_live(call), 2):
        pairs = product(sendings[one.unit], sendings[other.unit])
        is_concurrent = all(a.writer != b.writer and history.are_concurrent(a, b) for a, b in pairs)
        if is_concurrent and not (_is_kept(history, one, other) and _is_kept(history, other, one)):
            found |= {one.id, other.id}
    return [assignment for assignment in call.assignments if assignment.id in found]


def sent_twice(history: History, call: Call) -> dict[str, list[Assignment]]:
    """Finds, by unit, its trips to the call, where it has several at once."""
    pairs = combinations(_live(call), 2)
    names = {a.unit for a, b in pairs if a.unit == b.unit and not a.overlaps_knowingly(b)}
    return {name: [a for a in _live(call) if a.unit == name] for name in sorted(names)}


def rival_fields(history: History, call: Call) -> dict[str, list[Event]]:
    """Finds the fields that were given different values concurrently.

    A type's description is settled with the type, and a place with its location.
    """
    rivals = history.rivals()
    settled = {"type_description", "place" if "location" in rivals else ""}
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
    for event in filter(history.time_is_fixed, history.effective):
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
    DisputeKind.FIELDS: rival_fields,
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


def _is_kept(history: History, assignment: Assignment, beside: Assignment) -> bool:
    return any(
        isinstance(event.change, UnitKept)
        and event.change.assignment == assignment.id
        and history.knew(event, history.get(beside.id))
        for event in history.effective
    )
