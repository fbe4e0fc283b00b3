"""What is missing from a CAD export, and what in it cannot be true."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Final

from cadfallback.clock import Instant
from cadfallback.dispatch.model.assignment import Step
from cadfallback.tables.table import quoted
from sync.cad.sources.calls import Oddity, SourceCall
from sync.cad.sources.fields import STEP_FIELDS
from sync.cad.sources.rows import SourceRow

_TIME_WORDS: Final = {
    "received": "received",
    "dispatched": "dispatched",
    "enroute": "en route",
    "arrived": "on scene",
    "custody": "in custody",
    "transport": "transporting",
    "cleared": "cleared",
    "closed": "closed",
}
# Most trips have no arrest and no transport, so nobody misses those times.
_EXPECTED: Final = {
    "dispatched": "no dispatch time",
    "enroute": "no en route time",
    "arrived": "no arrival time",
    "cleared": "never cleared",
}


def row_oddities(rows: Sequence[SourceRow]) -> Iterator[Oddity]:
    given = {field for row in rows for field in row.times}
    for row in rows:
        subject = row.units[0].unit if row.units and row.units[0].unit else "The call"
        for (earlier, first), (later, second) in pairwise(row.times.items()):
            if second < first:
                kind = f"{_TIME_WORDS[later]} before {_TIME_WORDS[earlier]}"
                yield Oddity(kind, row.number, f"{subject} was {kind}, by {_span(first - second)}.")
        if row.units and row.status in ("", "closed"):
            for field, kind in _EXPECTED.items():
                if field in given and STEP_FIELDS[field] not in row.units[0].times:
                    yield Oddity(kind, row.number, f"{subject} has no {_TIME_WORDS[field]} time.")


def call_oddities(calls: Sequence[SourceCall]) -> Iterator[Oddity]:
    """Yields what some calls lack. What the whole file lacks is not odd."""
    numbered = any(call.card.source_number for call in calls)
    located = any(call.card.location for call in calls)
    typed = any(call.card.type for call in calls)
    closed = any(call.closed_at is not None for call in calls)
    for call in calls:
        if numbered and not call.card.source_number:
            yield Oddity("no call number", call.row, "The call has no number.")
        if located and not any(map(str.isalnum, call.card.location)):
            yield Oddity("no location", call.row, f"{_named(call)} has no location.")
        if typed and not call.card.type:
            yield Oddity("no call type", call.row, f"{_named(call)} has no type.")
        if closed and call.closed_at is None and call.status in ("", "closed"):
            yield Oddity("never closed", call.row, f"{_named(call)} has no closing time.")


def double_bookings(calls: Sequence[SourceCall]) -> Iterator[Oddity]:
    trips: defaultdict[str, list[tuple[Instant, Instant, int, str]]] = defaultdict(list)
    for call in calls:
        for unit in call.units:
            if unit.unit and unit.times:
                start = unit.sent_at(default=call.received_at)
                end = unit.times.get(Step.CLEARED, max(unit.times.values()))
                trips[unit.unit].append((start, end, unit.row, call.key))
    for name, its_trips in trips.items():
        (_, busy_until, busy_row, busy_call), *later = sorted(its_trips)
        for start, end, row, key in later:
            if start < busy_until and key != busy_call:
                text = f"{name} was sent while still on the call in row {busy_row}."
                yield Oddity("unit on two calls at once", row, text)
            if end > busy_until:
                busy_until, busy_row, busy_call = end, row, key


def _named(call: SourceCall) -> str:
    return f"Call {quoted(call.card.source_number)}" if call.card.source_number else "The call"


def _span(milliseconds: int) -> str:
    minutes, seconds = divmod(-(-milliseconds // 1000), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
