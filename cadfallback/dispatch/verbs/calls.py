"""The verbs that take a call from first word to close, and follow its units."""

from collections.abc import Callable
from typing import Final

from msgspec.structs import replace

from cadfallback.dispatch.calls import corrections, lifecycle, locating, merging
from cadfallback.dispatch.calls.acknowledging import acknowledge_changes
from cadfallback.dispatch.calls.edits import edit_call, set_priority
from cadfallback.dispatch.calls.undo import take_back_last
from cadfallback.dispatch.context import Outcome
from cadfallback.dispatch.declarations.verb import Argument, Command, Tail, Verb
from cadfallback.dispatch.language import card_options
from cadfallback.dispatch.language.call_numbers import call_meant
from cadfallback.dispatch.model.call import Step
from cadfallback.dispatch.model.card import Card
from cadfallback.dispatch.model.unit import UnitStatus
from cadfallback.dispatch.units import clearing, dispatching, duty


def _new(o: Command) -> Outcome:
    parts, note = card_options.parts_and_note(o.line.tail or "")
    location = "" if card_options.is_option(parts[0]) else parts.pop(0)
    card = card_options.with_options(Card(location, o.line.head.strip()), parts)
    return lifecycle.take_call(o.context, card, note, o.at)


def _dispatch(o: Command) -> Outcome:
    pull = o.line.verb.endswith("!")
    return dispatching.send_units(o.context, o.call.id, o.line.words[1:], o.at, pull=pull)


def _step(step: Step) -> Callable[[Command], Outcome]:
    return lambda o: dispatching.report_step(o.context, o.line.words, step, o.at, o.line.text)


def _clear(o: Command) -> Outcome:
    return clearing.clear_units(o.context, o.line.words, o.line.text, o.at)


def _free(o: Command) -> Outcome:
    return clearing.free_units(o.context, o.line.words, o.line.text, o.at)


def _close(o: Command) -> Outcome:
    return lifecycle.close_call(o.context, o.call.id, o.line.text, o.at)


def _reopen(o: Command) -> Outcome:
    return lifecycle.reopen_call(
        o.context, call_meant(o.context, o.line.words[0], closed_first=True).id, o.at
    )


def _release(o: Command) -> Outcome:
    return lifecycle.reopen_call(o.context, lifecycle.open_call(o.context, o.call.id).id, o.at)


def _note(o: Command) -> Outcome:
    return lifecycle.add_note(o.context, o.call.id, o.line.text, o.at)


def _priority(o: Command) -> Outcome:
    level = card_options.priority_level(o.line.words[1])
    return set_priority(o.context, o.call.id, level, o.line.text, o.at)


def _acknowledge(o: Command) -> Outcome:
    return acknowledge_changes(o.context, o.call.id)


def _locate(o: Command) -> Outcome:
    return locating.relocate(
        o.context, lifecycle.surviving_call(o.context, o.call.id).id, o.line.text, o.at
    )


def _hazard(o: Command) -> Outcome:
    return locating.record_hazard(o.context, o.call.id, o.line.text)


def _set(o: Command) -> Outcome:
    call = lifecycle.surviving_call(o.context, o.call.id)
    parts, note = card_options.parts_and_note(o.line.text)
    # With no priority to start from, `p=` counts as chosen even if the call has that level.
    seen = replace(call.card, priority=0)
    edited = card_options.with_options(seen, parts)
    change = edit_call(o.context, call.id, seen, edited, at=o.at)
    if not note:
        return change
    noted = lifecycle.add_note(o.context, call.id, note, o.at)
    return noted if edited == seen else change.followed_by(noted, f"{change.text}, and add a note")


def _hold(o: Command) -> Outcome:
    return lifecycle.hold_call(o.context, o.call.id, o.line.text, o.at)


def _duty(status: UnitStatus) -> Callable[[Command], Outcome]:
    return lambda o: duty.report_duty(o.context, o.line.words, status, o.line.text, o.at)


def _stop(o: Command) -> Outcome:
    name, pull = o.line.words[0], o.line.verb.endswith("!")
    return dispatching.start_stop_as_typed(o.context, name, o.line.text, o.at, pull=pull)


def _check(o: Command) -> Outcome:
    return duty.check_units(o.context, o.line.words, o.at)


def _merge(o: Command) -> Outcome:
    return merging.merge_calls(o.context, o.call.id, call_meant(o.context, o.line.words[1]).id)


