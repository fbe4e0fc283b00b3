"""One field of a call, or the time of one of its entries, changed twice."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

from cadfallback.clock import Instant, local
from cadfallback.dispatch.calls.corrections import fix_time
from cadfallback.dispatch.calls.priorities import check_priority_change
from cadfallback.dispatch.calls.timeline import source, words_for
from cadfallback.dispatch.context import Context, Outcome
from cadfallback.dispatch.declarations.conflict import Conflict, Resolution, key_of, named
from cadfallback.dispatch.derived.call_disputes import rival_fields, rival_times
from cadfallback.dispatch.model.call import Call, DisputeKind
from cadfallback.dispatch.model.card import FIELD_LABELS, Card, value_text, with_companions
from cadfallback.log.changes import FieldsSet, TimeFixed
from cadfallback.log.event import Event
from cadfallback.log.history import built, value_set
from cadfallback.log.records import stored_values
from cadfallback.wording import listed


def open_fields_changed_twice(context: Context) -> Iterator[Conflict]:
    return _fields_changed_twice(context, is_open=True)


def closed_fields_changed_twice(context: Context) -> Iterator[Conflict]:
    return _fields_changed_twice(context, is_open=False)


def _fields_changed_twice(context: Context, is_open: bool) -> Iterator[Conflict]:
    for call in context.calls.disputed(context.drill, DisputeKind.FIELDS):
        if call.is_open == is_open:
            for field, events in rival_fields(context.call_history(call.id), call).items():
                yield _field_conflict(call, field, events)


def _field_conflict(call: Call, field: str, events: Sequence[Event]) -> Conflict:
    kind, label = "field-changed-twice", FIELD_LABELS[field]
    fields = (field, "type_description") if field == "type" else with_companions([field])
    cards = [built(Card, {f: value_set(event, f) for f in fields}) for event in events]
    said = listed(
        f"“{value_text(getattr(card, field))}” {source(event)}"
        for card, event in zip(cards, events, strict=True)
    )
    # What shows can be neither's value: everyone who was asked for.
    offered = {getattr(card, field): card for card in (call.card, *cards)}
    choices = tuple(
        Resolution(
            f"{label}: {value_text(value)}",
            partial(_settle, call=call, field=field, values=stored_values(card, fields)),
        )
        for value, card in offered.items()
    )
    showing = value_text(getattr(call.card, field))
    text = f"{label} of {named(call)} was set to {said}. It shows “{showing}”."
    return Conflict(key_of(kind, call.id, field), kind, text, (call,), (), choices)


def _settle(context: Context, call: Call, field: str, values: dict[str, Any]) -> Outcome:
    """Writes the chosen value.

    Unlike an edit, it is written even when the value is the one that shows.
    """
    check_priority_change(context, call.card.priority, values.get("priority", 0))
    replaces = context.call_history(call.id).replacing(values)
    context.write(FieldsSet(values, "conflict resolved", replaces=replaces), call=call.id)
    text = f"Settle {call.number}. {FIELD_LABELS[field]}: {value_text(values[field])}"
    return Outcome(text, context.call(call.id))


def times_fixed_twice(context: Context) -> Iterator[Conflict]:
    kind = "time-fixed-twice"
    for call in context.calls.disputed(context.drill, DisputeKind.TIMES):
        history = context.call_history(call.id)
        for event_id, fixes in rival_times(history, call).items():
            times = {fix.change.to: fix for fix in fixes if isinstance(fix.change, TimeFixed)}
            said = listed(f"{_when(context, to)} {source(fix)}" for to, fix in times.items())
            entry = words_for(context, history, history.get(event_id))
            text = f"The time of “{entry}” on {named(call)} was set to {said}."
            fix = partial(fix_time, call_id=call.id, event_id=event_id)
            choices = tuple(
                Resolution(f"Use {_when(context, to)}", partial(fix, to=to)) for to in times
            )
            yield Conflict(key_of(kind, event_id), kind, text, (call,), (), choices)


def _when(context: Context, at: Instant) -> str:
    """Always with the date, so that it reads the same whatever a position's clock says."""
    return f"{local(at, context.agency.zone):%m/%d/%Y %H:%M:%S}"
