"""Where each call's pin and tag go on the screen, and which of them is under the pointer."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Final, NamedTuple

from PySide6.QtCore import QPoint, QRect, QSize
from PySide6.QtGui import QPainter, QRegion

from cadfallback.dispatch.model.call import Call
from ui.desktop.pages.map import marker_art as art
from ui.desktop.pages.map.view import View, on_plane, to_qt
from ui.desktop.widgets.theme import theme

_PIN_RADIUS: Final = 15
_TOGETHER_PIXELS: Final = 22
_MOST_TAGS: Final = 24
_MOST_TAGS_A_PIN: Final = 3


class Marker(NamedTuple):
    call: Call
    point: complex
    pin: art.Pin
    tag: art.Tag


def marker_of(call: Call, rank: int) -> Marker | None:
    if call.card.place is None or (at := call.card.place.at) is None:
        return None
    pin = art.pin_of(call, rank)
    return Marker(call, on_plane(at), pin, art.tag_of(call, pin))


class _Spot(NamedTuple):
    """Calls that are too close together to have a pin each."""

    pixel: complex
    box: QRect
    markers: list[Marker]


class Markers:
    """The pins and tags as laid out for one view.

    Where tags would crowd, the selected call and the urgent ones have them.
    """

    def __init__(
        self, markers: Sequence[Marker], selected_id: str, view: View, avoided: Sequence[QRect] = ()
    ) -> None:
        self._selected_id = selected_id
        self._spots: list[_Spot] = []
        self._reach, self._side = theme().px(_TOGETHER_PIXELS), 2 * theme().px(_PIN_RADIUS)
        self._columns: dict[float, list[_Spot]] = defaultdict(list)
        """For each column of the screen, the spots that may be within reach of it."""
        self.tags: list[tuple[QRect, Marker]] = []
        self.out_of_view = 0
        for marker in sorted(markers, key=lambda m: (m.pin.priority, not m.pin.is_waiting)):
            if view.has(pixel := view.pixel_of(marker.point)):
                self._spot_near(pixel).markers.append(marker)
            else:
                self.out_of_view += 1
        self._spots.sort(key=lambda spot: not self._is_selected(spot))
        self._place_tags(QRect(QPoint(), to_qt(view.size).toPoint()), avoided)

    def calls_at(self, point: QPoint) -> list[Call]:
        for spot in self._spots:
            if spot.box.contains(point):
                return [marker.call for marker in spot.markers]
        return [marker.call for box, marker in self.tags if box.contains(point)]

    def paint(self, painter: QPainter, ratio: float) -> None:
        look = theme()
        for box, marker in self.tags:
            is_selected = marker.call.id == self._selected_id
            painter.drawPixmap(box.topLeft(), art.tag_picture(marker.tag, is_selected, look, ratio))
        for spot in reversed(self._spots):
            pin, count = spot.markers[0].pin, len(spot.markers)
            picture = art.pin_picture(pin, count, self._is_selected(spot), look, ratio)
            painter.drawPixmap(_square(spot.pixel, look.px(art.PIN_PIXELS)).topLeft(), picture)

    def _is_selected(self, spot: _Spot) -> bool:
        return any(marker.call.id == self._selected_id for marker in spot.markers)

    def _spot_near(self, pixel: complex) -> _Spot:
        column = pixel.real // self._reach
        for spot in self._columns[column]:
            if abs(spot.pixel - pixel) < self._reach:
                return spot
        self._spots.append(spot := _Spot(pixel, _square(pixel, self._side), []))
        for near in (column - 1, column, column + 1):
            self._columns[near].append(spot)
        return spot

    def _place_tags(self, screen: QRect, avoided: Sequence[QRect]) -> None:
        taken = QRegion()
        for covered in (*avoided, *(spot.box for spot in self._spots)):
            taken += covered
        for spot in self._spots[:_MOST_TAGS]:
            shown = sorted(spot.markers, key=lambda marker: marker.call.id != self._selected_id)
            shown = shown if len(shown) <= _MOST_TAGS_A_PIN else shown[:1]
            sizes = [QSize(*art.tag_size(marker.tag, theme())) for marker in shown]
            whole = QSize(max(s.width() for s in sizes), sum(s.height() + 1 for s in sizes))
            boxes = [box for box in _beside(spot.box, whole) if screen.contains(box)]
            crowded = boxes[0] if boxes and self._is_selected(spot) else None
            if box := next((box for box in boxes if not taken.intersects(box)), crowded):
                taken += box
                corner = box.topLeft()
                for marker, size in zip(shown, sizes, strict=True):
                    self.tags.append((QRect(corner, size), marker))
                    corner += QPoint(0, size.height() + 1)


def _square(middle: complex, side: int) -> QRect:
    return QRect(round(middle.real - side / 2), round(middle.imag - side / 2), side, side)


def _beside(pin: QRect, size: QSize) -> Iterator[QRect]:
    """Yields the places for a tag, corners first: one level with its pin would hide the street."""
    width, height, center = size.width(), size.height(), pin.center()
    right, left, middle = pin.right() + 1, pin.left() - width, center.x() - width // 2
    above, below = center.y() - height - 5, center.y() + 7
    for x, y in (
        *((right, above), (right, below), (left, above), (left, below)),
        *((middle, pin.top() - height), (middle, pin.bottom() + 1)),
    ):
        yield QRect(x, y, width, height)
