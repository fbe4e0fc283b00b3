"""Answering a call or a unit that is typed with no command."""

from typing import Final

from cadfallback.dispatch.calls.disclosure import record_listing, record_viewing
from cadfallback.dispatch.calls.lifecycle import describe, surviving_call
from cadfallback.dispatch.context import Context, Outcome
from cadfallback.dispatch.language.call_numbers import call_or_unit
from cadfallback.dispatch.model.call import Call
from cadfallback.dispatch.model.unit import Unit
from cadfallback.dispatch.units.history import unit_history
from cadfallback.errors import Refused

_MOST_UNITS_NAMED: Final = 8
_MOST_ENTRIES: Final = 20


def show(context: Context, typed: str, *, is_unit: bool = False) -> Outcome:
    """Says in a line how the call or the unit stands, and writes nothing.

    A bare number is a call, unless only a unit has it.
    """
    context.agency.refuse_if_restricted("look at a call or a unit")
    numbered = context.find_unit(typed) if typed.isdecimal() else None
    try:
        call, name = call_or_unit(context, typed, is_unit=is_unit)
    except Refused as refusal:
        if numbered is None or refusal.code != "no-such-call":
            raise
        call, name = None, numbered.name
    if call is None:
        unit = context.unit(name)
        return Outcome(_unit_text(context, unit), unit.call, is_answer=True, unit=name)
    rival = f". For the unit, type {typed} SHOW" if numbered else ""
    return Outcome(_call_text(context, call) + rival, call, is_answer=True)


def in_full(context: Context, outcome: Outcome) -> Outcome:
    """Adds a unit's history to its answer where no panel shows it, and audits any closed call."""
    if not outcome.is_answer:
        return outcome
    if outcome.call and not outcome.call.is_open:
        record_viewing(context, outcome.call)
    history = unit_history(context, outcome.unit, _MOST_ENTRIES) if outcome.unit else []
    if any(one.call and not one.call.is_open for one in history):
        record_listing(context, f"the history of {outcome.unit}")
    lines = (
        f"{'--:--:--' if one.entry.untimed else context.time_text(one.entry.at)} {one.text}"
        for one in history
    )
    return outcome._replace(text="\n".join([outcome.text, *lines]))


def _call_text(context: Context, call: Call) -> str:
    text = f"{describe(call)}: priority {call.priority_words}"
    if call.merged_into:
        return f"{text}, merged into {surviving_call(context, call.id).number}"
    text += f", {context.rulebook().as_shown(call).status}"
    if not call.is_open:
        return f"{text} as {call.disposition}" if call.disposition else text
    trips = call.open_assignments
    units = [f"{trip.unit} {trip.step_words}" for trip in trips[:_MOST_UNITS_NAMED]]
    units += [f"{len(trips) - len(units)} more"] if len(trips) > len(units) else []
    return f"{text}. {', '.join(units)}" if units else text


def _unit_text(context: Context, unit: Unit) -> str:
    since = f" since {context.minute_text(unit.known_since)}" if unit.known_since else ""
    parts = [f"{unit.name} is {unit.status_words}{unit.reason and f' ({unit.reason})'}{since}"]
    if (where := unit.whereabouts) and (where.is_own_words or not unit.trips):
        parts.append(where.words)
    parts += (f"on {describe(trip.call)}" for trip in unit.trips)
    return ", ".join(parts)
