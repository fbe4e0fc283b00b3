"""A call, as its events add up."""

from collections.abc import Sequence
from enum import StrEnum
from functools import cached_property
from typing import Final

import msgspec

from cadfallback.clock import Instant
from cadfallback.dispatch.model.card import Card
from cadfallback.log.event import StoredInstant


class CallStatus(StrEnum):
    PENDING = "pending"
    """Waiting for a unit."""
    ACTIVE = "active"
    """Units are on it, or have left and owe a disposition."""
    HELD = "held"
    """Waiting on purpose."""
    CLOSED = "closed"


class Step(StrEnum):
    """What a unit reports on its way through a call."""

    DISPATCHED = "dispatched"
    ENROUTE = "enroute"
    ON_SCENE = "on_scene"
    IN_CUSTODY = "in_custody"
    TRANSPORTING = "transporting"
    CLEARED = "cleared"


STEP_WORDS: Final = {
    Step.DISPATCHED: "dispatched",
    Step.ENROUTE: "en route",
    Step.ON_SCENE: "on scene",
    Step.IN_CUSTODY: "in custody",
    Step.TRANSPORTING: "transporting",
    Step.CLEARED: "clear",
}

AT_DESTINATION: Final = "at destination"

STEP_TIME_NAMES: Final = {
    Step.DISPATCHED: "dispatched_at",
    Step.ENROUTE: "enroute_at",
    Step.ON_SCENE: "arrived_at",
    Step.IN_CUSTODY: "custody_at",
    Step.TRANSPORTING: "transport_at",
    Step.CLEARED: "cleared_at",
}
"""As the JSON and the CSV files call them. Scripts rely on these names, and on their order."""


class DisputeKind(StrEnum):
    """What about a call is in dispute."""

    CLOSING = "closing"
    CLEARING = "clearing"
    TAKEN_BACK = "taken-back"
    SENT_CONCURRENTLY = "sent-apart"
    SENT_TWICE = "sent-twice"
    FIELDS = "fields"
    DISPOSITION = "disposition"
    TIMES = "times"
    NUMBER = "number"
    SURVIVOR = "survivor"


class Mark(StrEnum):
    """Something that the center's rules ask to have on a call's record."""

    ACKNOWLEDGED = "acknowledged"
    CALLBACK = "callback"
    SUPERVISOR_TOLD = "supervisor-told"
    CONSENT = "consent"
    ENOUGH = "enough"
    RELEASED = "released"
    TOW = "tow"
    PASSED_OVER = "passed-over"
    CAB = "cab"
    BROADCAST = "broadcast"
    PLATE_HIT = "plate-hit"
    TRANSFERRED = "transferred"
    REFERRED = "referred"
    RELAYED = "relayed"
    RELAY_FAILED = "relay-failed"
    RELAY_ENDED = "relay-ended"


RELAY_ATTEMPTS: Final = (Mark.RELAYED, Mark.RELAY_FAILED)
"""Each is `about` the way that was tried."""


MARK_WORDS: Final[dict[str, str]] = {
    Mark.ACKNOWLEDGED: "Acknowledged",
    Mark.CALLBACK: "Called the caller back",
    Mark.SUPERVISOR_TOLD: "Told the supervisor of the wait",
    Mark.CONSENT: "A supervisor allows units from other zones",
    Mark.ENOUGH: "No more units are needed",
    Mark.RELEASED: "Released from the hold",
    Mark.TOW: "Wrecker called",
    Mark.PASSED_OVER: "Wrecker passed over",
    Mark.CAB: "Cab called",
    Mark.BROADCAST: "Broadcast sent",
    Mark.PLATE_HIT: "Plate hit acknowledged",
    Mark.TRANSFERRED: "Transferred, and answered by",
    Mark.REFERRED: "Referred to",
    Mark.RELAYED: "Passed on by",
    Mark.RELAY_FAILED: "Did not get through by",
    Mark.RELAY_ENDED: "Not to be passed on",
}


class Marked(msgspec.Struct, frozen=True, array_like=True):
    mark: str
    text: str
    at: Instant
    about: str = ""


class TelephoneReport(msgspec.Struct, frozen=True, omit_defaults=True):
    """A call's place in the telephone desk's queue.

    It carries the rules of its day, so that the call's own events say when it must leave.
    """

    due_at: StoredInstant
    call_back_at: StoredInstant | None = None
    """None once the caller has been called."""
    allowed_by: str = ""
    """The supervisor, for a type that is not on the list."""
    urgent_levels: tuple[int, ...] = ()
    barred_words: tuple[str, ...] = ()

    def rules_out(self, card: Card) -> bool:
        is_urgent = card.priority in self.urgent_levels
        return is_urgent or bool(card.safety) or card.is_of_kind(self.barred_words)

    def needs_calling(self, now: Instant) -> bool:
        return now >= min(self.call_back_at or self.due_at, self.due_at)