def _strike(o: Command) -> Outcome:
    return corrections.strike_last_note(o.context, o.call.id)


def _undo(o: Command) -> Outcome:
    return take_back_last(o.context)


def _roll_call(o: Command) -> Outcome:
    return duty.forget_statuses(o.context)


_CALL, _UNITS = (Argument.CALL,), (Argument.UNITS,)
_NONE, _MAYBE, _NEEDED = Tail.NOTHING, Tail.OPTIONAL, Tail.NEEDED

# fmt: off
CALL_VERBS: Final = (
    Verb("NEW", "type; location[; p=1][; name=..][; phone=..][; note=..]", "Take a call",
         (Argument.TYPE,), _MAYBE, _new, opens_call=True),
    Verb("D", "call unit...", "Dispatch", (Argument.CALL, Argument.UNITS), _NONE, _dispatch),
    Verb("D!", "call unit...", "Dispatch, pulling a busy unit from its call",
         (Argument.CALL, Argument.UNITS), _NONE, _dispatch),
    Verb("ER", "unit...", "En route", _UNITS, _NONE, _step(Step.ENROUTE)),
    Verb("AR", "unit...", "Arrived on scene", _UNITS, _NONE, _step(Step.ON_SCENE)),
    Verb("TR", "unit[; destination]", "Transporting", _UNITS, _MAYBE, _step(Step.TRANSPORTING)),
    Verb("IC", "unit...", "One in custody", _UNITS, _NONE, _step(Step.IN_CUSTODY)),
    Verb("CL", "unit...[; disposition]", "Clear. The last unit's disposition closes the call",
         _UNITS, Tail.DISPOSITION, _clear),
    Verb("FREE", "unit...[; reason]", "Take a unit off a call that still needs one",
         _UNITS, _MAYBE, _free),
    Verb("CLOSE", "call; disposition", "Close a call and clear its units",
         _CALL, Tail.DISPOSITION, _close),
    Verb("REOPEN", "call", "Return a closed call to pending", _CALL, _NONE, _reopen),
    Verb("NOTE", "call; text", "Add a note", _CALL, _NEEDED, _note),
    Verb("PRI", "call level[; reason]", "Change the priority, or confirm it",
         (Argument.CALL, Argument.LEVEL), _MAYBE, _priority),
    Verb("ACK", "call", "You have seen the change, and told the units", _CALL, _NONE,
         _acknowledge, takes_time=False),
    Verb("LOC", "call; location", "Change the location", _CALL, _NEEDED, _locate),
    Verb("HAZARD", "call; text", "Record a lasting hazard at the call's location",
         _CALL, _NEEDED, _hazard, takes_time=False),
    Verb("SET", "call; name=..[; phone=..][; type=..]", "Change other fields",
         _CALL, _NEEDED, _set),
    Verb("HOLD", "call[; reason]", "Hold a pending call", _CALL, _MAYBE, _hold),
    Verb("RELEASE", "call", "Return a held call to pending", _CALL, _NONE, _release),
    Verb("ON", "unit...", "Available. Adds a unit that is not on the roster",
         _UNITS, _NONE, _duty(UnitStatus.AVAILABLE)),
    Verb("OFF", "unit...", "Off duty", _UNITS, _NONE, _duty(UnitStatus.OFF)),
    Verb("OUT", "unit[; reason]", "Out of service", _UNITS, _MAYBE, _duty(UnitStatus.OUT)),
    Verb("STOP", "unit; location[; plate]", "A call that the unit starts, already on scene",
         (Argument.UNIT,), _NEEDED, _stop, opens_call=True),
    Verb("STOP!", "unit; location[; plate]", "The same, pulling the unit from its call",
         (Argument.UNIT,), _NEEDED, _stop, opens_call=True),
    Verb("OK", "unit...", "Status check answered", _UNITS, _NONE, _check),
    Verb("MERGE", "duplicate call", "Fold the first call into the second",
         (Argument.CALL, Argument.CALL), _NONE, _merge, takes_time=False),
    Verb("STRIKE", "call", "Strike your latest note on the call", _CALL, _NONE, _strike,
         takes_time=False),
    Verb("UNDO", "", "Take back your last command", (), _NONE, _undo, takes_time=False),
    Verb("ROLLCALL", "", "Mark every unit without a call unknown", (), _NONE, _roll_call,
         takes_time=False),
)
# fmt: on
