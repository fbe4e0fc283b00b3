"""Writes names on the map, each only where nothing is written yet."""

import cmath
import math
from collections import defaultdict
from functools import lru_cache
from typing import Final

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetrics, QImage, QPainter

from cadfallback.wording import shortened
from ui.desktop.pages.map.lines import MapLine, Trace
from ui.desktop.pages.map.view import View, to_qt
from ui.desktop.widgets.theme import theme

_LONGEST: Final = 36
_CELL_PIXELS: Final = 5
_HALO_PIXELS: Final = 2
_REPEAT_PIXELS: Final = 380
_TRY_EVERY_PIXELS: Final = 30
_STRAIGHTNESS: Final = 0.97
_SCAN_SHARES: Final = (0.5, 0.4, 0.6, 0.28, 0.72, 0.16, 0.84, 0.06, 0.94)


@lru_cache(maxsize=4096)
def measure(text: str, font: QFont) -> complex:
    metrics = QFontMetrics(font)
    return complex(metrics.horizontalAdvance(shortened(text, _LONGEST)), metrics.height())


@lru_cache(maxsize=512)
def _halo(text: str, font: QFont, color: str) -> QImage:
    """Draws an outline in the background's color, which keeps the roads out of the letters."""
    size = measure(text, font) + _HALO_PIXELS * (2 + 2j)
    image = QImage(int(size.real), int(size.imag), QImage.Format.Format_ARGB32_Premultiplied)
    image.fill(0)
    letters = image.copy()
    with QPainter(letters) as painter:
        painter.setFont(font)
        painter.setPen(QColor(color))
        painter.drawText(letters.rect(), Qt.AlignmentFlag.AlignCenter, shortened(text, _LONGEST))
    with QPainter(image) as painter:
        for reach in range(1, _HALO_PIXELS + 1):
            for eighth in range(8):
                painter.drawImage(to_qt(cmath.rect(reach, eighth * math.pi / 4)), letters)
    return image


class Lettering:
    def __init__(self, painter: QPainter, view: View, visible: View) -> None:
        """Takes the picture's whole `view`, and the middle part of it that is on the screen."""
        self._painter, self._view, self._visible = painter, view, visible
        self._corner = (view.size - visible.size) / 2
        self._taken: set[tuple[int, int]] = set()
        self.written: dict[str, list[complex]] = defaultdict(list)
        """Where each text is."""

    def write(
        self, text: str, at: complex, font: QFont, color: str, direction: complex = 1
    ) -> bool:
        """Writes the text centered on `at`, or returns False if something else is there."""
        size = measure(text, font)
        if not self._take(at, size, direction):
            return False
        painter, halo = self._painter, _halo(text, font, theme().map_colors.ground)
        painter.save()
        painter.translate(round(at.real), round(at.imag))
        painter.rotate(math.degrees(cmath.phase(direction)))
        corner = QPointF(-(halo.width() // 2), -(halo.height() // 2))
        painter.drawImage(corner, halo)
        painter.setFont(font)
        painter.setPen(QColor(color))
        middle = Qt.AlignmentFlag.AlignCenter
        painter.drawText(QRectF(corner, halo.size()), middle, shortened(text, _LONGEST))
        painter.restore()
        self.written[text].append(at)
        return True

    def along(self, road: MapLine, font: QFont, color: str) -> None:
        """Writes a road's name at intervals along it, and at least once on the screen."""
        size, written = measure(road.name, font), self.written[road.name]
        spots, spacing = self._straights(road, size.real), theme().px(_REPEAT_PIXELS)
        for at, direction in spots:
            if all(abs(at - other) > spacing for other in written):
                self.write(road.name, at, font, color, direction)
        for at, direction in spots:
            if any(self._is_visible(other, size.real / 2 * direction) for other in written):
                break
            if self._is_visible(at, size.real / 2 * direction):
                self.write(road.name, at, font, color, direction)

    def _straights(self, road: MapLine, width: float) -> list[tuple[complex, complex]]:
        """Lists the positions and directions where a name would fit the road, mid-block first.

        Their order does not depend on the view, so names stay put while the map is dragged.
        """
        view = self._view
        pixels = road.points * view.scale + view.pixel_of(0)
        steps = np.abs(np.diff(pixels))
        walked = np.concatenate([[0], np.cumsum(steps)])
        # Where two segments were joined, their common end is there twice.
        corners = np.concatenate([[0], walked[1:][steps == 0], walked[-1:]])
        kinds = (corners[1:] + corners[:-1]) / 2, np.arange(0, walked[-1], _TRY_EVERY_PIXELS)
        spots = np.concatenate([kind[np.argsort(np.abs(kind - walked[-1] / 2))] for kind in kinds])
        starts, ends = (np.interp(spots + side, walked, pixels) for side in (-width / 2, width / 2))
        middles, chords = (starts + ends) / 2, ends - starts
        off, fits = middles - view.size / 2, np.abs(chords) > _STRAIGHTNESS * width
        fits &= (np.abs(off.real) < view.size.real / 2) & (np.abs(off.imag) < view.size.imag / 2)
        directions = chords[fits] / np.abs(chords[fits])
        # A street that runs nearly north reads upward, whichever way it leans.
        directions[directions.real < 0.1 * directions.imag] *= -1
        return list(zip(middles[fits].tolist(), directions.tolist(), strict=True))

    def _is_visible(self, at: complex, half: complex) -> bool:
        return self._visible.has(at - self._corner - half) and self._visible.has(
            at - self._corner + half
        )

    def inside(self, text: str, rings: Trace, font: QFont, color: str) -> None:
        """Writes an area's name in a wide part of what is on the screen of it, near the middle."""
        size, corner, visible = measure(text, font), self._corner, self._visible
        west, east = corner.real, corner.real + visible.size.real
        joined = rings.is_joined[1:]
        starts, ends = rings.pixels[:-1][joined], rings.pixels[1:][joined]
        top = max(rings.pixels.imag.min(), corner.imag + size.imag)
        bottom = min(rings.pixels.imag.max(), corner.imag + visible.size.imag - size.imag)
        spots: list[tuple[float, complex]] = []
        for share in _SCAN_SHARES if bottom > top else ():
            y = top + share * (bottom - top)
            crosses = (starts.imag > y) != (ends.imag > y)
            a, step = starts[crosses], ends[crosses] - starts[crosses]
            crossings = np.sort(a.real + (y - a.imag) * step.real / step.imag).clip(west, east)
            spots += [
                ((right - left) * (0.6 - abs(share - 0.5)), complex((left + right) / 2, y))
                for left, right in crossings.reshape(-1, 2).tolist()
                if right - left > size.real
            ]
        for _, at in sorted(spots, key=lambda spot: -spot[0]):
            if self.write(text, at, font, color):
                return

    def _take(self, at: complex, size: complex, direction: complex) -> bool:
        across, down = (int(half / 2 / _CELL_PIXELS + 1) for half in (size.real, size.imag - 6))
        middle, cells = at / _CELL_PIXELS, set()
        for x in range(-across, across + 1):
            for y in range(-down, down + 1):
                point = middle + complex(x, y) * direction
                if (cell := (round(point.real), round(point.imag))) in self._taken:
                    return False
                cells.add(cell)
        self._taken |= cells
        return True
