"""Draws the zones, the streets and their names, a millisecond or two at a time."""

from collections.abc import Iterator, Sequence
from typing import Final, NamedTuple

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPen

from cadfallback.places.geometry import Box
from cadfallback.places.place import zone_text
from cadfallback.places.street_files.atlas import Atlas
from cadfallback.places.street_files.features import LIMITS, Site
from ui.desktop.pages.map.lettering import Lettering, measure
from ui.desktop.pages.map.lines import Lines, MapLine, Trace
from ui.desktop.pages.map.map_data import MapData, ZoneShape
from ui.desktop.pages.map.view import View, on_plane, to_qt
from ui.desktop.widgets.theme import Theme

Steps = Iterator[None]
Traced = list[tuple[ZoneShape, Trace]]

_MARGIN: Final = 360 + 300j
"""How much is drawn beyond the edges in all, so that a drag brings in map and not blank."""
# The meters a pixel at which each kind of detail appears.
_HOUSE_NUMBERS: Final = 1
_PLACES: Final = 3.5
_EVERY_STREET_NAME: Final = 7
_COUNTRYSIDE: Final = 20
_FEW_STREETS: Final = 250
_FEW_ZONES: Final = 20
_FEW_VERTICES: Final = 30_000
_MOST_STREETS_NAMED: Final = 400
_MOST_PLACES: Final = 150
_SITES_AT_A_TIME: Final = 250
_MOST_HALVINGS: Final = 8
_SHORTEST_NAME_PIXELS: Final = 45
_DOTS_AT_A_TIME: Final = 30_000


class PictureRequest(NamedTuple):
    """Everything that a picture depends on."""

    map_data: MapData
    visible: View
    discipline: str | None
    """Whose zones to draw."""
    look: Theme
    pixel_ratio: float


