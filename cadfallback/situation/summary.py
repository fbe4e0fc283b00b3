"""The board in figures, with nothing that a caller said or that tells who called."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import Final, NamedTuple

from cadfallback.agency.entries import DISCIPLINES
from cadfallback.clock import Instant
from cadfallback.dispatch.board.board import Board
from cadfallback.dispatch.model.activation import activated_since
from cadfallback.dispatch.model.call import Call, CallStatus
from cadfallback.dispatch.model.stations import EmptyStation, empty_stations
from cadfallback.dispatch.model.unit import MAYDAY, Unit, is_mayday
from cadfallback.dispatch.model.unit_groups import FreeCount, Grouping, grouped
from cadfallback.errors import Problem
from cadfallback.situation.freshness import UNREADABLE, Contact, Freshness
from cadfallback.situation.public_words import (
    is_public,
    public_block,
    public_type,
    public_zone,
    unnamed_type,
)

MAJOR_UNITS: Final = 5
"""A call with this many units on it is a major incident."""
MOST_WAITS: Final = 10
UNSTATED: Final = "unstated"


class CallCount(NamedTuple):
    key: str
    """`P1` or `P?`, or a discipline."""
    waiting: int
    """Held calls are among them."""
    active: int
    rank: int = 0


class Wait(NamedTuple):
    number: str
    priority: str
    rank: int
    type: str
    zone: str
    since: Instant | None
    is_held: bool


class Incident(NamedTuple):
    id: str
    number: str
    priority: str
    rank: int
    type: str
    place: str
    since: Instant | None
    units: int
    alarm_level: int
    command: str
    channel: str
    is_emergency: bool


class UnitCount(NamedTuple):
    """The units of one kind that are not off duty. Each is in one of the figures."""

    kind: str
    free: int = 0
    assumed: int = 0
    """Said to be free with many others, and not heard from since."""
    unknown: int = 0
    committed: int = 0
    """On a call, busy or out of service."""

    @property
    def total(self) -> int:
        return self.free + self.assumed + self.unknown + self.committed


class Situation(NamedTuple):
    agency: str
    position: str
    at: Instant
    drill: bool
    freshness: Freshness
    contacts: Sequence[Contact]
    waiting: int
    active: int
    urgent: int
    """Of the waiting calls, those that are urgent or that nobody has judged."""
    held: int
    priorities: Sequence[CallCount]
    disciplines: Sequence[CallCount]
    """A call that needs two disciplines counts under both."""
    waits: Sequence[Wait]
    incidents: Sequence[Incident]
    emergencies: Sequence[str]
    kinds: Sequence[UnitCount]
    """The most numerous first."""
    empty_stations: Sequence[EmptyStation]
    outage_since: Instant | None = None
    has_real_outage: bool = False
    """This is a drill, and a real outage is running."""
    placed: frozenset[str] = frozenset()
    """The ids of the calls whose block may be shown."""


def situation_of(
    board: Board,
    contacts: Sequence[Contact],
    freshness: Freshness,
    earlier: Situation | None = None,
) -> Situation:
    """Sums the board up.

    If the store cannot be read, the counts still come from memory, and the rest from `earlier`.
    """
    context, waiting, active = board.context, board.pending(), board.active()
    counted = Situation(
        agency=board.settings.name,
        position=board.position.code,
        at=context.now(),
        drill=context.drill,
        freshness=freshness._replace(reasons=(UNREADABLE,)),
        contacts=contacts,
        waiting=len(waiting),
        active=len(active),
        urgent=sum(board.urgency(call) <= board.urgent_level for call in waiting),
        held=sum(call.status is CallStatus.HELD for call in waiting),
        priorities=_by_priority(board),
        disciplines=_by_discipline(board),
        waits=earlier.waits if earlier else (),
        incidents=earlier.incidents if earlier else (),
        emergencies=earlier.emergencies if earlier else (),
        outage_since=earlier.outage_since if earlier else None,
        placed=earlier.placed if earlier else frozenset(),
        kinds=_by_kind(board.units.values()),
        empty_stations=empty_stations(board.units.values()),
    )
    with suppress(Problem):
        return counted._replace(
            freshness=freshness,
            waits=[_wait(board, call) for call in _longest_waiting(board)],
            incidents=[_incident(board, call) for call in _major(board)],
            emergencies=_emergencies(board),
            placed=frozenset(call.id for call in board.calls.values() if _is_placed(board, call)),
            outage_since=activated_since(context.agency, context.drill),
            has_real_outage=context.drill and activated_since(context.agency, False) is not None,
        )
    return counted


def _count(key: str, calls: Sequence[Call], rank: int = 0) -> CallCount:
    active = sum(call.status is CallStatus.ACTIVE for call in calls)
    return CallCount(key, len(calls) - active, active, rank)


def _by_priority(board: Board) -> list[CallCount]:
    """Counts each of the agency's levels, after the calls that have none."""
    levels: dict[int, list[Call]] = defaultdict(list, {level: [] for level in board.priorities})
    for call in board.calls.values():
        levels[0 if call.priority_unset else call.card.priority].append(call)
    counts = []
    for level, calls in sorted(levels.items()):
        rank = 1 if level <= board.urgent_level else 2
        with suppress(Problem):
            rank = board.rulebook.level(level).rank if level else 1
        counts.append(_count(f"P{level or '?'}", calls, rank))
    return counts


