"""The lists that Set-up edits, and the fields of each."""

from collections.abc import Callable, Collection, Sequence
from typing import Any, Final, NamedTuple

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
    search_words_of,
)
from cadfallback.agency.rules import priority_in_full, type_in_full
from cadfallback.commands.own_words import OWN_STATUS_BASES, save_own_word
from cadfallback.dispatch.calls.locating import list_hazard
from cadfallback.dispatch.context import Context
from cadfallback.dispatch.model.unit import STATUS_WORDS
from cadfallback.dispatch.units.roster_entries import refuse_if_in_use, save_unit
from cadfallback.log.records import Record
from cadfallback.places.hazards import Hazard
from cadfallback.side_desks.records import Wrecker
from ui.desktop.pages.sections.fields import (
    ChoiceField,
    CommaListField,
    FormField,
    OptionalNumberField,
    TextField,
    TogglesField,
)


def _save_entry(context: Context, entry: Record, instead_of: str | None) -> str:
    return save_entry(context.agency, entry, instead_of)


def _save_own_word(context: Context, entry: Any, instead_of: str | None) -> str:
    return save_own_word(context.agency, entry, instead_of)


class ListKind(NamedTuple):
    title: str
    record: type[Record]
    fields: Sequence[FormField[Any]]
    """The first names the entry."""
    lead: str
    import_kind: str = ""
    save: Callable[[Context, Any, str | None], str] = _save_entry
    """Takes the entry and the key of the one that it replaces, and gives the entry's key."""
    with_defaults: Callable[[Any], Record] = lambda entry: entry
    detail: str = ""
    """The field that tells apart entries with one name, where there can be several."""
    check_removal: Callable[[Context, Collection[str]], None] = lambda _context, _keys: None

    def name_of(self, entry: Record) -> str:
        return str(getattr(entry, self.fields[0].name))

    def full_name_of(self, entry: Record) -> str:
        name = self.name_of(entry)
        return f"“{getattr(entry, self.detail)}” at {name}" if self.detail else name


class _SearchWordsField(CommaListField):
    def parse(self, typed: str) -> object:
        return search_words_of(typed)


def _texts(**labels: str) -> list[TextField]:
    return [TextField(name, label) for name, label in labels.items()]


UNITS: Final = ListKind(
    "Units",
    RosterUnit,
    [
        TextField("key", "Unit"),
        ChoiceField("discipline", "Discipline", {"": "Any", **DISCIPLINES}),
        *_texts(kind="Kind", zone="Zone", station="Station", crew="Crew", agency="Aid from"),
    ],
    "The roster. Each unit's status is unknown until it is heard from.",
    "units",
    save_unit,
    check_removal=refuse_if_in_use,
)

ALIASES: Final = ListKind(
    "Ten-codes and aliases",
    CommandAlias,
    _texts(key="Typed", command="Stands for", meaning="Meaning"),
    "Your own names for commands: 10-23 for “AR”, GOA for “CL; GOA”, 10-50 for “NEW CRASH”. "
    "The unit can be typed before it or after. The usual ones of other CADs come with it, and "
    "you can change or remove them.",
    save=_save_own_word,
)

LISTS: Final = (
    UNITS,
    ListKind(
        "Call types",
        CallType,
        [
            *_texts(key="Code", description="Description"),
            ChoiceField("priority", "Priority", {}),
            TogglesField("disciplines", "Needs", DISCIPLINES),
            TextField("plan", "Response"),
            OptionalNumberField("check_minutes", "Check, min"),
            _SearchWordsField("search_words", "Search words"),
        ],
        "A type sets a card's priority, who sees it, and whom to send: “2 units”, or “2 engines "
        "and a medic”. Search words are what call-takers may type for it, with commas between: "
        "“cpr, grass/brush fire, chest + pain”. A slash gives a choice, and + joins words that "
        "may stand apart.",
        "call-types",
        with_defaults=type_in_full,
    ),
    ListKind(
        "Dispositions",
        Disposition,
        _texts(key="Code", description="Description"),
        "How a call ended. One that is not listed is still taken.",
        "dispositions",
    ),
    ListKind(
        "Priorities",
        Priority,
        [
            *_texts(key="Level", name="Name"),
            ChoiceField("rule", "Rule", {"": "By its level", **PRIORITY_RULES}),
            OptionalNumberField("wait_minutes", "Alert after, min", blank=None),
        ],
        "Up to nine, and 1 is the most urgent. An urgent call may take a unit from any zone or "
        "a lesser call. With 0 minutes, an urgent call alerts at once, and any other never.",
        with_defaults=priority_in_full,
    ),
    ListKind(
        "Stations",
        Firehouse,
        _texts(key="Station", location="Address or coordinates"),
        "Where each station on the roster is. With it, the nearest unit can be recommended.",
    ),
    ListKind(
        "Run orders",
        RunOrder,
        _texts(key="Zone", stations="Stations, in order"),
        "The stations that a fire or EMS zone calls on, such as “1, 3, 2”. A zone with none takes "
        "the station of its own name, and then the nearest.",
    ),
    ListKind(
        "Statuses",
        OwnStatus,
        [
            *_texts(key="Command", label="Shown as"),
            ChoiceField(
                "counts_as", "Counts as", {s.value: STATUS_WORDS[s] for s in OWN_STATUS_BASES}
            ),
            OptionalNumberField("check_minutes", "Check, min", blank=None),
        ],
        "Your own unit statuses, such as MEAL, which counts as out of service. One that counts "
        "as available, such as 10-8, first clears the unit from its call.",
        save=_save_own_word,
    ),
    ALIASES,
    ListKind(
        "Wreckers",
        Wrecker,
        _texts(key="Company", phone="Phone", remark="Remark"),
        "The companies that are called in rotation. A new one is next in turn.",
    ),
    ListKind(
        "Premise hazards",
        Hazard,
        _texts(location="Location", warning="Hazard"),
        "What a unit should know before it goes to an address. It shows on every call there.",
        "hazards",
        list_hazard,
        detail="warning",
    ),
)
