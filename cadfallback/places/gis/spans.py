"""The house numbers on each side of a street."""

import re
from typing import Final

from cadfallback.errors import Refused
from cadfallback.places.gis.cells import PARITIES, house_in
from cadfallback.places.gis.reading import Cells, LayerReader
from cadfallback.places.street_files.features import Parity, Span
from cadfallback.tables.table import quoted

RANGE_ENDS: Final = ("left_from", "left_to"), ("right_from", "right_to"), ("low", "high")

_PLACEHOLDER: Final = re.compile(r"(?:0+|-\d+)(?:\.0+)?|")
_RANGE: Final = re.compile(r" ?(?:[-–]|TO) ?")
_FIRST_BLOCK: Final = 100


def check_ends(reading: LayerReader) -> None:
    """With one end, every range would be read as a single number."""
    for pair in RANGE_ENDS:
        for found, lacking in (pair, pair[::-1]):
            if reading.has(found) and not reading.has(lacking):
                raise Refused(
                    "half-a-range",
                    f"{reading.source.name} has one end of a range in "
                    f"{quoted(reading.columns[found][0])}, and no column of numbers was found for "
                    f"the other. Name one with --map {lacking}=COLUMN.",
                )


def spans_of(reading: LayerReader, row: int, cells: Cells) -> tuple[Span | None, Span | None]:
    """A range that has no side goes on the left."""
    if reading.has("left_from", "right_from"):
        left, right = (
            _span(reading, row, cells, side, cells[f"{side}_from"], cells[f"{side}_to"])
            for side in ("left", "right")
        )
        return left, right
    ends = _RANGE.split(cells["range"], 1) if cells["range"] else [cells["low"], cells["high"]]
    return _span(reading, row, cells, "", ends[0], ends[-1]), None


def _span(
    reading: LayerReader, row: int, cells: Cells, side: str, start: str, end: str
) -> Span | None:
    given = [text for text in (start, end) if not _PLACEHOLDER.fullmatch(text)]
    if not given:
        return None
    houses = [house for text in given if (house := house_in(text))]
    if len(houses) < len(given) or houses[0].prefix != houses[-1].prefix:
        remark = "A range that is not understood was not used"
        reading.skipped.remark(row, remark, f"{start} to {end}")
        return None
    if not (start and end):
        reading.skipped.remark(row, "A range with a blank end was taken as one number", given[0])
    first, last = houses[0].number, houses[-1].number
    stated = PARITIES.get(cells[f"{side}_parity"] or cells["parity"])
    parity = stated or (_parity(first, last) if side else Parity.BOTH)
    # A street may start at 0, but 1200 to 0 is one number and a blank.
    lowest = 2 if parity is Parity.EVEN else 1
    if start == "0" and (last < _FIRST_BLOCK or not side):
        first = min(lowest, last)
    elif end == "0" and first < _FIRST_BLOCK and side:
        last = min(lowest, first)
    prefix = houses[0].prefix or cells[f"{side}_prefix"].replace(" ", "")
    prefix = f"{prefix}-" if prefix.isdecimal() else prefix
    return Span(first, last, parity, reading.district(cells, side), prefix)


def _parity(first: int, last: int) -> Parity:
    return Parity.BOTH if (first - last) % 2 else Parity.ODD if first % 2 else Parity.EVEN
