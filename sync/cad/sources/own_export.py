"""Knowing our own `csv` and `unit-csv` files, and what they say that other systems' do not."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from datetime import datetime
from functools import lru_cache
from typing import Final, NamedTuple

import msgspec

from cadfallback.clock import EARLIEST, LATEST, Instant, instant_of
from cadfallback.dispatch.model.assignment import PHASE_TIME_NAMES, Phase
from cadfallback.dispatch.model.card import Card
from cadfallback.limits import FIELD_CHARACTERS, NOTE_CHARACTERS
from cadfallback.places.place import ANY_DISCIPLINE, LocationStatus, Place
from cadfallback.tables.disciplines import disciplines_named
from sync.cad.exports.layouts import NEW_LINE

_ONLY_OUR_COLUMNS: Final = {
    "number",
    "received_at",
    "no_ani_ali",
    "taken_by",
    "source_number",
    "drill",
}
_OTHER_NAMES: Final = {"discipline": "disciplines"}
_NOTE: Final = re.compile(r"(\d{4}-\S+[+-]\d\d:\d\d) .*?( \(struck\))?: (.*)", re.DOTALL)


class OwnNote(NamedTuple):
    text: str
    at: Instant
    is_struck: bool = False


def is_own(headers: Sequence[str]) -> bool:
    """Tells whether the headers are ours, even with some columns moved, respelled or deleted."""
    return by_our_names(tuple(headers)).keys() >= _ONLY_OUR_COLUMNS


@lru_cache(maxsize=4)
def by_our_names(headers: tuple[str, ...]) -> dict[str, str]:
    return {"_".join(header.lower().split()): header for header in headers}


def own_columns(field: str, headers: Sequence[str]) -> tuple[str, ...] | None:
    """Returns a field's column in our own export, or None for another system's.

    A guess would take `cad_number` for the call's number, and doubt an odd location.
    """
    if not is_own(headers):
        return None
    found = by_our_names(tuple(headers))
    names = _OTHER_NAMES.get(field, field), f"{field}_at", f"first_{field}_at"
    return tuple(found[name] for name in names if name in found)[:1]


def own_cells(headers: tuple[str, ...], row: Sequence[str]) -> dict[str, str]:
    """Gives a row's cells by our names for their columns."""
    by_header = dict(zip(headers, row, strict=True))
    return {name: by_header[header] for name, header in by_our_names(headers).items()}


def own_phase_times(cells: Mapping[str, str]) -> dict[Phase, Instant]:
    times = {phase: _instant(cells.get(name, "")) for phase, name in PHASE_TIME_NAMES.items()}
    return {phase: at for phase, at in times.items() if at is not None}


def _instant(text: str) -> Instant | None:
    """Reads a time as we write one. Without its offset it has been altered, and is not known."""
    with suppress(ValueError, OverflowError):
        if text and (moment := datetime.fromisoformat(text)).tzinfo is not None:
            return at if EARLIEST < (at := instant_of(moment)) < LATEST else None
    return None


def own_card(card: Card, cells: Mapping[str, str]) -> Card:
    level, zone = card.source_priority, cells.get("zone", "")[:FIELD_CHARACTERS]
    place = _place(card, cells, zone)
    return msgspec.structs.replace(
        card,
        priority=int(level) if re.fullmatch("[1-9]", level) else 0,
        disciplines=disciplines_named(cells.get("disciplines", "")),
        place=place,
        zone_given="" if place else zone,
        alarm_level=int(alarm)
        if re.fullmatch("[1-9]", alarm := cells.get("alarm_level", ""))
        else 0,
        command=cells.get("command", "")[:FIELD_CHARACTERS],
        channel=cells.get("channel", "")[:FIELD_CHARACTERS],
    )


def _place(card: Card, cells: Mapping[str, str], zone: str) -> Place | None:
    """Returns the place that the file states.

    With none, or a spoiled one, our street file decides.
    """
    stated = {
        "status": cells.get("location_status", LocationStatus.UNVERIFIED),
        "label": cells.get("verified_as", "")[:FIELD_CHARACTERS],
        "lat": cells.get("lat") or None,
        "lon": cells.get("lon") or None,
        "zones": [(ANY_DISCIPLINE, zone)] if zone else [],
        "typed": card.location,
    }
    with suppress(msgspec.ValidationError):
        place = msgspec.convert(stated, Place, strict=False)
        return place if place.is_verified or place.at else None
    return None


def own_notes(lines: Iterable[str], received_at: Instant) -> Iterator[OwnNote]:
    """Reads our exported notes with their times.

    A line that someone has altered is kept as it is.
    """
    for line in lines:
        note = OwnNote(line, received_at)
        if (found := _NOTE.fullmatch(line)) and (at := _instant(found[1])) is not None:
            note = OwnNote(found[3].replace(NEW_LINE, "\n"), at, bool(found[2]))
        yield from (note._replace(text=part) for part in note_parts(note.text))


def note_parts(text: str) -> Iterator[str]:
    """Splits a text into notes, since a whole narrative in one cell may not fit in one."""
    for start in range(0, len(text), NOTE_CHARACTERS):
        if part := text[start : start + NOTE_CHARACTERS].strip():
            yield part
