"""The verbs of recommendations, timers, holds, emergencies and the roster."""

from collections.abc import Callable
from typing import Final

from cadfallback.continuity.partners.relay import call_back
from cadfallback.dispatch import holding, marking
from cadfallback.dispatch.call import Mark
from cadfallback.dispatch.desk import Outcome
from cadfallback.dispatch.language.options import only_options, text_and_options
from cadfallback.dispatch.language.verb import Order, Tail, Verb, Word
from cadfallback.dispatch.response.recommending import send_recommended
from cadfallback.dispatch.unit_names import leading_unit, units_meant, units_numbered
from cadfallback.dispatch.units import emergencies, shifts
from cadfallback.wording import listed


def _go(o: Order) -> Outcome:
    return send_recommended(o.desk, o.call.id)


def _mark(mark: Mark) -> Callable[[Order], Outcome]:
    return lambda o: marking.mark_call(o.desk, o.call.id, mark, o.line.text, o.at)


def _call_back(o: Order) -> Outcome:
    return call_back(o.desk, o.call.id, o.line.text, o.at)


def _told(o: Order) -> Outcome:
    return marking.tell_supervisor(o.desk, o.call.id, o.line.text, o.at)


def _consent(o: Order) -> Outcome:
    return marking.record_consent(o.desk, o.call.id, o.line.text, o.at)


def _hold_all(o: Order) -> Outcome:
    return holding.hold_kinds(o.desk, o.line.head, o.line.text)


def _end_hold(o: Order) -> Outcome:
    return holding.end_holds(o.desk, o.line.head)


def _emergency(o: Order) -> Outcome:
    """Typed in haste, it may lack the unit or the semicolon, or have the unit after it."""
    head, text = o.line.head.strip(), o.line.text
    name, rest = leading_unit(o.desk, head or text)
    if name and (head or not rest):
        return emergencies.raise_emergency(o.desk, name, f"{rest} {text if head else ''}")
    if head.split()[1:] and not text:
        return emergencies.raise_emergency(o.desk, "", head)
    if fitting := units_numbered(o.desk, head):
        # Raised for a unit called 14, it would have no location, and P14 could be sent to it.
        outcome = emergencies.raise_emergency(o.desk, "" if fitting[1:] else fitting[0], text)
        doubt = f"{head} fits {listed(fitting[:5])}. Say which: EMER unit"
        return outcome._replace(warning=doubt) if fitting[1:] else outcome
    return emergencies.raise_emergency(o.desk, head, text)


def _safe(o: Order) -> Outcome:
    name, rest = leading_unit(o.desk, o.line.head)
    return emergencies.end_emergency(
        o.desk, name if name and not rest else o.line.head, o.line.text
    )


def _shift(o: Order) -> Outcome:
    return shifts.start_shift(o.desk, o.line.head, units_meant(o.desk, o.line.text))


def _unit(o: Order) -> Outcome:
    details = only_options(o.line.text, shifts.UNIT_DETAILS)
    return shifts.change_unit(o.desk, o.line.words[0], details)


def _aid(o: Order) -> Outcome:
    text, details = text_and_options(o.line.text, shifts.UNIT_DETAILS)
    agency, _, kind = text.partition(";")
    details = {"kind": kind.strip(), **details} if kind.strip() else details
    return shifts.add_mutual_aid(o.desk, o.line.words[0], details.get("agency", agency), details)


_CALL, _UNIT, _TEXT = (Word.CALL,), (Word.UNIT,), (Word.TEXT,)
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
         (Word.MAYBE_UNIT,), _MAYBE, _emergency, takes_time=False),
    Verb("SAFE", "[unit][; outcome]", "The emergency is over",
         (Word.MAYBE_UNIT,), _MAYBE, _safe, takes_time=False),
    Verb("SHIFT", "supervisor[; unit...]", "Start a shift. Units not named go off duty",
         _TEXT, _MAYBE, _shift, takes_time=False),
    Verb("UNIT", "unit; crew=..[; zone=..][; kind=..]", "Change a unit on the roster, or add it",
         _UNIT, _NEEDED, _unit, takes_time=False),
    Verb("AID", "unit; agency[; kind]", "Add a mutual-aid unit, available",
         _UNIT, _MAYBE, _aid, takes_time=False),
)
# fmt: on
