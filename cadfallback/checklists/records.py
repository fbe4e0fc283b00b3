"""A checklist and its steps, and what working one puts on record.

The names of these fields are stored in events: add to them, and rename none.
"""

from collections.abc import Iterator, Mapping
from enum import StrEnum
from typing import Final

import msgspec

from cadfallback.log.event import StoredInstant
from cadfallback.log.policy import (
    Audit,
    Erased,
    IfRevoked,
    Undo,
    set_up_by_administrator,
    written_by_anyone,
)
from cadfallback.log.records import Record

YES: Final = "yes"
NO: Final = "no"
MISSED: Final = "missed"
DONE: Final = "done"
SWITCH_CONDITIONS: Final = {
    YES: "On a yes",
    NO: "On a no",
    MISSED: "If its time is missed",
    DONE: "Once done, and beside this list",
}
"""When a step leads to another list."""
DECLARE: Final = "declare"
MOVE: Final = "move"
TOOLS: Final = {
    DECLARE: "Records who authorized it",
    MOVE: "Records the move",
    "roll-call": "Roll call",
    "in-progress": "Enter a call in progress",
    "snapshot": "Print a snapshot",
    "recall": "Staff recall",
    "partners": "Partners",
    "relay": "Relay queue",
    "end": "End the outage",
    "hand-back": "Hand-back",
    "readiness": "Readiness",
}
"""The first two act on the step's value. The rest are buttons."""


class ChecklistStep(msgspec.Struct, frozen=True, omit_defaults=True):
    text: str = ""
    role: str = ""
    """Whose job it is. Anyone can tick it."""
    contact: str = ""
    """A name, a title or a kind in the directory."""
    script: str = ""
    """To be read out. `{agency}` and `{site}` are filled in."""
    value: str = ""
    """What is to be recorded, such as a ticket number."""
    switch_on: str = ""
    """One of SWITCH_CONDITIONS. With a yes or a no, the step is a question."""
    switch_to: str = ""
    """A list's key. With none, this list just ends."""
    countdown: str = ""
    """What is running out, for `minutes` from when the step is done."""
    minutes: int = 0
    until_next: bool = False
    """The countdown ends with the next step. Otherwise it outlasts the list."""
    opens: str = ""
    closes: str = ""
    """Times of day, as `11:02`. From that moment on it is too late."""
    incident: str = ""
    """The type of a call to open, on which the later steps are noted."""
    tool: str = ""

    @property
    def is_question(self) -> bool:
        return self.switch_on in (YES, NO)


class Checklist(Record, frozen=True):
    topic = "checklist"
    policy = set_up_by_administrator(Audit("checklist", named_by="title"), conflict="checklist {}")

    title: str = ""
    purpose: str = ""
    cause: str = ""
    """Starting it declares an outage for this cause, unless one has been declared."""
    wraps_up: bool = False
    """It belongs to the last outage, even once that has ended."""
    steps: tuple[ChecklistStep, ...] = ()


class ChecklistEdition(Checklist, frozen=True):
    """A list as it stood when it was started. Its key is a hash of the rest."""

    topic = "checklist-edition"
    policy = written_by_anyone(Undo.NEVER, IfRevoked.HOLD, Erased.NEVER)


class ChecklistStart(Record, frozen=True):
    """One run of a checklist.

    Its key is the same wherever the list is started that day, so that two sites work one list.
    """

    topic = "checklist-start"
    policy = written_by_anyone("starting or ending a checklist", IfRevoked.HOLD, Erased.NEVER)

    checklist: str = ""
    edition: str = ""
    activation: str = ""
    incident: str = ""
    """The id of the call that the list before it opened."""
    at: StoredInstant = 0
    by: str = ""
    ended_at: StoredInstant | None = None
    stop_reason: str = ""
    stopped_by: str = ""


class TickOutcome(StrEnum):
    DONE = "done"
    SKIPPED = "skipped"
    MISSED = "missed"


class Tick(Record, frozen=True):
    """A step that was done, skipped or missed.

    Its key is the start's, and then an id, so that a step that two people tick has both.
    """

    topic = "checklist-tick"
    policy = written_by_anyone("a checklist's step", IfRevoked.HOLD, Erased.NEVER)

    step: int = 0
    """From 1."""
    how: TickOutcome = TickOutcome.DONE
    text: str = ""
    """The value, the answer, or the reason."""
    call: str = ""
    at: StoredInstant = 0
    by: str = ""
    position: str = ""

    @property
    def who(self) -> str:
        return f"{self.by} at {self.position}"


class Countdown(Record, frozen=True):
    """Time that is running out. Its key is that of the tick that began it."""

    topic = "countdown"
    policy = written_by_anyone("a countdown", IfRevoked.HOLD, Erased.NEVER)

    name: str = ""
    began_at: StoredInstant = 0
    ends_at: StoredInstant = 0
    until_next: bool = False
    stopped_at: StoredInstant | None = None


def step_hints(step: ChecklistStep, lists: Mapping[str, Checklist]) -> Iterator[str]:
    """Describes what a step has besides its text, its role, its contact and its script."""
    if step.opens or step.closes:
        bounds = step.opens and f"from {step.opens}", step.closes and f"before {step.closes}"
        yield f"Only {' and '.join(filter(None, bounds))}"
    if step.switch_on in SWITCH_CONDITIONS:
        title = lists[step.switch_to].title if step.switch_to in lists else step.switch_to
        action = f"{'start' if step.switch_on == DONE else 'switch to'} “{title}”"
        yield f"{SWITCH_CONDITIONS[step.switch_on]}, {action if title else 'this list ends'}"
    if step.minutes:
        yield f"Counts down {step.minutes:,} min: {step.countdown or 'time'}"
    if step.incident:
        yield f"Opens an incident: {step.incident}"
    if step.value:
        yield f"Record: {step.value}"
