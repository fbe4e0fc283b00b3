"""The conflicts of hand-backs made out of contact: a CAD number on two calls, or two on one."""

from collections.abc import Iterator
from functools import partial

from cadfallback.dispatch.calls.timeline import source
from cadfallback.dispatch.context import Context, Outcome
from cadfallback.dispatch.declarations.conflict import Conflict, Resolution, key_of, named
from cadfallback.handback.handover import cad_key, handover_of, return_to_queue
from cadfallback.handback.records import CadNumber, Handover
from cadfallback.log.changes import FieldsSet
from cadfallback.log.history import value_set
from cadfallback.wording import listed


def cad_numbers_used_twice(context: Context) -> Iterator[Conflict]:
    kind = "cad-number-used-twice"
    for taken in context.agency.records.disputed(CadNumber, context.drill):
        history = context.history(taken.topic, taken.key)
        ids = sorted(str(value_set(event, "call")) for event in history.rivals().get("call", ()))
        holders = [
            (call, handover.cad_number)
            for call_id in ids
            if (call := context.find_call(call_id))
            if (handover := handover_of(context, call_id))
            if cad_key(handover.cad_number) == taken.key
        ]
        if holders[1:]:
            calls = tuple(call for call, _ in holders)
            text = f"CAD number {holders[0][1]} was recorded for {listed(map(named, calls))}."
            choices = tuple(
                Resolution(
                    f"It is {call.short_number}'s",
                    partial(_keep, key=taken.key, call_id=call.id, others=[c.id for c in calls]),
                )
                for call in calls
            )
            yield Conflict(key_of(kind, taken.key), kind, text, calls, (), choices)


def calls_entered_twice(context: Context) -> Iterator[Conflict]:
    kind = "entered-twice"
    for handover in context.agency.records.disputed(Handover, context.drill):
        history = context.history(handover.topic, handover.key)
        events = history.rivals().get("cad_number", ())
        by_key = {cad_key(str(value_set(event, "cad_number"))): event for event in events}
        numbers = {str(value_set(e, "cad_number")): e for key, e in by_key.items() if key}
        call = context.find_call(handover.key)
        if call is not None and len(numbers) > 1 and not handover.removed:
            said = listed(f"{number} {source(event)}" for number, event in numbers.items())
            text = f"{named(call)} was entered in CAD as {said}. Cancel the spare one in CAD."
            choices = tuple(
                Resolution(f"Keep {number}", partial(_choose, call_id=call.id, number=number))
                for number in numbers
            )
            yield Conflict(key_of(kind, call.id), kind, text, (call,), (), choices)


def _keep(context: Context, key: str, call_id: str, others: list[str]) -> Outcome:
    for other in others:
        if other != call_id:
            return_to_queue(context, other)
    _settle(context, CadNumber.topic, key, "call", call_id)
    call = context.call(call_id)
    return Outcome(f"Keep the number on {call.number}, and return the other to the queue", call)


def _choose(context: Context, call_id: str, number: str) -> Outcome:
    _settle(context, Handover.topic, call_id, "cad_number", number)
    call = context.call(call_id)
    return Outcome(f"Record {call.number} as CAD's {number}", call)


def _settle(context: Context, topic: str, key: str, field: str, value: str) -> None:
    replaces = context.history(topic, key).replacing([field])
    context.write_about(FieldsSet({field: value}, replaces=replaces), {topic: key}, None)