class Relay(msgspec.Struct, frozen=True, omit_defaults=True):
    """How much of a partner's call the partner has."""

    is_settled: bool = False
    """It was passed on, or someone has said why it need not be."""
    is_passed: bool = False
    unheard: tuple[str, ...] = ()
    """What has come since: the ids of notes, the names of fields, and a callback's mark."""


class ZoneException(StrEnum):
    """Why a unit was sent out of its zone."""

    NONE_FREE = "none-free"
    OVERDUE = "overdue"
    DECISION = "decision"
    UNSTATED = "unstated"


ZONE_EXCEPTION_WORDS: Final[dict[str, str]] = {
    ZoneException.NONE_FREE: "an urgent call, with none free in its zone",
    ZoneException.OVERDUE: "an overdue call, with a supervisor's consent",
    ZoneException.DECISION: "a supervisor's decision",
    ZoneException.UNSTATED: "no exception applies yet",
}


class Assignment(msgspec.Struct, frozen=True, omit_defaults=True):
    """One unit's trip to one call. A unit sent to the call twice has two."""

    id: str
    unit: str
    times: dict[Step, Instant]
    """When each step first happened. A step whose time nobody knows is left out."""
    step: Step | None = None
    """What the unit is doing on this call now. None once it has left, and for a trip in the past
    that is still being keyed in."""
    since: Instant | None = None
    ended: bool = False
    destination: str = ""
    reason: str = ""
    """Why the unit left, which need not be the call's disposition."""
    despite: tuple[str, ...] = ()
    """The unit's other trips, and reports that it was away, that this one knowingly overlaps."""
    pulled: bool = False
    """It left without handling the call."""
    label: str = ""
    """The agency's own name for its step."""
    checked_at: Instant | None = None
    """When it last answered a status check, if it has since its step began."""
    left_zone: str = ""
    """A ZoneException, if it was sent out of its zone."""
    untimed: bool = False
    """Nobody gave the time of its step. Its `since` then only starts the timers."""
    left_scene: bool = False
    """It has set off with a patient or a prisoner, so arriving means at the hospital or jail."""

    @property
    def is_unanswered(self) -> bool:
        return self.step is Step.DISPATCHED and not self.checked_at

    @property
    def has_passenger(self) -> bool:
        """Whether it has a patient or a prisoner."""
        return self.step is Step.IN_CUSTODY or bool(self.step and self.left_scene)

    @property
    def is_at_destination(self) -> bool:
        return self.left_scene and self.step is Step.ON_SCENE

    @property
    def step_words(self) -> str:
        """Gives what the unit is doing on this call now, by the agency's name if it has one."""
        words = AT_DESTINATION if self.is_at_destination else STEP_WORDS[self.step or Step.CLEARED]
        return self.label or words

    @property
    def known_since(self) -> Instant | None:
        return None if self.untimed else self.since

    @property
    def has_served(self) -> bool:
        """Whether it is on the call, or left it having got there or with a reason."""
        got_there = not self.times.keys() <= {Step.DISPATCHED, Step.ENROUTE, Step.CLEARED}
        return not self.ended or (not self.pulled and bool(got_there or self.reason))

    def overlaps_knowingly(self, other: "Assignment") -> bool:
        return other.id in self.despite or self.id in other.despite


class Note(msgspec.Struct, frozen=True, omit_defaults=True):
    id: str
    text: str
    at: Instant
    by: str
    position: str
    struck: bool = False
    """Withdrawn as wrong. It stays readable."""


class Unacknowledged(msgspec.Struct, frozen=True, omit_defaults=True):
    """What is new on a call since its units were sent, or since it closed."""

    newest: str
    """The id of the last event among it."""
    since: Instant
    fields: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    """Their ids."""
    units: tuple[str, ...] = ()
    """Those on the call that have not been told."""
    by: tuple[str, ...] = ()
    """The operators who entered it."""
    is_own: bool = False
    """Whoever closed the call added it all."""
    is_withdrawn: bool = False
    """A call-taker closed it while it waited as urgent."""


