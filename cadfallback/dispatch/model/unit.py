"""A unit, as the board shows it."""

import re
from collections.abc import Sequence
from enum import StrEnum
from functools import lru_cache
from itertools import combinations
from typing import Final

import msgspec

from cadfallback.agency.entries import RosterUnit
from cadfallback.agency.unit_disciplines import is_special_kind
from cadfallback.clock import Instant
from cadfallback.dispatch.model.assignment import Assignment, Phase, Progress
from cadfallback.dispatch.model.call import Call
from cadfallback.dispatch.model.whereabouts import Whereabouts, on_trip
from cadfallback.log.event import StoredInstant


class UnitStatus(StrEnum):
    UNKNOWN = "unknown"
    """Nobody has heard from it. It may be on a call that CAD took."""
    AVAILABLE = "available"
    DISPATCHED = "dispatched"
    ENROUTE = "enroute"
    ON_SCENE = "on_scene"
    TRANSPORTING = "transporting"
    IN_CUSTODY = "in_custody"
    OUT = "out"
    """On duty, and out of service for a while."""
    OFF = "off"


STATUS_WORDS: Final = {
    UnitStatus.UNKNOWN: "unknown",
    UnitStatus.AVAILABLE: "available",
    UnitStatus.DISPATCHED: "dispatched",
    UnitStatus.ENROUTE: "en route",
    UnitStatus.ON_SCENE: "on scene",
    UnitStatus.TRANSPORTING: "transporting",
    UnitStatus.IN_CUSTODY: "in custody",
    UnitStatus.OUT: "out of service",
    UnitStatus.OFF: "off duty",
}


BUSY: Final = "busy"
MAYDAY: Final = "MAYDAY"
NOT_ANSWERING: Final = "not answering"
ASSUMED: Final = "assumed"
AWAY: Final = (UnitStatus.OUT, UnitStatus.OFF)
INITIALS: Final = {"police": "PS", "fire": "EFLT", "ems": "MA"}
"""What the names of each discipline's units usually start with."""
_SUPERVISOR: Final = re.compile(r"supervisor|sergeant|sgt|lieutenant|captain|chief|command", re.I)


class LastPlace(msgspec.Struct, frozen=True, omit_defaults=True):
    """Where a unit without a call last said that it was.

    A place on a call is named by its trip, since a unit's reports outlast the call's erasing.
    """

    at: StoredInstant
    text: str = ""
    call: str = ""
    assignment: str = ""


class StatusReport(msgspec.Struct, frozen=True, array_like=True):
    """Who said that a unit was available, out or off."""

    id: str
    status: UnitStatus
    reason: str
    writer: bytes
    by: str
    position: str
    label: str = ""
    is_busy: bool = False
    is_assumed: bool = False
    place: LastPlace | None = None


class DutyState(msgspec.Struct, frozen=True, omit_defaults=True):
    """A unit's status without regard to any call. It returns to it if a dispatch is taken back."""

    status: UnitStatus = UnitStatus.UNKNOWN
    since: Instant | None = None
    reason: str = ""
    heads: tuple[str, ...] = ()
    """The events that the next report replaces."""
    reports: tuple[StatusReport, ...] = ()
    """While it is out or off, the current reports: a conflict need not read its whole history."""
    label: str = ""
    is_busy: bool = False
    is_assumed: bool = False
    place: LastPlace | None = None

    @property
    def is_disputed(self) -> bool:
        return any(
            one.status is not other.status and one.writer != other.writer
            for one, other in combinations(self.reports, 2)
        )


class Trip(msgspec.Struct, frozen=True):
    """An assignment with its call."""

    call: Call
    assignment: Assignment


