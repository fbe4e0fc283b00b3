"""An activation is one outage or one drill. It labels a span of time, and contains nothing."""

from collections.abc import Sequence
from typing import Final

from cadfallback.agency.agency import Agency
from cadfallback.clock import DAY_MS, EARLIEST, HOUR_MS, LATEST, Instant
from cadfallback.log.event import StoredInstant
from cadfallback.log.policy import (
    Erased,
    IfRevoked,
    Undo,
    written_by_anyone,
)
from cadfallback.log.records import Record

_EVENTS_COMPARED_WITH_THE_CLOCK: Final = 200
# Less than this is likelier to be a clock that was ahead, and has been put right.
_CLOCK_RESET_MS: Final = 365 * DAY_MS
# A clock this far past a misdated start is another clock, or has been put right.
_CLOCK_SET_RIGHT_MS: Final = 30 * DAY_MS


class Activation(Record, frozen=True):
    topic = "activation"
    policy = written_by_anyone(Undo.NEVER, IfRevoked.KEEP_IF_NEW, Erased.NEVER)

    started_at: StoredInstant | None = None
    ended_at: StoredInstant | None = None
    closed_at: StoredInstant | None = None
    """When every call had been accounted for in CAD."""
    closed_by: str = ""
    closed_calls: int = 0
    """How many it had then."""
    closed_despite: tuple[str, ...] = ()
    """The warnings that were showing then."""
    is_misdated: bool = False
    """The clock that started it was behind what its laptop already held, so its start is wrong."""
    follows: str = ""
    """For one that is misdated, the key of the activation that had ended last."""


def open_activations(agency: Agency, drill: bool) -> list[Activation]:
    """Lists the activations that are running.

    More than one means that two sites each started theirs, and they count as one.
    """
    return [
        activation
        for activation in agency.records.all(Activation, drill)
        if activation.started_at is not None and activation.ended_at is None
    ]


def activated_since(agency: Agency, drill: bool) -> Instant | None:
    return start_of(open_activations(agency, drill))


def start_of(activations: Sequence[Activation]) -> Instant | None:
    """Gives the earliest start. A wrong clock's counts only where there is no other."""
    credible = [one for one in activations if not one.is_misdated] or activations
    return min((one.started_at for one in credible if one.started_at is not None), default=None)


def ensure_activation(agency: Agency, drill: bool, at: Instant) -> str:
    """Starts an activation unless one is running, with the entry that needs it.

    A right clock starts one beside any that are misdated, which gives the outage a start.

    Returns the key of the activation that the entry belongs to. That is blank for a late entry
    about another day or an earlier outage, which its time places; and in a drill.
    """
    now, known = agency.log.now(), agency.records.all(Activation, drill)
    running = [one for one in known if one.started_at is not None and one.ended_at is None]
    last_end = max((one.ended_at for one in known if one.ended_at is not None), default=EARLIEST)
    is_earlier = at < last_end <= now
    if all(a.is_misdated and now - (a.started_at or 0) > _CLOCK_SET_RIGHT_MS for a in running):
        is_misdated = not drill and (now < last_end or _has_clock_gone_back(agency))
        if not (running and is_misdated):
            started = Activation(
                agency.log.new_id(),
                started_at=at if now - HOUR_MS <= at <= now and not is_earlier else now,
                is_misdated=is_misdated,
                follows=_last_ended(known) if is_misdated else "",
            )
            agency.save(started, drill=drill)
            running = [started]
    return "" if drill or is_earlier or abs(now - at) > DAY_MS else running[0].key


def places_in_time(activations: Sequence[Activation]) -> dict[str, tuple[Instant, Instant]]:
    """Gives each key the start and the end by which activations are ordered and grouped.

    A misdated one takes up only the moment of its end, and comes after the one that it follows. One
    that was ended by a clock that was behind ends as it starts.
    """
    by_key = {one.key: one for one in activations}

    def end(one: Activation) -> Instant:
        latest, seen = EARLIEST, set[str]()
        earlier: Activation | None = one
        while earlier is not None and earlier.key not in seen:
            own = LATEST if earlier.ended_at is None else earlier.ended_at
            own = own if earlier.is_misdated else max(own, earlier.started_at or 0)
            latest = max(latest, own + len(seen))
            seen.add(earlier.key)
            earlier = by_key.get(earlier.follows)
        return min(latest, LATEST)

    ends = ((one, end(one)) for one in activations)
    return {one.key: (at - 1 if one.is_misdated else one.started_at or 0, at) for one, at in ends}


def _last_ended(known: Sequence[Activation]) -> str:
    ended = places_in_time([one for one in known if one.ended_at is not None])
    return max(ended, key=lambda key: ended[key][1], default="")


def _has_clock_gone_back(agency: Agency) -> bool:
    """Whether this position has made entries that its clock puts over a year in the future."""
    log = agency.log
    latest = log.journal.latest(_EVENTS_COMPARED_WITH_THE_CLOCK)
    own = (event for event in latest if event.position == log.identity.code)
    return any(event.entered_at > log.now() + _CLOCK_RESET_MS for event in own)


def end_activations(agency: Agency, drill: bool) -> None:
    for activation in open_activations(agency, drill):
        ended = Activation(activation.key, ended_at=agency.log.now())
        agency.save(ended, ["ended_at"], drill=drill)
