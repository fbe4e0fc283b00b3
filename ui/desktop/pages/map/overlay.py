"""What is drawn over the map besides the calls: its scale, the keyboard's aim, a dropped pin."""

from typing import Final

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetrics, QPainter, QPen

from cadfallback.places.geometry import FEET_PER_MILE, METERS_PER_FOOT
from ui.desktop.pages.map.view import View, to_qt
from ui.desktop.widgets.theme import BLUE, INK, theme

_LONGEST_BAR_PIXELS: Final = 150
_BARS: Final = (
    *((feet, f"{feet:,} ft") for feet in (20, 50, 100, 200, 500, 1000, 2000)),
    *((miles * FEET_PER_MILE, f"{miles} mi") for miles in (0.5, 1, 2, 5, 10, 20, 50, 100, 200)),
)


def scale_bar(view: View) -> tuple[float, str]:
    """Its length in pixels, and what that stands for."""
    bars = [(feet * METERS_PER_FOOT / view.meters_per_pixel, text) for feet, text in _BARS]
    return max((bar for bar in bars if bar[0] <= _LONGEST_BAR_PIXELS), default=bars[0])


def paint_scale(painter: QPainter, view: View) -> None:
    look, (length, text) = theme(), scale_bar(view)
    width = length + QFontMetrics(look.tiny).horizontalAdvance(text) + 24
    box = QRectF(6, view.size.imag - look.px(20) - 6, width, look.px(20))
    painter.fillRect(box, QColor(look.colors.panel))
    painter.setPen(QColor(look.colors.text))
    left, right, y = box.x() + 8, box.x() + 8 + length, box.center().y() + 3
    painter.drawLines([QLineF(left, y, right, y), *(QLineF(x, y, x, y - 6) for x in (left, right))])
    painter.setFont(look.tiny)
    painter.drawText(box.adjusted(length + 16, 0, 0, 0), Qt.AlignmentFlag.AlignVCenter, text)


def paint_aim(painter: QPainter, view: View) -> None:
    middle = view.size / 2
    arms = [QLineF(to_qt(middle + 4 * way), to_qt(middle + 13 * way)) for way in (1, 1j, -1, -1j)]
    for color, width in ((theme().map_colors.ground, 4), (theme().colors.accent, 2)):
        painter.setPen(QPen(QColor(color), width))
        painter.drawLines(arms)


def paint_dropped_pin(painter: QPainter, pixel: complex) -> None:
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
