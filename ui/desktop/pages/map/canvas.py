"""The map itself, and what the mouse and the keys do on it."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING, Final

from PySide6.QtCore import QEvent, QLineF, QPoint, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import (
    QColor,
    QFontMetrics,
    QHelpEvent,
    QKeyEvent,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QPen,
    QResizeEvent,
    QWheelEvent,
)
from PySide6.QtWidgets import QApplication, QToolTip, QWidget

from cadfallback.places.geometry import FEET_PER_MILE, METERS_PER_FOOT
from cadfallback.places.street_files.atlas import Atlas
from ui.desktop.pages.map.backdrop import Backdrop
from ui.desktop.pages.map.markers import Marker, Markers
from ui.desktop.pages.map.unit_markers import UnitMarker, box_of, paint_units
from ui.desktop.pages.map.view import Bounds, View, from_qt, on_earth, to_qt
from ui.desktop.widgets.controls import plain_tip
from ui.desktop.widgets.theme import BLUE, INK, theme

if TYPE_CHECKING:
    from ui.desktop.pages.map.map_data import MapData

ZOOM_STEP: Final = 1.6

_WHEEL_NOTCH: Final = 120
_PAN_PIXELS: Final = 80
_FINE_PAN_PIXELS: Final = 8
_FOLLOWING_METERS_A_PIXEL: Final = 4
_LONGEST_BAR_PIXELS: Final = 150
_BARS: Final = (
    *((feet, f"{feet:,} ft") for feet in (20, 50, 100, 200, 500, 1000, 2000)),
    *((miles * FEET_PER_MILE, f"{miles} mi") for miles in (0.5, 1, 2, 5, 10, 20, 50, 100, 200)),
)
_ARROWS: Final[dict[int, complex]] = {
    Qt.Key.Key_Left: -1,
    Qt.Key.Key_Right: 1,
    Qt.Key.Key_Up: -1j,
    Qt.Key.Key_Down: 1j,
}


class Canvas(QWidget):
    calls_clicked = Signal(list, QPoint)
    pin_moved = Signal(object)
    """Carries a LatLon, or None when the pin is taken away."""
    step_requested = Signal(int)
    """Carries 1 for the next call, or -1 for the one before."""
    moved = Signal()

    def __init__(self, atlas: Atlas) -> None:
        super().__init__()
        self.view = View()
        self.map_data: MapData | None = None
        self.discipline: str | None = None
        self.backdrop = Backdrop(atlas, self)
        self.is_fitted = True
        """Whether nobody has moved it. It then keeps everything in view as its size changes."""
        self._pin: complex | None = None
        self._markers: Sequence[Marker] = ()
        self.units: Sequence[UnitMarker] = ()
        self._selected_id = ""
        self._layout: tuple[View, Markers] | None = None
        self._grip: complex | None = None
        self._is_dragging = self._is_aiming = False
        self.setAccessibleName("Map")
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.backdrop.drawn.connect(self.update)

    @property
    def markers(self) -> Markers:
        if self._layout is None or self._layout[0] != self.view:
            units = [box_of(marker, self.view) for marker in self.units]
            self._layout = self.view, Markers(self._markers, self._selected_id, self.view, units)
        return self._layout[1]

    def show_map(self, map_data: "MapData | None") -> None:
        self.map_data = map_data
        self.backdrop.clear()
        if (
            map_data
            and map_data.bounds
            and (self.is_fitted or not map_data.bounds.meets(self.view.bounds))
        ):
            self.fit()
        self.update()

    def show_calls(self, markers: Sequence[Marker], selected_id: str) -> None:
        if (markers, selected_id) != (self._markers, self._selected_id):
            self._markers, self._selected_id, self._layout = markers, selected_id, None
            self.update()

    def show_units(self, markers: Sequence[UnitMarker]) -> None:
        if markers != self.units:
            self.units, self._layout = markers, None
            self.update()

    def look_at(self, view: View, *, is_fitted: bool = False) -> None:
        if self.map_data is not None:
            self.view, self.is_fitted = view._replace(size=self.view.size), is_fitted
            self.backdrop.pause()
            self.update()
            self.moved.emit()

    def fit(self) -> None:
        if self.map_data and self.map_data.bounds:
            bounds = Bounds.of([*self.map_data.bounds, *(marker.point for marker in self._markers)])
            self.look_at(self.view.fitted(bounds), is_fitted=True)

    def zoom(self, factor: float) -> None:
        self.look_at(self.view.zoomed(factor, self.view.size / 2))

    def go_to(self, point: complex) -> None:
        """Centers on a point, and zooms in if the streets could not otherwise be read."""
        self.look_at(self.view._replace(middle=point))
        self.zoom(max(1, self.view.meters_per_pixel / _FOLLOWING_METERS_A_PIXEL))

    def drop_pin(self, pixel: complex | None) -> None:
        self._pin = None if pixel is None or self.map_data is None else self.view.under(pixel)
        self.update()
        self.pin_moved.emit(None if self._pin is None else on_earth(self._pin))

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(theme().map_colors.ground))
            if self.map_data is not None:
                self._paint(painter, self.map_data)

    def _paint(self, painter: QPainter, map_data: "MapData") -> None:
        self.backdrop.request(map_data, self.view, self.discipline, self.devicePixelRatioF())
        self.backdrop.paint(painter, self.view)
        _paint_scale(painter, self.view)
        if self._is_aiming and self.hasFocus():
            _paint_aim(painter, self.view)
        paint_units(painter, self.units, self.view)
        self.markers.paint(painter, self.devicePixelRatioF())
        if self._pin is not None:
            _paint_dropped_pin(painter, self.view.pixel_of(self._pin))

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.view = self.view._replace(size=complex(self.width(), self.height()))
        if self.is_fitted:
            self.fit()
        self.moved.emit()

    def event(self, event: QEvent) -> bool:
        if not isinstance(event, QHelpEvent) or self.map_data is None:
            return super().event(event)
        calls = self.markers.calls_at(event.pos())
        lines = [f"{call.short_number} {call.card.summary}" for call in calls]
        lines += [one.details for one in self.units if box_of(one, self.view).contains(event.pos())]
        text = "\n".join(lines)
        QToolTip.showText(event.globalPos(), plain_tip(text), self)
        return True

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() is Qt.MouseButton.LeftButton and self.map_data is not None:
            self._grip, self._is_dragging, self._is_aiming = from_qt(event.position()), False, False

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._grip is None:
            return
        pull = self._grip - from_qt(event.position())
        if self._is_dragging or abs(pull) >= QApplication.startDragDistance() / 2:
            self._grip, self._is_dragging = self._grip - pull, True
            self.setCursor(Qt.CursorShape.ClosedHandCursor)
            self.look_at(self.view.panned(pull))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if event.button() is not Qt.MouseButton.LeftButton or self._grip is None:
            return
        self._grip = None
        self.unsetCursor()
        if self._is_dragging:
            return
        if calls := self.markers.calls_at(event.position().toPoint()):
            self.calls_clicked.emit(calls, event.globalPosition().toPoint())
        else:
            self.drop_pin(from_qt(event.position()))

    def wheelEvent(self, event: QWheelEvent) -> None:
        factor = ZOOM_STEP ** (event.angleDelta().y() / _WHEEL_NOTCH / 2)
        self.look_at(self.view.zoomed(factor, from_qt(event.position())))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key, is_fine = Qt.Key, event.modifiers() & Qt.KeyboardModifier.ShiftModifier
        step = _FINE_PAN_PIXELS if is_fine else _PAN_PIXELS
        actions: dict[int, Callable[[], object]] = {
            **{
                k: partial(self.look_at, self.view.panned(direction * step))
                for k, direction in _ARROWS.items()
            },
            **dict.fromkeys((key.Key_Plus, key.Key_Equal), partial(self.zoom, ZOOM_STEP)),
            **dict.fromkeys(
                (key.Key_Return, key.Key_Enter), partial(self.drop_pin, self.view.size / 2)
            ),
            key.Key_Minus: partial(self.zoom, 1 / ZOOM_STEP),
            key.Key_Home: self.fit,
            key.Key_Escape: partial(self.drop_pin, None),
            key.Key_PageDown: partial(self.step_requested.emit, 1),
            key.Key_PageUp: partial(self.step_requested.emit, -1),
        }
        if event.key() in actions:
            self._is_aiming = True
            actions[event.key()]()
        else:
            super().keyPressEvent(event)


def scale_bar(view: View) -> tuple[float, str]:
    """Returns the scale bar's length in pixels, and its label."""
    bars = [(feet * METERS_PER_FOOT / view.meters_per_pixel, text) for feet, text in _BARS]
    return max((bar for bar in bars if bar[0] <= _LONGEST_BAR_PIXELS), default=bars[0])


