"""An administrator's changes to the settings and lists, by hand or from a file."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import ExitStack
from typing import Final, NamedTuple

from msgspec.structs import asdict, replace

from cadfallback.agency.agency import Agency, Settings
from cadfallback.agency.defaults import standard_types
from cadfallback.agency.entries import (
    MOST_LEVELS,
    CallType,
    Priority,
    RosterUnit,
    check_disciplines,
    list_code,
    unit_name,
)
from cadfallback.agency.import_checks import inherited_plan, refuse_doubtful
from cadfallback.agency.people import Role
from cadfallback.agency.response_plans import check_plan
from cadfallback.agency.rules import type_in_full
from cadfallback.errors import Refused
from cadfallback.limits import checked_text
from cadfallback.log.records import R, Record, stored_values
from cadfallback.log.staging import Afterward
from cadfallback.progress import Progress, no_progress
from cadfallback.time_zones import zone_meant

ENTRIES_IN_A_TRANSACTION: Final = 100
EDITED_TOGETHER: Final = "Changed with other units"
"""The reason on each event of an edit of several units. It tells UNDO that this was no import."""


class ImportCount(NamedTuple):
    added: int
    updated: int
    unchanged: int

    def __str__(self) -> str:
        return f"{self.added:,} added, {self.updated:,} updated, {self.unchanged:,} unchanged"


def checked_settings(name: str, timezone: str) -> Settings:
    name = checked_text("agency's name", name)
    if not name:
        raise Refused("agency-name-needed", "The agency needs a name: it heads every printed card.")
    return Settings("", name=name, timezone=zone_meant(timezone).key)


def save_settings(agency: Agency, name: str, timezone: str) -> None:
    agency.require(Role.ADMINISTRATOR, "change the settings")
    agency.save(checked_settings(name, timezone), ("name", "timezone"))


def save_rules(agency: Agency, rules: Record, fields: Iterable[str]) -> None:
    """Saves some fields of a record of which there is only one. The others stay as they are."""
    agency.require(Role.ADMINISTRATOR, "change the rules")
    fields = list(fields)
    for value in stored_values(rules, fields).values():
        for text in value if isinstance(value, tuple) else [value]:
            checked_text("setting", str(text))
    agency.save(rules, fields)


def change_rules(
    agency: Agency,
    kind: type[R],
    changes: Mapping[str, object],
    check: Callable[[R], object] = lambda _: None,
) -> None:
    """Changes some fields of a record of which there is only one, if the result passes `check`."""
    check(replace(agency.records.get(kind, "") or kind(""), **changes))
    save_rules(agency, replace(kind(""), **changes), changes)


def save_entry(agency: Agency, entry: Record, instead_of: str | None = None) -> str:
    """Adds an entry, or edits the one whose key was `instead_of`. Returns the key it now has."""
    agency.require(Role.ADMINISTRATOR, "change the lists")
    entry = _checked(agency, entry)
    with agency.log.act():
        if entry.key != instead_of:
            if agency.entry(type(entry), entry.key):
                raise Refused(
                    "already-listed", f"{entry.key} is already on the list. Select it to change it."
                )
            if instead_of is not None and isinstance(entry, Priority):
                raise Refused(
                    "level-renumbered",
                    "A level cannot be renumbered: calls on record have its number.",
                )
            if instead_of is not None:
                remove_entries(agency, type(entry), [instead_of])
        agency.save(entry)
    return entry.key


def edit_entries(
    agency: Agency,
    entries: Sequence[R],
    shown: Mapping[str, object],
    changes: Mapping[str, object],
    save: Callable[[R, str | None], str],
    with_defaults: Callable[[R], R],
) -> list[str]:
    """Makes the same changes to every entry or to none, and returns their keys.

    `shown` is what the editor held before the changes. An entry with a blank key is new. The
    other fields keep what is stored now, which another position may have changed meanwhile.
    """
    keys = []
    with agency.log.act():
        for entry in entries:
            edits = {
                field: _with_same_change(getattr(entry, field), shown[field], value)
                for field, value in changes.items()
            }
            stored = agency.entry(type(entry), entry.key) or entry
            if "key" in edits:
                # Under another code, it would lose the defaults that go by its present one.
                stored = with_defaults(stored)
            keys.append(save(replace(stored, **edits), entry.key or None))
    return keys


def _with_same_change(own: object, shown: object, typed: object) -> object:
    """Gives a field's new value. A list keeps its items that were not shown."""
    if isinstance(own, tuple) and isinstance(shown, tuple) and isinstance(typed, tuple):
        return (*typed, *(part for part in own if part not in shown and part not in typed))
    return typed