class Unit(msgspec.Struct, frozen=True):
    roster: RosterUnit
    status: UnitStatus
    since: Instant | None
    reason: str
    trips: tuple[Trip, ...]
    """Those it is on now: one with a patient or a prisoner first, and then the earliest.

    Only a replayed file or a merge of logs gives two.
    """
    absences: tuple[str, ...] = ()
    """The ids of the reports that it is out or off, which being on a call hides."""
    label: str = ""
    """The agency's own name for its status, or the words for a finer state."""
    is_busy: bool = False
    """It is available, and only for an urgent call."""
    is_assumed: bool = False
    """Its status was given for many units at once, and it has not been heard since."""
    post: str = ""
    """The station that it covers, until it is sent home."""
    last_seen: Whereabouts | None = None
    """Where it was before any call that it is on."""

    @classmethod
    def of(
        cls,
        roster: RosterUnit,
        duty: DutyState,
        open_trips: Sequence[Trip],
        post: str = "",
        last_seen: Whereabouts | None = None,
    ) -> "Unit":
        trips = sorted((trip for trip in open_trips if trip.assignment.step), key=_shown_order)
        absences = tuple(report.id for report in duty.reports if report.status in AWAY)
        if not trips:
            return cls(
                *(roster, duty.status, duty.since, duty.reason, (), absences, duty.label),
                *(duty.is_busy, duty.is_assumed, post, last_seen),
            )
        first, status = trips[0].assignment, UnitStatus(str(trips[0].assignment.step))
        label = first.step_words if isinstance(first.progress, Phase) else first.label
        return cls(
            roster,
            status,
            first.since,
            "",
            tuple(trips),
            absences,
            label,
            False,
            False,
            post,
            last_seen,
        )

    @property
    def is_free(self) -> bool:
        """Whether it is available for any call. That may be only assumed."""
        return self.status is UnitStatus.AVAILABLE and not self.is_busy

    @property
    def is_silent(self) -> bool:
        """Whether it was taken off a call for not answering, and has not been heard since."""
        return self.status is UnitStatus.UNKNOWN and self.label == NOT_ANSWERING

    @property
    def station(self) -> str:
        """Gives the station that it answers from now."""
        return self.post or self.roster.station

    @property
    def progress(self) -> Progress | None:
        return self.trips[0].assignment.progress if self.trips else None

    @property
    def whereabouts(self) -> Whereabouts | None:
        """Gives where it is, as far as anyone has said."""
        if self.trips:
            return on_trip(self.trips[0].call.card, self.trips[0].assignment)
        return self.last_seen

    @property
    def status_words(self) -> str:
        return self.label or STATUS_WORDS[self.status]

    @property
    def known_since(self) -> Instant | None:
        """When its status began, if anyone has said. This is the time to show or to export."""
        return self.trips[0].assignment.known_since if self.trips else self.since

    @property
    def name(self) -> str:
        return self.roster.key

    @property
    def call(self) -> Call | None:
        return self.trips[0].call if self.trips else None


def likely_discipline(unit: RosterUnit) -> str:
    """Gives the unit's discipline or, where the roster has none, a guess from its initial."""
    guesses = (name for name, initials in INITIALS.items() if unit.key[:1] in set(initials))
    return unit.discipline or next(guesses, "")


def is_mayday(unit: RosterUnit) -> bool:
    return likely_discipline(unit) == "fire"


def is_supervisor(unit: RosterUnit) -> bool:
    return bool(_SUPERVISOR.search(unit.kind))


def is_last_choice(unit: RosterUnit) -> bool:
    """Whether it is a supervisor or a special unit, which goes only if no ordinary one can."""
    return is_supervisor(unit) or is_special_kind(unit.kind)


def _shown_order(trip: Trip) -> tuple[bool, Instant, str]:
    own = trip.assignment
    return not own.has_passenger, min(own.times.values(), default=0), own.id


@lru_cache(maxsize=1024)
def name_order(name: str) -> tuple[tuple[str, int], ...]:
    """Sorts P2 before P11."""
    return tuple((text, int(digits or -1)) for text, digits in re.findall(r"(\D*)(\d*)", name))
