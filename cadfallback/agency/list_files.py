"""The agency's units, call types and dispositions, from the tables that it already has."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property
from types import MappingProxyType
from typing import Final

import msgspec

from cadfallback.agency.entries import (
    DISCIPLINES,
    CallType,
    Disposition,
    RosterUnit,
    list_code,
    name_parts,
    search_words_of,
    unit_name,
)
from cadfallback.agency.unit_disciplines import evident_disciplines
from cadfallback.errors import Refused
from cadfallback.log.records import Record
from cadfallback.tables.disciplines import discipline_of_kind, disciplines_named
from cadfallback.tables.field import Field, mostly
from cadfallback.tables.mapping import ColumnMap, RowReader
from cadfallback.tables.table import Row, Table, quoted, rows_named
from cadfallback.wording import listed

_MOST_URGENT: Final = {
    "high",
    "highest",
    "urgent",
    "emergency",
    "emergent",
    "immediate",
    "critical",
}
_MIDDLING: Final = {"medium", "med", "moderate", "normal", "standard", "prompt"}
_LEAST_URGENT: Final = {"low", "lowest", "routine", "non emergency", "non urgent", "non emergent"}
_NO_PRIORITY: Final = {"", "n a", "na", "none"}
_NUMBERED_PRIORITY = re.compile(r"(?:p|pri|priority|level)? ?(\d{1,6})(?: 0+| [a-z][a-z ]*)?")
_REPEATS_LISTED = 20
_BUT_FOR_TYPES: Final = ", with the most urgent priority and every discipline"


def _could_be_keys(values: Sequence[str]) -> bool:
    """Says whether the values are mostly different, and not a count of the rows."""
    counts_rows = len(values) > 2 and all(v == str(n) for n, v in enumerate(values, start=1))
    return len(set(values)) * 2 > len(values) and not counts_rows


def _is_wording(text: str) -> bool:
    return len(text) > 3 and any(map(str.isalpha, text)) and text.lower() not in DISCIPLINES


def _code(headers: str) -> Field:
    return Field(
        "code",
        "Code",
        headers,
        vague_headers="abbreviation|abbr|abbrev|key|value|id|type|name",
        never="description name priority group category",
        recognizes=_could_be_keys,
        leftmost=True,
        borrows="description",
        required=True,
    )


_DESCRIPTION: Final = Field(
    "description",
    "Description",
    "description *, meaning|definition|translation|literal",
    vague_headers="name|title|label|text *, call|incident|event type, nature|problem|disposition",
    never="priority agency",
    recognizes=mostly(_is_wording),
)
_DISCIPLINE: Final = Field(
    "discipline",
    "Discipline",
    "discipline *, agency|service type, service|agency|department *, needs|responder|responders",
    vague_headers="category|class|group|type|response",
    fits=mostly(disciplines_named, 0.5),
    recognizes=mostly(lambda text: 1 < len(text) < 10 and disciplines_named(text), 1),
)

LIST_FIELDS: Final[Mapping[str, Sequence[Field]]] = {
    "units": (
        Field(
            "unit",
            "Unit",
            "unit id|number|code, unit|units, call sign *, radio id|name|number, unit name, "
            "apparatus|resource id|number|name, apparatus|resource|designator",
            vague_headers="vehicle|car id|number, vehicle|car|id|name|code|number",
            recognizes=_could_be_keys,
            leftmost=True,
            required=True,
        ),
        _DISCIPLINE,
        Field(
            "kind",
            "Kind",
            "kind, unit|apparatus|resource|vehicle type|kind|class *",
            vague_headers="type|class|category|capability",
            recognizes=mostly(discipline_of_kind),
        ),
        Field("zone", "Zone", "zone|beat|district|sector *", vague_headers="area|post"),
        Field("station", "Station", "station|quarters|firehouse *", vague_headers="base|house"),
        Field(
            "crew",
            "Crew",
            "crew|officer|officers|personnel|staff|deputy *",
            never="size count number id phone",
        ),
    ),
    "call-types": (
        _code(
            "code, call|incident|event|problem|nature type code *, "
            "type|call|incident|event|problem|nature|cfs|signal code|id *, "
            "call|incident|event|cfs type, nature|problem|signal"
        ),
        _DESCRIPTION,
        Field(
            "priority",
            "Priority",
            "priority, default priority *, priority *",
            vague_headers="level|severity|urgency|p",
            never="count calls description",
        ),
        _DISCIPLINE,
        Field("plan", "Response", "response plan *, plan, units required|needed, minimum units"),
        Field(
            "search_words",
            "Search words",
            "search words|terms *, keywords|keyword|synonyms|aliases *, key words, also known as",
        ),
    ),
    "dispositions": (
        _code("code, disposition|disp|clear|close code|id *, disposition|disp|outcome"),
        _DESCRIPTION,
    ),
}


class ListFile(msgspec.Struct, frozen=True):
    entries: tuple[Record, ...]
    fields: tuple[str, ...]
    """The attributes that the file supplies. It says nothing of an entry's others."""
    notes: tuple[str, ...]
    doubts: tuple[str, ...] = ()
    """Why it may have been misread. Someone must agree before it is imported."""


