"""What a verb is made of."""

from collections.abc import Callable
from enum import Enum, StrEnum, auto
from typing import NamedTuple

from cadfallback.clock import Instant
from cadfallback.dispatch.context import Context, Outcome
from cadfallback.dispatch.language.call_numbers import call_meant, call_or_unit
from cadfallback.dispatch.language.line import CommandLine
from cadfallback.dispatch.model.call import Call


class VerbGroup(StrEnum):
    """The headings of the guide, in its order."""

    CALLS = "Calls"
    UNITS = "Units"
    RULES = "Rules and roster"
    SIDE_DESKS = "Side desks"
    PLANS = "Plans"
    DIRECTORY = "Directory"
    DRILLS = "Drills"
    PARTNERS = "Partners"
    HANDBACK = "Hand-back"
    PAPER = "Paper"


class Argument(Enum):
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


class Command(NamedTuple):
    """A line that has the right shape for its verb."""

    context: Context
    line: CommandLine
    at: Instant | None
    chosen: frozenset[str] = frozenset()
    """The units that a pattern such as `ALL` chose, and that nobody named."""

    @property
    def call(self) -> Call:
        """Gives the call that the first word names, by its number or by a unit that is on it."""
        return call_meant(self.context, self.line.words[0], is_unit=self.line.starts_with_unit)

    @property
    def unit(self) -> str:
        """Gives the unit that was named in place of the call, or a blank."""
        first, is_unit = self.line.words[0], self.line.starts_with_unit
        is_number = first.isdecimal() and not is_unit
        return "" if is_number else call_or_unit(self.context, first, is_unit=is_unit).unit


class Verb(NamedTuple):
    name: str
    usage: str
    meaning: str
    words: tuple[Argument, ...]
    tail: Tail
    carry_out: Callable[[Command], Outcome]
    takes_time: bool = True
    """Whether it can be said to have happened at another time, with `@`."""
    opens_call: bool = False
    """A call is never refused for its time: one that cannot be used is taken as now."""
    counts_as: str = ""
    """For an agency's own status, the standard verb whose rules it follows."""

    @property
    def standard(self) -> str:
        return self.counts_as or self.name

    @property
    def takes_units(self) -> bool:
        """Whether it takes several units, even if it may take none."""
        is_optional = Argument.MAYBE_UNIT in self.words and "unit..." in self.usage
        return is_optional or Argument.UNITS in self.words
