"""The verbs that send units, and record what they report."""

from collections.abc import Callable
from typing import Final

from cadfallback.dispatch.calls.lifecycle import add_note
from cadfallback.dispatch.context import Outcome
from cadfallback.dispatch.declarations.verb import Argument, Command, Tail, Verb
from cadfallback.dispatch.language.card_options import new_card
from cadfallback.dispatch.model.assignment import Phase, Progress, Step
from cadfallback.dispatch.model.unit import UnitStatus
from cadfallback.dispatch.units import (
    clearing,
    dispatching,
    duty,
    locations,
    self_started,
    stacking,
)
from cadfallback.dispatch.units.names import units_meant
from cadfallback.dispatch.units.steps import noting, report_step
from cadfallback.errors import Refused


def _insists(o: Command) -> bool:
    return o.line.verb.endswith("!")


def _dispatch(o: Command) -> Outcome:
    """Runs D. Its remark is the dispatcher's, and comes first, so the units go having heard it."""
    call = o.call
    if o.line.text:
        add_note(o.context, call.id, o.line.text, o.at)
    sent = dispatching.send_units(o.context, call.id, o.line.words[1:], o.at, pull=_insists(o))
    return sent._replace(text=sent.text + noting(o.line.text))


def _step(step: Progress) -> Callable[[Command], Outcome]:
    return lambda o: report_step(o.context, o.line.words, step, o.at, remark=o.line.text)


def _transport(o: Command) -> Outcome:
    destination, remark = o.line.text_and_rest
    return report_step(o.context, o.line.words, Step.TRANSPORTING, o.at, destination, remark=remark)


def _stage(o: Command) -> Outcome:
    place, remark = o.line.text_and_rest
    return report_step(o.context, o.line.words, Phase.STAGED, o.at, location=place, remark=remark)


def _clear(o: Command) -> Outcome:
    disposition, remark = o.line.text_and_rest
    return clearing.clear_units(o.context, o.line.words, disposition, o.at, remark)


def _free(o: Command) -> Outcome:
    return clearing.free_units(o.context, o.line.words, o.line.text, o.at)


def _duty(status: UnitStatus) -> Callable[[Command], Outcome]:
    return lambda o: duty.report_duty(
        o.context, o.line.words, status, o.line.text, o.at, assumed=o.chosen
    )


def _out(o: Command) -> Outcome:
    reason, place = o.line.text_and_rest
    return duty.report_duty(
        o.context, o.line.words, UnitStatus.OUT, reason, o.at, assumed=o.chosen, place=place
    )


def _busy(o: Command) -> Outcome:
    return duty.report_busy(o.context, o.line.words, *o.line.text_and_rest, o.at)


def _locate(o: Command) -> Outcome:
    place, remark = o.line.text_and_rest
    return locations.locate_units(o.context, o.line.words, place, o.at, remark)


def _check(o: Command) -> Outcome:
    return duty.check_units(o.context, o.line.words, o.at, o.line.text)


def _stop(o: Command) -> Outcome:
    return self_started.start_stop(o.context, o.line.words[0], o.line.text, o.at, pull=_insists(o))


def _self(o: Command) -> Outcome:
    card, note = new_card(*o.line.text_and_rest)
    return self_started.start_call(o.context, o.line.words[0], card, note, o.at, pull=_insists(o))


def _stack(o: Command) -> Outcome:
    return stacking.stack_call(o.context, o.call.id, o.line.words[1])


def _unstack(o: Command) -> Outcome:
    """Runs UNSTACK. A unit alone means the call stacked on it, and not the one that it is on."""
    if o.unit and not o.line.words[1:]:
        return stacking.unstack_unit(o.context, o.unit)
    names = units_meant(o.context, " ".join(o.line.words[1:]))
    return stacking.unstack_call(o.context, o.call.id, "".join(names[:1]))


def _swap(o: Command) -> Outcome:
    if len(o.line.words) != 2:
        raise Refused("two-units-needed", "Name two units: SWAP P11 P12")
    return stacking.swap_units(o.context, *o.line.words)


def _post(o: Command) -> Outcome:
    return locations.post_unit(o.context, o.line.words[0], o.line.text)


