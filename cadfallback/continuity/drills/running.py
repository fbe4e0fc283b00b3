"""Starting a drill, ending it, and leaving it for a real outage. Either desk will do for each."""

from typing import Final

from msgspec.structs import replace

from cadfallback.agency.people import Role
from cadfallback.continuity import declaring
from cadfallback.continuity.activation import (
    Activation,
    end_activations,
    ensure_activation,
    open_activations,
)
from cadfallback.continuity.checklists import runs, working
from cadfallback.continuity.drills.attendance import who_took_part
from cadfallback.continuity.drills.doubts import doubted_calls, doubts_text
from cadfallback.continuity.drills.drill import drill_on, required_drill
from cadfallback.continuity.drills.records import DRILL_KINDS, DrillLeft, DrillNamed
from cadfallback.continuity.outages import outages_of
from cadfallback.continuity.partners.covering import end_every_spell
from cadfallback.dispatch.desk import Desk, Outcome
from cadfallback.dispatch.desk_records import Emergency, Hold
from cadfallback.dispatch.mistaken_names import unit_named
from cadfallback.dispatch.side_desks.records import Broadcast, Message
from cadfallback.dispatch.unfinished import LEFT_OPEN, close_unfinished
from cadfallback.dispatch.units import duty
from cadfallback.errors import Refused
from cadfallback.limits import checked_text

_LONGEST_NAME: Final = 80
_OVER: Final = "The drill was over"


def start_drill(desk: Desk, name: str, kind: str = "", shift: str = "") -> Outcome:
    """What earlier practice left on the drill board is put away first."""
    was_real, desk, agency = not desk.drill, desk.on(drill=True), desk.agency
    agency.require(Role.SUPERVISOR, "start a drill")
    if not (name := checked_text("drill's name", " ".join(name.split()), _LONGEST_NAME)):
        raise Refused("Give the drill a name, such as: DRILL March night shift")
    if unit := unit_named(desk, name, or_shaped=False):
        raise Refused(
            f"{unit} is a unit. If it is away at a drill, type OUT {unit}; drill. "
            "To start a drill at every position, name it, such as: DRILL March night shift"
        )
    kind, shift = _kind_meant(kind), checked_text("shift", shift, _LONGEST_NAME)
    with desk.act():
        _refuse_unless_free(desk)
        _put_away(desk)
        key, by, here = desk.log.new_id(), agency.operator, desk.log.identity.code
        desk.save(Activation(key, started_at=desk.now()))
        desk.save(DrillNamed(key, name=name, kind=kind, shift=shift, by=by, position=here))
        real = len(desk.calls.open_numbers(False))
    warnings = ["These are the real records until you join it."] * was_real
    warnings += [f"Real calls are open, and every drill board will say so: {real}."] * bool(real)
    text = f"Start the drill “{name}”: {DRILL_KINDS[kind].lower()}"
    return Outcome(text, None, " ".join(warnings))


def end_drill(desk: Desk) -> Outcome:
    """No call is closed, so none is lost, and the hand-back can be practiced too."""
    desk = desk.on(drill=True)
    desk.agency.require(Role.SUPERVISOR, "end a drill")
    with desk.act():
        drill = required_drill(desk.agency)
        desk.save(replace(drill.named, ended_where=desk.log.identity.code), ["ended_where"])
        duty.end_outage(desk)
        unnamed = "" if who_took_part(desk.agency, drill) else "Say who took part: ATTEND name"
        warning = doubts_text(doubted_calls(desk)) or unnamed
    return Outcome(f"End the drill “{drill.name}”", None, warning)


def leave_for_real(desk: Desk, cause: str = "") -> Outcome:
    """Anyone may, and nothing is asked."""
    desk, agency = desk.on(drill=True), desk.agency
    with desk.act():
        drill = drill_on(agency)
        ensure_activation(agency, False, desk.now())
        if cause.strip():
            declaring.declare(desk.on(drill=False), cause)
        left = DrillLeft(
            desk.log.new_id(),
            activation=open_activations(agency, drill=False)[0].key,
            drill=drill.key if drill else "",
            at=desk.now(),
            by=agency.operator,
            position=desk.log.identity.code,
        )
        desk.save(left)
        end_activations(agency, drill=True)
    return Outcome("End the drill, start a REAL outage, and call every position to the real board")


def _refuse_unless_free(desk: Desk) -> None:
    if open_activations(desk.agency, drill=False):
        raise Refused("A real outage is running. End it, on the real board, before a drill.")
    if other := drill_on(desk.agency):
        raise Refused(f"The drill “{other.name}” is on. Join it, or end it first.")
    if doubted := doubted_calls(desk, with_all_open=True):
        raise Refused(f"A drill starts with a clean board. {doubts_text(doubted)}")


def _kind_meant(typed: str) -> str:
    typed = " ".join(typed.lower().split())
    for kind, words in DRILL_KINDS.items():
        if typed in ("", kind, words.lower()):
            return kind
    raise Refused(f"'{typed[:20]}' is not a kind of drill. Use {', '.join(DRILL_KINDS)}.")


def _put_away(desk: Desk) -> None:
    """Each call is closed as of its own drill's end, so that drill's score does not change."""
    for run in runs.running(desk):
        working.stop_checklist(desk, run.key, _OVER)
    for countdown in runs.countdowns_of(desk):
        working.stop_countdown(desk, countdown.name)
    end_activations(desk.agency, drill=True)
    outages, now = outages_of(desk.agency, drill=True), desk.now()
    for call in desk.calls.open(True):
        ended_at = next((one.ended_at for one in outages if one.has(call.received_at)), None)
        at = max(ended_at or now, call.received_at)
        close_unfinished(desk, call, LEFT_OPEN, at)
    if outages:
        end_every_spell(desk, outages[-1].ended_at or now)
    _clear_the_desks(desk)
    duty.forget_statuses(desk)


def _clear_the_desks(desk: Desk) -> None:
    rulebook, now = desk.rulebook(), desk.now()
    for hold in rulebook.recorded(Hold):
        desk.remove(Hold, hold.key)
    for emergency in rulebook.emergencies:
        desk.save(Emergency(emergency.key, ended_at=now), ["ended_at"])
    for broadcast in desk.agency.records.lacking(Broadcast, "canceled_at", drill=True):
        desk.save(replace(broadcast, canceled_at=now, outcome=_OVER))
    for message in rulebook.unread:
        desk.save(Message(message.key, read_at=now), ["read_at"])
