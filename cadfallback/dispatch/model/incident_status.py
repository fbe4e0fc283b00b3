"""Where an incident stands now: who has command, its clock, and when a PAR is due."""

from typing import Final, NamedTuple

from cadfallback.clock import MINUTE_MS, SECOND_MS, Instant
from cadfallback.dispatch.model.assignment import Assignment, Step
from cadfallback.dispatch.model.call import Call
from cadfallback.dispatch.model.incident import Roll, alarm_text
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


def incident_line(call: Call, rulebook: Rulebook, now: Instant) -> str:
    """Gives `2nd alarm · Command B02 · Tac 3 · PAR due in 4:10`. An ordinary call has none."""
    card = call.card
    command = card.command and f"Command {card.command}{' (has left)' * has_command_left(call)}"
    par = par_text(par_of(call, rulebook, now), now)
    return " · ".join(filter(None, (alarm_text(card.alarm_level), command, card.channel, par)))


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
    if (incident := call.incident) is None:
        return Par()
    trips = [one for one in call.assignments if one.step and one.unit]
    names = dict.fromkeys(one.unit for one in trips)
    unanswered = tuple(name for name in incident.unanswered_at if name in names)
    roll = open_roll(call, now)
    answered = tuple(n for n in roll.answered if n in names and n not in unanswered) if roll else ()
    awaited = _awaited(call, roll) if roll else ()
    limit_ms = rulebook.rules.par_minutes * MINUTE_MS
    if incident.timed_since is None or not limit_ms:
        return Par(None, (), answered, awaited, unanswered)
    last = {
        one.unit: max(
            incident.accounted_at.get(one.unit, incident.timed_since),
            one.times.get(Step.ON_SCENE, incident.timed_since),
            incident.timed_since,
        )
        for one in trips
        if _is_at_the_scene(one)
    }
    overdue = tuple(name for name, at in last.items() if has_lasted(at, limit_ms, now))
    due_at = min(last.values()) + limit_ms if last else None
    return Par(due_at, overdue, answered, awaited, unanswered)


def open_roll(call: Call, now: Instant) -> Roll | None:
    """Gives the roll that is being called, if one is."""
    roll = call.incident.roll if call.incident else None
    if roll is None or has_lasted(roll.last_at, _ROLL_LAPSES_MS, now):
        return None
    return roll if _awaited(call, roll) else None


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


def _awaited(call: Call, roll: Roll) -> tuple[str, ...]:
    ids = set(roll.awaited)
    trips = call.assignments if ids else ()
    return tuple(dict.fromkeys(one.unit for one in trips if one.step and one.id in ids))


def _is_at_the_scene(trip: Assignment) -> bool:
    return trip.step in (Step.ON_SCENE, Step.IN_CUSTODY) and not trip.left_scene
