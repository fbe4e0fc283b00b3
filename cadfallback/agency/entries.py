"""The entries of the agency's lists.

The names of these fields are stored in events: add to them, and rename none.
"""

import re
from collections.abc import Iterable
from functools import lru_cache
from typing import Final

from cadfallback.errors import Refused
from cadfallback.log.policy import (
    Audit,
    Erased,
    IfRevoked,
    Undo,
    set_up_by_administrator,
    written_by_anyone,
)
from cadfallback.log.records import Record

DISCIPLINES: Final = {"police": "Police", "fire": "Fire", "ems": "EMS", "other": "Other"}
"""Who answers a call, by stored name, with the label that people see."""

PRIORITY_RULES: Final = {"urgent": "Urgent", "normal": "Normal", "routine": "Routine"}
MOST_LEVELS: Final = 9

_RUNS: Final = re.compile(r"[0-9]+|(?:[^\W\d_][\W_]*)+")


class CallType(Record, frozen=True):
    """A kind of call. Its key is the code, in capitals."""

    topic = "call-type"
    policy = set_up_by_administrator(
        Audit("call type"), conflict="call type {}", needed_at_start=True
    )

    description: str = ""
    priority: int | None = None
    disciplines: tuple[str, ...] = ()
    """Empty where the agency has not said, and then every dispatcher sees the call."""
    plan: str | None = None
    """Whom to send: `2 units`, `2 engines and a medic`. None leaves it to the default."""
    check_minutes: int | None = None
    """Between status checks. 0 is its units' usual time, and None leaves it to the default."""
    search_words: tuple[str, ...] | None = None
    """What call-takers may type for it. None leaves them to the default."""


class Disposition(Record, frozen=True):
    """How a call ended. Its key is the code, in capitals."""

    topic = "disposition"
    policy = set_up_by_administrator(
        Audit("disposition"), conflict="disposition {}", needed_at_start=True
    )

    description: str = ""


class RosterUnit(Record, frozen=True):
    """A unit that can be sent. Its key is the radio name, in capitals and without spaces."""

    topic = "roster"
    policy = written_by_anyone(
        Undo.WITH_COMMAND,
        IfRevoked.KEEP_IF_NEW,
        Erased.NEVER,
        audit=Audit("unit"),
        conflict="unit {}",
        needed_at_start=True,
    )

    discipline: str = ""
    kind: str = ""
    """Engine, medic, patrol: the agency's own word."""
    zone: str = ""
    station: str = ""
    crew: str = ""
    agency: str = ""
    """Whose it is, for a mutual-aid unit."""
    stands_in: bool = False
    """In a drill, it takes the place of the real roster's unit of this name."""


class Priority(Record, frozen=True):
    """A priority level. Its key is the level as text, and 1 is the most urgent."""

    topic = "priority"
    policy = set_up_by_administrator(
        Audit("priority"), conflict="priority {}", needed_at_start=True
    )

    name: str = ""
    rule: str = ""
    """A name in PRIORITY_RULES. Blank goes by the level, and so does a wait of None."""
    wait_minutes: int | None = None


class Firehouse(Record, frozen=True):
    """Where a station's units start from. Its key is the station as the roster names it."""

    topic = "station"
    policy = set_up_by_administrator(Audit("station"), conflict="station {}", needed_at_start=True)

    location: str = ""


class RunOrder(Record, frozen=True):
    """The stations that a zone calls on, in turn. Its key is the zone."""

    topic = "run-order"
    policy = set_up_by_administrator(
        Audit("the run order of zone"), conflict="the run order of {}", needed_at_start=True
    )

    stations: str = ""
    """Their names, with commas between."""


class OwnStatus(Record, frozen=True):
    """A unit status of the agency's own. Its key is the command that reports it."""

    topic = "status"
    policy = set_up_by_administrator(
        Audit("unit status"), conflict="status {}", needed_at_start=True
    )

    label: str = ""
    counts_as: str = "enroute"
    """The standard status whose times and rules it has."""
    check_minutes: int | None = None


class CommandAlias(Record, frozen=True):
    """A ten-code, or another name for a command. Its key is what is typed."""

    topic = "command-alias"
    policy = set_up_by_administrator(
        Audit("command word"), conflict="alias {}", needed_at_start=True
    )

    command: str = ""
    meaning: str = ""


def list_code(text: str) -> str:
    """Returns the key of a call type or a disposition, however it was typed."""
    return " ".join(text.upper().split())


def search_words_of(text: str) -> tuple[str, ...]:
    """Splits search words at commas, semicolons, bars and line ends."""
    words = (" ".join(part.lower().split()) for part in re.split(r"[,;|\n]", text))
    return tuple(dict.fromkeys(filter(None, words)))


def unit_name(text: str) -> str:
    """Returns a unit's key. Commands separate units by spaces and commas, so it has neither."""
    return "".join(text.upper().replace(",", " ").replace(";", " ").split())


def check_disciplines(names: Iterable[str]) -> None:
    if unknown := set(names) - set(DISCIPLINES):
        raise Refused(
            "no-such-discipline", f"'{min(unknown)}' is not one of {', '.join(DISCIPLINES)}."
        )


@lru_cache(maxsize=8192)
def name_parts(name: str) -> tuple[str, ...]:
    """Gives the runs of letters and of digits, which are the same for `E1`, `E-1` and `E 01`."""
    runs = ("".join(filter(str.isalnum, run)) for run in _RUNS.findall(name))
    return tuple(run.lstrip("0") or "0" for run in runs)