class Picture:
    def __init__(self, request: PictureRequest, atlas: Atlas) -> None:
        self.request, self._atlas = request, atlas
        self.view = request.visible._replace(size=request.visible.size + _MARGIN)
        size = self.view.size * request.pixel_ratio
        self.image = QImage(round(size.real), round(size.imag), QImage.Format.Format_RGB32)
        self.image.setDevicePixelRatio(request.pixel_ratio)
        self._map_data, self._look, self._colors = (
            request.map_data,
            request.look,
            request.look.map_colors,
        )
        self._meters, self._bounds = self.view.meters_per_pixel, self.view.bounds
        self._painter = QPainter()
        self.lettering = Lettering(self._painter, self.view, request.visible)

    def draw(self) -> Steps:
        map_data, colors, painter = self._map_data, self._colors, self._painter
        self.image.fill(QColor(colors.ground))
        painter.begin(self.image)
        try:
            zones: Traced = []
            limits: Traced = []
            if self.request.discipline is not None:
                yield from self._trace(map_data.shapes.get(self.request.discipline, ()), zones)
            yield from self._trace(map_data.shapes.get(LIMITS, ()), limits)
            yield from self._tint(zones)
            if self._meters > _HOUSE_NUMBERS:
                yield from self._dots()
            painter.setRenderHints(
                QPainter.RenderHint.Antialiasing | QPainter.RenderHint.SmoothPixmapTransform
            )
            yield from self._minor_roads()
            yield from self._roads(map_data.major, colors.major, max(14 / self._meters, 2))
            yield from self._outlines(zones, limits)
            yield from self._names(zones, limits)
        finally:
            painter.end()

    def _trace(self, shapes: Sequence[ZoneShape], traces: Traced) -> Steps:
        for shape in shapes:
            if shape.rings.bounds.meets(self._bounds):
                traces.append((shape, shape.rings.trace(self.view)))
                yield

    def _tint(self, zones: Traced) -> Steps:
        for shape, trace in zones:
            tint = QColor(shape.tint)
            tint.setAlpha(self._colors.tint_alpha)
            self._painter.fillPath(trace.path(), tint)
            yield

    def _dots(self) -> Steps:
        """Writes the address points straight into the image, since there may be half a million."""
        view, ratio, image = self.view, self.request.pixel_ratio, self.image
        first, last = np.searchsorted(self._map_data.dots, self._bounds)
        side = round(ratio * (1 if self._meters > 8 else 2 if self._meters > 2 else 3))
        cells = np.frombuffer(image.bits(), np.uint32).reshape(image.height(), image.width())
        for start in range(first, last, _DOTS_AT_A_TIME):
            dots = self._map_data.dots[start : min(start + _DOTS_AT_A_TIME, last)]
            pixels = (dots * view.scale + view.pixel_of(0)) * ratio - side // 2 * (1 + 1j)
            x, y = pixels.real.astype(int), pixels.imag.astype(int)
            fits = (x >= 0) & (y >= 0) & (x < image.width() - side) & (y < image.height() - side)
            for across, down in np.ndindex(side, side):
                cells[y[fits] + down, x[fits] + across] = QColor(self._colors.major).rgb()
            yield

    def _minor_roads(self) -> Steps:
        """Draws the minor roads: from afar faintly in a city, and boldly where there are few."""
        roads, width = self._map_data.minor, 8 / self._meters
        is_sparse = sum(len(r) for r in roads if r.bounds.meets(self._bounds)) < _FEW_VERTICES
        if is_sparse and self._meters > _COUNTRYSIDE:
            return self._roads(roads, self._colors.major, 1)
        return self._roads(roads, self._colors.minor, width)

    def _roads(self, buckets: Sequence[Lines], color: str, width: float) -> Steps:
        # A width of nothing is Qt's hairline, which is by far the quickest.
        pen = QPen(QColor(color), min(width, 15) if width > 0.8 else 0)
        if width > 5:
            pen.setCapStyle(Qt.PenCapStyle.RoundCap)
        for bucket in buckets:
            if bucket.bounds.meets(self._bounds):
                yield from self._stroke(bucket.trace(self.view), pen)

    def _stroke(self, trace: Trace, pen: QPen) -> Steps:
        pixels, is_joined = trace.steps(self.view)
        batch = 6000 if not pen.widthF() else 600 if pen.widthF() <= 5 else 40
        for start in range(0, len(pixels), batch):
            some = slice(start, start + batch)
            self._painter.strokePath(Trace(pixels[some], is_joined[some]).path(), pen)
            yield
        yield

    def _outlines(self, zones: Traced, limits: Traced) -> Steps:
        for _, trace in zones:
            yield from self._stroke(trace, QPen(QColor(self._colors.zone), 1.5))
        dashes = QPen(QColor(self._colors.limit), 2, Qt.PenStyle.DashDotLine)
        for _, trace in limits:
            self._painter.strokePath(trace.path(), dashes)
            yield

    def _names(self, zones: Traced, limits: Traced) -> Steps:
        """Writes the names, the most important first, since each takes room from the rest."""
        look, colors, lettering = self._look, self._colors, self.lettering
        font = look.bold if len(zones) > _FEW_ZONES else look.large
        for shape, trace in zones:
            lettering.inside(zone_text(shape.name), trace, font, colors.zone)
            yield
        if self._meters > _EVERY_STREET_NAME:
            for shape, trace in limits:
                lettering.inside(shape.name.upper(), trace, look.bold, colors.limit)
                yield
        if self._meters <= _PLACES:
            yield from self._places()
        yield from self._street_names()
        if self._meters <= _HOUSE_NUMBERS:
            yield from self._houses()

    def _street_names(self) -> Steps:
        map_data, look = self._map_data, self._look
        for buckets, font, color in (
            (map_data.major, look.pill, look.colors.text),
            (map_data.minor + map_data.rows_of_houses, look.tiny, self._colors.name),
        ):
            found: list[tuple[float, MapLine]] = []
            for bucket in buckets:
                if bucket.bounds.meets(self._bounds):
                    found += bucket.longer_than(_SHORTEST_NAME_PIXELS, self.view)
                    yield
            is_crowded = self._meters > _EVERY_STREET_NAME and len(found) > _FEW_STREETS
            if buckets is map_data.major or not is_crowded:
                for _, road in sorted(found, key=lambda each: -each[0])[:_MOST_STREETS_NAMED]:
                    self.lettering.along(road, font, color)
                    yield

    def _places(self) -> Steps:
        (low, high), places, font = self._bounds, self._map_data.places, self._look.tiny
        x, y = places.real, places.imag
        in_view = (x > low.real) & (x < high.real) & (y > low.imag) & (y < high.imag)
        for n in np.flatnonzero(in_view)[:_MOST_PLACES]:
            name, at = self._map_data.place_names[n], self.view.pixel_of(places.item(n))
            below = 1j * (measure(name, font).imag / 2 + 5)
            if self.lettering.write(name, at + below, font, self._colors.place):
                self._spot(at, 3.5, self._colors.place)
            yield

    def _houses(self) -> Steps:
        """Draws each house as a dot, with its number wherever there is room for that."""
        houses: dict[tuple[str, str], complex] = {}
        for sites in self._sites_in(self.view.box, _MOST_HALVINGS):
            for site in sites:
                if site.at and (key := (str(site.house), site.street)) not in houses:
                    houses[key] = self.view.pixel_of(on_plane(site.at))
                    self._spot(houses[key], 1.5, self._colors.major)
                    yield
            yield
        for (number, _), at in houses.items():
            self.lettering.write(number, at, self._look.tiny, self._look.colors.quiet)
            yield

    def _sites_in(self, box: Box, halvings: int) -> Iterator[list[Site]]:
        """Reads the addresses in a box a few at a time, since a county's would fill the memory."""
        sites = self._atlas.gather(lambda layer: layer.sites_in(box, _SITES_AT_A_TIME))
        yield sites
        if halvings and len(sites) >= _SITES_AT_A_TIME:
            south, west, north, east = box
            lat, lon = (south + north) / 2, (west + east) / 2
            if halvings % 2:
                halves = box._replace(north=lat), box._replace(south=lat)
            else:
                halves = box._replace(east=lon), box._replace(west=lon)
            for half in halves:
                yield from self._sites_in(half, halvings - 1)

    def _spot(self, at: complex, radius: float, color: str) -> None:
        self._painter.setPen(Qt.PenStyle.NoPen)
        self._painter.setBrush(QColor(color))
        self._painter.drawEllipse(to_qt(at), radius, radius)