def remove_entries(
    agency: Agency, kind: type[Record], keys: Iterable[str], progress: Progress = no_progress
) -> None:
    """Removes entries from a list. More than `ENTRIES_IN_A_TRANSACTION` are staged, as imports are.

    Calls that used them keep their text, and a unit on a call stays until it clears.
    """
    agency.require(Role.ADMINISTRATOR, "change the lists")
    going = dict.fromkeys(keys)
    with ExitStack() as stack:
        save: Callable[[Record, Iterable[str] | None], bool]
        if len(going) > ENTRIES_IN_A_TRANSACTION:
            save = stack.enter_context(agency.staging(progress)).save
        else:
            stack.enter_context(agency.log.act())
            save, progress = agency.save, no_progress
        levels = [level for level in agency.priorities if str(level) not in going]
        if kind is Priority and levels != list(range(1, max(len(levels), 1) + 1)):
            raise Refused(
                "level-gap", "The levels run from 1 with no gap. Only the last can be removed."
            )
        # A standard type that is not stored would otherwise leave with its forerunner.
        for key, standard in standard_types().items() if kind is CallType else ():
            is_leaving = standard.split_from in going and not agency.records.get(kind, key)
            if is_leaving and key not in going and (entry := agency.entry(kind, key)):
                save(entry, None)
        for done, key in enumerate(going):
            progress(done, 2 * len(going))
            save(kind(key, removed=True), ["removed"])


def import_entries(
    agency: Agency,
    entries: Sequence[Record],
    fields: Sequence[str],
    progress: Progress = no_progress,
    *,
    insist: bool = False,
    along_with: Iterable[Record] = (),
    afterward: Afterward = lambda _: None,
) -> ImportCount:
    """Imports all the entries or none. Fields that the file lacks or leaves blank are kept.

    Without `insist`, a list that may have been misread is refused. The records `along_with` it
    are saved as they are, in the same command.
    """
    agency.require(Role.ADMINISTRATOR, "import a list")
    count: Counter[str] = Counter()
    with agency.staging(progress, afterward) as staging:
        if not insist:
            refuse_doubtful(agency, entries)
        for done, entry in enumerate(entries):
            progress(done, 2 * len(entries))
            before = agency.entry(type(entry), entry.key)
            entry = _checked(agency, _with_earlier_words(entry, before))
            given = [field for field in fields if getattr(entry, field)]
            if before is None:
                if isinstance(entry, CallType) and (plan := inherited_plan(agency, entry)):
                    entry, given = replace(entry, plan=plan), [*given, "plan"]
                staging.save(entry, [*given, "removed"])
                count["added"] += 1
            elif (after := replace(before, **stored_values(entry, given))) == before:
                count["unchanged"] += 1
            else:
                staging.save(after)
                count["updated"] += 1
        for record in along_with:
            staging.save(record)
    return ImportCount(count["added"], count["updated"], count["unchanged"])


def _with_earlier_words(entry: Record, before: Record | None) -> Record:
    """Adds a file's search words to those that the type already has."""
    if not (isinstance(entry, CallType) and isinstance(before, CallType) and entry.search_words):
        return entry
    earlier = type_in_full(before).search_words or ()
    added = [word for word in entry.search_words if word not in earlier]
    return replace(entry, search_words=(*earlier, *added) if added else None)


def _checked(agency: Agency, entry: R) -> R:
    texts = {f: checked_text(f, v) for f, v in asdict(entry).items() if isinstance(v, str)}
    texts["key"] = (unit_name if isinstance(entry, RosterUnit) else list_code)(texts["key"])
    if not texts["key"]:
        raise Refused(
            "entry-name-needed", "An entry needs a name or a code. Fill in the first field."
        )
    if isinstance(entry, CallType) and entry.priority not in (None, *agency.priorities):
        raise Refused(
            "no-such-priority",
            f"{entry.key} has priority {entry.priority}, which is not one of the levels.",
        )
    # Otherwise every call of this type would be refused.
    if isinstance(entry, CallType):
        check_disciplines(entry.disciplines)
        check_plan(entry.plan or "")
        for word in entry.search_words or ():
            checked_text("search word", word)
    if isinstance(entry, Priority):
        _check_level(agency, texts["key"])
    return replace(entry, **texts)


def _check_level(agency: Agency, key: str) -> None:
    following = max(agency.priorities, default=0) + 1
    if key not in map(str, range(1, min(following, MOST_LEVELS) + 1)):
        advice = f"The next is {following}." if following <= MOST_LEVELS else "They are all in use."
        raise Refused(
            "level-gap", f"The levels run from 1 to {MOST_LEVELS} at most, with no gap. {advice}"
        )