def _home(o: Command) -> Outcome:
    return locations.send_home(o.context, o.line.words)


def _roll_call(o: Command) -> Outcome:
    return duty.forget_statuses(o.context)


_UNIT, _UNITS, _TO_CALL = (Argument.UNIT,), (Argument.UNITS,), (Argument.CALL, Argument.UNITS)
_NONE, _MAYBE, _NEEDED = Tail.NOTHING, Tail.OPTIONAL, Tail.NEEDED

# fmt: off
UNIT_VERBS: Final = (
    Verb("D", "call unit...[; remark]", "Dispatch", _TO_CALL, _MAYBE, _dispatch),
    Verb("D!", "call unit...[; remark]", "Dispatch, pulling a busy unit from its call",
         _TO_CALL, _MAYBE, _dispatch),
    Verb("ER", "unit...[; remark]", "En route", _UNITS, _MAYBE, _step(Step.ENROUTE)),
    Verb("STAGE", "unit...[; where]", "Waiting short of the scene", _UNITS, _MAYBE, _stage),
    Verb("AR", "unit...[; remark]", "Arrived on scene, or after TR at the destination",
         _UNITS, _MAYBE, _step(Step.ON_SCENE)),
    Verb("PT", "unit...[; remark]", "With the patient", _UNITS, _MAYBE, _step(Phase.WITH_PATIENT)),
    Verb("IC", "unit...[; remark]", "One in custody", _UNITS, _MAYBE, _step(Step.IN_CUSTODY)),
    Verb("TR", "unit[; destination][; remark]", "Transporting", _UNITS, _MAYBE, _transport),
    Verb("CL", "unit...[; disposition]", "Clear. The last unit's disposition closes the call",
         _UNITS, Tail.DISPOSITION, _clear),
    Verb("FREE", "unit...[; reason]", "Take a unit off a call that still needs one",
         _UNITS, _MAYBE, _free),
    Verb("AT", "unit...; place", "Where the unit is, on a call or not", _UNITS, _NEEDED, _locate),
    Verb("OK", "unit...[; remark]", "Status check answered", _UNITS, _MAYBE, _check),
    Verb("ON", "unit...[; remark]", "Available. Adds a unit that is not on the roster",
         _UNITS, _MAYBE, _duty(UnitStatus.AVAILABLE)),
    Verb("BUSY", "unit; reason[; place]", "Occupied, but can be sent to an urgent call",
         _UNITS, _MAYBE, _busy),
    Verb("OUT", "unit[; reason][; place]", "Out of service", _UNITS, _MAYBE, _out),
    Verb("OFF", "unit...[; remark]", "Off duty", _UNITS, _MAYBE, _duty(UnitStatus.OFF)),
    Verb("STOP", "unit; location[; plate]", "A traffic stop, with the unit on scene",
         _UNIT, _NEEDED, _stop, opens_call=True),
    Verb("STOP!", "unit; location[; plate]", "The same, pulling the unit from its call",
         _UNIT, _NEEDED, _stop, opens_call=True),
    Verb("SELF", "unit; type; location", "Any call that the unit starts, already on scene",
         _UNIT, _NEEDED, _self, opens_call=True),
    Verb("SELF!", "unit; type; location", "The same, pulling the unit from its call",
         _UNIT, _NEEDED, _self, opens_call=True),
    Verb("STACK", "call unit", "That unit takes it next", (Argument.CALL, Argument.UNIT), _NONE,
         _stack, takes_time=False),
    Verb("UNSTACK", "call [unit]", "Take it off the stack", (Argument.CALL, Argument.MAYBE_UNIT),
         _NONE, _unstack, takes_time=False),
    Verb("SWAP", "unit unit", "Each takes the other's call", _UNITS, _NONE, _swap,
         takes_time=False),
    Verb("POST", "unit; station", "Cover that station until sent home", _UNIT, _NEEDED, _post,
         takes_time=False),
    Verb("HOME", "unit...", "Back to its own station", _UNITS, _NONE, _home, takes_time=False),
    Verb("ROLLCALL", "", "Mark every unit without a call unknown", (), _NONE, _roll_call,
         takes_time=False),
)
# fmt: on
