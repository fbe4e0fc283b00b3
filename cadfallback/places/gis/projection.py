"""From a file's coordinates to degrees, and telling the ones that cannot be right."""

import re
from typing import Final, TypeAlias

import numpy as np
import pyproj
import shapely
from numpy.typing import NDArray
from pyproj.exceptions import ProjError

from cadfallback.errors import Refused
from cadfallback.places.geometry import LatLon
from cadfallback.places.gis.source import Geometries
from cadfallback.tables.table import quoted

_Points: TypeAlias = NDArray[np.float64]
"""An array with a row of x and y for each point."""

_WGS84: Final = "OGC:CRS84"
_INHABITED: Final = (-60, 84)
_MARGIN_DEGREES: Final = 2
"""Counties use a projection a little past the area that it was made for."""
_FARTHEST_DEGREES: Final = (25, 10)
"""How far east and north of the file's middle a point may be. No state is larger."""
_NAMES_A_FILE: Final = re.compile(
    r"PARAMETERFILE|PROJ4_GRIDS|(?:grids|\binit|\bfile|\bmodel)\s*=(?!@null\b(?!,))", re.IGNORECASE
)
_REMEDY: Final = (
    "Ask whoever made the file for its EPSG code, such as EPSG:2227, and give that with --crs."
)


def check_self_contained(name: str, crs: str) -> None:
    if _NAMES_A_FILE.search(crs):
        raise Refused(
            "linked-projection",
            f"The projection of {name} depends on another file, which is not opened. "
            "Have the layer exported in a standard projection.",
        )


class Projection:
    """Converts a layer's coordinates to degrees.

    It is chosen on a sample, and refuses a file that mostly lands where it cannot be.
    """

    def __init__(self, name: str, stated: str, given: str, sample: Geometries) -> None:
        pyproj.network.set_network_enabled(False)  # type: ignore[attr-defined]
        self.notes: list[str] = []
        self.middle: LatLon | None = None
        points = shapely.get_coordinates(shapely.centroid(shapely.envelope(sample)))
        points = points[np.isfinite(points).all(axis=1) & (points != 0).all(axis=1)]
        are_degrees = _mostly((np.abs(points) <= 180).all(axis=1))
        self._crs = crs = self._chosen(name, stated, given, are_degrees or not len(points))
        self._is_swapped = False
        try:
            self._transformer = pyproj.Transformer.from_crs(crs, _WGS84, always_xy=True)
        except ProjError:
            raise Refused(
                "projection-not-on-earth",
                f"{name}: {crs.name} has no place on the earth. {_REMEDY}",
            ) from None
        if len(points):
            self._check_sample(name, points, are_degrees)

    def in_degrees(self, geometries: Geometries) -> tuple[Geometries, NDArray[np.bool_]]:
        """Returns the geometries in degrees, with None for impossible ones, and a mask of those."""
        points, owners = shapely.get_coordinates(geometries, return_index=True)
        moved = self._moved(points)
        is_right = self._is_possible(moved) & (points != 0).any(axis=1)
        if self.middle:
            away = np.abs(np.nan_to_num(moved, posinf=0, neginf=0) - self.middle[::-1])
            is_right &= (np.minimum(away, 360 - away) <= _FARTHEST_DEGREES).all(axis=1)
        is_wrong = np.zeros(len(geometries), dtype=bool)
        is_wrong[owners[~is_right]] = True
        kept = shapely.force_2d(np.where(is_wrong, np.array(None), geometries))
        return shapely.set_coordinates(kept, moved[~is_wrong[owners]]), is_wrong

    def _chosen(self, name: str, stated: str, given: str, are_degrees: bool) -> pyproj.CRS:
        check_self_contained(name, given or stated)
        if crs := _understood(given or stated):
            return crs
        if given:
            raise Refused(
                "unknown-projection",
                f"{quoted(given)} is not a projection that is known here. {_REMEDY}",
            )
        if not are_degrees:
            raise Refused(
                "projection-missing",
                f"{name} does not say what projection it is in, and its coordinates are not "
                f"degrees. {_REMEDY}",
            )
        self.notes.append(
            "No projection is stated, and the coordinates look like degrees, so they were taken "
            "as WGS 84. Name another with --crs."
        )
        return pyproj.CRS(_WGS84)

    def _check_sample(self, name: str, points: _Points, are_degrees: bool) -> None:
        if not _mostly(self._is_possible(self._moved(points))):
            self._is_swapped = self._crs.is_geographic
        moved = self._moved(points)
        is_possible = self._is_possible(moved)
        if are_degrees != self._crs.is_geographic or not _mostly(is_possible):
            x, y = points[len(points) // 2]
            raise Refused(
                "coordinates-do-not-fit",
                f"{name} has coordinates such as {x:.10g}, {y:.10g}, which do not fit "
                f"{self._crs.name}. {_REMEDY}",
            )
        if self._is_swapped:
            self.notes.append(
                "Latitude and longitude are in each other's places, and were swapped."
            )
        lon, lat = np.quantile(moved[is_possible], 0.5, axis=0, method="nearest").tolist()
        self.middle = LatLon(lat, lon)
        self.notes.append(f"Projection: {self._crs.name}. It lies around {lat:.3f}, {lon:.3f}.")

    def _moved(self, points: _Points) -> _Points:
        x, y = points.T[::-1] if self._is_swapped else points.T
        return np.column_stack(self._transformer.transform(x.tolist(), y.tolist()))

    def _is_possible(self, degrees: _Points) -> NDArray[np.bool_]:
        lon, lat = degrees.T
        is_possible = (np.abs(lon) <= 180) & (lat > _INHABITED[0]) & (lat < _INHABITED[1])
        if self._crs.is_projected and (area := self._crs.area_of_use):
            is_possible &= (lat > area.south - _MARGIN_DEGREES) & (
                lat < area.north + _MARGIN_DEGREES
            )
            # UTM zones are stretched over whole states, so the margin grows with the area.
            if area.west < area.east:
                margin = max(_MARGIN_DEGREES, area.east - area.west)
                is_possible &= (lon > area.west - margin) & (lon < area.east + margin)
        return np.asarray(is_possible)


def _understood(text: str) -> pyproj.CRS | None:
    try:
        crs = pyproj.CRS(int(text) if text.isdecimal() else text).to_2d()
        # A .prj file has no code, and it is by its code that a projection's area is known.
        if crs.is_projected and not crs.area_of_use and (code := crs.to_epsg(90)):
            return pyproj.CRS(code)
    except ProjError:
        return None
    is_placed = (crs.is_geographic or crs.is_projected) and "undefined" not in crs.name.lower()
    return crs if is_placed else None


def _mostly(truths: NDArray[np.bool_] | np.bool_) -> bool:
    return bool(truths.sum() * 2 > truths.size)
