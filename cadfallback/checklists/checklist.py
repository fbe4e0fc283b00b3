"""A checklist and its steps. The names of their fields are stored: add to them, and rename none."""

from collections.abc import Iterator, Mapping
from typing import Final

import msgspec

from cadfallback.log.policy import (
    Audit,
    set_up_by_administrator,
)
from cadfallback.log.records import Record

YES: Final = "yes"
NO: Final = "no"
MISSED: Final = "missed"
DONE: Final = "done"
TURNS: Final = {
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
    """One of TURNS. With a yes or a no, the step is a question."""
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


def step_hints(step: ChecklistStep, lists: Mapping[str, Checklist]) -> Iterator[str]:
    """What a step has besides its text, its role, its contact and its script."""
    if step.opens or step.closes:
        bounds = step.opens and f"from {step.opens}", step.closes and f"before {step.closes}"
        yield f"Only {' and '.join(filter(None, bounds))}"
    if step.switch_on in TURNS:
        title = lists[step.switch_to].title if step.switch_to in lists else step.switch_to
        action = f"{'start' if step.switch_on == DONE else 'switch to'} “{title}”"
        yield f"{TURNS[step.switch_on]}, {action if title else 'this list ends'}"
    if step.minutes:
        yield f"Counts down {step.minutes:,} min: {step.countdown or 'time'}"
    if step.incident:
        yield f"Opens an incident: {step.incident}"
    if step.value:
        yield f"Record: {step.value}"