class Call(msgspec.Struct, frozen=True, omit_defaults=True, dict=True):
    id: str
    """Random, and never shown: people know a call by its number."""
    number: str
    """It ends in a letter for as long as another call has the same."""
    status: CallStatus
    card: Card
    received_at: Instant
    taken_by: str
    position: str
    drill: bool = False
    assignments: tuple[Assignment, ...] = ()
    """In the order sent, so the first is the primary unit."""
    notes: tuple[Note, ...] = ()
    needs_disposition: bool = False
    hold_reason: str = ""
    closed_at: Instant | None = None
    """None for an open call, and for one replayed from a file that does not say."""
    disposition: str = ""
    merged_into: str = ""
    """The id of the call that this one duplicates."""
    heads: tuple[str, ...] = ()
    """Its newest events, which the next change will say that it had seen."""
    suffix: str = msgspec.field(default="", name="twin")
    """The letter at the end of its number, if there is one."""
    former_numbers: tuple[str, ...] = ()
    lacks_survivor: bool = False
    """It was merged into a call that this store does not have."""
    disputes: tuple[DisputeKind, ...] = ()
    """Where its own events disagree."""
    marks: tuple[Marked, ...] = ()
    telephone: TelephoneReport | None = None
    """While it is held for a telephone report."""
    relay: Relay | None = None
    """For a partner's call."""
    untimed: bool = False
    """Nobody knows when CAD received it, and `received_at` only puts it in order."""
    activation: str = ""
    """The key of the activation that it was taken in. Without one, its time decides its outage."""
    priority_unset: bool = False
    """Neither its type nor an operator has said how urgent it is."""
    former_types: tuple[str, ...] = ()
    still_needs: tuple[str, ...] = ()
    """The disciplines that it waits for, after the units of the others have left."""
    unacknowledged: Unacknowledged | None = None

    @property
    def priority_words(self) -> str:
        """Gives the level, or `not set`: the one that it waits at must not pass for a judgment."""
        return "not set" if self.priority_unset else str(self.card.priority)

    @property
    def priority_tag(self) -> str:
        return "P?" if self.priority_unset else f"P{self.card.priority}"

    @property
    def known_received_at(self) -> Instant | None:
        return None if self.untimed else self.received_at

    def marked(self, mark: Mark) -> Marked | None:
        """Gives the call's last mark of that kind."""
        return next((marked for marked in reversed(self.marks) if marked.mark == mark), None)

    def zone_exception(self, assignment: Assignment) -> str:
        """Gives the exception under which the unit left its zone.

        A supervisor's word may come after the unit has gone.
        """
        is_allowed = assignment.left_zone == ZoneException.UNSTATED and self.marked(Mark.CONSENT)
        return ZoneException.DECISION if is_allowed else assignment.left_zone

    @property
    def bare_number(self) -> str:
        return self.number.removesuffix(self.suffix)

    @property
    def is_open(self) -> bool:
        return self.status is not CallStatus.CLOSED

    @property
    def is_partners_alone(self) -> bool:
        """Whether it is another center's, and no unit of ours has served on it."""
        return bool(self.card.partner) and not any(a.has_served for a in self.assignments)

    @property
    def short_number(self) -> str:
        """Gives `B-014` for `B-261221-014`."""
        return f"{self.number.partition('-')[0]}-{self.number.rpartition('-')[2]}"

    @property
    def open_assignments(self) -> list[Assignment]:
        return [assignment for assignment in self.assignments if not assignment.ended]

    def assignments_of(self, unit: str) -> Sequence[Assignment]:
        """Gives the unit's trips to this call, ended or not."""
        return self._by_unit.get(unit, ())

    @cached_property
    def _by_unit(self) -> dict[str, list[Assignment]]:
        found: dict[str, list[Assignment]] = {}
        for assignment in self.assignments:
            found.setdefault(assignment.unit, []).append(assignment)
        return found

    @property
    def unit_names(self) -> list[str]:
        """The names of the units that are on it. A replayed trip may have none."""
        return [assignment.unit for assignment in self.open_assignments if assignment.unit]

    @property
    def has_units(self) -> bool:
        """Whether any is on it now. A past trip that lacks its clear time does not count."""
        return any(assignment.step for assignment in self.assignments)


class TimelineEntry(msgspec.Struct, frozen=True):
    """One event of a call, in words."""

    id: str
    at: Instant
    """When it happened, after any correction."""
    entered_at: Instant
    by: str
    position: str
    text: str
    is_note: bool = False
    withdrawn: bool = False
    """Struck or taken back. It stays readable."""
    is_correction: bool = False
    """A remark that another entry was struck, taken back or given a new time."""
    untimed: bool = False
    """Nobody knows when it happened, and `at` only puts it in order."""
