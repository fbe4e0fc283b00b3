"""A drill is an activation of the drill records that has been given a name."""

from typing import Final, NamedTuple

from cadfallback.agency.agency import Agency
from cadfallback.clock import DAY_MS, Instant
from cadfallback.drills.records import DRILL_KINDS, DrillLeft, DrillNamed
from cadfallback.errors import Refused
from cadfallback.log.records import R
from cadfallback.outages.outage import Outage, outages_of

LONGEST_MS: Final = DAY_MS
"""A drill that is still open after this was forgotten, and no window is told that it is on."""

STATE_WORDS: Final = {
    "on": "On",
    "ended": "Ended",
    "cut-short": "Left for a real outage",
    "forgotten": "Never ended",
}


class Drill(NamedTuple):
    named: DrillNamed
    started_at: Instant
    ended_at: Instant | None
    outage: Outage
    """It gives the drill its number. Two started concurrently share one, and count as one."""
    is_cut_short: bool
    """It was left for a real outage."""

    @property
    def key(self) -> str:
        return self.named.key

    @property
    def name(self) -> str:
        return self.named.name

    @property
    def kind_text(self) -> str:
        return DRILL_KINDS.get(self.named.kind, self.named.kind)

    @property
    def span(self) -> range:
        """Gives the times of its calls, which leave out a replayed file's from years ago."""
        after, until = self.outage.after, self.outage.until
        first, last = self.started_at - LONGEST_MS, self.started_at + LONGEST_MS
        first = first if after is None else max(first, after + 1)
        return range(first, (last if until is None else min(last, until)) + 1)

    def records(self, agency: Agency, kind: type[R]) -> list[R]:
        """Lists its records of a kind whose key is an activation's, a dot, and more."""
        starts = (f"{one.key}." for one in self.outage.activations)
        return [one for start in starts for one in agency.records.starting(kind, start, True)]

    def is_on(self, now: Instant) -> bool:
        return self.ended_at is None and abs(now - self.started_at) < LONGEST_MS

    def state(self, now: Instant) -> str:
        if self.is_on(now):
            return "on"
        if self.ended_at is None or self.ended_at - self.started_at >= LONGEST_MS:
            return "forgotten"
        return "cut-short" if self.is_cut_short else "ended"

    def state_text(self, now: Instant) -> str:
        return STATE_WORDS[self.state(now)]


def drills_of(agency: Agency) -> list[Drill]:
    """Lists the drills, the earliest first."""
    records = agency.records
    if not (names := {named.key: named for named in records.all(DrillNamed, drill=True)}):
        return []
    left = {left.drill for left in records.all(DrillLeft, drill=True)}
    drills = []
    for outage in outages_of(agency, drill=True):
        if named := [one for one in outage.activations if one.key in names]:
            one = max(named, key=lambda one: (one.ended_at is None, one.started_at, one.key))
            times = one.started_at or 0, one.ended_at
            drills.append(Drill(names[one.key], *times, outage, one.key in left))
    return drills


def drill_on(agency: Agency) -> Drill | None:
    return next((drill for drill in drills_of(agency) if drill.is_on(agency.log.now())), None)


def required_drill(agency: Agency) -> Drill:
    if (drill := drill_on(agency)) is None:
        raise Refused("no-drill-on", "No drill is on. Start one first: DRILL name")
    return drill


def drill_meant(agency: Agency, typed: str) -> Drill:
    """Finds a drill by its number, or `last`."""
    if not (drills := drills_of(agency)):
        raise Refused(
            "no-drill-yet", "There has been no drill. Start one in Plans, or with: DRILL name"
        )
    choices = {str(drill.outage.number): drill for drill in drills} | {"last": drills[-1]}
    if (drill := choices.get(typed.strip().lower())) is None:
        raise Refused(
            "no-such-drill",
            f"There is no drill {typed[:20]}. Give a number from the list, or last.",
        )
    return drill