def _paint_scale(painter: QPainter, view: View) -> None:
    look, (length, text) = theme(), scale_bar(view)
    width = length + QFontMetrics(look.tiny).horizontalAdvance(text) + 24
    box = QRectF(6, view.size.imag - look.px(20) - 6, width, look.px(20))
    painter.fillRect(box, QColor(look.colors.panel))
    painter.setPen(QColor(look.colors.text))
    left, right, y = box.x() + 8, box.x() + 8 + length, box.center().y() + 3
    painter.drawLines([QLineF(left, y, right, y), *(QLineF(x, y, x, y - 6) for x in (left, right))])
    painter.setFont(look.tiny)
    painter.drawText(box.adjusted(length + 16, 0, 0, 0), Qt.AlignmentFlag.AlignVCenter, text)


def _paint_aim(painter: QPainter, view: View) -> None:
    middle = view.size / 2
    arms = [
        QLineF(to_qt(middle + 4 * direction), to_qt(middle + 13 * direction))
        for direction in (1, 1j, -1, -1j)
    ]
    for color, width in ((theme().map_colors.ground, 4), (theme().colors.accent, 2)):
        painter.setPen(QPen(QColor(color), width))
        painter.drawLines(arms)


def _paint_dropped_pin(painter: QPainter, pixel: complex) -> None:
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.translate(to_qt(pixel))
    painter.scale(theme().scale, theme().scale)
    painter.setPen(QPen(QColor(INK), 1.2))
    painter.setBrush(QColor(BLUE))
    painter.drawPolygon([QPointF(), QPointF(-7, -17), QPointF(7, -17)])
    painter.drawEllipse(QPointF(0, -22), 9, 9)
    painter.setBrush(QColor(INK))
    painter.drawEllipse(QPointF(0, -22), 2.5, 2.5)
    painter.restore()
