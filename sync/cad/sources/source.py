"""Reading a CAD export, with one row for each call or for each unit on a call."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from datetime import tzinfo

import msgspec

from cadfallback.clock import HOUR_MS, LATEST, MINUTE_MS, Instant
from cadfallback.dispatch.model.card import FIELD_LABELS, Card
from cadfallback.errors import Refused
from cadfallback.log.hashing import digest
from cadfallback.progress import Progress, no_progress, with_progress
from cadfallback.tables.mapping import ColumnMap
from cadfallback.tables.table import Table, quoted
from sync.cad.sources.calls import Oddity, Source, SourceCall, SourceUnit
from sync.cad.sources.oddities import call_oddities, double_bookings, row_oddities
from sync.cad.sources.own_export import is_own, note_parts
from sync.cad.sources.rows import SourceRow, SourceRowReader

# Counters start again each day or year, so a number seen this much later is another call's.
_REUSE_MS = 12 * HOUR_MS
_NO_NUMBER = frozenset({"N/A", "NA", "NONE", "UNKNOWN", "-", "?"})
_ROUNDED_NUMBER = re.compile(r"\d(?:[.,]\d+)?E\+\d+", re.IGNORECASE)


def read_source(
    table: Table,
    columns: ColumnMap,
    zone: tzinfo,
    *,
    day_first: bool | None = None,
    progress: Progress = no_progress,
) -> Source:
    """Reads the calls of a CAD export.

    Times without an offset are in `zone`. With no `day_first`, the dates themselves decide.
    """
    columns.check()
    reader = SourceRowReader(table, columns, zone, day_first)
    rows = [reader.read(row) for row in with_progress(table.rows, progress)]
    oddities = [*reader.oddities, *row_oddities(rows)]
    groups = _group_rows(rows, oddities)
    calls = _with_distinct_keys(
        [_call(table, columns, group, oddities) for group in with_progress(groups, progress)]
    )
    oddities += [*call_oddities(calls), *double_bookings(calls)]
    oddities.sort(key=lambda oddity: oddity.row)
    return Source(calls, (*reader.notes, *_assumptions(columns, groups)), tuple(oddities))


def usable_number(text: str) -> str:
    """Returns the call's number, whatever a spreadsheet has done to its zeros and commas."""
    number = text.upper()
    if _ROUNDED_NUMBER.fullmatch(number) or number in _NO_NUMBER:
        return ""
    return number.replace(",", "").lstrip("0")


def _call(
    table: Table, columns: ColumnMap, rows: Sequence[SourceRow], oddities: list[Oddity]
) -> SourceCall:
    received_at = _received_at(table, rows, oddities)
    card = _card(rows, oddities)
    # We write each trip and note once, so two that are alike are two.
    own = is_own(table.columns)
    units = tuple(unit for row in rows for unit in row.units) if own else _units(rows, oddities)
    disposition = next((row.disposition for row in rows if row.disposition), "")
    oddities += _disagreements(rows, "disposition", [row.disposition for row in rows])
    return SourceCall(
        key=_identity(usable_number(rows[0].card.source_number), card, received_at),
        row=rows[0].number,
        card=card,
        received_at=received_at,
        closed_at=_closed_at(rows, columns),
        disposition=disposition,
        status=next((row.status for row in rows if row.status), ""),
        notes=rows[0].notes if own else tuple(_notes(rows)),
        units=units,
        rows=tuple(row.number for row in rows),
        is_own=own,
    )


def _received_at(table: Table, rows: Sequence[SourceRow], oddities: list[Oddity]) -> Instant:
    if stated := {row.times["received"]: row for row in rows if "received" in row.times}:
        if len(stated) > 1:
            first, last = stated[min(stated)], stated[max(stated)]
            text = f"The call was received later here than in row {first.number}, which was used."
            oddities.append(Oddity("rows of one call disagree", last.number, text))
        return min(stated)
    others = [at for row in rows for at in row.times.values()]
    if not others:
        raise Refused(
            "time-missing",
            f"{table.name}, row {rows[0].number}: the call has no date and time that can be read. "
            "Write one such as 2026-12-21 14:05, delete the row, or name the right columns with "
            "--map received=COLUMN or --map received=DATE+TIME.",
        )
    text = "The call has no received time, so its earliest other time was used."
    oddities.append(Oddity("no received time", rows[0].number, text))
    return min(others)


def _closed_at(rows: Sequence[SourceRow], columns: ColumnMap) -> Instant | None:
    # In a file without units, the time cleared is the call's own.
    has_own = any(columns.columns[field] for field in ("closed", "unit"))
    field = "closed" if has_own else "cleared"
    return max((row.times[field] for row in rows if field in row.times), default=None)


def _card(rows: Sequence[SourceRow], oddities: list[Oddity]) -> Card:
    """Merges the rows' cards, taking the first value that any row gives for each field."""
    if all(row.card == rows[0].card for row in rows):
        return rows[0].card
    merged = {}
    for field, label in FIELD_LABELS.items():
        values = [getattr(row.card, field) for row in rows]
        merged[field] = next(filter(None, values), values[0])
        if isinstance(values[0], str):
            oddities += _disagreements(rows, label.lower(), values)
    merged["disciplines"] = tuple(dict.fromkeys(d for row in rows for d in row.card.disciplines))
    return Card(**merged)


def _disagreements(rows: Sequence[SourceRow], label: str, values: Sequence[str]) -> list[Oddity]:
    given = [(row.number, value) for row, value in zip(rows, values, strict=True) if value]
    return [
        Oddity(
            "rows of one call disagree",
            number,
            f"The {label} is {quoted(value)} here, but the call has {quoted(given[0][1])} "
            f"from row {given[0][0]}.",
        )
        for number, value in given
        if value != given[0][1]
    ]