def _by_discipline(board: Board) -> list[CallCount]:
    """Counts the disciplines that have a call or a unit."""
    served = {unit.roster.discipline for unit in board.units.values()}
    needs: dict[str, list[Call]] = {name: [] for name in (*DISCIPLINES, UNSTATED)}
    for call in board.calls.values():
        for name in call.card.disciplines or (UNSTATED,):
            needs.get(name, needs["other"]).append(call)
    return [_count(name, calls) for name, calls in needs.items() if calls or name in served]


def _longest_waiting(board: Board) -> list[Call]:
    """Lists the urgent calls first, so that old routine ones cannot hide them."""

    def order(call: Call) -> tuple[bool, Instant]:
        return not board.rulebook.may_be_urgent(call), call.received_at

    return sorted(board.pending(), key=order)[:MOST_WAITS]


def _wait(board: Board, call: Call) -> Wait:
    return Wait(
        board.shown_number(call),
        call.priority_tag,
        board.rulebook.rank(call),
        public_type(board.context.agency, call.card),
        public_zone(board.rulebook, call.card),
        call.known_received_at,
        call.status is CallStatus.HELD,
    )


def _major(board: Board) -> list[Call]:
    """Lists the major incidents, the gravest first."""

    def gravity(call: Call) -> tuple[bool, int, bool, int]:
        units = len(call.open_assignments)
        size = units if units >= MAJOR_UNITS or call.card.command else 0
        return call.id in board.helping, call.card.alarm_level, bool(call.card.command), size

    calls = (*board.pending(), *board.active())
    return sorted((call for call in calls if any(gravity(call))), key=gravity, reverse=True)


def _is_placed(board: Board, call: Call) -> bool:
    return call.id in board.helping or is_public(board.context.agency, call.card)


def _incident(board: Board, call: Call) -> Incident:
    """Describes a major incident. One of a private kind never has both its type and its block."""
    card, agency, is_placed = call.card, board.context.agency, _is_placed(board, call)
    hides_type = is_placed and not is_public(agency, card)
    return Incident(
        call.id,
        board.shown_number(call),
        call.priority_tag,
        board.rulebook.rank(call),
        unnamed_type(card) if hides_type else public_type(agency, card),
        (public_block(card) if is_placed else "") or public_zone(board.rulebook, card),
        call.known_received_at,
        len(call.open_assignments),
        card.alarm_level,
        card.command,
        card.channel,
        call.id in board.helping,
    )


def _emergencies(board: Board) -> list[str]:
    """Names each unit that needs help. A name that the roster lacks may be any typed word."""
    lines = []
    for emergency in board.rulebook.emergencies:
        unit = board.units.get(emergency.unit)
        what = MAYDAY if unit and is_mayday(unit.roster) else "OFFICER EMERGENCY"
        lines.append(f"{what}: {unit.name}" if unit else what)
    return list(dict.fromkeys(lines))


def _by_kind(units: Iterable[Unit]) -> list[UnitCount]:
    groups = grouped(units, Grouping.KIND).values()
    counts = ((group.title or "Units", FreeCount.of(group.units)) for group in groups)
    return [
        UnitCount(title, free, assumed, unknown, total - free - assumed - unknown)
        for title, (free, assumed, unknown, total) in counts
        if total
    ]


def folded(kinds: Sequence[UnitCount], most: int) -> list[UnitCount]:
    """Gives at most that many rows, with the smallest kinds added up in the last."""
    if len(kinds) <= most:
        return list(kinds)
    rest = kinds[most - 1 :]
    sums = (sum(figures) for figures in zip(*(one[1:] for one in rest), strict=True))
    return [*kinds[: most - 1], UnitCount(f"{len(rest)} other kinds", *sums)]
