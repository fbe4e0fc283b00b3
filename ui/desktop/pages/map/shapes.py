"""Zones and limits as they are drawn: each in one piece, and tinted unlike its neighbors."""

from collections.abc import Iterator, Sequence
from typing import Final, NamedTuple

import numpy as np

from ui.desktop.pages.map.lines import Lines, Points
from ui.desktop.widgets.theme import ZONE_TINTS

# Borders that were traced twice leave cracks about this wide, in meters.
_CRACK: Final = 0.5


class ZoneShape(NamedTuple):
    name: str
    rings: Lines
    tint: str = ""


def merged(polygons: Sequence[Sequence[Points]]) -> Iterator[Points]:
    """The rings around them all. A beat is often filed as its many reporting districts.

    A line between two of those would be taken for the beat's border.
    """
    if len(polygons) == 1:
        yield from polygons[0]
        return
    import shapely

    parts = []
    for rings in polygons:
        outline, *holes = (ring.view(float).reshape(-1, 2) for ring in rings)
        parts.append(shapely.make_valid(shapely.Polygon(outline, holes)))
    whole = shapely.union_all(shapely.buffer(parts, _CRACK, join_style="mitre"))
    for ring in shapely.get_rings(shapely.get_parts(whole)):
        yield shapely.get_coordinates(ring) @ np.array([1, 1j])


def tinted(shapes: Sequence[ZoneShape]) -> Iterator[ZoneShape]:
    """Each takes the tint that is rarest among those around it, and then the rarest of all."""
    lows, highs = np.array([shape.rings.bounds for shape in shapes]).T
    tints = np.zeros(len(shapes), int)
    for n, shape in enumerate(shapes):
        one, two = highs[:n] - lows[n], highs[n] - lows[:n]
        is_near = np.minimum.reduce([one.real, one.imag, two.real, two.imag]) >= -_CRACK
        near, used = (
            np.bincount(t, minlength=len(ZONE_TINTS)) for t in (tints[:n][is_near], tints[:n])
        )
        tints[n] = np.lexsort((used, near))[0]
        yield shape._replace(tint=ZONE_TINTS[tints[n]])
