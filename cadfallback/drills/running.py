"""Starting a drill, ending it, and leaving it for a real outage, each from either board."""

from typing import Final

from msgspec.structs import replace

from cadfallback.agency.people import Role
from cadfallback.checklists import runs, working
from cadfallback.dispatch.calls.unfinished import LEFT_OPEN, close_unfinished
from cadfallback.dispatch.context import Context, Outcome
from cadfallback.dispatch.model.activation import (
    Activation,
    end_activations,
    ensure_activation,
    open_activations,
)
from cadfallback.dispatch.model.records import Broadcast, Emergency, Hold, Message
from cadfallback.dispatch.units import duty
from cadfallback.dispatch.units.names import unit_named
from cadfallback.drills.attendance import who_took_part
from cadfallback.drills.doubts import doubted_calls, doubts_text
from cadfallback.drills.drill import drill_on, required_drill
from cadfallback.drills.records import DRILL_KINDS, DrillLeft, DrillNamed
from cadfallback.errors import Refused
from cadfallback.limits import checked_text
from cadfallback.outages import declaring
from cadfallback.outages.outage import outages_of
from cadfallback.partners.covering import end_all_coverings

_LONGEST_NAME: Final = 80
_OVER: Final = "The drill was over"


def start_drill(context: Context, name: str, kind: str = "", shift: str = "") -> Outcome:
    """Starts a drill, after clearing what earlier practice left on the drill board."""
    was_real, context, agency = not context.drill, context.on(drill=True), context.agency
    agency.require(Role.SUPERVISOR, "start a drill")
    if not (name := checked_text("drill's name", " ".join(name.split()), _LONGEST_NAME)):
        raise Refused(
            "drill-name-needed", "Give the drill a name, such as: DRILL March night shift"
        )
    if unit := unit_named(context, name, or_shaped=False):
        raise Refused(
            "mistaken-name",
            f"{unit} is a unit. If it is away at a drill, type OUT {unit}; drill. "
            "To start a drill at every position, name it, such as: DRILL March night shift",
        )
    kind, shift = _kind_meant(kind), checked_text("shift", shift, _LONGEST_NAME)
    with context.act():
        _refuse_unless_free(context)
        _clear_board(context)
        key, by, here = context.new_id(), agency.operator, context.position_code
        context.save(Activation(key, started_at=context.now()))
        context.save(DrillNamed(key, name=name, kind=kind, shift=shift, by=by, position=here))
        real = len(context.calls.open_numbers(False))
    warnings = ["These are the real records until you join it."] * was_real
    warnings += [f"Real calls are open, and every drill board will say so: {real}."] * bool(real)
    text = f"Start the drill “{name}”: {DRILL_KINDS[kind].lower()}"
    return Outcome(text, None, " ".join(warnings))


def end_drill(context: Context) -> Outcome:
    """Ends the drill. No call is closed, so none is lost and the hand-back can be practiced."""
    context = context.on(drill=True)
    context.agency.require(Role.SUPERVISOR, "end a drill")
    with context.act():
        drill = required_drill(context.agency)
        context.save(replace(drill.named, ended_where=context.position_code), ["ended_where"])
        duty.end_outage(context)
        unnamed = "" if who_took_part(context.agency, drill) else "Say who took part: ATTEND name"
        warning = doubts_text(doubted_calls(context)) or unnamed
    return Outcome(f"End the drill “{drill.name}”", None, warning)


def leave_for_real(context: Context, cause: str = "") -> Outcome:
    """Ends the drill and starts a real outage. Anyone may, and nothing is asked."""
    context, agency = context.on(drill=True), context.agency
    with context.act():
        drill = drill_on(agency)
        ensure_activation(agency, False, context.now())
        if cause.strip():
            declaring.declare(context.on(drill=False), cause)
        left = DrillLeft(
            context.new_id(),
            activation=open_activations(agency, drill=False)[0].key,
            drill=drill.key if drill else "",
            at=context.now(),
            by=agency.operator,
            position=context.position_code,
        )
        context.save(left)
        end_activations(agency, drill=True)
    return Outcome("End the drill, start a REAL outage, and call every position to the real board")


def _refuse_unless_free(context: Context) -> None:
    if open_activations(context.agency, drill=False):
        raise Refused(
            "outage-running", "A real outage is running. End it, on the real board, before a drill."
        )
    if other := drill_on(context.agency):
        raise Refused("drill-running", f"The drill “{other.name}” is on. Join it, or end it first.")
    if doubted := doubted_calls(context, with_all_open=True):
        raise Refused(
            "drill-calls-in-doubt", f"A drill starts with a clean board. {doubts_text(doubted)}"
        )


def _kind_meant(typed: str) -> str:
    typed = " ".join(typed.lower().split())
    for kind, words in DRILL_KINDS.items():
        if typed in ("", kind, words.lower()):
            return kind
    raise Refused(
        "no-such-drill-kind",
        f"'{typed[:20]}' is not a kind of drill. Use {', '.join(DRILL_KINDS)}.",
    )


def _clear_board(context: Context) -> None:
    """Clears the drill board.

    Each call is closed as of its own drill's end, so that that drill's score does not change.
    """
    for run in runs.running(context):
        working.stop_checklist(context, run.key, _OVER)
    for countdown in runs.countdowns_of(context):
        working.stop_countdown(context, countdown.name)
    end_activations(context.agency, drill=True)
    outages, now = outages_of(context.agency, drill=True), context.now()
    for call in context.calls.open(True):
        ended_at = next((one.ended_at for one in outages if one.has(call.received_at)), None)
        at = max(ended_at or now, call.received_at)
        close_unfinished(context, call, LEFT_OPEN, at)
    if outages:
        end_all_coverings(context, outages[-1].ended_at or now)
    _end_side_desk_work(context)
    duty.forget_statuses(context)


def _end_side_desk_work(context: Context) -> None:
    rulebook, now = context.rulebook(), context.now()
    for hold in rulebook.recorded(Hold):
        context.remove(Hold, hold.key)
    for emergency in rulebook.emergencies:
        context.save(Emergency(emergency.key, ended_at=now), ["ended_at"])
    for broadcast in context.agency.records.lacking(Broadcast, "canceled_at", drill=True):
        context.save(replace(broadcast, canceled_at=now, outcome=_OVER))
    for message in rulebook.unread:
        context.save(Message(message.key, read_at=now), ["read_at"])
