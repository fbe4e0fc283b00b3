"""Many lines in one array, so that a county is drawn without a Python step for each vertex."""

import math
import struct
from collections.abc import Iterator, Sequence
from typing import Final, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QByteArray, QDataStream
from PySide6.QtGui import QPainterPath

from ui.desktop.pages.map.view import Bounds, View

Points: TypeAlias = NDArray[np.complex128]
Flags: TypeAlias = NDArray[np.bool_]

_BUCKET_POINTS: Final = 3000
_DETAIL_PIXELS: Final = 3
_OVERHANG_PIXELS: Final = 12
_PATH_ELEMENT: Final = np.dtype([("is_line", ">i4"), ("at", ">c16")])


class MapLine(NamedTuple):
    name: str
    points: Points


def bounds_of(points: Points) -> Bounds:
    x, y = points.real, points.imag
    return Bounds(complex(x.min(), y.min()), complex(x.max(), y.max()))


class Trace(NamedTuple):
    """Lines on the screen."""

    pixels: Points
    is_joined: Flags
    """Whether each pixel is joined to the one before it."""

    def path(self) -> QPainterPath:
        """Builds a path through Qt's serialized form, the one way to hand Qt a whole array."""
        elements = np.empty(len(self.pixels), _PATH_ELEMENT)
        elements["is_line"], elements["at"] = self.is_joined, self.pixels
        stored = QByteArray(struct.pack(">i", len(elements)) + elements.tobytes() + bytes(8))
        path = QPainterPath()
        QDataStream(stored) >> path
        return path

    def steps(self, view: View) -> "Trace":
        """Makes each step in view a line of its own, which Qt strokes several times faster."""
        sides = _sides(self.pixels, view)
        ends = 1 + np.flatnonzero(self.is_joined[1:] & (sides[:-1] & sides[1:] == 0))
        pixels = np.column_stack((self.pixels[ends - 1], self.pixels[ends])).ravel()
        return Trace(pixels, np.tile([False, True], len(ends)))


class Lines:
    def __init__(self, lines: Sequence[MapLine]) -> None:
        self._names = [line.name for line in lines]
        self._points = np.concatenate([line.points for line in lines])
        self._starts = np.cumsum([0, *(len(line.points) for line in lines)])
        self._is_joined = np.ones(len(self._points), np.bool_)
        self._is_joined[self._starts[:-1]] = False
        self.bounds = bounds_of(self._points)
        x, y, starts = self._points.real, self._points.imag, self._starts[:-1]
        self._lows, self._highs = (
            end.reduceat(x, starts) + 1j * end.reduceat(y, starts)
            for end in (np.minimum, np.maximum)
        )

    def __len__(self) -> int:
        """Counts the vertices."""
        return len(self._points)

    def trace(self, view: View) -> Trace:
        """Projects the lines, without the vertices that make no visible difference.

        A ring still encloses what it did.
        """
        scaled = self._points * view.scale
        pixels = scaled + view.pixel_of(0)
        cells, sides = np.round(scaled / _DETAIL_PIXELS), _sides(pixels, view)
        is_inner = self._is_joined[1:-1] & self._is_joined[2:]
        is_out = (sides[1:-1] != 0) & (sides[1:-1] == sides[:-2]) & (sides[1:-1] == sides[2:])
        kept = np.ones(len(pixels), np.bool_)
        kept[1:-1] = ~(is_inner & (is_out | (cells[1:-1] == cells[:-2])))
        return Trace(pixels[kept], self._is_joined[kept])

    def longer_than(self, pixels: float, view: View) -> Iterator[tuple[float, MapLine]]:
        """Yields the named lines that reach into the view, each with the distance that it spans."""
        (low, high), spans = view.bounds, np.abs(self._highs - self._lows)
        one, two = self._highs - low, high - self._lows
        meets = np.minimum.reduce([one.real, one.imag, two.real, two.imag]) >= 0
        for n in np.flatnonzero(meets & (spans * view.scale > pixels)):
            if self._names[n]:
                points = self._points[self._starts[n] : self._starts[n + 1]]
                yield float(spans[n]), MapLine(self._names[n], points)


def buckets(lines: list[MapLine]) -> Iterator[Lines]:
    """Groups neighboring lines, so that a group is drawn in a few milliseconds or skipped whole."""
    sizes = np.array([len(line.points) for line in lines])
    starts = np.array([line.points[0] for line in lines], np.complex128)
    bands = math.isqrt(int(sizes.sum()) // _BUCKET_POINTS) + 1
    for band in np.array_split(np.argsort(starts.imag), bands):
        order = band[np.argsort(starts.real[band])]
        batches = np.cumsum(sizes[order]) // _BUCKET_POINTS
        for batch in np.unique(batches):
            yield Lines([lines[n] for n in order[batches == batch]])


def _sides(pixels: Points, view: View) -> NDArray[np.uint8]:
    """Gives each pixel a bit for each edge of the view that it is beyond."""
    x, y, out = pixels.real, pixels.imag, _OVERHANG_PIXELS
    beyond = (x < -out, y < -out, x > view.size.real + out, y > view.size.imag + out)
    west, north, east, south = (flags.view(np.uint8) for flags in beyond)
    return west + 2 * north + 4 * east + 8 * south
