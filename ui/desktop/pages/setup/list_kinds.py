"""The lists that Set-up edits, and the fields of each."""

from collections.abc import Callable, Mapping, Sequence
from types import MappingProxyType
from typing import Any, Final, NamedTuple

from cadfallback.agency.agency import Agency
from cadfallback.agency.editing import save_entry
from cadfallback.agency.entries import (
    DISCIPLINES,
    PRIORITY_RULES,
    CallType,
    CommandAlias,
    Disposition,
    Firehouse,
    OwnStatus,
    Priority,
    RosterUnit,
    RunOrder,
)
from cadfallback.agency.rules import priority_in_full, type_in_full
from cadfallback.commands.own_words import OWN_STATUS_BASES, save_own_word
from cadfallback.dispatch.calls.locating import list_hazard
from cadfallback.dispatch.context import Context
from cadfallback.dispatch.model.unit import STATUS_WORDS
from cadfallback.log.records import Record
from cadfallback.places.hazards import Hazard
from cadfallback.side_desks.settings import Wrecker

Options = Callable[[Agency], Sequence[tuple[object, str]]]
"""Each value, with what it is called."""


class ListKind(NamedTuple):
    title: str
    record: type[Record]
    labels: Mapping[str, str]
    """Of the fields shown, by attribute. The first names the entry."""
    lead: str
    import_kind: str = ""
    save: Callable[[Context, Any, str | None], str] = lambda context, *how: save_entry(
        context.agency, *how
    )
    """Takes the entry and the key of the one that it replaces, and gives its own."""
    options: Mapping[str, Options] = MappingProxyType({})
    numbers: Mapping[str, int | None] = MappingProxyType({})
    """The fields that are whole numbers, each with what a blank stands for."""
    word_lists: Sequence[str] = ()
    """The fields that are typed with commas between. Each has a line of its own."""
    in_full: Callable[[Any], Record] = lambda entry: entry
    """With its defaults filled in."""

    def name_of(self, entry: Record) -> str:
        return str(getattr(entry, next(iter(self.labels))))


def _levels(agency: Agency) -> list[tuple[object, str]]:
    return [(None, "Not set"), *((n, f"{n} {name}") for n, name in agency.priorities.items())]


UNITS: Final = ListKind(
    "Units",
    RosterUnit,
    {"key": "Unit", "discipline": "Discipline", "kind": "Kind"}
    | {"zone": "Zone", "station": "Station", "crew": "Crew", "agency": "Aid from"},
    "The roster. Each unit's status is unknown until it is heard from.",
    "units",
    options={"discipline": lambda _: [("", "Any"), *DISCIPLINES.items()]},
)

LISTS: Final = (
    UNITS,
    ListKind(
        "Call types",
        CallType,
        {"key": "Code", "description": "Description", "priority": "Priority"}
        | {"disciplines": "Needs", "plan": "Response", "check_minutes": "Check, min"}
        | {"search_words": "Search words"},
        "A type sets a card's priority, who sees it, and whom to send: “2 units”, or “2 engines "
        "and a medic”. Search words are what call-takers may type for it, with commas between: "
        "“cpr, grass/brush fire, chest + pain”. A slash gives a choice, and + joins words that "
        "may stand apart.",
        "call-types",
        options={"priority": _levels},
        numbers={"check_minutes": 0},
        word_lists=["search_words"],
        in_full=type_in_full,
    ),
    ListKind(
        "Dispositions",
        Disposition,
        {"key": "Code", "description": "Description"},
        "How a call ended. One that is not listed is still taken.",
        "dispositions",
    ),
    ListKind(
        "Priorities",
        Priority,
        {"key": "Level", "name": "Name", "rule": "Rule", "wait_minutes": "Alert after, min"},
        "Up to nine, and 1 is the most urgent. An urgent call may take a unit from any zone or "
        "a lesser call. With 0 minutes, an urgent call alerts at once, and any other never.",
        options={"rule": lambda _: [("", "By its level"), *PRIORITY_RULES.items()]},
        numbers={"wait_minutes": None},
        in_full=priority_in_full,
    ),
    ListKind(
        "Stations",
        Firehouse,
        {"key": "Station", "location": "Address or coordinates"},
        "Where each station on the roster is. With it, the nearest unit can be recommended.",
    ),
    ListKind(
        "Run orders",
        RunOrder,
        {"key": "Zone", "stations": "Stations, in order"},
        "The stations that a fire or EMS zone calls on, such as “1, 3, 2”. A zone with none takes "
        "the station of its own name, and then the nearest.",
    ),
    ListKind(
        "Statuses",
        OwnStatus,
        {"key": "Command", "label": "Shown as", "counts_as": "Counts as"}
        | {"check_minutes": "Check, min"},
        "Your own unit statuses, such as STG for Staged, which counts as en route. One that counts "
        "as available, such as 10-8, first clears the unit from its call.",
        save=lambda context, *how: save_own_word(context.agency, *how),
        options={"counts_as": lambda _: [(s.value, STATUS_WORDS[s]) for s in OWN_STATUS_BASES]},
        numbers={"check_minutes": None},
    ),
    ListKind(
        "Ten-codes and aliases",
        CommandAlias,
        {"key": "Typed", "command": "Stands for", "meaning": "Meaning"},
        "Your own names for commands: 10-23 for “AR”, GOA for “CL; GOA”, 10-50 for “NEW CRASH”. "
        "The unit can be typed before it or after.",
        save=lambda context, *how: save_own_word(context.agency, *how),
    ),
    ListKind(
        "Wreckers",
        Wrecker,
        {"key": "Company", "phone": "Phone", "remark": "Remark"},
        "The companies that are called in rotation. A new one is next in turn.",
    ),
    ListKind(
        "Premise hazards",
        Hazard,
        {"location": "Location", "warning": "Hazard"},
        "What a unit should know before it goes to an address. It shows on every call there.",
        "hazards",
        list_hazard,
    ),
)
