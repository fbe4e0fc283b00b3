"""Which part of the world is on the screen.

A point is a complex number, x + y * 1j with y running down, both on the screen and on the plane:
Mercator's projection, in meters at the equator.
"""

import math
from collections.abc import Iterable
from typing import Final, NamedTuple

from PySide6.QtCore import QPointF

from cadfallback.places.geometry import METERS_PER_DEGREE, Box, LatLon

RADIUS: Final = math.degrees(METERS_PER_DEGREE)
FURTHEST_LATITUDE: Final = 85.0

_SCALES: Final = (1 / 6000, 5.0)
_CLOSEST_FIT: Final = 0.8
_FIT_SHARE: Final = 0.94


def on_plane(at: LatLon) -> complex:
    lat = math.radians(min(max(at.lat, -FURTHEST_LATITUDE), FURTHEST_LATITUDE))
    return RADIUS * complex(math.radians(at.lon), -math.asinh(math.tan(lat)))


def on_earth(point: complex) -> LatLon:
    lat = math.degrees(math.atan(math.sinh(-point.imag / RADIUS)))
    return LatLon(lat, (math.degrees(point.real / RADIUS) + 180) % 360 - 180)


def to_qt(point: complex) -> QPointF:
    return QPointF(point.real, point.imag)


def from_qt(point: QPointF) -> complex:
    return complex(point.x(), point.y())


class Bounds(NamedTuple):
    low: complex
    high: complex

    @classmethod
    def of(cls, points: Iterable[complex]) -> "Bounds":
        across, down = zip(*((point.real, point.imag) for point in points), strict=True)
        return cls(complex(min(across), min(down)), complex(max(across), max(down)))

    def meets(self, other: "Bounds") -> bool:
        one, two = self.high - other.low, other.high - self.low
        return min(one.real, one.imag, two.real, two.imag) >= 0


class View(NamedTuple):
    middle: complex = 0j
    scale: float = 1.0
    """Pixels for each unit of the plane."""
    size: complex = 1 + 1j

    @property
    def bounds(self) -> Bounds:
        return Bounds(self.under(0), self.under(self.size))

    @property
    def box(self) -> Box:
        return Box.of([on_earth(corner) for corner in self.bounds])

    @property
    def meters_per_pixel(self) -> float:
        return math.cos(math.radians(on_earth(self.middle).lat)) / self.scale

    def pixel_of(self, point: complex) -> complex:
        return (point - self.middle) * self.scale + self.size / 2

    def under(self, pixel: complex) -> complex:
        return self.middle + (pixel - self.size / 2) / self.scale

    def has(self, pixel: complex) -> bool:
        return 0 <= pixel.real <= self.size.real and 0 <= pixel.imag <= self.size.imag

    def panned(self, pixels: complex) -> "View":
        middle, edge = self.middle + pixels / self.scale, math.pi * RADIUS
        return self._replace(middle=complex(middle.real, min(max(middle.imag, -edge), edge)))

    def zoomed(self, factor: float, pixel: complex) -> "View":
        """Returns the view zoomed about a pixel, so that what is there stays there."""
        view = self._replace(scale=min(max(self.scale * factor, _SCALES[0]), _SCALES[1]))
        return view.panned(view.pixel_of(self.under(pixel)) - pixel)

    def fitted(self, bounds: Bounds) -> "View":
        span = bounds.high - bounds.low + 1 + 1j
        scale = _FIT_SHARE * min(self.size.real / span.real, self.size.imag / span.imag)
        return View(sum(bounds) / 2, min(max(scale, _SCALES[0]), _CLOSEST_FIT), self.size)
