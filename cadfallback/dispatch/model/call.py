"""A call, as its events add up."""

from collections.abc import Iterable, Sequence
from enum import StrEnum
from functools import cached_property
from typing import Final

import msgspec

from cadfallback.clock import Instant
from cadfallback.dispatch.model.assignment import Assignment, ZoneException
from cadfallback.dispatch.model.card import Card
from cadfallback.dispatch.model.incident import Incident
from cadfallback.dispatch.model.involved import (
    CALLER,
    PATIENT,
    AgencyReport,
    Involved,
    Person,
    Vehicle,
    bare,
)
from cadfallback.log.event import StoredInstant


class CallStatus(StrEnum):
    PENDING = "pending"
    """Waiting for a unit."""
    ACTIVE = "active"
    """Units are on it, or have left and owe a disposition."""
    HELD = "held"
    """Waiting on purpose."""
    CLOSED = "closed"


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
    STACKED = "stacked"
    UNSTACKED = "unstacked"
    PAR = "par"
    BENCHMARK = "benchmark"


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
    Mark.STACKED: "Stacked on",
    Mark.UNSTACKED: "No longer stacked on",
    Mark.PAR: "PAR",
    Mark.BENCHMARK: "Benchmark",
}


class Marked(msgspec.Struct, frozen=True, array_like=True):
    mark: str
    text: str
    at: Instant
    about: str = ""
    units: tuple[str, ...] = ()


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


class Note(msgspec.Struct, frozen=True, omit_defaults=True):
    id: str
    text: str
    at: Instant
    by: str
    position: str
    struck: bool = False
    """Withdrawn as wrong. It stays readable."""
    unit: str = ""
    """The unit that said it, with whose name the text starts."""
    person: Person | None = None
    vehicle: Vehicle | None = None
    is_bookkeeping: bool = False

    @property
    def said(self) -> str:
        """Gives the text as it was typed, without the unit's name."""
        return self.text.removeprefix(f"{self.unit}: ") if self.unit else self.text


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
    former_words: tuple[str, ...] = ()
    """The caller's words for its earlier types, by which it is still found."""
    still_needs: tuple[str, ...] = ()
    """The disciplines that it waits for, after the units of the others have left."""
    unacknowledged: Unacknowledged | None = None
    stacked: tuple[str, ...] = ()
    """The units that take it next, in the order that they were asked."""
    reports: tuple[AgencyReport, ...] = ()
    """Each agency's own report number and disposition. Empty if the card and the call say it."""
    people: tuple[Person, ...] = ()
    """As they stand, by role and then by number. The card's caller is not among them."""
    vehicles: tuple[Vehicle, ...] = ()
    """With every plate that the card has had, unless it was struck."""
    incident: Incident | None = None
    """For a call that has a further alarm, a command or a PAR."""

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

    @property
    def plates(self) -> list[str]:
        """The plate of each vehicle, and the card's even if it has not been sent."""
        plates = (*(vehicle.plate for vehicle in self.vehicles), self.card.plate)
        return list({bare(plate): plate for plate in plates if plate}.values())

    @property
    def all_reports(self) -> tuple[AgencyReport, ...]:
        """The reports, or else the card's one number."""
        number = self.card.report_number
        return self.reports or ((AgencyReport("", number),) if number else ())

    @property
    def involved(self) -> tuple[Involved, ...]:
        """All that is pinned above the narrative."""
        return (*self.people, *self.vehicles, *self.all_reports)

    def next_number(self, role: str, others: Iterable[Person | Vehicle] = ()) -> int:
        """Gives the number for one more person of that role, or vehicle, after any `others`."""
        entries: tuple[Person | Vehicle, ...] = (*self.people, *self.vehicles, *others)
        first = 2 if role == CALLER and self.card.caller else 1
        return max([first, *(entry.number + 1 for entry in entries if entry.role == role)])

    def is_surprised_by(self, person: Person) -> bool:
        """Whether it is a patient with no medic, and not the one that the call was made for."""
        is_medical = self.card.injury or "ems" in self.card.disciplines
        is_expected = is_medical and self.next_number(PATIENT) == 1 == person.number
        return person.role == PATIENT and not (person.unit or is_expected)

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
