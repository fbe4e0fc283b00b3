"""The verbs of recommendations, timers, holds, emergencies and the roster."""

import re
from collections.abc import Callable
from typing import Final

from cadfallback.dispatch.calls import holding, marking
from cadfallback.dispatch.calls.marking import call_back
from cadfallback.dispatch.context import Outcome
from cadfallback.dispatch.declarations.verb import Argument, Command, Tail, Verb
from cadfallback.dispatch.language.line import only_options, text_and_options
from cadfallback.dispatch.model.call import Mark
from cadfallback.dispatch.recommendations.recommending import send_recommended
from cadfallback.dispatch.units import emergencies, shifts
from cadfallback.dispatch.units.names import leading_unit, units_numbered
from cadfallback.errors import Refused
from cadfallback.wording import listed


def _go(o: Command) -> Outcome:
    return send_recommended(o.context, o.call.id)


def _mark(mark: Mark) -> Callable[[Command], Outcome]:
    return lambda o: marking.mark_call(o.context, o.call.id, mark, o.line.text, o.at)


def _call_back(o: Command) -> Outcome:
    return call_back(o.context, o.call.id, o.line.text, o.at)


def _told(o: Command) -> Outcome:
    return marking.tell_supervisor(o.context, o.call.id, o.line.text, o.at)


def _consent(o: Command) -> Outcome:
    return marking.record_consent(o.context, o.call.id, o.line.text, o.at)


def _hold_all(o: Command) -> Outcome:
    return holding.hold_kinds(o.context, o.line.head, o.line.text)


def _end_hold(o: Command) -> Outcome:
    return holding.end_holds(o.context, o.line.head)


def _emergency(o: Command) -> Outcome:
    """Runs EMER.

    Typed in haste, it may lack the unit or the semicolon, or have the unit after it.
    """
    head, text = o.line.head.strip(), o.line.text
    name, rest = leading_unit(o.context, head or text)
    if name and (head or not rest):
        return emergencies.raise_emergency(o.context, name, f"{rest} {text if head else ''}")
    if head.split()[1:] and not text:
        return emergencies.raise_emergency(o.context, "", head)
    if fitting := units_numbered(o.context, head):
        # Raised for a unit called 14, it would have no location, and P14 could be sent to it.
        outcome = emergencies.raise_emergency(o.context, "" if fitting[1:] else fitting[0], text)
        doubt = f"{head} fits {listed(fitting[:5])}. Say which: EMER unit"
        return outcome._replace(warning=doubt) if fitting[1:] else outcome
    return emergencies.raise_emergency(o.context, head, text)


def _safe(o: Command) -> Outcome:
    """Runs SAFE. The outcome may follow the unit with no semicolon, unless it names another."""
    name, rest = leading_unit(o.context, o.line.head)
    if not name:
        first, _, after = rest.partition(" ")
        is_raised = first.upper() in (emergencies.UNNAMED, *o.context.rulebook().in_trouble)
        name, rest = (first, after.strip()) if is_raised else (rest, "")
    if other := leading_unit(o.context, re.sub(r"(?i)^(?:and|&)\s+", "", rest))[0]:
        raise Refused(
            "semicolon-missing",
            f"SAFE ends one emergency, and that also names {other}. "
            f"Put a semicolon before any text: SAFE {name}; {rest[:60]}",
        )
    return emergencies.end_emergency(o.context, name, "; ".join(filter(None, (rest, o.line.text))))


def _shift(o: Command) -> Outcome:
    units, options = text_and_options(o.line.text, ("for",))
    return shifts.start_typed_shift(o.context, o.line.head, units, options.get("for", ""))


def _unit(o: Command) -> Outcome:
    details = only_options(o.line.text, shifts.UNIT_DETAILS)
    if o.chosen or o.line.words[1:] or shifts.is_auto(details):
        return shifts.change_units(o.context, o.line.words, details)
    return shifts.change_unit(o.context, o.line.words[0], details)


def _aid(o: Command) -> Outcome:
    text, details = text_and_options(o.line.text, shifts.UNIT_DETAILS)
    agency, _, kind = text.partition(";")
    details = {"kind": kind.strip(), **details} if kind.strip() else details
    return shifts.add_mutual_aid(o.context, o.line.words[0], details.get("agency", agency), details)


_CALL, _UNIT, _TEXT = (Argument.CALL,), (Argument.UNIT,), (Argument.TEXT,)
_NONE, _MAYBE, _NEEDED = Tail.NOTHING, Tail.OPTIONAL, Tail.NEEDED

# fmt: off
RULE_VERBS: Final = (
    Verb("GO", "call", "Dispatch the recommended units", _CALL, _NONE, _go, takes_time=False),
    Verb("CALLBACK", "call[; outcome]", "The waiting caller was called back",
         _CALL, _MAYBE, _call_back),
    Verb("TOLD", "call[; supervisor]", "The supervisor was told of the wait", _CALL, _MAYBE, _told),
    Verb("CONSENT", "call[; supervisor]", "A supervisor allows units from other zones",
         _CALL, _MAYBE, _consent),
    Verb("ENOUGH", "call[; reason]", "The call needs no more units",
         _CALL, _MAYBE, _mark(Mark.ENOUGH)),
    Verb("HOLDALL", "type or P3, ...[; commander]", "Hold kinds of calls",
         _TEXT, _MAYBE, _hold_all, takes_time=False),
    Verb("ENDHOLD", "[type or P3, ...]", "End the hold on those, or on all",
         _TEXT, _NONE, _end_hold, takes_time=False),
    Verb("EMER", "[unit][; location]", "Officer emergency, at every position",
         (Argument.MAYBE_UNIT,), _MAYBE, _emergency, takes_time=False),
    Verb("SAFE", "[unit][; outcome]", "The emergency is over",
         (Argument.MAYBE_UNIT,), _MAYBE, _safe, takes_time=False),
    Verb("SHIFT", "supervisor[; unit...][; for=police]",
         "Start a shift. Other units of those disciplines go off duty",
         _TEXT, _MAYBE, _shift, takes_time=False),
    Verb("UNIT", "unit...; crew=..[; zone=..][; kind=..]", "Change units on the roster, or add one",
         (Argument.UNITS,), _NEEDED, _unit, takes_time=False),
    Verb("AID", "unit; agency[; kind]", "Add a mutual-aid unit, available",
         _UNIT, _MAYBE, _aid, takes_time=False),
)
# fmt: on
