"""One unit's trip to one call, and the steps that it reports."""

from enum import StrEnum
from typing import Final

import msgspec

from cadfallback.clock import Instant


class Step(StrEnum):
    """What a unit reports on its way through a call."""

    DISPATCHED = "dispatched"
    ENROUTE = "enroute"
    ON_SCENE = "on_scene"
    IN_CUSTODY = "in_custody"
    TRANSPORTING = "transporting"
    CLEARED = "cleared"


class Phase(StrEnum):
    """A finer state within a step. It has a time of its own, and gives the step none."""

    STAGED = "staged"
    WITH_PATIENT = "with_patient"
    AT_DESTINATION = "at_destination"


Progress = Step | Phase

STEP_OF_PHASE: Final = {
    Phase.STAGED: Step.ENROUTE,
    Phase.WITH_PATIENT: Step.ON_SCENE,
    Phase.AT_DESTINATION: Step.ON_SCENE,
}

STEP_WORDS: Final[dict[Progress, str]] = {
    Step.DISPATCHED: "dispatched",
    Step.ENROUTE: "en route",
    Phase.STAGED: "staged",
    Step.ON_SCENE: "on scene",
    Phase.WITH_PATIENT: "with patient",
    Step.IN_CUSTODY: "in custody",
    Step.TRANSPORTING: "transporting",
    Phase.AT_DESTINATION: "at destination",
    Step.CLEARED: "clear",
}
"""In the order that a trip takes."""

STEP_TIME_NAMES: Final = {
    Step.DISPATCHED: "dispatched_at",
    Step.ENROUTE: "enroute_at",
    Step.ON_SCENE: "arrived_at",
    Step.IN_CUSTODY: "custody_at",
    Step.TRANSPORTING: "transport_at",
    Step.CLEARED: "cleared_at",
}
"""As the JSON and the CSV files call them. Scripts rely on these names, and on their order."""

PHASE_TIME_NAMES: Final = {
    Phase.STAGED: "staged_at",
    Phase.WITH_PATIENT: "patient_at",
    Phase.AT_DESTINATION: "at_destination_at",
}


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
    phase: Phase | None = None
    """Staged or with the patient, until its next step."""
    phase_times: dict[Phase, Instant] = {}
    location: str = ""
    """Where it has said that it is, until it moves on."""
    places: tuple[str, ...] = ()
    """Every place that it has named, in order of time."""
    earlier_destinations: tuple[str, ...] = ()
    """Where it took people on its runs before the last. Its times are those of the first."""

    @property
    def all_destinations(self) -> str:
        """Gives `Mercy, then County General`, for a record that shows the first run's times."""
        return ", then ".join(filter(None, (*self.earlier_destinations, self.destination)))

    @property
    def progress(self) -> Progress | None:
        """Gives its step, or the phase of it that it is in."""
        return Phase.AT_DESTINATION if self.is_at_destination else self.phase or self.step

    @property
    def all_times(self) -> dict[Progress, Instant]:
        """Gives the times of its steps and phases, in the order that a trip takes."""
        times: dict[Progress, Instant] = dict([*self.times.items(), *self.phase_times.items()])
        return {one: times[one] for one in STEP_WORDS if one in times}

    @property
    def is_unanswered(self) -> bool:
        return self.step is Step.DISPATCHED and not self.checked_at

    @property
    def has_passenger(self) -> bool:
        """Whether it has a patient or a prisoner."""
        is_in_care = self.step is Step.IN_CUSTODY or self.phase is Phase.WITH_PATIENT
        return bool(self.step and (is_in_care or self.left_scene))

    @property
    def is_at_destination(self) -> bool:
        return self.left_scene and self.step is Step.ON_SCENE

    @property
    def has_come_back(self) -> bool:
        """Whether it has turned back to the scene after a run to a hospital or a jail."""
        has_run = Step.TRANSPORTING in self.times or Phase.AT_DESTINATION in self.phase_times
        return has_run and not self.left_scene

    @property
    def step_words(self) -> str:
        """Gives what the unit is doing on this call now, by the agency's name if it has one."""
        return self.label or STEP_WORDS[self.progress or Step.CLEARED]

    @property
    def known_since(self) -> Instant | None:
        return None if self.untimed else self.since

    @property
    def got_there(self) -> bool:
        is_short = self.times.keys() <= {Step.DISPATCHED, Step.ENROUTE, Step.CLEARED}
        return not is_short or Phase.WITH_PATIENT in self.phase_times

    @property
    def has_served(self) -> bool:
        """Whether it is on the call, or left it having got there or with a reason."""
        return not self.ended or (not self.pulled and bool(self.got_there or self.reason))

    def overlaps_knowingly(self, other: "Assignment") -> bool:
        return other.id in self.despite or self.id in other.despite