def _units(rows: Sequence[SourceRow], oddities: list[Oddity]) -> tuple[SourceUnit, ...]:
    dispositions_differ = len({row.disposition for row in rows} - {""}) > 1
    trips: dict[object, SourceUnit] = {}
    seen: dict[object, int] = {}
    for row in rows:
        names = tuple(unit.unit for unit in row.units)
        content = (names, *row.times.items(), row.card, row.disposition, row.notes)
        if (first := seen.setdefault(content, row.number)) != row.number:
            text = f"The row says the same as row {first}, and was counted once."
            oddities.append(Oddity("repeated row", row.number, text))
        for unit in row.units:
            reason = unit.reason or (row.disposition if dispositions_differ else "")
            trip = msgspec.structs.replace(unit, reason=reason)
            trips.setdefault((unit.unit, *unit.times.items()), trip)
    return tuple(sorted(trips.values(), key=lambda unit: unit.sent_at(default=LATEST)))


def _notes(rows: Sequence[SourceRow]) -> Iterator[str]:
    for note in dict.fromkeys(note for row in rows for note in row.notes):
        yield from note_parts(note)


def _identity(number: str, card: Card, received_at: Instant) -> str:
    # It is to the minute, because a spreadsheet that saves a CSV file again drops the seconds.
    known_by = number or " ".join(f"{card.type} | {card.location}".upper().split())
    return f"{received_at // MINUTE_MS} {known_by}"


def _with_distinct_keys(calls: Sequence[SourceCall]) -> tuple[SourceCall, ...]:
    """Sorts the calls, and numbers those of one identity in that order, to make distinct keys."""

    def order(call: SourceCall) -> tuple[object, ...]:
        units = sorted(unit.unit for unit in call.units)
        return call.received_at, call.key, units, call.notes, call.disposition, call.closed_at or 0

    turns: Counter[str] = Counter()
    keyed = []
    for call in sorted(calls, key=order):
        turns[call.key] += 1
        hashed = digest(f"{turns[call.key]} {call.key}".encode()).hex()
        keyed.append(msgspec.structs.replace(call, key=hashed[:20]))
    return tuple(keyed)


def _assumptions(columns: ColumnMap, groups: Sequence[Sequence[SourceRow]]) -> Iterator[str]:
    rows = [row for group in groups for row in group]
    if any(len(group) > 1 and not usable_number(group[0].card.source_number) for group in groups):
        yield (
            "Rows without a call number were taken as one call where they have the same time, "
            "location and type, and different units."
        )
    if any(len(row.units) > 1 and row.units[0].times for row in rows):
        yield "Where a row names several units, its times were given to the first."
    if columns.columns["received"] == columns.columns["dispatched"]:
        yield "The file does not say when calls were received, so the dispatch time was used."


def _group_rows(rows: Sequence[SourceRow], oddities: list[Oddity]) -> list[list[SourceRow]]:
    numbered: defaultdict[str, list[SourceRow]] = defaultdict(list)
    unnumbered: defaultdict[object, list[SourceRow]] = defaultdict(list)
    for row in rows:
        if number := usable_number(row.card.source_number):
            numbered[number].append(row)
            continue
        unnumbered[row.began_at, row.card.location, row.card.type].append(row)
        if _ROUNDED_NUMBER.fullmatch(row.card.source_number):
            text = f"A spreadsheet has rounded the call number to {row.card.source_number}."
            oddities.append(Oddity("rounded call number", row.number, text))
    groups = [group for same in numbered.values() for group in _split_reused(same, oddities)]
    groups += [group for alike in unnumbered.values() for group in _split_alike(alike)]
    return [sorted(group, key=lambda row: row.number) for group in groups]


def _split_reused(rows: Sequence[SourceRow], oddities: list[Oddity]) -> list[list[SourceRow]]:
    groups: list[list[SourceRow]] = []
    for row in sorted(rows, key=lambda row: (row.began_at is None, row.began_at or 0)):
        if groups and not _is_another_call(groups[-1][0], row):
            groups[-1].append(row)
            continue
        if groups:
            number, first = quoted(row.card.source_number), groups[0][0].number
            text = f"The number {number} also belongs to the call in row {first}."
            oddities.append(Oddity("number used for two calls", row.number, text))
        groups.append([row])
    return groups


def _is_another_call(first: SourceRow, row: SourceRow) -> bool:
    if "received" not in first.times or "received" not in row.times:
        return False
    gap = row.times["received"] - first.times["received"]
    moved = _differ(first.card.location, row.card.location)
    # A unit sent later may be given a corrected location, but seldom a new type as well.
    unrelated = _differ(first.card.type, row.card.type) or not _unit_of(row)
    return gap > _REUSE_MS or (gap > 0 and moved and unrelated)


def _split_alike(rows: Sequence[SourceRow]) -> Iterator[list[SourceRow]]:
    """Groups rows with one time, place and type, which are one call only if their units differ."""
    by_unit: defaultdict[str, list[SourceRow]] = defaultdict(list)
    for row in rows:
        by_unit[_unit_of(row)].append(row)
    yield from ([row] for row in by_unit.pop("", []))
    for turn in range(max(map(len, by_unit.values()), default=0)):
        yield [same[turn] for same in by_unit.values() if turn < len(same)]


def _unit_of(row: SourceRow) -> str:
    return row.units[0].unit if row.units else ""


def _differ(one: str, other: str) -> bool:
    return bool(one and other) and one.casefold() != other.casefold()
