"""Features as the rows of a table, to check an import by."""

from collections.abc import Sequence
from typing import Final

from cadfallback.places.gis.request import EVERY_DISCIPLINE, ZONE_USES
from cadfallback.places.place import District
from cadfallback.places.street_files.features import (
    Alias,
    Area,
    Feature,
    Junction,
    Parity,
    Segment,
    Site,
    Span,
)

_ROWS: Final = 50
_SHOWN_FIRST: Final = (Site, Segment, Area, Junction, Alias)


def preview_table(features: Sequence[Feature]) -> tuple[list[str], list[list[str]]]:
    """Headings and rows, without the columns that are blank."""
    kind = next((k for k in _SHOWN_FIRST if any(type(one) is k for one in features)), None)
    # A zone may be in a hundred pieces, and one row will do for it.
    shown = {
        one[:2] if kind is Area else at: one for at, one in enumerate(features) if type(one) is kind
    }
    rows = [_cells(one) for one in list(shown.values())[:_ROWS]]
    headings = [name for name in (rows[0] if rows else ()) if any(row[name] for row in rows)]
    return headings, [[str(row[name] or "") for name in headings] for row in rows]


def _cells(feature: Feature) -> dict[str, object]:
    match feature:
        case Site(house, street, at, unit, name, district):
            address = {"Name": name, "Number": house, "Street": street, "Unit": unit}
            return {**address, **_district(district), "Position": at}
        case Segment(street, left, right, line, start, end):
            side = left or right
            return {
                "Street": street,
                "Numbers": ", ".join(_numbers(span) for span in (left, right) if span),
                "From": " / ".join(start),
                "To": " / ".join(end),
                **_district(side.district if side else District()),
                "Starts at": line and line[0],
            }
        case Junction(street, other, at, district):
            return {"Street": street, "Cross street": other, **_district(district), "Position": at}
        case Alias(name, street):
            return {"Other name": name, "Street": street}
        case Area(name, discipline, rings):
            use = ZONE_USES[discipline or EVERY_DISCIPLINE]
            return {"Zone": name, "Discipline": use, "Starts at": rings[0][0]}


def _district(district: District) -> dict[str, object]:
    return dict(zip(("Town", "ZIP code", "Zone"), district, strict=True))


def _numbers(span: Span) -> str:
    parity = "" if span.parity is Parity.BOTH else f" {span.parity.name.lower()}"
    return f"{span.prefix}{span.first}–{span.prefix}{span.last}{parity}"
