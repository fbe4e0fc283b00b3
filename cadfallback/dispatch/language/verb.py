"""What a verb is made of."""

from collections.abc import Callable
from enum import Enum, auto
from typing import NamedTuple

from cadfallback.clock import Instant
from cadfallback.dispatch.call import Call
from cadfallback.dispatch.desk import Desk, Outcome
from cadfallback.dispatch.language.line import Line
from cadfallback.dispatch.language.numbers import call_meant


class Word(Enum):
    """What a word before the semicolon stands for."""

    CALL = auto()
    UNIT = auto()
    UNITS = auto()
    """One or more, and always last."""
    LEVEL = auto()
    TYPE = auto()
    """All the words together."""
    TEXT = auto()
    """Any words, or none: the rule says what it lacks."""
    MAYBE_UNIT = auto()


class Tail(Enum):
    """What comes after the semicolon."""

    NOTHING = auto()
    OPTIONAL = auto()
    NEEDED = auto()
    DISPOSITION = auto()
    """Optional here: where one is needed, the rule says so in its own words."""


class Order(NamedTuple):
    """A line that has the right shape for its verb."""

    desk: Desk
    line: Line
    at: Instant | None

    @property
    def call(self) -> Call:
        return call_meant(self.desk, self.line.words[0])


class Verb(NamedTuple):
    name: str
    usage: str
    meaning: str
    words: tuple[Word, ...]
    tail: Tail
    carry_out: Callable[[Order], Outcome]
    takes_time: bool = True
    """Whether it can be said to have happened at another time, with `@`."""
    opens_call: bool = False
    """A call is never refused for its time: one that cannot be used is taken as now."""