def read_list(
    kind: str,
    table: Table,
    columns: ColumnMap,
    *,
    levels: Sequence[int],
    priorities: Mapping[str, int] = MappingProxyType({}),
    roster: Mapping[str, RosterUnit] = MappingProxyType({}),
    unit_meant: Callable[[str], str] = lambda _: "",
) -> ListFile:
    """Reads the entries of a list from a table.

    `priorities` maps the file's own words for a priority to the agency's levels. A discipline on
    the `roster` is kept over one that is only worked out from the same kind. `unit_meant` finds the
    roster's unit for another spelling of its name.
    """
    columns.check()
    for text, level in priorities.items():
        if level not in levels:
            raise Refused(
                "no-such-priority",
                f"Priority {quoted(text)} cannot become {level}: "
                f"the agency's levels are {', '.join(map(str, levels))}.",
            )
    return _ListReader(table, columns, levels, priorities, roster, unit_meant).read(kind)


def priority_level(text: str, levels: Sequence[int]) -> int | None:
    """Returns the level for `2`, `P2` or `High`, or the nearest to a number that is not one."""
    words, ordered = _plain(text), sorted(levels)
    if found := _NUMBERED_PRIORITY.fullmatch(words):
        return min(ordered, key=lambda level: abs(level - int(found[1])))
    words = words.removesuffix(" priority")
    if words in _MOST_URGENT:
        return ordered[0]
    if words in _MIDDLING:
        return ordered[(len(ordered) - 1) // 2]
    return ordered[-1] if words in _LEAST_URGENT else None


def _plain(text: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", text.casefold()))


class _ListReader(RowReader):
    def __init__(
        self,
        table: Table,
        columns: ColumnMap,
        levels: Sequence[int],
        priorities: Mapping[str, int],
        roster: Mapping[str, RosterUnit],
        unit_meant: Callable[[str], str],
    ) -> None:
        super().__init__(table, columns)
        self._levels, self._roster, self._unit_meant = levels, roster, unit_meant
        self._priorities = {list_code(text): level for text, level in priorities.items()}

    def read(self, kind: str) -> ListFile:
        makers: dict[str, Callable[[Row], Record]] = {
            "units": self._unit,
            "call-types": self._call_type,
            "dispositions": self._disposition,
        }
        key_field = LIST_FIELDS[kind][0]
        by_key: defaultdict[str, list[tuple[int, Record]]] = defaultdict(list)
        made = [(row, makers[kind](row)) for row in self.table.rows]
        for row, entry in self._with_evident_disciplines(made) if kind == "units" else made:
            if entry.key:
                by_key[entry.key].append((row.number, entry))
            else:
                self.remark(row, f"Left out for having no {key_field.name}")
        if not by_key:
            raise Refused(
                "no-usable-row",
                f"{self.table.name}: no row has a {key_field.name}. "
                f"Name the column that holds them with --map {key_field.name}=COLUMN.",
            )
        entries = tuple(_merged([entry for _, entry in rows]) for rows in by_key.values())
        notes = *(_spelled_alike(by_key) if kind == "units" else ()), *self.notes, *_repeats(by_key)
        return ListFile(entries, self._supplied(kind, entries), notes)

    def _supplied(self, kind: str, entries: Sequence[Record]) -> tuple[str, ...]:
        names = [field.name for field in LIST_FIELDS[kind][1:] if self.columns.columns[field.name]]
        if kind == "call-types":
            return tuple("disciplines" if name == "discipline" else name for name in names)
        if "discipline" not in names and any(getattr(e, "discipline", "") for e in entries):
            names.insert(0, "discipline")
        return tuple(names)

    @cached_property
    def _unit_names(self) -> set[str]:
        return {unit_name(self.columns.text(row, "unit")) for row in self.table.rows}

    def _unit_key(self, row: Row) -> str:
        """Gives the roster's name for the row's unit, unless the file lists that one as well."""
        name = unit_name(text := self.text(row, "unit"))
        known = "" if name in self._roster else self._unit_meant(text)
        if not known or known in self._unit_names:
            return name
        self.remark(row, f"{quoted(text)} was read as the roster's {known}")
        return known

    def _unit(self, row: Row) -> RosterUnit:
        name, kind = self._unit_key(row), self.text(row, "kind")
        return RosterUnit(
            key=name,
            discipline=self._unit_discipline(row, kind, self._roster.get(name)),
            kind=kind,
            zone=self.text(row, "zone"),
            station=self.text(row, "station"),
            crew=self.text(row, "crew"),
        )

    def _call_type(self, row: Row) -> CallType:
        return CallType(
            key=list_code(self.text(row, "code")),
            description=self.text(row, "description"),
            priority=self._priority(row),
            disciplines=self._disciplines(row),
            plan=self.text(row, "plan") or None,
            search_words=search_words_of(self.text(row, "search_words")) or None,
        )

    def _disposition(self, row: Row) -> Disposition:
        return Disposition(
            key=list_code(self.text(row, "code")), description=self.text(row, "description")
        )

    def _unit_discipline(self, row: Row, kind: str, known: RosterUnit | None) -> str:
        named, implied = self._disciplines(row), discipline_of_kind(kind)
        if known and known.discipline and not named and discipline_of_kind(known.kind) == implied:
            return known.discipline
        if len(named) > 1:
            chosen = implied if implied in named else named[0]
            self.remark(row, f"A unit has one discipline, so {DISCIPLINES[chosen]} was chosen")
            return chosen
        if not named and implied:
            self.remark(row, f"{DISCIPLINES[implied]} was worked out from the kind of unit")
        return named[0] if named else implied

    def _with_evident_disciplines(
        self, made: Sequence[tuple[Row, Record]]
    ) -> Iterator[tuple[Row, Record]]:
        """Fills in the disciplines that the file's other units make plain.

        The stored roster is no evidence, since the file may be another department's.
        """
        units = [(row, unit) for row, unit in made if isinstance(unit, RosterUnit)]
        evident = evident_disciplines([unit for _, unit in units])
        for row, unit in units:
            known = self._roster.get(unit.key)
            if not unit.discipline and not (known and known.discipline):
                what = quoted(unit.kind) if unit.kind else "A unit of no kind"
                if found := evident.get(unit.key):
                    self.remark(row, f"{what} was taken as {DISCIPLINES[found]} on this roster")
                    unit = msgspec.structs.replace(unit, discipline=found)
                elif unit.kind:
                    self.remark(row, f"{what} says no discipline, so it may not be recommended")
            yield row, unit

    def _disciplines(self, row: Row) -> tuple[str, ...]:
        text = self.text(row, "discipline")
        named = disciplines_named(text)
        if text and not named:
            self.remark(row, f"{quoted(text)} is not police, fire, EMS or other, and was not used")
        return named

    def _priority(self, row: Row) -> int | None:
        text = self.text(row, "priority")
        if list_code(text) in self._priorities:
            return self._priorities[list_code(text)]
        if _plain(text) in _NO_PRIORITY:
            return None
        level = priority_level(text, self._levels)
        if level is None:
            raise self.table.refusal(
                row,
                f"the priority {quoted(text)} is not understood. "
                "Give its level with --priority TEXT=LEVEL, or correct the file.",
            )
        if text != str(level):
            self.remark(row, f"Priority {quoted(text)} was read as {level}")
        return level


def _merged(entries: Sequence[Record]) -> Record:
    """Merges the rows of one key: the first entry, with its blanks filled from the later ones.

    A call type takes the most urgent of its priorities, and all of its needs and search words.
    """
    values = zip(*map(msgspec.structs.astuple, entries), strict=True)
    first = type(entries[0])(*(next(filter(None, same), same[0]) for same in values))
    types = [entry for entry in entries if isinstance(entry, CallType)]
    if len(types) < 2:
        return first
    return msgspec.structs.replace(
        first,
        priority=min((one.priority for one in types if one.priority), default=None),
        disciplines=tuple(d for d in DISCIPLINES if any(d in one.disciplines for one in types)),
        search_words=tuple(dict.fromkeys(w for t in types for w in t.search_words or ())) or None,
    )


def _differ_in_need(rows: Sequence[tuple[int, Record]]) -> bool:
    return len({(e.priority, e.disciplines) for _, e in rows if isinstance(e, CallType)}) > 1


def _repeats(by_key: Mapping[str, Sequence[tuple[int, Record]]]) -> list[str]:
    notes = [
        f"{quoted(key)} differs between {rows_named([number for number, _ in rows])}. "
        f"The first value of each field was kept{_BUT_FOR_TYPES * _differ_in_need(rows)}."
        for key, rows in by_key.items()
        if len({entry for _, entry in rows}) > 1
    ]
    if (more := len(notes) - _REPEATS_LISTED) > 0:
        notes[_REPEATS_LISTED:] = [f"{more:,} more entries differ between their rows."]
    return notes


def _spelled_alike(by_key: Mapping[str, Sequence[tuple[int, Record]]]) -> list[str]:
    """Names the units that differ only in spelling. Each is kept, since they may be several."""
    alike: defaultdict[tuple[str, ...], list[str]] = defaultdict(list)
    for name in by_key:
        alike[name_parts(name) or (name,)].append(name)
    notes = [
        f"{listed(map(quoted, names[:5]))} ({rows_named([by_key[name][0][0] for name in names])}) "
        f"differ only in spelling, and count as {len(names):,} units. If they are one, keep one "
        "row, and remove the others in Set-up."
        for names in alike.values()
        if names[1:]
    ]
    if (more := len(notes) - _REPEATS_LISTED) > 0:
        notes[_REPEATS_LISTED:] = [f"{more:,} more names are spelled in several ways."]
    return notes
