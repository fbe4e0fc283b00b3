"""Entries of an untrusted position that are in force because another position showed them.

People may have acted on them, so no ruling holds them again. Rejecting one corrects it, as a
dispatcher would, and leaves every unit where it is.
"""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import chain
from typing import Final

from cadfallback.agency.entries import RosterUnit
from cadfallback.agency.positions import rule_on_held
from cadfallback.dispatch.calls.lifecycle import record_closing
from cadfallback.dispatch.calls.undo import ENTERED_IN_ERROR
from cadfallback.dispatch.context import Context, Outcome
from cadfallback.dispatch.declarations.conflict import Conflict, Resolution, key_of
from cadfallback.dispatch.model.call import Call
from cadfallback.dispatch.model.changes import (
    CALL,
    UNIT,
    CallHeld,
    CallMarked,
    CallOpened,
    NoteAdded,
)
from cadfallback.dispatch.model.records import Broadcast, Hold
from cadfallback.log.changes import FieldsSet, NoteStruck, TakenBack
from cadfallback.log.event import Event
from cadfallback.places.hazards import Hazard
from cadfallback.rulings.entries import described, groups_by_position, origin
from cadfallback.wording import listed

KEPT: Final = "kept"

_CORRECTABLE: Final = (FieldsSet, NoteAdded, NoteStruck, CallHeld, CallMarked)
_CORRECTABLE_TOPICS: Final = {CALL, RosterUnit.topic, Hold.topic, Hazard.topic, Broadcast.topic}


def kept_entries(context: Context) -> Iterator[Conflict]:
    """Yields a conflict for each kept call, and one for each command that is about no call."""
    kept = context.agency.log.admission.kept_awaiting_ruling(context.agency.log.identity)
    for position, groups in groups_by_position(context, kept).items():
        mistaken = {name: _to_correct(context, some) for name, some in groups.items()}
        correctable = [name for name in groups if mistaken[name]]
        for_all = [_accepting(list(chain(*groups.values())), f" all {len(groups)}")]
        if correctable[1:]:
            events = [event for name in correctable for event in groups[name]]
            wrong = [event for name in correctable for event in mistaken[name]]
            for_all.append(_rejecting(events, wrong, f" all {len(correctable)} that can be"))
        for name, some in groups.items():
            what, calls = described(context, some)
            choices = [_accepting(some, "")]
            choices += [_rejecting(some, mistaken[name], "")] if mistaken[name] else []
            choices += for_all if len(groups) > 1 else []
            text = (
                f"From {origin(context, position, some[0])}, "
                f"and kept since {_keepers(context, some)} "
                f"had shown it: {what}. {_advice(mistaken[name])}"
            )
            key = key_of(KEPT, position.hex(), name)
            yield Conflict(key, KEPT, text, calls, _units(context, some, calls), tuple(choices))


def _keepers(context: Context, events: Sequence[Event]) -> str:
    kept_by = context.agency.log.membership.kept_by
    return listed(sorted({one.position for e in events for one in kept_by(e.writer, e.id)}))


def _units(context: Context, events: Sequence[Event], calls: Sequence[Call]) -> tuple[str, ...]:
    """Lists the units whose present status rests on these entries."""
    named = {getattr(event.change, "unit", "") for event in events}
    names = {name for call in calls for name in call.unit_names if name in named}
    for event in events:
        name = event.about.get(UNIT, "")
        is_free = name and not context.open_trips(name)
        if is_free and event.id in context.units.duty_state(context.drill, name).heads:
            names.add(name)
    return tuple(sorted(names))


def _to_correct(context: Context, events: Sequence[Event]) -> list[Event]:
    """Lists what rejecting undoes.

    Of a call that they opened it is the opening, if nobody is on it.
    """
    for event in events:
        if isinstance(event.change, CallOpened):
            call = context.find_call(event.about.get(CALL, ""))
            return [event] if call and _can_be_closed(context, call) else []
    return [
        event
        for event in events
        if isinstance(event.change, _CORRECTABLE) and event.about.keys() <= _CORRECTABLE_TOPICS
        if not any(event.id in context.journal.history(one).withdrawn for one in event.subjects)
        if not context.open_trips(event.about.get(RosterUnit.topic, ""))
    ]


def _can_be_closed(context: Context, call: Call) -> bool:
    is_alarm = any(one.call == call.id for one in context.rulebook().emergencies)
    return call.is_open and not call.open_assignments and not is_alarm


def _advice(mistaken: Sequence[Event]) -> str:
    if not mistaken:
        return "If it is false, correct it on the board."
    if isinstance(mistaken[0].change, CallOpened):
        return "Rejecting closes the call."
    return "Rejecting takes it back, and changes no unit's status."


def _accepting(events: Sequence[Event], which: str) -> Resolution:
    return Resolution(f"Accept{which}", partial(_accept, events=events))


def _rejecting(events: Sequence[Event], mistaken: Sequence[Event], which: str) -> Resolution:
    return Resolution(f"Reject{which}", partial(_reject, events=events, mistaken=mistaken))


def _accept(context: Context, events: Sequence[Event]) -> Outcome:
    rule_on_held(context.agency, [event.id for event in events], accepted=True)
    return Outcome("Accept what was kept, at every position")


def _reject(context: Context, events: Sequence[Event], mistaken: Sequence[Event]) -> Outcome:
    rule_on_held(context.agency, [event.id for event in events], accepted=False, of_kept=True)
    closed = []
    for event in mistaken:
        at_its_desk = context.on(drill=event.drill)
        if isinstance(event.change, CallOpened):
            record_closing(at_its_desk, event.about[CALL], ENTERED_IN_ERROR, None)
            closed.append(at_its_desk.call(event.about[CALL]).short_number)
        else:
            at_its_desk.write_about(TakenBack(event.id), event.about, None)
    closing = f", and close {listed(closed)} as {ENTERED_IN_ERROR}" if closed else ""
    return Outcome(f"Reject what was kept{closing}")
