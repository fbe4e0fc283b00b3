"""What people entered, who knew of it, and what it means on the floor.

This imports nothing from the product. It keeps no board of its own: the checks ask of it only
what a board must show, or must not, whichever way the product settles the rest.
"""

from dataclasses import dataclass, field
from typing import NamedTuple

UNITS = {"P1": "police", "P2": "police", "M1": "ems", "M2": "ems"}
ON_DUTY = ("P1", "P2", "M1")
"""The units that start on duty. Nobody has heard from the others."""
NEEDS = {
    "NOISE": {"police"},
    "FALL": {"ems"},
    "OVERDOSE": {"police", "ems"},
    "TRAFFIC STOP": {"police"},
}
STEPS = {
    "D": "dispatched",
    "D!": "dispatched",
    "ER": "enroute",
    "STAGE": "enroute",
    "AR": "on_scene",
    "PT": "on_scene",
    "SELF": "on_scene",
    "STOP": "on_scene",
    "STOP!": "on_scene",
    "IC": "in_custody",
    "TR": "transporting",
}
PHASES = {"staged": "STAGE", "with_patient": "PT", "at_destination": "AR"}
"""The finer states, each with the verb that gives it its time."""
DUTY = ("ON", "OUT", "OFF", "BUSY")
DANGER_WORDS = "shots fired"


class Facts(NamedTuple):
    """Holds what responders must be told of a call."""

    location: str
    type: str
    priority: int
    weapon: bool
    injury: bool

    @classmethod
    def of(cls, call):
        return cls(*(getattr(call.card, name) for name in cls._fields))


@dataclass(eq=False)
class Entry:
    """Records one command that was carried out."""

    position: str
    operator: str
    verb: str
    at: int
    """When it happened, by the operator's word."""
    is_late: bool = False
    turn: int = 0
    """Its place among all that was typed in the room."""
    is_history: bool = False
    """It is dated before its unit's last report, and only fills in or corrects the record."""
    unit: str = ""
    swapped: tuple = ()
    """The two units of a SWAP."""
    level: int = 0
    """That of an ALARM."""
    text: str = ""
    """What followed the semicolon."""
    call: str = ""
    """The id of the call that its receipt named."""
    duplicate: str = ""
    """The id of the call that it merged into that one."""
    knew: frozenset = frozenset()
    """The entries that were in force where it was made."""
    before: object = None
    after: object = None
    """Its position's screen, before and after."""
    lines: set = field(default_factory=set)
    """The ids of the timeline lines that it wrote."""
    target: "Entry | None" = None
    """What an UNDO took back."""
    struck: set = field(default_factory=set)
    """The ids of the lines that a STRIKE or a REOPEN struck, or that an ANSWER took back."""
    conflict: object = None
    """What an ANSWER answered, as it was listed."""

    @property
    def who(self):
        return self.position, self.operator

    @property
    def calls(self):
        named = self.conflict.calls if self.conflict else ()
        return {self.call, self.duplicate, *(call.id for call in named)} - {""}

    @property
    def last_part(self):
        """The end of its text, which is the location of a SELF and the description of a PERSON."""
        return self.text.rpartition("; ")[2]

    def __repr__(self):
        return f"`{f'{self.verb} {self.unit}'.strip()}` by {self.operator} at {self.position}"

    def units_seen_on(self, call_id):
        call = self.before.calls.get(call_id)
        return [trip.unit for trip in call.assignments if trip.step] if call else []


class Knowledge:
    """Holds the entries that one position has."""

    def __init__(self):
        self.entries = {}
        """In order of arrival, as the keys."""
        self.vouched = set()
        """Those that some position had before it heard that their own was revoked."""

    @property
    def revoked(self):
        return {entry.text for entry in self.entries if entry.verb == "REVOKE"}

    def add(self, entries, vouched=()):
        had, revoked_before = list(self.entries), self.revoked
        self.entries |= dict.fromkeys(entries)
        self.vouched.update(
            vouched, (e for e in had if e.position in self.revoked - revoked_before)
        )

    @property
    def in_force(self):
        revoked = self.revoked
        return [e for e in self.entries if e.position not in revoked or e in self.vouched]

    @property
    def effective(self):
        return not_undone(self.in_force)


def not_undone(entries):
    """Leaves out the entries that were undone. An UNDO can itself be taken back."""
    undone = set()
    for entry in sorted(entries, key=lambda entry: -entry.turn):
        if entry not in undone:
            undone.add(entry.target)
    return [entry for entry in entries if entry not in undone]


def newest(entries):
    """Returns the entries that none of the others knew. Several were made out of contact."""
    return [one for one in entries if not any(one in other.knew for other in entries)]
