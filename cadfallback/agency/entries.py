"""The entries of the agency's lists.

The names of these fields are stored in events: add to them, and rename none.
"""

from collections.abc import Iterable
from typing import Final

from cadfallback.errors import Refused
from cadfallback.log.records import Record

DISCIPLINES: Final = {"police": "Police", "fire": "Fire", "ems": "EMS", "other": "Other"}
"""Who answers a call, by stored name, with the label that people see."""


class CallType(Record, frozen=True):
    """A kind of call. Its key is the code, in capitals."""

    topic = "call-type"

    description: str = ""
    priority: int | None = None
    disciplines: tuple[str, ...] = ()
    """Empty where the agency has not said, and then every dispatcher sees the call."""


class Disposition(Record, frozen=True):
    """How a call ended. Its key is the code, in capitals."""

    topic = "disposition"

    description: str = ""


class RosterUnit(Record, frozen=True):
    """A unit that can be sent. Its key is the radio name, in capitals and without spaces."""

    topic = "roster"

    discipline: str = ""
    kind: str = ""
    """Engine, medic, patrol: the agency's own word."""
    zone: str = ""
    station: str = ""
    crew: str = ""


class Priority(Record, frozen=True):
    """A priority level. Its key is the level as text, and 1 is the most urgent."""

    topic = "priority"

    name: str = ""


def list_code(text: str) -> str:
    """The key of a call type or a disposition, however it was typed."""
    return " ".join(text.upper().split())


def unit_name(text: str) -> str:
    """The key of a unit. Commands separate units by spaces and commas, so a name has neither."""
    return "".join(text.upper().replace(",", " ").replace(";", " ").split())


def check_disciplines(names: Iterable[str]) -> None:
    if unknown := set(names) - set(DISCIPLINES):
        raise Refused(f"'{min(unknown)}' is not one of {', '.join(DISCIPLINES)}.")
