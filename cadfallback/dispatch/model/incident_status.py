"""Where an incident stands now: who has command, its clock, and when a PAR is due."""

from collections.abc import Mapping
from typing import Final, NamedTuple

from cadfallback.clock import MINUTE_MS, SECOND_MS, Instant
from cadfallback.dispatch.model.assignment import Assignment, Step
from cadfallback.dispatch.model.call import Call
from cadfallback.dispatch.model.incident import Roll, alarm_text
from cadfallback.dispatch.model.rescue import rescuers, was_on_it
from cadfallback.dispatch.model.rulebook import Rulebook, has_lasted
from cadfallback.wording import stopwatch, units_named

# An answer from longer ago says nothing of where the crew is now.
_ROLL_LAPSES_MS: Final = 10 * MINUTE_MS


class Par(NamedTuple):
    """The state of a call's PAR, among the units that are on it now."""

    due_at: Instant | None = None
    """None while the timer does not run."""
    overdue: tuple[str, ...] = ()
    answered: tuple[str, ...] = ()
    awaited: tuple[str, ...] = ()
    """The two parts of a roll that has begun and is not finished."""
    unanswered: tuple[str, ...] = ()
    """Those that were called, and did not answer."""
    in_trouble: tuple[str, ...] = ()
    """Those whose emergencies are not over. No roll or timer waits for them."""
    rescuers: tuple[str, ...] = ()
    """Those that are on a call for help to one of its units."""

    def rest_of(self, call: Call) -> list[str]:
        """Lists the units that can be accounted for together, without naming each."""
        names = dict.fromkeys((*call.unit_names, *self.rescuers))
        return [name for name in names if name not in (*self.unanswered, *self.in_trouble)]


def incident_line(call: Call, rulebook: Rulebook, now: Instant) -> str:
    """Gives `2nd alarm · Command B02 · Tac 3 · PAR due in 4:10`. An ordinary call has none."""
    card = call.card
    command = card.command and f"Command {card.command}{' (has left)' * has_command_left(call)}"
    par = par_of(call, rulebook, now)
    parts = alarm_text(card.alarm_level), command, card.channel, par_text(par, now)
    return " · ".join(filter(None, (*parts, rescue_text(par))))


def rescue_text(par: Par) -> str:
    return f"On the rescue: {units_named(par.rescuers)}" if par.rescuers else ""


def incident_clock(call: Call, now: Instant) -> str:
    """Gives `On scene 23:10`, from the first arrival, for an open incident."""
    if call.incident is None or not call.has_units:
        return ""
    arrivals = (one.times.get(Step.ON_SCENE) for one in call.assignments)
    if (first := min(filter(None, arrivals), default=None)) is None:
        return ""
    return f"On scene {stopwatch(max(0, now - first) // SECOND_MS)}"


def commanding_unit(call: Call) -> str:
    """Gives the unit that has command, as B02 of `B02 Myth Street`, if it was sent to the call."""
    name = call.card.command.partition(" ")[0].upper().rstrip(",")
    return name if name and call.assignments_of(name) else ""


def has_command_left(call: Call) -> bool:
    """Whether the unit that has command has gone, and others are still there."""
    trips = call.assignments_of(name) if (name := commanding_unit(call)) else ()
    is_gone = bool(trips) and all(one.ended or one.left_scene for one in trips)
    return is_gone and any(one.step and not one.left_scene for one in call.assignments)


def par_of(call: Call, rulebook: Rulebook, now: Instant) -> Par:
    """Times each unit at the scene by itself, so that one who is left out stays due."""
    helping = rescuers(call, rulebook)
    trips = [*(one for one in call.assignments if one.step and one.unit), *helping.values()]
    names = dict.fromkeys(one.unit for one in trips)
    in_trouble = tuple(name for name in names if name in rulebook.in_trouble)
    par = Par(in_trouble=in_trouble, rescuers=tuple(helping))
    if (incident := call.incident) is None:
        return par
    unanswered = tuple(name for name in incident.unanswered_at if name in names)
    par, roll = par._replace(unanswered=unanswered), incident.roll
    if roll and not has_lasted(roll.last_at, _ROLL_LAPSES_MS, now):
        awaited = tuple(name for name in _awaited(call, roll, helping) if name not in in_trouble)
        answered = (n for n in roll.answered if awaited and n in names and n not in unanswered)
        par = par._replace(answered=tuple(answered), awaited=awaited)
    limit_ms = rulebook.rules.par_minutes * MINUTE_MS
    if (since := incident.timed_since) is None or not limit_ms:
        return par
    last = {
        one.unit: max(incident.accounted_at.get(one.unit, since), arrived, since)
        for one in trips
        if one.unit not in in_trouble
        if (arrived := _at_the_scene_since(call, one, one.unit in helping)) is not None
    }
    overdue = tuple(name for name, at in last.items() if has_lasted(at, limit_ms, now))
    return par._replace(due_at=min(last.values()) + limit_ms if last else None, overdue=overdue)


def par_text(par: Par, now: Instant) -> str:
    if par.unanswered:
        return f"PAR: NO ANSWER from {units_named(par.unanswered)}"
    if par.awaited:
        return f"PAR: {len(par.awaited)} to answer"
    if par.due_at is None:
        return ""
    if par.overdue:
        return f"PAR OVERDUE {stopwatch(max(0, now - par.due_at) // SECOND_MS)}"
    return f"PAR due in {stopwatch((par.due_at - now) // SECOND_MS)}"


def _awaited(call: Call, roll: Roll, helping: Mapping[str, Assignment]) -> list[str]:
    ids = set(roll.awaited)
    trips = call.assignments if ids else ()
    own = (one.unit for one in trips if one.id in ids and (one.step or one.unit in helping))
    sent = (n for n, one in helping.items() if one.times.get(Step.DISPATCHED, 0) <= roll.last_at)
    return list(dict.fromkeys((*own, *(name for name in sent if name not in roll.answered))))


def _at_the_scene_since(call: Call, trip: Assignment, is_rescuer: bool) -> Instant | None:
    """Gives None for a unit that is not there. A crew that turns to a rescue has not left."""
    if is_rescuer and not trip.left_scene:
        for before in call.assignments_of(trip.unit)[-1:]:
            arrived, sent = before.times.get(Step.ON_SCENE), trip.times.get(Step.DISPATCHED, 0)
            if arrived is not None and not before.left_scene and was_on_it(before, sent):
                return arrived
    is_there = trip.step in (Step.ON_SCENE, Step.IN_CUSTODY) and not trip.left_scene
    return trip.times.get(Step.ON_SCENE, 0) if is_there else None
